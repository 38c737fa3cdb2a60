package detect

import (
	"slices"

	"kith/algo/cohesion"
	"kith/algo/graph"
	"kith/internal/bitset"
	"kith/internal/peel"
)

// view is a cohesive part with its nodes renumbered from 0, so that sets of them are short bitsets. A branch
// keeps its parent's view until half the nodes are gone, and then takes a new one.
type view struct {
	nodes  []int32 // in the graph, ascending; nil in a root that is the whole graph
	anchor int32   // the node that every community must contain, or everyone

	// The edges are copied from the parent when first needed; most small parts are close, and never need them.
	parent   *view
	inParent []int32
	lists    *graph.Adjacency // for a large part or a user's cohesion, peeled from scratch at each step
	matrix   *peel.Matrix     // otherwise

	outliers outliers
}

const (
	// A matrix takes n² bits. It always pays up to largePart nodes, and up to largestMatrix (32 MB) once
	// branching has stopped removing nodes in bulk.
	largePart     = 2048
	largestMatrix = 16384
)

func (v *view) child(part []int32) *view {
	child := &view{nodes: part, anchor: everyone, parent: v, inParent: part}
	if v.nodes != nil {
		child.nodes = graph.Gather(v.nodes, part)
	}
	if v.anchor != everyone {
		at, _ := slices.BinarySearch(part, v.anchor)
		child.anchor = int32(at)
	}
	return child
}

func (v *view) anchoredIn(part []int32) bool {
	_, found := slices.BinarySearch(part, v.anchor)
	return found || v.anchor == everyone
}

func (v *view) whole() bitset.Set { return bitset.New(len(v.nodes)).Fill(len(v.nodes)) }

// mask returns v's nodes as a set of its parent's.
func (v *view) mask() bitset.Set {
	mask := bitset.New(len(v.parent.nodes))
	for _, i := range v.inParent {
		mask.Add(i)
	}
	return mask
}

func (f *field) link(v *view) {
	if v.lists != nil || v.matrix != nil {
		return
	}
	if v.parent.matrix != nil {
		v.matrix = v.parent.matrix.Induced(v.mask())
		return
	}
	v.lists = v.parent.lists.Induced(v.inParent)
	n := len(v.nodes)
	if f.builtIn && (n <= f.largePart || n <= largestMatrix && v.parent != f.root && 10*n > 7*len(v.parent.nodes)) {
		v.lists, v.matrix = nil, peel.FromLists(f.rule, v.lists)
	}
}

// branch is what to do with the cohesive parts that are left after a step. Exactly one of its functions is
// called for each.
type branch struct {
	// stay continues in the same view.
	stay func(part bitset.Set)
	// move carries the search's state over to a child view, while the parent's is still valid, and returns
	// how to continue there, perhaps on another thread.
	move func(child *view) func(*worker)
}

// narrow takes gone out of a cohesive part, peels, and follows each part that is left and could matter. A
// heavy branch is worth handing to an idle thread.
func (w *worker) narrow(v *view, part, gone bitset.Set, heavy bool, next branch) {
	if w.stopped.Load() || v.anchor != everyone && gone.Has(v.anchor) {
		return
	}
	if gone.First() < 0 {
		next.stay(part)
		return
	}
	defer w.words.Release(w.words.Mark())
	alive := w.set(v)
	copy(alive, part)
	if alive.AndNot(gone); alive.Count() <= w.rule.Degree || !w.promising(v, alive) {
		return
	}
	if w.link(v); v.matrix == nil {
		w.narrowLists(v, alive.AppendTo(nil), next.move)
		return
	}
	defer v.matrix.Restore(v.matrix.Mark())
	touched, piece := w.set(v), w.set(v)
	v.matrix.Remove(alive, gone, touched)
	for v.matrix.Detach(alive, touched, piece) {
		w.follow(v, piece, false, next)
	}
	w.follow(v, alive, heavy, next)
}

func (w *worker) follow(v *view, part bitset.Set, heavy bool, next branch) {
	size := part.Count()
	if size == 0 || v.anchor != everyone && !part.Has(v.anchor) || !w.promising(v, part) {
		return
	}
	leaving := heavy && w.pool.Hungry()
	if !leaving && (len(part) <= 2 || 2*size > len(v.nodes)) {
		next.stay(part)
		return
	}
	child := v.child(part.AppendTo(make([]int32, 0, size)))
	if leaving {
		w.link(child)
	}
	w.enter(next.move(child), leaving)
}

func (w *worker) narrowLists(v *view, alive []int32, move func(*view) func(*worker)) {
	parts, err := cohesion.PartsAmong(w.ctx, w.Cohesion, v.lists, alive)
	if err != nil {
		w.stop(err)
		return
	}
	for _, part := range parts {
		if v.anchoredIn(part) && len(part) >= w.leastSize() {
			w.enter(move(v.child(part)), len(part) > 64 && w.pool.Hungry())
		}
	}
}
