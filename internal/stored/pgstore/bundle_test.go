package pgstore

import (
	"slices"
	"testing"

	"kith/algo/community"
)

func TestNearCopiesShareRowsAndStrangersDoNot(t *testing.T) {
	var communities []community.Community
	for first := range int32(130) { // windows of 200 that slide by one
		var members []int32
		for v := range int32(200) {
			members = append(members, first+v)
		}
		communities = append(communities, community.Community{Members: members}, community.Community{Members: []int32{1000 + first}})
	}
	rows, packed := 0, 0
	for _, b := range makeBundles(communities, 2000) {
		rows, packed = rows+len(b.nodes), packed+len(b.communities)
		for i, c := range b.communities {
			var members []int32
			for j, v := range b.nodes {
				if b.flags[j]>>i&1 == 1 {
					members = append(members, v)
				}
			}
			if slices.Sort(members); !slices.Equal(members, c.Members) || len(members) == 1 && len(b.communities) > 1 {
				t.Fatalf("%v came back as %v, in a bundle of %d", c.Members, members, len(b.communities))
			}
		}
	}
	if want := 263 + 263 + 201 + 130; rows != want || packed != len(communities) {
		t.Errorf("%d communities in %d rows, want %d in %d", packed, rows, len(communities), want)
	}
}
