package detect

// The table of conflicts takes n² bits, so a large part is first cut into small ones that between them hold
// every close set: by halving space when there is a distance, and otherwise around each set of keywords.

import (
	"math"
	"slices"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/bitset"
)

// mostTableBytes is for one part's table; a part that needs more would never be searched to its end.
const mostTableBytes = 1 << 30

func (w *worker) beginPairs(v *view) {
	switch {
	case v.anchor == everyone && w.test.bounded && len(v.nodes) > w.largePart/8: // a cheap cut pays sooner
		w.halveSpace(v)
	case v.anchor == everyone && len(v.nodes) > w.largePart:
		w.splitByKeywords(v)
	default:
		w.tabulate(v)
	}
}

func (w *worker) tabulate(v *view) {
	suspects := w.suspects(v)
	words := bitset.Words(len(v.nodes))
	if 8*words*len(suspects) > mostTableBytes {
		w.stop(fault.Limit.Errorf("%d connected nodes are too entangled to search; try a larger `k` or `similarity`, or a smaller `distance`", len(v.nodes)))
		return
	}
	c, room := conflicts{rows: make([]bitset.Set, len(v.nodes)), contested: suspects}, make(bitset.Set, words*len(suspects))
	for n, i := range suspects {
		if w.stopped.Load() {
			return
		}
		c.rows[i] = room[n*words:][:words]
		for _, j := range suspects[:n] {
			if !w.test.compatible(v.nodes[i], v.nodes[j]) {
				c.rows[i].Add(j)
				c.rows[j].Add(i)
			}
		}
	}
	w.searchPairs(v, v.whole(), c)
}

// suspects returns the nodes that may have a conflict. Those near the middle of the part cannot, by distance.
func (w *worker) suspects(v *view) []int32 {
	all := v.whole().AppendTo(nil)
	if w.test.byKeywords && slices.ContainsFunc(v.nodes, func(node int32) bool { return w.test.compareKeywords(node, v.nodes[0]) != 0 }) {
		return all
	}
	if !w.test.bounded {
		return nil
	}
	offsets, origin := graph.Gather(w.test.vecs, v.nodes), w.test.vecs[v.nodes[0]]
	for i := range offsets {
		offsets[i] = offsets[i].Sub(origin)
	}
	var ball geo.Ball
	ball.Cover(offsets, math.Inf(1))
	radius2 := 0.0
	for _, offset := range offsets {
		radius2 = max(radius2, geo.Chord2(offset, ball.Center))
	}
	safe := math.Sqrt(w.test.reach2)*(1-1e-12) - math.Sqrt(radius2)
	return slices.DeleteFunc(all, func(i int32) bool { return offsets[i].Distance(ball.Center) <= safe })
}

// halveSpace cuts across the part's longest axis. A close set that begins before the cut ends within one
// distance after it.
func (w *worker) halveSpace(v *view) {
	var longest span
	var along geo.Vec
	for _, axis := range []geo.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		extent := span{math.Inf(1), math.Inf(-1)}
		for _, node := range v.nodes {
			at := w.test.vecs[node].Dot(axis)
			extent = span{min(extent.low, at), max(extent.high, at)}
		}
		if extent.high-extent.low > longest.high-longest.low {
			longest, along = extent, axis
		}
	}
	reach := math.Sqrt(w.test.reach2) * (1 + geo.Tolerance)
	cut := (longest.low + longest.high - reach) / 2
	if longest.high-longest.low <= 4*reach || cut <= longest.low {
		w.tabulate(v)
		return
	}
	w.each(2, func(side int) {
		gone := bitset.New(len(v.nodes))
		for i, node := range v.nodes {
			if at := w.test.vecs[node].Dot(along); side == 0 && at-cut > reach || side == 1 && at < cut {
				gone.Add(int32(i))
			}
		}
		move := func(child *view) func(*worker) { return func(w *worker) { w.beginPairs(child) } }
		w.narrow(v, v.whole(), gone, true, branch{
			stay: func(part bitset.Set) { move(v.child(part.AppendTo(nil)))(w) },
			move: move,
		})
	})
}

// splitByKeywords ranks the nodes so that equal keywords are together. A community is found from the first
// group that it has a member of, among the later nodes that are similar to that group and that it reaches.
func (w *worker) splitByKeywords(v *view) {
	v.lists = v.parent.lists.Induced(v.inParent)
	compare := func(a, b int32) int { return w.test.compareKeywords(v.nodes[a], v.nodes[b]) }
	order, rank := v.whole().AppendTo(nil), make([]int, len(v.nodes))
	slices.SortFunc(order, compare)
	var groups [][]int32
	for start, end := 0, 0; start < len(order); start = end {
		for ; end < len(order) && compare(order[start], order[end]) == 0; end++ {
			rank[order[end]] = len(groups)
		}
		groups = append(groups, order[start:end])
	}
	w.each(len(groups), func(n int) {
		w.enter(func(w *worker) {
			if w.explorer == nil {
				w.explorer = newExplorer(w.g.Len())
			}
			like := v.nodes[groups[n][0]]
			near := w.explorer.explore(v.lists, groups[n], w.rule.Degree, func(i int32) bool {
				return rank[i] >= n && w.test.compatible(like, v.nodes[i])
			})
			if len(near) < w.leastSize() {
				return
			}
			w.narrowLists(v, near, func(child *view) func(*worker) {
				return func(w *worker) {
					if slices.ContainsFunc(child.inParent, func(i int32) bool { return rank[i] == n }) {
						w.tabulate(child)
					}
				}
			})
		}, true)
	})
}
