package baseline

import (
	"context"
	"math"
	"slices"

	"kith/algo/cohesion"
	"kith/algo/community"
	"kith/algo/diverse"
	"kith/algo/geo"
	"kith/algo/graph"
)

// EveryPairsCircles is Sun et al.'s BD as published: both circles of the given diameter through every two nodes
// are peeled, and the part that holds the query node is offered to a one-pass choice. It is spared the nodes too
// far from the query node to matter. As in the paper, what it picks need not be maximal.
func EveryPairsCircles(ctx context.Context, g *graph.Graph, node int32, rule cohesion.Cohesion, diameter float64, picks int) ([]community.Community, error) {
	space, vecs := g.Space(), g.Vecs()
	partAround := func(candidates []int32, center geo.Vec, reach2 float64) ([]int32, error) {
		if geo.Chord2(vecs[node], center) > reach2 {
			return nil, nil
		}
		inside := slices.DeleteFunc(slices.Clone(candidates), func(v int32) bool { return geo.Chord2(vecs[v], center) > reach2 })
		parts, err := cohesion.PartsAmong(ctx, rule, &g.Adjacency, inside)
		for _, part := range parts {
			if slices.Contains(part, node) {
				return part, err
			}
		}
		return nil, err
	}
	near, err := partAround(g.Select(g.Located), vecs[node], space.Reach2(diameter))
	if err != nil {
		return nil, err
	}
	var offers []community.Community
	for i, u := range near {
		for _, v := range near[:i] {
			for _, center := range centersThrough(space, vecs[u], vecs[v], space.Chord(diameter/2)) {
				part, err := partAround(near, center, space.Reach2(diameter/2))
				if err != nil {
					return nil, err
				}
				if part != nil {
					offers = append(offers, community.Community{ID: community.ID(len(offers)), Members: part})
				}
			}
		}
	}
	return diverse.Stream(ctx, offers, picks)
}

// centersThrough returns the points on the surface that are a chord of radius from both a and b.
func centersThrough(space geo.Space, a, b geo.Vec, radius float64) []geo.Vec {
	middle, normal := a.Add(b).Mul(0.5), geo.Vec{Z: 1}
	aside2 := radius*radius - geo.Chord2(a, b)/4
	if space == geo.Sphere {
		normal = middle.Normalize()
		aside2 = (aside2 - radius*radius*radius*radius/4) / middle.Norm2()
		middle = normal.Mul(math.Sqrt(1 - aside2))
	}
	if aside2 < 0 || a == b {
		return nil
	}
	aside := b.Sub(a).Cross(normal).Normalize().Mul(math.Sqrt(aside2))
	return []geo.Vec{middle.Add(aside), middle.Sub(aside)}
}
