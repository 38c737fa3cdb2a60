package nearest

import (
	"math"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/radix"
)

// rings lists a graph's admitted nodes by distance from a point, sorting no more of them than are asked for.
type rings struct {
	g      *graph.Graph
	at     geo.Vec
	admits func(int32) bool

	nodes []int32 // those taken so far, nearest first
	place []int32 // in nodes, from 1; 0 if not taken

	// The rest wait in bands, by the leading bits of their squared chord.
	waiting []int32
	starts  []int32
	next    int
}

const (
	bandShift = 50 // leaves the exponent and two bits, so a band is about a tenth wider than the last
	noBand    = 1 << (63 - bandShift)
)

func newRings(g *graph.Graph, at geo.Point, maxDistance *float64, admits func(int32) bool) *rings {
	r := &rings{g: g, at: g.Space().Embed(at), admits: admits, place: make([]int32, g.Len()), starts: make([]int32, noBand+1)}
	reach2 := math.Inf(1)
	if maxDistance != nil {
		reach2 = g.Space().Reach2(*maxDistance)
	}
	bands := make([]uint16, g.Len())
	for v, vec := range g.Vecs() {
		band := uint16(noBand)
		if chord2 := geo.Chord2(vec, r.at); chord2 <= reach2 {
			band = uint16(math.Float64bits(chord2) >> bandShift)
		}
		bands[v] = band
		r.starts[band]++
	}
	for band := range noBand {
		r.starts[band+1] += r.starts[band]
	}
	r.waiting = make([]int32, g.Len())
	for v, band := range bands {
		r.starts[band]--
		r.waiting[r.starts[band]] = int32(v)
	}
	return r
}

func (r *rings) distance(v int32) float64 { return r.g.Space().Distance(r.at, r.g.Vecs()[v]) }

// has reports whether there are that many nodes, and takes at least them.
func (r *rings) has(count int) bool {
	for ; len(r.nodes) < count && r.next < noBand; r.next++ {
		var band []int32
		var keys []uint64
		for _, v := range r.waiting[r.starts[r.next]:r.starts[r.next+1]] {
			if r.admits(v) {
				band, keys = append(band, v), append(keys, math.Float64bits(geo.Chord2(r.g.Vecs()[v], r.at)))
			}
		}
		for _, i := range radix.Order(keys) {
			r.nodes = append(r.nodes, band[i])
			r.place[band[i]] = int32(len(r.nodes))
		}
	}
	return len(r.nodes) >= count
}

// withTies returns count, raised to take in the nodes that are as far away as the last of those.
func (r *rings) withTies(count int) int {
	radius := r.distance(r.nodes[count-1]) * (1 + geo.Tolerance)
	for r.has(count+1) && r.distance(r.nodes[count]) <= radius {
		count++
	}
	return count
}

// doubled returns the count of nodes that have twice the edges of this many, or of all nodes if that is less.
func (r *rings) doubled(count int) int {
	edges := 0
	for _, v := range r.nodes[:count] {
		edges += 1 + r.g.Degree(v)
	}
	for ; edges > 0 && r.has(count+1); count++ {
		edges -= 1 + r.g.Degree(r.nodes[count])
	}
	return count
}
