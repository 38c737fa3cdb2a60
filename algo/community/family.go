package community

import (
	"context"

	"kith/algo/geo"
	"kith/internal/unionfind"
)

// AssignFamilies sets the Family of communities that are in their answer's order. With overlap 0 a shared
// member joins two communities; otherwise a Jaccard overlap of at least that much does.
func AssignFamilies(ctx context.Context, communities []Community, overlap float64) error {
	families := unionfind.New(len(communities))
	if overlap == 0 {
		firstHolder := make([]int32, nodeBound(communities)) // index + 1
		for i, c := range communities {
			family := int32(i)
			for _, v := range c.Members {
				if holder := firstHolder[v] - 1; holder >= 0 && holder != family {
					family, _ = families.Join(family, holder)
				}
				firstHolder[v] = family + 1
			}
		}
	} else {
		index := newOverlapIndex(nodeBound(communities))
		for i, c := range communities {
			if err := ctx.Err(); err != nil {
				return err
			}
			for other, jaccard := range index.overlaps(c.Members) {
				if jaccard >= overlap*(1-geo.Tolerance) {
					families.Join(int32(i), other)
				}
			}
			index.add(c.Members)
		}
	}
	for i := range communities {
		communities[i].Family = FamilyID(communities[families.Root(int32(i))].ID)
	}
	return nil
}

// nodeBound returns a number above every member's.
func nodeBound(communities []Community) int {
	bound := int32(0)
	for _, c := range communities {
		for _, v := range c.Members {
			bound = max(bound, v+1)
		}
	}
	return int(bound)
}

// Labels returns, in order of node, a label for each node in any of the communities, which are in their
// answer's order.
func Labels(communities []Community) []Label {
	type seen struct{ first, count int32 }
	nodes := make([]seen, nodeBound(communities))
	for i, c := range communities {
		for _, v := range c.Members {
			if nodes[v].count++; nodes[v].count == 1 {
				nodes[v].first = int32(i)
			}
		}
	}
	var labels []Label
	for v, node := range nodes {
		if node.count > 0 {
			first := &communities[node.first]
			labels = append(labels, Label{int32(v), first.ID, first.Family, int(node.count)})
		}
	}
	return labels
}
