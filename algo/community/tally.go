package community

import "kith/internal/unionfind"

// Tally works out labels and shared-member families from communities that arrive one at a time, in any
// order. Its memory follows the nodes and not the memberships.
type Tally struct {
	nodes    []tallied
	families unionfind.Forest // over the communities
	firsts   []rank           // of the family at each root
}

type tallied struct {
	first       rank
	family      int32
	communities int32
}

// rank is a community's place in the order of Compare.
type rank struct {
	id   ID
	size int
}

func (r rank) before(o rank) bool { return r.size > o.size || r.size == o.size && r.id < o.id }

// NewTally returns an empty tally.
func NewTally() *Tally { return &Tally{} }

// Add counts a community. Members are small numbers, in any order; the slice is not kept.
func (t *Tally) Add(id ID, members []int32) {
	own := rank{id, len(members)}
	family := t.families.Add()
	t.firsts = append(t.firsts, own)
	for _, v := range members {
		if missing := int(v) + 1 - len(t.nodes); missing > 0 {
			t.nodes = append(t.nodes, make([]tallied, missing)...)
		}
		node := &t.nodes[v]
		if node.communities > 0 && node.family != family {
			var absorbed int32
			if family, absorbed = t.families.Join(family, node.family); t.firsts[absorbed].before(t.firsts[family]) {
				t.firsts[family] = t.firsts[absorbed]
			}
		}
		if own.before(node.first) {
			node.first = own
		}
		node.family = family
		node.communities++
	}
}

// FamilyOf returns the family of the communities that hold a node.
func (t *Tally) FamilyOf(member int32) FamilyID {
	return FamilyID(t.firsts[t.families.Root(t.nodes[member].family)].id)
}

// Labels returns a label for each node in any community, in order of node.
func (t *Tally) Labels() []Label {
	var labels []Label
	for v, node := range t.nodes {
		if node.communities > 0 {
			labels = append(labels, Label{int32(v), node.first.id, t.FamilyOf(int32(v)), int(node.communities)})
		}
	}
	return labels
}
