package geo

import (
	"math"
	"slices"
)

// Square is the rule for what an axis-aligned square covers. On the sphere, a set's latitudes span at most
// the side d, and its longitudes at most d / cos(φ+d), where φ is its latitude nearest the equator. That
// is wide enough for any set that a circle of diameter d covers.
type Square struct {
	space Space
	side  float64
	// Height is the most that Y may span, tolerance included.
	Height float64
}

// Square returns the rule for squares with this side.
func (s Space) Square(side float64) Square {
	height := side * (1 + Tolerance)
	if s == Sphere {
		height /= EarthRadius * degree
	}
	return Square{s, side, height}
}

// Level returns φ for a set of one point. A set's φ is the least of its points'.
func (q Square) Level(p Point) float64 {
	if q.space == Plane {
		return 0
	}
	return math.Abs(p.Y)
}

// Width returns the most that X may span in a set at this level. On the sphere 360 means any span.
func (q Square) Width(level float64) float64 {
	switch {
	case q.space == Plane:
		return q.Height
	case level+q.Height >= 90:
		return 360
	}
	return min(360, q.Height/math.Cos((level+q.Height)*degree))
}

// East returns how far X is beyond from. On the sphere that is eastwards, and below 360.
func (q Square) East(from, x float64) float64 {
	east := x - from
	switch {
	case q.space == Plane:
	case east < 0:
		east += 360
	case east >= 360:
		east -= 360
	}
	return east
}

// Covers reports whether one square covers the points.
func (q Square) Covers(points ...Point) bool {
	tooTall, tooWide := q.Exceeded(points)
	return !tooTall && !tooWide
}

// Exceeded reports in which directions the points spread beyond a square.
func (q Square) Exceeded(points []Point) (height, width bool) {
	bounds, level := BoxAt(points[0]), q.Level(points[0])
	for _, p := range points[1:] {
		bounds, level = bounds.Union(BoxAt(p)), min(level, q.Level(p))
	}
	span, allowed := bounds.MaxX-bounds.MinX, q.Width(level)
	if q.space == Sphere && span > allowed && span > 180 {
		span = longitudeSpan(points)
	}
	return bounds.MaxY-bounds.MinY > q.Height, span > allowed
}

// longitudeSpan returns the shortest arc that holds every longitude: all but the widest gap between two.
func longitudeSpan(points []Point) float64 {
	longitudes := make([]float64, len(points))
	for i, p := range points {
		longitudes[i] = p.X
	}
	slices.Sort(longitudes)
	span := longitudes[len(longitudes)-1] - longitudes[0]
	for i, west := range longitudes[1:] {
		span = min(span, longitudes[i]-west+360)
	}
	return span
}

// Widening returns how many times wider than tall a square can be at this level; near a pole, infinity.
func (q Square) Widening(level float64) float64 {
	switch {
	case q.space == Plane || q.side == 0:
		return 1
	case level+q.Height >= 90:
		return math.Inf(1)
	}
	return math.Cos(level*degree) / math.Cos((level+q.Height)*degree)
}

// Diagonal bounds the distance between two points of a set that has a point at this level or below.
func (q Square) Diagonal(level float64) float64 {
	// Where the widening passes 3.8, the set is within 1.4 sides of a pole, and so at most 2.8 across; or the
	// side is so long that four of them reach the antipode.
	return q.side * min(math.Hypot(1, q.Widening(level)), 4)
}
