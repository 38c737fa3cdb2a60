package detect

import (
	"math"

	"kith/algo/geo"
	"kith/internal/bitset"
)

// chart gives the centres of discs flat coordinates. On the sphere it is gnomonic, so distances on the chart
// are never less than true ones.
type chart struct {
	sphere             bool
	origin, across, up geo.Vec
	radius             float64 // of a disc, as a chord from its centre
	noise              float64 // bounds the rounding error in a chord
}

// cell is a square of centres on a chart.
type cell struct {
	*chart
	x, y, half float64
}

// centerSlack, as a share of the radius, covers the error in the centre of a smallest circle. That can reach the
// square root of the error in its radius.
const centerSlack = 1e-5

// rootCells returns cells that together hold the convex hull of v's nodes.
func (w *worker) rootCells(v *view) []cell {
	space := w.g.Space()
	c := chart{
		sphere: space == geo.Sphere, origin: w.test.vecs[v.nodes[0]],
		radius: space.Chord(w.test.distance * (1 + geo.Tolerance) / 2),
	}
	c.across, c.up = space.Frame(c.origin)
	bounds, oneFace := geo.Box{}, true
	for _, node := range v.nodes {
		x, y, depth := c.project(w.test.vecs[node].Sub(c.origin))
		bounds, oneFace = bounds.Union(geo.BoxAt(geo.Point{X: x / depth, Y: y / depth})), oneFace && depth > 0.5
	}
	if oneFace {
		half := max(bounds.MaxX-bounds.MinX, bounds.MaxY-bounds.MinY) / 2
		c.noise = 1e-15*(c.origin.Norm()+2*half) + 1e-11*c.radius
		return []cell{{&c, (bounds.MinX + bounds.MaxX) / 2, (bounds.MinY + bounds.MaxY) / 2, half}}
	}
	c.noise = 3e-15 + 1e-11*c.radius
	var faces []cell
	for range 3 {
		for range 2 {
			faces = append(faces, cell{new(c), 0, 0, 1})
			c.origin = c.origin.Mul(-1)
		}
		c.origin, c.across, c.up = c.across, c.up, c.origin
	}
	return faces
}

// project takes a point as an offset from the origin. Its coordinates on the chart are x/depth and y/depth.
func (c *chart) project(by geo.Vec) (x, y, depth float64) {
	depth = 1
	if c.sphere {
		depth += by.Dot(c.origin)
	}
	return by.Dot(c.across), by.Dot(c.up), depth
}

// holds reports whether a centre may be in the cell.
func (c cell) holds(center offset) bool {
	x, y, depth := c.project(center.from.Sub(c.origin).Add(center.by))
	return max(math.Abs(x-c.x*depth), math.Abs(y-c.y*depth)) <= c.half*depth+4*(centerSlack*c.radius+c.noise)
}

// sortRim moves to gone the nodes of the outer cell's rim that no disc of this cell covers, and returns this
// cell's rim.
func (w *worker) sortRim(v *view, at cell, outer []int32, gone bitset.Set) []int32 {
	middle := at.origin.Add(at.across.Mul(at.x)).Add(at.up.Mul(at.y))
	if at.sphere {
		middle = middle.Normalize()
	}
	spread := at.half*math.Sqrt2 + at.noise
	far2, near2 := (at.radius+spread)*(at.radius+spread), -1.0
	if spread < at.radius {
		near2 = (at.radius - spread) * (at.radius - spread)
	}
	rim := w.numbers.Take(len(outer))[:0]
	for _, i := range outer {
		if chord2 := geo.Chord2(w.test.vecs[v.nodes[i]], middle); chord2 > far2 {
			gone.Add(i)
		} else if chord2 > near2 {
			rim = append(rim, i)
		}
	}
	return rim
}
