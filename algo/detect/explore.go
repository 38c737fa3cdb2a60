package detect

import (
	"slices"

	"kith/algo/graph"
	"kith/internal/bitset"
)

// explorer walks outwards from some nodes. A walk costs what it sees, however large the graph is.
type explorer struct{ judged, admitted, queued bitset.Set }

func newExplorer(n int) *explorer { return &explorer{bitset.New(n), bitset.New(n), bitset.New(n)} }

// explore returns, in ascending order, the nodes that a cohesive set of admitted nodes with a seed in it can
// hold: those that the seeds reach through admitted nodes with enough admitted neighbours.
func (e *explorer) explore(g *graph.Adjacency, seeds []int32, degree int, admit func(int32) bool) []int32 {
	var judged, reached []int32
	admits := func(v int32) bool {
		if !e.judged.Has(v) {
			e.judged.Add(v)
			if judged = append(judged, v); admit(v) {
				e.admitted.Add(v)
			}
		}
		return e.admitted.Has(v)
	}
	var queue []int32
	for _, v := range seeds {
		if admits(v) {
			e.queued.Add(v)
			queue = append(queue, v)
		}
	}
	for head := 0; head < len(queue); head++ {
		v, friends := queue[head], 0
		for _, w := range g.Neighbors(v) {
			if admits(w) {
				friends++
			}
		}
		if friends < degree {
			continue
		}
		reached = append(reached, v)
		for _, w := range g.Neighbors(v) {
			if e.admitted.Has(w) && !e.queued.Has(w) {
				e.queued.Add(w)
				queue = append(queue, w)
			}
		}
	}
	for _, v := range judged {
		e.judged.Remove(v)
		e.admitted.Remove(v)
		e.queued.Remove(v)
	}
	slices.Sort(reached)
	return reached
}
