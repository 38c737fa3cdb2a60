package cohesion

// Truss decomposition: list every triangle once, then peel edges in order of how many they are still in.
// Needs ascending neighbour lists, and 24 bytes for each triangle.

import (
	"context"

	"kith/algo/graph"
)

// TrussNumbers returns, for each entry of g.Targets, the largest k for which that edge is in the k-truss.
func TrussNumbers(ctx context.Context, g *graph.Adjacency) ([]int32, error) {
	edgeAt := numberEdges(g)
	upward := orient(g, edgeAt)
	support := make([]int32, g.Edges())
	if err := upward.triangles(ctx, func(a, b, c int32) { support[a]++; support[b]++; support[c]++ }); err != nil {
		return nil, err
	}
	ends := make([]int, len(support)+1)
	for edge := 1; edge < len(support); edge++ {
		ends[edge+1] = ends[edge] + int(support[edge-1])
	}
	var sides [][2]int32
	if last := len(support) - 1; last >= 0 {
		sides = make([][2]int32, ends[last+1]+int(support[last]))
	}
	note := func(edge, a, b int32) {
		sides[ends[edge+1]] = [2]int32{a, b}
		ends[edge+1]++
	}
	if err := upward.triangles(ctx, func(a, b, c int32) { note(a, b, c); note(b, a, c); note(c, a, b) }); err != nil {
		return nil, err
	}
	queue := newBuckets(support)
	for i := range int32(len(support)) {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		edge := queue.order[i]
		for _, pair := range sides[ends[edge]:ends[edge+1]] {
			if queue.places[pair[0]] < i || queue.places[pair[1]] < i {
				continue
			}
			for _, side := range pair {
				if support[side] > support[edge] {
					queue.lower(side)
				}
			}
		}
	}
	for at, edge := range edgeAt {
		edgeAt[at] = support[edge] + 2
	}
	return edgeAt, nil
}

// oriented has each edge once, pointing to the end of higher degree, which keeps every list short.
type oriented struct {
	graph.Adjacency
	edgeAt []int32
}

func orient(g *graph.Adjacency, edgeAt []int32) *oriented {
	o := &oriented{graph.Adjacency{Offsets: make([]int, g.Len()+1), Targets: make([]int32, 0, g.Edges())}, make([]int32, 0, g.Edges())}
	for v := range int32(g.Len()) {
		for i, w := range g.Neighbors(v) {
			if shorter(g, v, w) {
				o.Targets, o.edgeAt = append(o.Targets, w), append(o.edgeAt, edgeAt[g.Offsets[v]+i])
			}
		}
		o.Offsets[v+1] = len(o.Targets)
	}
	return o
}

func (o *oriented) triangles(ctx context.Context, found func(a, b, c int32)) error {
	edgeTo := make([]int32, o.Len()) // number + 1
	for v := range int32(o.Len()) {
		if v%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for i, w := range o.Neighbors(v) {
			edgeTo[w] = o.edgeAt[o.Offsets[v]+i] + 1
		}
		for _, w := range o.Neighbors(v) {
			for i, apex := range o.Neighbors(w) {
				if edgeTo[apex] != 0 {
					found(edgeTo[w]-1, edgeTo[apex]-1, o.edgeAt[o.Offsets[w]+i])
				}
			}
		}
		for _, w := range o.Neighbors(v) {
			edgeTo[w] = 0
		}
	}
	return nil
}

// buckets keeps items sorted by a key that only falls, one step at a time (Batagelj and Zaveršnik).
type buckets struct {
	keys   []int32
	order  []int32
	places []int32 // in order
	starts []int32 // of each key's run in order
}

func newBuckets(keys []int32) *buckets {
	b := &buckets{keys: keys, order: make([]int32, len(keys)), places: make([]int32, len(keys))}
	for _, key := range keys {
		for int(key) >= len(b.starts) {
			b.starts = append(b.starts, 0)
		}
		b.starts[key]++
	}
	for key := 1; key < len(b.starts); key++ {
		b.starts[key] += b.starts[key-1]
	}
	for item := len(keys) - 1; item >= 0; item-- {
		start := &b.starts[keys[item]]
		*start--
		b.order[*start], b.places[item] = int32(item), *start
	}
	return b
}

func (b *buckets) lower(item int32) {
	start := &b.starts[b.keys[item]]
	first, place := b.order[*start], b.places[item]
	b.order[place], b.places[first] = first, place
	b.order[*start], b.places[item] = item, *start
	*start++
	b.keys[item]--
}
