// Package cohesion says which sets of nodes are tightly connected: the k-core, the k-truss, or a rule of
// your own.
package cohesion

import (
	"context"

	"kith/algo/fault"
	"kith/algo/graph"
)

// Cohesion is a rule for which sets of nodes are cohesive, judged by the subgraph that a set induces.
//
// Under the rule a cohesive set must be connected and have an edge, and two cohesive sets that share a node
// must have a cohesive union. It must not depend on how nodes are numbered.
type Cohesion interface {
	// Parts returns the maximal cohesive sets of g, each in ascending order. Neighbours in g ascend.
	// It is called from several goroutines at once.
	Parts(ctx context.Context, g *graph.Adjacency) ([][]int32, error)
}

// Core is the k-core rule: a connected set in which everyone has at least k neighbours.
type Core int

// Truss is the k-truss rule: a set that is connected by edges which are each in at least k-2 triangles of
// such edges.
type Truss int

// Parts implements Cohesion.
func (k Core) Parts(ctx context.Context, g *graph.Adjacency) ([][]int32, error) {
	if k < 1 {
		return nil, fault.Invalid.Errorf("`k` must be at least 1 for a core, not %d", int(k))
	}
	fallen, _ := peelCore(g, int(k))
	return g.ComponentsWithout(fallen), ctx.Err()
}

// Parts implements Cohesion.
func (k Truss) Parts(ctx context.Context, g *graph.Adjacency) ([][]int32, error) {
	if k < 2 {
		return nil, fault.Invalid.Errorf("`k` must be at least 2 for a truss, not %d", int(k))
	}
	nodes, core := coreGraph(g, int(k)-1)
	truss, err := peelTruss(ctx, core, int(k)-2)
	if err != nil {
		return nil, err
	}
	return renumber(truss.Components(), nodes), nil
}

// PartsAmong returns the maximal cohesive sets among some of g's nodes, which are given in ascending order.
func PartsAmong(ctx context.Context, rule Cohesion, g *graph.Adjacency, nodes []int32) ([][]int32, error) {
	parts, err := rule.Parts(ctx, g.Induced(nodes))
	return renumber(parts, nodes), err
}

// renumber turns positions in nodes into the nodes themselves, in place.
func renumber(parts [][]int32, nodes []int32) [][]int32 {
	for _, part := range parts {
		for i, position := range part {
			part[i] = nodes[position]
		}
	}
	return parts
}
