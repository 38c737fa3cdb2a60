package oracle

import (
	"cmp"
	"math/bits"
	"slices"

	"kith/algo/community"
)

// Subset holds node i of a Case if bit i is set.
type Subset uint

// Has reports whether node i is in s.
func (s Subset) Has(i int) bool { return s>>i&1 == 1 }

// Size returns the number of nodes in s.
func (s Subset) Size() int { return bits.OnesCount(uint(s)) }

// Nodes returns s in ascending order.
func (s Subset) Nodes() []int32 {
	var nodes []int32
	for i := range bits.Len(uint(s)) {
		if s.Has(i) {
			nodes = append(nodes, int32(i))
		}
	}
	return nodes
}

// Property is something that a set of nodes has or lacks.
type Property func(Subset) bool

// Both is the property of having a and b.
func Both(a, b Property) Property { return func(s Subset) bool { return a(s) && b(s) } }

// Maximal returns the sets that have the property and that no larger such set contains: larger first, then by id.
func (c *Case) Maximal(has Property) [][]int32 {
	var kept []Subset
	for s := Subset(1)<<len(c.Nodes) - 1; s > 0; s-- { // a superset comes before its subsets
		if !slices.ContainsFunc(kept, func(larger Subset) bool { return s&^larger == 0 }) && has(s) {
			kept = append(kept, s)
		}
	}
	var sets [][]int32
	for _, s := range kept {
		sets = append(sets, s.Nodes())
	}
	slices.SortFunc(sets, func(a, b []int32) int { return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(c.ID(a), c.ID(b))) })
	return sets
}

// ID returns the id of the community with these members.
func (c *Case) ID(members []int32) community.ID {
	var ids []string
	for _, v := range members {
		ids = append(ids, c.Nodes[v].ID)
	}
	return community.IDOf(ids)
}

// neighbours returns each node's neighbours in the subgraph that s induces.
func (c *Case) neighbours(s Subset) []Subset {
	neighbours := make([]Subset, len(c.Nodes))
	for _, e := range c.Edges {
		if s.Has(e[0]) && s.Has(e[1]) {
			neighbours[e[0]] |= 1 << e[1]
			neighbours[e[1]] |= 1 << e[0]
		}
	}
	return neighbours
}

// EdgesIn counts the edges with both ends in s.
func (c *Case) EdgesIn(s Subset) int {
	ends := 0
	for _, neighbours := range c.neighbours(s) {
		ends += neighbours.Size()
	}
	return ends / 2
}

// spans reports whether the edges touch all of s and connect it.
func spans(neighbours []Subset, s Subset) bool {
	reached := neighbours[bits.TrailingZeros(uint(s))]
	for range neighbours {
		for v, next := range neighbours {
			if reached.Has(v) {
				reached |= next
			}
		}
	}
	return reached == s
}

// Core is being connected, with at least k neighbours for every member.
func (c *Case) Core(k int) Property {
	return func(s Subset) bool {
		neighbours := c.neighbours(s)
		for v := range neighbours {
			if s.Has(v) && neighbours[v].Size() < k {
				return false
			}
		}
		return spans(neighbours, s)
	}
}

// Truss is being touched and connected by the edges left after those in under k-2 triangles are removed, repeatedly.
func (c *Case) Truss(k int) Property {
	return func(s Subset) bool {
		neighbours := c.neighbours(s)
		for removed := true; removed; {
			removed = false
			for _, e := range c.Edges {
				if u, v := e[0], e[1]; neighbours[u].Has(v) && (neighbours[u]&neighbours[v]).Size() < k-2 {
					neighbours[u] &^= 1 << v
					neighbours[v] &^= 1 << u
					removed = true
				}
			}
		}
		return spans(neighbours, s)
	}
}
