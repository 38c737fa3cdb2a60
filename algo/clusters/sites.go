package clusters

import (
	"cmp"
	"math"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/radix"
)

// sites are a graph's distinct locations. They are numbered along a Z-order curve, so that halving their range
// again and again gives a tree of tight boxes for range queries.
type sites struct {
	vecs   []geo.Vec
	points []geo.Point
	nodes  []int32 // those at site i are nodes[starts[i]:starts[i+1]]
	starts []int32
	boxes  []box // box i has children 2i and 2i+1
}

type box struct{ low, high geo.Vec }

const leafSites = 16

func boxOf(vecs []geo.Vec) box {
	b := box{vecs[0], vecs[0]}
	for _, v := range vecs[1:] {
		b = b.union(box{v, v})
	}
	return b
}

func (b box) union(o box) box {
	return box{
		geo.Vec{X: min(b.low.X, o.low.X), Y: min(b.low.Y, o.low.Y), Z: min(b.low.Z, o.low.Z)},
		geo.Vec{X: max(b.high.X, o.high.X), Y: max(b.high.Y, o.high.Y), Z: max(b.high.Z, o.high.Z)},
	}
}

func (b box) longestSide() float64 { return max(b.high.X-b.low.X, b.high.Y-b.low.Y, b.high.Z-b.low.Z) }

func (b *box) chord2(v geo.Vec) float64 {
	x, y, z := gap(b.low.X, v.X, b.high.X), gap(b.low.Y, v.Y, b.high.Y), gap(b.low.Z, v.Z, b.high.Z)
	return x*x + y*y + z*z
}

func gap(low, at, high float64) float64 {
	if at < low {
		return low - at
	} else if at > high {
		return at - high
	}
	return 0
}

func newSites(g *graph.Graph) *sites {
	s := &sites{nodes: g.Select(g.Located)}
	if len(s.nodes) == 0 {
		return s
	}
	zOrder(s.nodes, g.Vecs())
	for i, v := range s.nodes {
		if vec := g.Vecs()[v]; i == 0 || vec != s.vecs[len(s.vecs)-1] {
			s.vecs, s.points, s.starts = append(s.vecs, vec), append(s.points, g.Point(v)), append(s.starts, int32(i))
		}
	}
	s.starts = append(s.starts, int32(len(s.nodes)))
	s.boxes = make([]box, 4*(len(s.vecs)/leafSites+1))
	s.bound(1, 0, len(s.vecs))
	return s
}

// zOrder sorts nodes along the curve. Those that it cannot tell apart are sorted by their coordinates, which
// brings equal ones together.
func zOrder(nodes []int32, all []geo.Vec) {
	vecs := graph.Gather(all, nodes)
	bounds := boxOf(vecs)
	side := max(bounds.longestSide(), math.SmallestNonzeroFloat64)
	spread := func(offset float64) uint64 {
		bits := uint64(offset / side * (1<<21 - 1))
		bits = (bits | bits<<32) & 0x1f00000000ffff
		bits = (bits | bits<<16) & 0x1f0000ff0000ff
		bits = (bits | bits<<8) & 0x100f00f00f00f00f
		bits = (bits | bits<<4) & 0x10c30c30c30c30c3
		return (bits | bits<<2) & 0x1249249249249249
	}
	keys := make([]uint64, len(nodes))
	for i, v := range vecs {
		v = v.Sub(bounds.low)
		keys[i] = spread(v.X) | spread(v.Y)<<1 | spread(v.Z)<<2
	}
	order := radix.Order(keys)
	radix.BreakTies(order, keys, func(a, b int32) int { return cmp.Or(vecs[a].Cmp(vecs[b]), cmp.Compare(a, b)) })
	copy(nodes, graph.Gather(nodes, order))
}

func (s *sites) bound(at, start, end int) box {
	if middle := (start + end) / 2; end-start > leafSites {
		s.boxes[at] = s.bound(2*at, start, middle).union(s.bound(2*at+1, middle, end))
	} else {
		s.boxes[at] = boxOf(s.vecs[start:end])
	}
	return s.boxes[at]
}

// near returns, in ascending order and in list's room, the sites within a squared chord of a site.
func (s *sites) near(list []int32, site int32, reach2 float64) []int32 {
	return s.collect(list[:0], s.vecs[site], reach2, 1, 0, len(s.vecs))
}

func (s *sites) collect(list []int32, center geo.Vec, reach2 float64, at, start, end int) []int32 {
	if s.boxes[at].chord2(center) > reach2 {
		return list
	}
	if middle := (start + end) / 2; end-start > leafSites {
		return s.collect(s.collect(list, center, reach2, 2*at, start, middle), center, reach2, 2*at+1, middle, end)
	}
	for site := start; site < end; site++ {
		if geo.Chord2(s.vecs[site], center) <= reach2 {
			list = append(list, int32(site))
		}
	}
	return list
}

// weight returns how many nodes are at the sites.
func (s *sites) weight(sites []int32) int {
	weight := int32(0)
	for _, site := range sites {
		weight += s.starts[site+1] - s.starts[site]
	}
	return int(weight)
}
