package detect

// Circle communities (Zheng et al.), by branch and bound over the disc's centre.
//
// A cell of centres keeps the nodes that some disc centred in it covers. Quartering the cell drops nodes, and
// peeling drops more, until what is left fits in one disc. Only the rim, the nodes that some of the cell's
// discs cover and others do not, is looked at again further down.
//
// A community survives all the way down the cells that hold the centre of its own smallest circle. So a part
// that fits is reported only from there, which sheds nearly all repeats and most sets that are not maximal.
//
// Quartering alone would never end at an exact tie. But a part that does not fit has two or three nodes that
// do not fit together, and every disc misses one of them. So when the rim is down to a few points, the search
// branches on which of those to drop. Whether a set is close is decided only ever by its smallest circle.

import (
	"math"
	"slices"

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

// misfit is up to four nodes that no disc covers; repeats fill it.
type misfit struct {
	nodes [4]int32
	known bool
}

const (
	// fewPoints is the rim at which dropping misfits is cheaper than quartering.
	fewPoints = 3
	// heavyRim is the rim from which a branch is worth moving to another thread.
	heavyRim = 48
	// centerSlack, as a share of the radius, covers the error in the centre of a smallest circle. That can
	// reach the square root of the error in its radius.
	centerSlack = 1e-5
)

func (w *worker) beginCircles(v *view) {
	if _, _, fits := w.fit(v, v.whole(), nil); fits {
		w.report(v, v.whole())
		return
	}
	roots := w.rootCells(v)
	w.each(len(roots), func(i int) { w.enterCell(v, roots[i]) })
}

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
func (c *chart) project(offset geo.Vec) (x, y, depth float64) {
	depth = 1
	if c.sphere {
		depth += offset.Dot(c.origin)
	}
	return offset.Dot(c.across), offset.Dot(c.up), depth
}

// holds reports whether a centre, given as an offset from a point, may be in the cell.
func (c cell) holds(from, center geo.Vec) bool {
	x, y, depth := c.project(from.Sub(c.origin).Add(center))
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

// enterCell searches a cell with all of a view's nodes.
func (w *worker) enterCell(v *view, at cell) {
	whole := v.whole()
	w.narrowToCell(v, whole, at, whole.AppendTo(make([]int32, 0, len(v.nodes))), misfit{})
}

func (w *worker) narrowToCell(v *view, part bitset.Set, at cell, outerRim []int32, witness misfit) {
	words, numbers := w.words.Mark(), w.numbers.Mark()
	gone := w.set(v)
	w.narrowInCell(v, part, gone, at, w.sortRim(v, at, outerRim, gone), witness)
	w.words.Release(words)
	w.numbers.Release(numbers)
}

func (w *worker) narrowInCell(v *view, part, gone bitset.Set, at cell, rim []int32, witness misfit) {
	w.narrow(v, part, gone, len(rim) >= heavyRim, branch{
		stay: func(part bitset.Set) { w.searchCell(v, part, at, rim, witness) },
		move: func(child *view) func(*worker) { return func(w *worker) { w.enterCell(child, at) } },
	})
}

// searchCell finds the communities inside a cohesive part whose own centres are in the cell.
func (w *worker) searchCell(v *view, part bitset.Set, at cell, widerRim []int32, witness misfit) {
	defer w.numbers.Release(w.numbers.Mark())
	rim := w.numbers.Take(len(widerRim))[:0]
	for _, i := range widerRim {
		if part.Has(i) {
			rim = append(rim, i)
		}
	}
	if !witness.known || slices.ContainsFunc(witness.nodes[:], func(i int32) bool { return !part.Has(i) }) {
		var center geo.Vec
		var fits bool
		if center, witness, fits = w.fit(v, part, rim); fits {
			if at.holds(w.test.vecs[v.nodes[w.members[0]]], center) {
				w.report(v, part)
			}
			return
		}
	}
	if at.half <= at.noise || w.hasFewPoints(v, rim) {
		w.dropMisfits(v, part, at, rim, witness)
		return
	}
	half := at.half / 2
	w.each(4, func(i int) {
		quarter := cell{at.chart, at.x + half*float64(2*(i&1)-1), at.y + half*float64(i&2-1), half}
		w.narrowToCell(v, part, quarter, rim, witness)
	})
}

func (w *worker) hasFewPoints(v *view, rim []int32) bool {
	points := make([]geo.Vec, 0, fewPoints)
	for _, i := range rim {
		if p := w.test.vecs[v.nodes[i]]; !slices.Contains(points, p) {
			if len(points) == fewPoints {
				return false
			}
			points = append(points, p)
		}
	}
	return true
}

// dropMisfits branches on which of the misfit's points the disc misses. It can only be one on the rim.
func (w *worker) dropMisfits(v *view, part bitset.Set, at cell, rim []int32, witness misfit) {
	defer w.words.Release(w.words.Mark())
	for n, missed := range witness.nodes {
		if slices.Contains(witness.nodes[:n], missed) || !slices.Contains(rim, missed) {
			continue
		}
		gone := w.set(v)
		for _, i := range rim {
			if w.test.vecs[v.nodes[i]] == w.test.vecs[v.nodes[missed]] {
				gone.Add(i)
			}
		}
		w.narrowInCell(v, part, gone, at, rim, misfit{})
	}
}

// fit returns the centre of part's smallest circle, as an offset from node w.members[0], if a disc covers
// the part, and otherwise a misfit. The rim is tried first, since it is short and is usually what fails.
func (w *worker) fit(v *view, part bitset.Set, rim []int32) (center geo.Vec, witness misfit, fits bool) {
	var ball geo.Ball
	w.members, w.vecs = append(w.members[:0], rim...), w.vecs[:0]
	cover := func() bool {
		vecs, origin := w.vecs, w.test.vecs[v.nodes[w.members[0]]]
		for _, i := range w.members[len(vecs):] {
			vecs = append(vecs, w.test.vecs[v.nodes[i]].Sub(origin))
		}
		w.vecs = vecs
		return ball.Cover(vecs, w.test.reach2/4)
	}
	if len(rim) == 0 || cover() {
		if w.members = part.AppendTo(w.members); cover() {
			return ball.Center, misfit{}, true
		}
	}
	support := ball.Support()
	for n := range witness.nodes {
		witness.nodes[n] = w.members[support[n%len(support)]]
	}
	witness.known = true
	return center, witness, false
}
