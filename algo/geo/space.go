// Package geo measures on the plane and on the sphere with one set of operations.
//
// Points are embedded in three dimensions, the plane at z = 0 and the sphere with radius 1. There the
// straight chord between two points grows with their distance, so comparisons need no trigonometry and
// neither the antimeridian nor the poles are special.
package geo

import (
	"math"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s2"

	"kith/algo/fault"
)

const (
	// EarthRadius is the mean radius, in metres, of the sphere that distances are measured on.
	EarthRadius = 6371008.8
	// Tolerance widens every distance bound by this share, so that exact ties are inside.
	Tolerance = 1e-9

	// MaxCoordinate bounds x and y. It keeps the fourth powers that a circle through three points needs finite.
	MaxCoordinate = 1e30
	degree        = math.Pi / 180
)

// Space is the surface that locations lie on.
type Space uint8

// The two spaces.
const (
	Sphere Space = iota // longitude and latitude in degrees, distances in metres
	Plane               // x and y, distances in the data's units
)

// Point is a location. On the sphere X is the longitude and Y the latitude.
type Point struct{ X, Y float64 }

// Vec is a point embedded in three dimensions.
type Vec = r3.Vector

func (s Space) String() string {
	if s == Plane {
		return "plane"
	}
	return "sphere"
}

// Check returns an error if p is not a location in s.
func (s Space) Check(p Point) error {
	switch {
	case math.IsNaN(p.X) || math.IsNaN(p.Y):
		return fault.Invalid.Errorf("a coordinate is NaN; leave the location empty if it is unknown")
	case s == Plane && max(math.Abs(p.X), math.Abs(p.Y)) > MaxCoordinate:
		return fault.Invalid.Errorf("x %v, y %v is beyond ±%v; leave the location empty if it is unknown", p.X, p.Y, MaxCoordinate)
	case s == Plane:
		return nil
	case math.Abs(p.Y) > 90 && math.Abs(p.Y) <= 180 && math.Abs(p.X) <= 90:
		return fault.Invalid.Errorf("latitude %v is beyond ±90; are latitude and longitude swapped?", p.Y)
	case math.Abs(p.Y) > 90:
		return fault.Invalid.Errorf("latitude %v is beyond ±90; give degrees, or x and y for projected coordinates", p.Y)
	case math.Abs(p.X) > 180:
		return fault.Invalid.Errorf("longitude %v is beyond ±180; give degrees from -180 to 180", p.X)
	}
	return nil
}

// Embed returns p in three dimensions. Every spelling of one place, such as longitudes 180 and -180,
// gives the same vector.
func (s Space) Embed(p Point) Vec {
	switch {
	case s == Plane:
		return Vec{X: p.X, Y: p.Y}
	case math.Abs(p.Y) == 90:
		return Vec{Z: p.Y / 90}
	case p.X == -180:
		p.X = 180
	}
	sinLon, cosLon := math.Sincos(p.X * degree)
	sinLat, cosLat := math.Sincos(p.Y * degree)
	return Vec{X: cosLon * cosLat, Y: sinLon * cosLat, Z: sinLat}
}

// Point is the inverse of Embed. On the sphere v need not have length 1.
func (s Space) Point(v Vec) Point {
	if s == Plane {
		return Point{v.X, v.Y}
	}
	at := s2.LatLngFromPoint(s2.Point{Vector: v})
	return Point{at.Lng.Degrees(), at.Lat.Degrees()}
}

// Distance returns the Euclidean or great-circle distance between two embedded points.
func (s Space) Distance(a, b Vec) float64 {
	if s == Plane {
		return math.Sqrt(Chord2(a, b))
	}
	// Unlike the arcsine of the chord, this stays accurate near the antipode.
	return 2 * EarthRadius * math.Atan2(a.Sub(b).Norm(), a.Add(b).Norm())
}

// Chord returns the straight length that a distance spans between embedded points.
func (s Space) Chord(distance float64) float64 {
	if s == Plane {
		return distance
	}
	if distance >= math.Pi*EarthRadius {
		return 2 * (1 + Tolerance) // rounding can put antipodes a little more than 2 apart
	}
	return 2 * math.Sin(distance/(2*EarthRadius))
}

// Reach2 returns the largest Chord2 of two points that count as within distance of each other.
func (s Space) Reach2(distance float64) float64 {
	chord := s.Chord(distance * (1 + Tolerance))
	return chord * chord
}

// Chord2 returns the squared straight length between two embedded points.
func Chord2(a, b Vec) float64 {
	x, y, z := a.X-b.X, a.Y-b.Y, a.Z-b.Z
	return x*x + y*y + z*z
}

// CheckDistance returns an error unless distance is a number of zero or more.
func CheckDistance(distance float64) error {
	if !(distance >= 0) || math.IsInf(distance, 0) {
		return fault.Invalid.Errorf("`distance` must be a number of 0 or more, not %v", distance)
	}
	return nil
}

// CoversAll reports whether a circle of this diameter covers the whole space.
func (s Space) CoversAll(diameter float64) bool {
	return s == Sphere && diameter*(1+Tolerance) >= 2*math.Pi*EarthRadius
}

// CheckDiameter is CheckDistance for circles. A cap larger than a hemisphere is not convex, which every
// method here relies on.
func (s Space) CheckDiameter(diameter float64) error {
	if s == Sphere && diameter > 20_000_000 && !s.CoversAll(diameter) {
		return fault.Invalid.Errorf("a circle of %.0f km is more than half the Earth; give a `distance` up to 20000km, or 40100km for no bound", diameter/1000)
	}
	return CheckDistance(diameter)
}
