package oracle

import (
	"math"
	"slices"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s2"

	"kith/algo/geo"
)

const inclusive = 1 + 1e-9

func (c *Case) vector(p geo.Point) r3.Vector {
	if c.Space == geo.Plane {
		return r3.Vector{X: p.X, Y: p.Y}
	}
	return s2.PointFromLatLng(s2.LatLngFromDegrees(p.Y, p.X)).Vector
}

func (c *Case) between(a, b r3.Vector) float64 {
	if c.Space == geo.Plane {
		return a.Distance(b)
	}
	if metres := a.Angle(b).Radians() * geo.EarthRadius; metres > 1e-8 { // less is one place, spelt two ways
		return metres
	}
	return 0
}

// Distance returns how far node v is from a point.
func (c *Case) Distance(v int32, from geo.Point) float64 {
	return c.between(c.vector(c.Nodes[v].Location), c.vector(from))
}

func (c *Case) located() (s Subset) {
	for i, node := range c.Nodes {
		if node.Located {
			s |= 1 << i
		}
	}
	return s
}

// centers returns every point that can be the centre of a set's smallest circle: those of one, two and three nodes.
func (c *Case) centers() []r3.Vector {
	var points, centers []r3.Vector
	for _, v := range c.located().Nodes() {
		points = append(points, c.vector(c.Nodes[v].Location))
	}
	for i, a := range points {
		centers = append(centers, a)
		for j, b := range points[:i] {
			centers = append(centers, a.Add(b).Mul(0.5))
			for _, d := range points[:j] {
				u, v := b.Sub(a), d.Sub(a)
				if det := 2 * (u.Norm2()*v.Norm2() - u.Dot(v)*u.Dot(v)); det > 0 {
					alongU, alongV := v.Norm2()*(u.Norm2()-u.Dot(v))/det, u.Norm2()*(v.Norm2()-u.Dot(v))/det
					centers = append(centers, a.Add(u.Mul(alongU)).Add(v.Mul(alongV)))
				}
			}
		}
	}
	if c.Space == geo.Sphere {
		centers = slices.DeleteFunc(centers, func(center r3.Vector) bool { return center.Norm() < 1e-6 })
	}
	return centers
}

// Diameter returns that of the smallest circle around the members that have a location.
func (c *Case) Diameter(s Subset) float64 {
	least := math.Inf(1)
	for _, center := range c.centers() {
		radius := 0.0
		for _, v := range (s & c.located()).Nodes() {
			radius = max(radius, c.between(center, c.vector(c.Nodes[v].Location)))
		}
		least = min(least, 2*radius)
	}
	return least
}

// Circle is being covered by a disc of this diameter.
func (c *Case) Circle(diameter float64) Property {
	var discs []Subset
	for _, center := range c.centers() {
		var disc Subset
		for _, v := range c.located().Nodes() {
			if c.between(center, c.vector(c.Nodes[v].Location)) <= diameter/2*inclusive {
				disc |= 1 << v
			}
		}
		discs = append(discs, disc)
	}
	return func(s Subset) bool { return slices.ContainsFunc(discs, func(disc Subset) bool { return s&^disc == 0 }) }
}

// Square is being covered by an axis-aligned square with this side.
func (c *Case) Square(side float64) Property {
	return func(s Subset) bool {
		if s&^c.located() != 0 {
			return false
		}
		var xs, ys []float64
		nearestEquator := 90.0
		for _, v := range s.Nodes() {
			p := c.Nodes[v].Location
			xs, ys, nearestEquator = append(xs, p.X), append(ys, p.Y), min(nearestEquator, math.Abs(p.Y))
		}
		height := slices.Max(ys) - slices.Min(ys)
		if c.Space == geo.Plane {
			return max(height, slices.Max(xs)-slices.Min(xs)) <= side*inclusive
		}
		d := side * inclusive / geo.EarthRadius * 180 / math.Pi
		fitsFrom := func(west float64) bool {
			return !slices.ContainsFunc(xs, func(x float64) bool { return math.Mod(x-west+360, 360) > d/math.Cos((nearestEquator+d)*math.Pi/180) })
		}
		return height <= d && (nearestEquator+d >= 90 || slices.ContainsFunc(xs, fitsFrom))
	}
}

func everyPair(holds func(u, v int32) bool) Property {
	return func(s Subset) bool {
		nodes := s.Nodes()
		for i, u := range nodes {
			if slices.ContainsFunc(nodes[:i+1], func(v int32) bool { return !holds(u, v) }) {
				return false
			}
		}
		return true
	}
}

// Pairwise is every two members being within this distance.
func (c *Case) Pairwise(distance float64) Property {
	return everyPair(func(u, v int32) bool {
		return c.Nodes[u].Located && c.Nodes[v].Located && c.Distance(u, c.Nodes[v].Location) <= distance*inclusive
	})
}

// Similar is every two members' keywords reaching this Jaccard similarity.
func (c *Case) Similar(similarity float64, weighted bool) Property {
	return everyPair(func(u, v int32) bool { return Similarity(c.Weights[u], c.Weights[v], weighted)*inclusive >= similarity })
}

// Similarity is the Jaccard similarity of two sets of keywords.
func Similarity(a, b map[string]float64, weighted bool) float64 {
	var smaller, larger float64
	seen := map[string]bool{}
	for _, keywords := range []map[string]float64{a, b} {
		for word := range keywords {
			x, y := a[word], b[word]
			if !weighted {
				x, y = min(x, 1), min(y, 1)
			}
			if !seen[word] {
				smaller, larger, seen[word] = smaller+min(x, y), larger+max(x, y), true
			}
		}
	}
	return smaller / max(larger, 1)
}
