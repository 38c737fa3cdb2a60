package region

import (
	"fmt"
	"math"
	"slices"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/xy"
	"github.com/twpayne/go-geom/xy/location"

	"kith/algo/fault"
	"kith/algo/geo"
)

// Region is a union of boxes and polygons, borders included. Their sides are straight in longitude and
// latitude, as in GeoJSON. To cross the antimeridian, a box has its west beyond its east, and a polygon has
// longitudes that run on past 180.
type Region struct {
	areas []area
	frame Frame
}

type area struct {
	bounds  geo.Box
	polygon *geom.Polygon // nil when the area is all of its bounds
}

// add reports whether the shape is made of polygons only.
func (r *Region) add(shape geom.T) bool {
	switch shape := shape.(type) {
	case *geom.Polygon:
		if shape.Empty() {
			return true
		}
		for i := range shape.NumLinearRings() {
			if shape.LinearRing(i).NumCoords() < 4 {
				return false
			}
		}
		bounds := shape.Bounds()
		box := geo.Box{MinX: bounds.Min(0), MinY: bounds.Min(1), MaxX: bounds.Max(0), MaxY: bounds.Max(1)}
		r.areas = append(r.areas, area{box, shape})
		return true
	case *geom.MultiPolygon:
		for i := range shape.NumPolygons() {
			if !r.add(shape.Polygon(i)) {
				return false
			}
		}
		return true
	case *geom.GeometryCollection:
		return !slices.ContainsFunc(shape.Geoms(), func(part geom.T) bool { return !r.add(part) })
	}
	return false
}

// Check returns an error if the region makes no sense in space.
func (r *Region) Check(space geo.Space) error {
	if err := r.frame.check(space, "`within`"); err != nil {
		return err
	}
	for _, area := range r.areas {
		b := area.bounds
		if space == geo.Plane && b.MinX > b.MaxX {
			return fault.Invalid.Errorf("`within`: the least x is above the greatest; the order is xmin,ymin,xmax,ymax")
		}
		for _, corner := range []geo.Point{{X: b.MinX, Y: b.MinY}, {X: b.MaxX, Y: b.MaxY}} {
			if space == geo.Sphere && math.Abs(corner.X) > 180 && math.Abs(corner.X) <= 360 && b.MinX <= b.MaxX {
				corner.X = 180
			}
			if err := space.Check(corner); err != nil {
				return fmt.Errorf("`within`: %w", err)
			}
		}
	}
	return nil
}

// mostBoxes keeps a database's predicate small when a region has many islands.
const mostBoxes = 8

// Boxes returns boxes that hold the region, each side widened by a share of its extent.
func (r *Region) Boxes(space geo.Space, padding float64) []geo.Box {
	var boxes []geo.Box
	for _, area := range r.areas {
		b := area.bounds
		if b.MinX > b.MaxX {
			b.MaxX += 360
		}
		across, up := (b.MaxX-b.MinX)*padding/2, (b.MaxY-b.MinY)*padding/2
		b = geo.Box{MinX: b.MinX - across, MinY: b.MinY - up, MaxX: b.MaxX + across, MaxY: b.MaxY + up}
		if space == geo.Plane {
			boxes = append(boxes, b)
			continue
		}
		if turns := math.Round((b.MinX + b.MaxX) / 720); turns != 0 {
			b.MinX, b.MaxX = b.MinX-360*turns, b.MaxX-360*turns
		}
		boxes = append(boxes, geo.LongitudeBoxes(b.MinX, max(b.MinY, -90), b.MaxX, min(b.MaxY, 90))...)
	}
	for len(boxes) > mostBoxes {
		boxes = append(boxes[:len(boxes)-2], boxes[len(boxes)-2].Union(boxes[len(boxes)-1]))
	}
	return boxes
}

// Contains reports whether p is in the region.
func (r *Region) Contains(space geo.Space, p geo.Point) bool {
	for _, area := range r.areas {
		if area.contains(p) || space == geo.Sphere && (area.contains(geo.Point{X: p.X + 360, Y: p.Y}) || area.contains(geo.Point{X: p.X - 360, Y: p.Y})) {
			return true
		}
	}
	return false
}

func (a area) contains(p geo.Point) bool {
	if b := a.bounds; b.MinX > b.MaxX {
		return b.MinY <= p.Y && p.Y <= b.MaxY && (b.MinX <= p.X && p.X <= 180 || -180 <= p.X && p.X <= b.MaxX)
	}
	if !a.bounds.Contains(p) || a.polygon == nil {
		return a.bounds.Contains(p)
	}
	for i := range a.polygon.NumLinearRings() {
		place := xy.LocatePointInRing(a.polygon.Layout(), geom.Coord{p.X, p.Y}, a.polygon.LinearRing(i).FlatCoords())
		if i == 0 && place == location.Exterior || i > 0 && place == location.Interior {
			return false
		}
	}
	return true
}
