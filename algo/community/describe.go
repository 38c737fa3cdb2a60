package community

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/bitset"
	"kith/internal/parallel"
)

// IDOf returns the id of the community with these member ids, which are in byte order. It is XXH64 of the
// little-endian XXH64 of each id. Stored results depend on that never changing.
func IDOf(sortedIDs []string) ID {
	var hashes []byte
	for _, id := range sortedIDs {
		hashes = binary.LittleEndian.AppendUint64(hashes, xxhash.Sum64String(id))
	}
	return ID(xxhash.Sum64(hashes))
}

// Describe makes a community of each ascending set of g's nodes, and returns them in order, with families
// joined by shared members. It is fastest when sets that are alike are next to each other.
func Describe(ctx context.Context, g *graph.Graph, sets [][]int32, threads int) ([]Community, error) {
	communities := make([]Community, len(sets))
	describers := make([]describer, parallel.Threads(threads))
	parallel.Chunks(threads, len(sets), 128, func(thread, start, end int) {
		d := &describers[thread]
		if d.g == nil {
			d.g, d.inside = g, bitset.New(g.Len())
		}
		for i := start; i < end && ctx.Err() == nil; i++ {
			communities[i] = d.describe(sets[i])
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	slices.SortFunc(communities, Compare)
	return communities, AssignFamilies(ctx, communities, 0)
}

// describer moves from one set to the next, and pays only for the members that differ.
type describer struct {
	g      *graph.Graph
	inside bitset.Set
	edges  int
	// The set described last, with each member's hash; and the buffers of the one before.
	members       []int32
	hashes, spare []byte
	vecs          []geo.Vec
}

func (d *describer) describe(members []int32) Community {
	d.moveTo(members)
	c := Community{ID: ID(xxhash.Sum64(d.hashes)), Members: members, Edges: d.edges}
	vecs := d.vecs[:0]
	for _, v := range members {
		if d.g.Located(v) {
			vecs = append(vecs, d.g.Vecs()[v])
		}
	}
	if d.vecs, c.Located = vecs, len(vecs) > 0; c.Located {
		c.Circle = d.g.Space().SmallestCircle(vecs)
	}
	return c
}

func (d *describer) moveTo(members []int32) {
	staying := 0
	for _, v := range members {
		if d.inside.Has(v) {
			staying++
		}
	}
	if 2*staying <= len(d.members) {
		for _, v := range d.members {
			d.inside.Remove(v)
		}
		d.members, d.edges = nil, 0
	}
	old, hashes, at := d.members, d.spare[:0], 0
	for i, v := range members {
		for ; at < len(old) && old[at] < v; at++ {
			d.inside.Remove(old[at])
			d.edges -= d.edgesInside(old[at], members[:i], old[at+1:])
		}
		if at < len(old) && old[at] == v {
			hashes = binary.LittleEndian.AppendUint64(hashes, binary.LittleEndian.Uint64(d.hashes[8*at:]))
			at++
			continue
		}
		hashes = binary.LittleEndian.AppendUint64(hashes, xxhash.Sum64String(d.g.ID(v)))
		d.edges += d.edgesInside(v, members[:i], old[at:])
		d.inside.Add(v)
	}
	for ; at < len(old); at++ {
		d.inside.Remove(old[at])
		d.edges -= d.edgesInside(old[at], members, old[at+1:])
	}
	d.members, d.hashes, d.spare = members, hashes, d.hashes
}

// edgesInside counts v's neighbours that are inside, which for now is the nodes of the two lists.
func (d *describer) edgesInside(v int32, lists ...[]int32) int {
	neighbors, count := d.g.Neighbors(v), 0
	if len(neighbors) <= 16*(len(lists[0])+len(lists[1])) {
		for _, w := range neighbors {
			count += int(d.inside[w>>6] >> (w & 63) & 1)
		}
		return count
	}
	// A hub's list is searched rather than walked.
	for _, list := range lists {
		for _, w := range list {
			if _, found := slices.BinarySearch(neighbors, w); found {
				count++
			}
		}
	}
	return count
}
