package baseline

// Zhang et al.'s AdvEnum and AdvMax for maximal (k,r)-cores, on the same bitset peeling that kith uses. Each
// step chooses a node, or excludes it. Their Theorems 4 and 5 are applied to connected sets only, as they must be.

import (
	"context"
	"slices"

	"kith/algo/cohesion"
	"kith/algo/community"
	"kith/algo/graph"
	"kith/internal/bitset"
	"kith/internal/peel"
)

// ChooseOrExclude lists the maximal k-cores in which every two nodes are similar. With maximum it returns one
// of the largest only.
func ChooseOrExclude(ctx context.Context, g *graph.Graph, k int, similar func(u, v int32) bool, maximum bool) ([]community.Community, error) {
	lists := &graph.Adjacency{Offsets: make([]int, g.Len()+1)}
	for u := range int32(g.Len()) {
		for _, v := range g.Neighbors(u) {
			if similar(u, v) {
				lists.Targets = append(lists.Targets, v)
			}
		}
		lists.Offsets[u+1] = len(lists.Targets)
	}
	parts, err := cohesion.Core(k).Parts(ctx, lists)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(parts, func(a, b []int32) int { return len(b) - len(a) })
	e := &enumeration{ctx: ctx, maximum: maximum}
	for _, part := range parts {
		n := len(part)
		e.nodes, e.graph, e.dissimilar = part, peel.FromLists(peel.Rule{Degree: k}, lists.Induced(part)), make([]bitset.Set, n)
		for i, u := range part {
			e.dissimilar[i] = bitset.New(n)
			for j, v := range part[:i] {
				if !similar(u, v) {
					e.dissimilar[i].Add(int32(j))
					e.dissimilar[j].Add(int32(i))
				}
			}
		}
		e.search(bitset.New(n), bitset.New(n).Fill(n), bitset.New(n))
	}
	return community.Describe(ctx, g, e.found, 1)
}

type enumeration struct {
	ctx        context.Context
	maximum    bool
	nodes      []int32
	graph      *peel.Matrix
	dissimilar []bitset.Set
	found      [][]int32
}

func (e *enumeration) empty() bitset.Set { return bitset.New(len(e.nodes)) }

func (e *enumeration) only(v int32) bitset.Set {
	set := e.empty()
	set.Add(v)
	return set
}

func union(a, b bitset.Set) bitset.Set {
	both := slices.Clone(a)
	both.Or(b)
	return both
}

func without(a, b bitset.Set) bitset.Set {
	rest := slices.Clone(a)
	rest.AndNot(b)
	return rest
}

// prune peels alive without gone, and returns the connected parts that hold all that is chosen.
func (e *enumeration) prune(chosen, alive, gone bitset.Set) []bitset.Set {
	alive = slices.Clone(alive)
	touched, parts := e.empty(), []bitset.Set{alive}
	e.graph.Remove(alive, gone, touched)
	for piece := e.empty(); e.graph.Detach(alive, touched, piece); piece = e.empty() {
		parts = append(parts, piece)
	}
	return slices.DeleteFunc(parts, func(part bitset.Set) bool { return part.First() < 0 || part.Shared(chosen) < chosen.Count() })
}

// coreAround returns the chosen nodes with the others that can stay beside them and that they reach.
func (e *enumeration) coreAround(chosen, others bitset.Set) bitset.Set {
	alive := union(chosen, others)
	for fell := true; fell; {
		fell = false
		for v := range without(alive, chosen).All() {
			if !e.graph.Row(v).SharesAtLeast(alive, e.graph.Degree) {
				alive.Remove(v)
				fell = true
			}
		}
	}
	reached := slices.Clone(chosen)
	for grew := true; grew; {
		grew = false
		for v := range without(alive, reached).All() {
			if e.graph.Row(v).SharesAtLeast(reached, 1) {
				reached.Add(v)
				grew = true
			}
		}
	}
	return reached
}

