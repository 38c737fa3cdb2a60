// Package baseline holds the papers' own methods, built from kith's parts. They are what the benchmarks are
// measured beside, and a second opinion on graphs that are too large for brute force.
package baseline

import (
	"context"

	"kith/algo/clusters"
	"kith/algo/cohesion"
	"kith/algo/community"
	"kith/algo/graph"
	"kith/internal/antichain"
)

// SpatialFirst is Zheng et al.'s framework: peel the graph, list every maximal disc or square among the nodes
// left, peel each, and keep the maximal parts.
func SpatialFirst(ctx context.Context, g *graph.Graph, rule cohesion.Cohesion, q clusters.Question) ([]community.Community, error) {
	parts, err := cohesion.PartsAmong(ctx, rule, &g.Adjacency, g.Select(g.Located))
	found := antichain.NewCollector(g.Len(), 1, 0, nil)
	for i := 0; i < len(parts) && err == nil; i++ {
		err = clusters.Each(ctx, g.Subgraph(parts[i]), q, func(members []int32) error {
			inside, err := cohesion.PartsAmong(ctx, rule, &g.Adjacency, graph.Gather(parts[i], members))
			for j := 0; j < len(inside) && err == nil; j++ {
				_, err = found.Add(ctx, 0, inside[j])
			}
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	sets, err := found.Maximal(ctx)
	if err != nil {
		return nil, err
	}
	return community.Describe(ctx, g, sets, 1)
}
