package detect

// Pairwise and Jaccard communities (Zhang et al.'s maximal (k,r)-cores).
//
// Two nodes conflict when they cannot share a close set. Take a pivot with the fewest conflicts: a community
// is either compatible with it, or holds one of the nodes that it conflicts with. That gives a branch for
// each of those, which drops that node's conflicts and peels (candidate pruning). Nodes with no conflict left
// are never branched on (retention), and a part that has only such nodes is close.
//
// Later branches remember the earlier ones: a community of theirs must conflict with each earlier node, or it
// was found there. A branch ends as soon as that is impossible (early termination). Unlike the paper's rule,
// this asks nothing about the earlier node's edges, so it holds for any cohesion and in a disconnected branch.

import "kith/internal/bitset"

// conflicts is the state of a branch.
type conflicts struct {
	rows      []bitset.Set // for each node of the view, those it conflicts with; nil if none
	contested []int32      // includes every node of the part that has a conflict in it
	earlier   []bitset.Set // the rows of earlier branches' nodes
}

// heavyContest is the number of contested nodes from which a branch is worth moving to another thread.
const heavyContest = 32

// searchPairs finds the communities in a cohesive part that conflict with every earlier node.
func (w *worker) searchPairs(v *view, part bitset.Set, outer conflicts) {
	for _, row := range outer.earlier {
		if !row.SharesAtLeast(part, 1) {
			return
		}
	}
	defer w.words.Release(w.words.Mark())
	defer w.numbers.Release(w.numbers.Mark())
	defer w.rows.Release(w.rows.Mark())
	c := conflicts{rows: outer.rows, contested: w.numbers.Take(len(outer.contested))[:0]}
	contested, gone := w.set(v), w.set(v)
	size, least := part.Count(), w.leastSize()
	pivot, fewest := int32(-1), size
	for _, i := range outer.contested {
		if !part.Has(i) {
			continue
		}
		if count := c.rows[i].Shared(part); count > 0 {
			c.contested = append(c.contested, i)
			contested.Add(i)
			if count < fewest {
				pivot, fewest = i, count
			}
			if size-count < least {
				gone.Add(i)
			}
		}
	}
	switch c.earlier = outer.earlier; {
	case pivot < 0:
		w.report(v, part)
		return
	case gone.First() >= 0:
		// The (k,k')-core bound: these are compatible with too few to be in a large enough set.
		w.narrowPairs(v, part, gone, c)
		return
	case size-len(c.contested) < least && size-w.forcedOut(v, contested, c.rows) < least:
		return
	}
	pivotRow := c.rows[pivot]
	c.earlier = w.rows.Take(len(outer.earlier) + fewest + 1)[:0]
	for _, row := range outer.earlier {
		// A conflict with a retained node is as good as met.
		if count := row.Shared(contested); count == row.Shared(part) {
			if c.earlier = append(c.earlier, row); count <= fewest {
				pivot, pivotRow, fewest = -1, row, count
			}
		}
	}
	branches := w.numbers.Take(fewest + 1)[:0]
	if pivot >= 0 {
		branches = append(branches, pivot)
	}
	w.branchOn(v, part, w.set(v).SetAnd(pivotRow, part).AppendTo(branches), c)
}

func (w *worker) branchOn(v *view, part bitset.Set, nodes []int32, c conflicts) {
	done, gone, left, earlier := w.set(v), w.set(v), w.set(v), c.earlier
	room := w.rows.Take(cap(earlier))
	w.each(len(nodes), func(n int) {
		node := nodes[n]
		gone.SetAnd(c.rows[node], part).Or(done)
		copy(left, part)
		left.AndNot(gone)
		done.Add(node)
		c.earlier = room[:0]
		for _, row := range earlier {
			if row.Has(node) {
				continue
			}
			// Peeling only removes nodes, so a branch that ends without it need not pay for it. Such a node is
			// not remembered either, which keeps the list short among twins.
			if c.earlier = append(c.earlier, row); !row.SharesAtLeast(left, 1) {
				return
			}
		}
		w.narrowPairs(v, part, gone, c)
		earlier = append(earlier, c.rows[node])
	})
}

func (w *worker) narrowPairs(v *view, part, gone bitset.Set, c conflicts) {
	w.narrow(v, part, gone, len(c.contested) >= heavyContest && w.share > 0, branch{
		stay: func(part bitset.Set) { w.searchPairs(v, part, c) },
		move: func(child *view) func(*worker) {
			moved := c.in(child)
			return func(w *worker) { w.searchPairs(child, child.whole(), moved) }
		},
	})
}

// forcedOut returns a number of nodes that any close subset must leave out. It covers the contested nodes
// greedily with groups in which all conflict; a close set has at most one of each (the colouring bound).
func (w *worker) forcedOut(v *view, contested bitset.Set, rows []bitset.Set) int {
	left, group, out := w.set(v), w.set(v), 0
	copy(left, contested)
	for first := left.First(); first >= 0; first = left.First() {
		left.Remove(first)
		for next := group.SetAnd(left, rows[first]).First(); next >= 0; next = group.SetAnd(group, rows[next]).First() {
			left.Remove(next)
			out++
		}
	}
	return out
}

// in returns a copy of c in a child view's numbers.
func (c conflicts) in(child *view) conflicts {
	mask := child.mask()
	ranks, words := mask.Ranks(), bitset.Words(len(child.nodes))
	room := make(bitset.Set, words*(min(len(c.contested), len(child.nodes))+len(c.earlier)))
	pack := func(row bitset.Set) (packed bitset.Set) {
		packed, room = room[:words], room[words:]
		packed.Pack(row, mask, ranks)
		return packed
	}
	moved := conflicts{rows: make([]bitset.Set, len(child.nodes))}
	for _, i := range c.contested {
		if mask.Has(i) {
			at := mask.Rank(i, ranks)
			moved.rows[at], moved.contested = pack(c.rows[i]), append(moved.contested, at)
		}
	}
	for _, row := range c.earlier {
		moved.earlier = append(moved.earlier, pack(row))
	}
	return moved
}
