package detect

import (
	"cmp"
	"context"
	"slices"

	"kith/algo/fault"
	"kith/algo/graph"
	"kith/internal/parallel"
	"kith/internal/peel"
)

// field is what is left of a graph before any branching: its compatible edges, peeled into parts.
type field struct {
	Question
	g       *graph.Graph
	test    *pairTest
	rule    peel.Rule
	builtIn bool
	root    *view
	parts   [][]int32 // of root, smallest first
}

func prepare(ctx context.Context, g *graph.Graph, node int32, q Question) (*field, error) {
	if q.Cohesion == nil {
		return nil, fault.Invalid.Errorf("no `cohesion` is set; choose cohesion.Core or cohesion.Truss")
	}
	if err := q.Closeness.Check(g.Space()); err != nil {
		return nil, err
	}
	q.Threads, q.largePart = parallel.Threads(q.Threads), cmp.Or(q.largePart, largePart)
	f := &field{Question: q, g: g, test: q.Closeness.on(g), root: &view{anchor: everyone}}
	f.rule, f.builtIn = peel.RuleOf(q.Cohesion)
	if node == everyone {
		f.root.lists = f.compatibleEdges(ctx)
	} else {
		near := newExplorer(g.Len()).explore(&g.Adjacency, []int32{node}, f.rule.Degree, func(v int32) bool { return f.test.compatible(node, v) })
		f.root.nodes, f.root.lists = near, f.compatibleAmong(near)
		if at, found := slices.BinarySearch(near, node); found {
			f.root.anchor = int32(at)
		} else {
			f.root.lists = &graph.Adjacency{}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	parts, err := q.Cohesion.Parts(ctx, f.root.lists)
	f.parts = slices.DeleteFunc(parts, func(part []int32) bool { return !f.root.anchoredIn(part) })
	slices.SortFunc(f.parts, func(a, b []int32) int { return cmp.Compare(len(a), len(b)) })
	return f, err
}

// compatibleEdges returns the graph without the edges that no close set can hold.
func (f *field) compatibleEdges(ctx context.Context) *graph.Adjacency {
	const chunk = 2048
	g := f.g
	// Each chunk is filtered where its lists begin, and then moved up.
	kept := &graph.Adjacency{Offsets: make([]int, g.Len()+1), Targets: make([]int32, len(g.Targets))}
	parallel.Chunks(f.Threads, g.Len(), chunk, func(_, start, end int) {
		list := kept.Targets[g.Offsets[start]:g.Offsets[start]]
		for v := int32(start); int(v) < end && (v%64 != 0 || ctx.Err() == nil); v++ {
			if f.test.eligible(v) {
				before := len(list)
				list = f.test.appendCompatible(list, v, g.Neighbors(v))
				kept.Offsets[v+1] = len(list) - before
			}
		}
	})
	for v := range g.Len() {
		kept.Offsets[v+1] += kept.Offsets[v]
	}
	for start := 0; start < g.Len(); start += chunk {
		copy(kept.Targets[kept.Offsets[start]:kept.Offsets[min(start+chunk, g.Len())]], kept.Targets[g.Offsets[start]:])
	}
	kept.Targets = kept.Targets[:kept.Offsets[g.Len()]]
	return kept
}

// compatibleAmong is compatibleEdges on the subgraph that the nodes induce.
func (f *field) compatibleAmong(nodes []int32) *graph.Adjacency {
	lists := f.g.Induced(nodes)
	kept := &graph.Adjacency{Offsets: make([]int, len(nodes)+1), Targets: lists.Targets[:0]}
	for i, v := range nodes {
		for _, j := range lists.Neighbors(int32(i)) {
			if f.test.compatible(v, nodes[j]) {
				kept.Targets = append(kept.Targets, j)
			}
		}
		kept.Offsets[i+1] = len(kept.Targets)
	}
	return kept
}
