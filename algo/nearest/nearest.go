// Package nearest finds the cohesive group nearest to a point that has the keywords asked for (Chen et al.).
//
// Nodes are taken in order of distance. Expanding: a union-find over them shows when some connected set first
// has the keywords, which no smaller radius can beat; from there the radius grows so that the edges double,
// until a cohesive part qualifies. Reducing: the radius is bisected, each time keeping only the parts that
// still qualify, all of them, since the nearest group may lie in any. Each radius is peeled whole, so old
// edges keep the triangles that new nodes depend on.
package nearest

import (
	"context"
	"math"
	"slices"

	"kith/algo/cohesion"
	"kith/algo/community"
	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
)

// Question says which group to find. Cohesion is required.
type Question struct {
	At       geo.Point
	Cohesion cohesion.Cohesion
	// Need is how many members must have each keyword. One member may count for several.
	Need    map[string]int
	MinSize int

	// The rest leave nodes out of the graph.

	MaxDistance  *float64
	OnlyMatching bool     // those with none of the needed keywords
	Similarity   float64  // those whose keywords have a lower Jaccard similarity to the needed ones
	MinScore     *float64 // those with a lower score, or none
}

// Group is an answer.
type Group struct {
	community.Community
	// Radius is the distance from the point to the farthest member.
	Radius float64
}

type finder struct {
	Question
	g     *graph.Graph
	needs *needs
	rings *rings
}

// Find returns the whole cohesive part that qualifies at the smallest radius; of several, the first in
// order. It returns nil if there is none.
func Find(ctx context.Context, g *graph.Graph, q Question) (*Group, error) {
	if q.Cohesion == nil {
		return nil, fault.Invalid.Errorf("no `cohesion` is set; choose cohesion.Core or cohesion.Truss")
	}
	if err := g.Space().Check(q.At); err != nil {
		return nil, err
	}
	needs, possible := newNeeds(g, q)
	if !possible {
		return nil, nil
	}
	f := &finder{Question: q, g: g, needs: needs}
	f.rings = newRings(g, q.At, q.MaxDistance, f.admits)
	tooFew, enough, parts, err := f.expand(ctx)
	if err == nil && len(parts) > 0 {
		parts, err = f.reduce(ctx, tooFew, enough, parts)
	}
	if err != nil || len(parts) == 0 {
		return nil, err
	}
	groups, err := community.Describe(ctx, g, parts, 1)
	if err != nil {
		return nil, err
	}
	group := &Group{Community: groups[0]}
	for _, v := range group.Members {
		group.Radius = max(group.Radius, f.rings.distance(v))
	}
	return group, nil
}

func (f *finder) admits(v int32) bool {
	if f.MinScore != nil && !(f.g.Score(v) >= *f.MinScore) { // false with no score
		return false
	}
	if !f.OnlyMatching && f.Similarity == 0 {
		return true
	}
	similarity := graph.Jaccard(f.g.Keywords(v), f.needs.words)
	return similarity > 0 && similarity >= f.Similarity*(1-geo.Tolerance)
}

// expand returns two counts of nearest nodes, one too few and one enough, and the parts that qualify with
// the second. There are none if all the nodes are too few.
func (f *finder) expand(ctx context.Context) (tooFew, enough int, parts [][]int32, err error) {
	enough = f.lowerBound(ctx)
	if enough == math.MaxInt {
		return 0, 0, nil, ctx.Err()
	}
	for tooFew = enough - 1; ; {
		nodes := slices.Clone(f.rings.nodes[:f.rings.withTies(enough)])
		slices.Sort(nodes)
		if parts, err = f.qualifying(ctx, nodes); err != nil || len(parts) > 0 {
			return tooFew, enough, parts, err
		}
		if tooFew, enough = enough, f.rings.doubled(enough); enough == tooFew {
			return 0, 0, nil, nil
		}
	}
}

func (f *finder) reduce(ctx context.Context, tooFew, enough int, parts [][]int32) ([][]int32, error) {
	nodes := merged(parts)
	for enough-tooFew > 1 {
		middle := (tooFew + enough) / 2
		last := int32(f.rings.withTies(middle))
		inside := slices.DeleteFunc(slices.Clone(nodes), func(v int32) bool { return f.rings.place[v] > last })
		if len(inside) == len(nodes) {
			enough = middle
			continue
		}
		smaller, err := f.qualifying(ctx, inside)
		if err != nil {
			return nil, err
		}
		if len(smaller) == 0 {
			tooFew = middle
		} else {
			enough, parts, nodes = middle, smaller, merged(smaller)
		}
	}
	return parts, nil
}

func merged(parts [][]int32) []int32 {
	nodes := slices.Concat(parts...)
	slices.Sort(nodes)
	return nodes
}

func (f *finder) qualifying(ctx context.Context, nodes []int32) ([][]int32, error) {
	parts, err := cohesion.PartsAmong(ctx, f.Cohesion, &f.g.Adjacency, nodes)
	return slices.DeleteFunc(parts, func(part []int32) bool { return !f.needs.metBy(part) }), err
}