// similarToAll returns the nodes of among that are similar to every node of to.
func (e *enumeration) similarToAll(among, to bitset.Set) bitset.Set {
	free := e.empty()
	for v := range among.All() {
		if !e.dissimilar[v].SharesAtLeast(to, 1) {
			free.Add(v)
		}
	}
	return free
}

// search has the paper's M as chosen, M ∪ C as alive, and E as excluded.
func (e *enumeration) search(chosen, alive, excluded bitset.Set) {
	if e.ctx.Err() != nil || e.terminates(chosen, alive, excluded) || e.maximum && len(e.found) > 0 && !e.mayExceed(alive, len(e.found[0])) {
		return
	}
	next := e.choose(chosen, alive)
	if next < 0 {
		if e.maximum {
			e.found = [][]int32{graph.Gather(e.nodes, alive.AppendTo(nil))}
		} else if !e.extends(alive, alive, e.similarToAll(excluded, alive)) {
			e.found = append(e.found, graph.Gather(e.nodes, alive.AppendTo(nil)))
		}
		return
	}
	expand := func() {
		more := union(chosen, e.only(next))
		for _, part := range e.prune(more, alive, e.empty().SetAnd(e.dissimilar[next], alive)) {
			e.search(more, part, without(without(union(excluded, alive), part), e.dissimilar[next]))
		}
	}
	shrink := func() {
		for _, part := range e.prune(chosen, alive, e.only(next)) {
			e.search(chosen, part, without(union(excluded, alive), part))
		}
	}
	if e.maximum && chosen.First() >= 0 { // the branch that costs fewer edges comes first
		expand, shrink = shrink, expand
	}
	expand()
	shrink()
}

// choose returns the candidate in the most dissimilar pairs, and of those the one with the fewest edges. The
// first to be chosen has the most edges. It returns -1 if all are retained.
func (e *enumeration) choose(chosen, alive bitset.Set) int32 {
	best, bestScore := int32(-1), 0
	for v := range alive.All() {
		if pairs := e.dissimilar[v].Shared(alive); pairs > 0 {
			score := e.graph.Row(v).Shared(alive)
			if chosen.First() >= 0 {
				score = pairs*len(e.nodes) - score
			}
			if best < 0 || score > bestScore {
				best, bestScore = v, score
			}
		}
	}
	return best
}

// terminates is Theorem 5: some excluded nodes would enlarge whatever is found here.
func (e *enumeration) terminates(chosen, alive, excluded bitset.Set) bool {
	if chosen.First() < 0 {
		return false
	}
	free := e.similarToAll(excluded, alive)
	for v := range free.All() {
		if e.graph.Row(v).SharesAtLeast(chosen, e.graph.Degree) {
			return true
		}
	}
	return e.coreAround(chosen, e.similarToAll(free, excluded)).Count() > chosen.Count()
}

// extends is the maximal check: whether some of the candidates, all similar to chosen, enlarge the core.
func (e *enumeration) extends(core, chosen, candidates bitset.Set) bool {
	alive := e.coreAround(core, union(chosen, candidates))
	if alive.Count() == core.Count() || alive.Shared(chosen) < chosen.Count() || e.ctx.Err() != nil {
		return false
	}
	next := e.choose(e.empty(), alive)
	if next < 0 {
		return true
	}
	rest := without(alive, union(chosen, e.only(next)))
	return e.extends(core, union(chosen, e.only(next)), without(rest, e.dissimilar[next])) || e.extends(core, chosen, rest)
}

// mayExceed is the (k,k')-core bound: whether a k-core is left in which everyone is similar to size others.
func (e *enumeration) mayExceed(alive bitset.Set, size int) bool {
	for alive = slices.Clone(alive); alive.First() >= 0; {
		gone, count := e.empty(), alive.Count()
		for v := range alive.All() {
			if count-e.dissimilar[v].Shared(alive) <= size {
				gone.Add(v)
			}
		}
		if gone.First() < 0 {
			return true
		}
		e.graph.Remove(alive, gone, e.empty())
	}
	return false
}
