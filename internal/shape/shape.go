// Package shape draws a community as geometry, for PostGIS and GeoJSON.
package shape

import (
	"cmp"
	"math"
	"slices"

	"github.com/twpayne/go-geom"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/algo/graph"
)

func srid(g *graph.Graph) int {
	if g.Space() == geo.Plane {
		return 0
	}
	return 4326
}

// Center returns the centre of c's smallest circle, or nil if no member has a location.
func Center(g *graph.Graph, c *community.Community) geom.T {
	if !c.Located {
		return nil
	}
	return geom.NewPointFlat(geom.XY, []float64{c.Circle.Center.X, c.Circle.Center.Y}).SetSRID(srid(g))
}

// Hull returns the convex hull of c's members as a point, a line or an anticlockwise polygon, or nil if none has a
// location. Across the antimeridian its longitudes run on past ±180, so that it does not wrap the globe.
func Hull(g *graph.Graph, c *community.Community) geom.T {
	if !c.Located {
		return nil
	}
	points := make([]geo.Point, 0, len(c.Members))
	for _, v := range c.Members {
		if p := g.Point(v); g.Located(v) {
			if g.Space() == geo.Sphere {
				p.X -= 360 * math.Round((p.X-c.Circle.Center.X)/360)
			}
			points = append(points, p)
		}
	}
	var flat []float64
	for _, p := range corners(points) {
		flat = append(flat, p.X, p.Y)
	}
	switch len(flat) / 2 {
	case 1:
		return geom.NewPointFlat(geom.XY, flat).SetSRID(srid(g))
	case 2:
		return geom.NewLineStringFlat(geom.XY, flat).SetSRID(srid(g))
	}
	flat = append(flat, flat[0], flat[1])
	return geom.NewPolygonFlat(geom.XY, flat, []int{len(flat)}).SetSRID(srid(g))
}

func turnsLeft(a, b, c geo.Point) bool { return (b.X-a.X)*(c.Y-a.Y) > (b.Y-a.Y)*(c.X-a.X) }

// corners is Andrew's monotone chain. A run writes hulls over millions of memberships, and go-geom's, which
// puts every point in a tree and decides turns in arbitrary precision, would take longer than finding them.
func corners(points []geo.Point) []geo.Point {
	west, south, east, north := points[0], points[0], points[0], points[0]
	for _, p := range points {
		west, east = pick(p.X < west.X, p, west), pick(p.X > east.X, p, east)
		south, north = pick(p.Y < south.Y, p, south), pick(p.Y > north.Y, p, north)
	}
	points = slices.DeleteFunc(points, func(p geo.Point) bool {
		return turnsLeft(west, south, p) && turnsLeft(south, east, p) && turnsLeft(east, north, p) && turnsLeft(north, west, p)
	})
	slices.SortFunc(points, func(a, b geo.Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	if points = slices.Compact(points); len(points) < 3 {
		return points
	}
	var hull []geo.Point
	for range 2 {
		start := len(hull)
		for _, p := range points {
			for len(hull) >= start+2 && !turnsLeft(hull[len(hull)-2], hull[len(hull)-1], p) {
				hull = hull[:len(hull)-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(points)
	}
	return hull
}

func pick(first bool, a, b geo.Point) geo.Point {
	if first {
		return a
	}
	return b
}
