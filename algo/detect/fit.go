package detect

import (
	"slices"

	"kith/algo/geo"
	"kith/internal/bitset"
)

// misfit is up to four nodes that no disc covers; repeats fill it.
type misfit struct {
	nodes [4]int32
	known bool
}

// offset is a point given as a step from a node, which keeps its precision.
type offset struct{ from, by geo.Vec }

// outliers remembers the nodes that lately stuck out of a view's circles. The next part is much like the last.
type outliers struct {
	nodes [12]int32
	count int
}

// fit returns the centre of part's smallest circle if a disc covers the part, and otherwise a misfit.
//
// The circle is fitted to a short list, the rim and the recent outliers, which is usually enough to fail. The
// whole part is then only scanned for a node outside it.
func (w *worker) fit(v *view, part bitset.Set, rim []int32) (center offset, witness misfit, fits bool) {
	list := w.members[:0]
	list = append(list, rim...)
	for _, i := range v.outliers.nodes[:min(v.outliers.count, len(v.outliers.nodes))] {
		if part.Has(i) {
			list = append(list, i)
		}
	}
	if len(list) == 0 {
		list = append(list, part.First())
	}
	var ball geo.Ball
	origin, steps := w.test.vecs[v.nodes[list[0]]], w.vecs[:0]
	for {
		for _, i := range list[len(steps):] {
			steps = append(steps, w.test.vecs[v.nodes[i]].Sub(origin))
		}
		if w.members, w.vecs = list, steps; !ball.Cover(steps, w.test.reach2/4) {
			break
		}
		far, chord2 := w.farthest(v, part, offset{origin, ball.Center})
		if ball.Holds(chord2) || slices.Contains(list, far) {
			return offset{origin, ball.Center}, misfit{}, true
		}
		list, v.outliers.nodes[v.outliers.count%len(v.outliers.nodes)] = append(list, far), far
		v.outliers.count++
	}
	support := ball.Support()
	for n := range witness.nodes {
		witness.nodes[n] = list[support[n%len(support)]]
	}
	witness.known = true
	return center, witness, false
}

func (w *worker) farthest(v *view, part bitset.Set, center offset) (far int32, farthest float64) {
	vecs, nodes := w.test.vecs, v.nodes
	for i := range part.All() {
		if chord2 := geo.Chord2(vecs[nodes[i]].Sub(center.from), center.by); chord2 > farthest {
			far, farthest = i, chord2
		}
	}
	return far, farthest
}
