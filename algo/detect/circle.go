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
	"slices"

	"kith/algo/geo"
	"kith/internal/bitset"
)

const (
	// fewPoints is the rim at which dropping misfits is cheaper than quartering.
	fewPoints = 3
	// heavyRim is the rim from which a branch is worth moving to another thread.
	heavyRim = 48
)

func (w *worker) beginCircles(v *view) {
	if _, _, fits := w.fit(v, v.whole(), nil); fits {
		w.report(v, v.whole())
		return
	}
	roots := w.rootCells(v)
	w.each(len(roots), func(i int) { w.enterCell(v, roots[i]) })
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
		var center offset
		var fits bool
		if center, witness, fits = w.fit(v, part, rim); fits {
			if at.holds(center) {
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
