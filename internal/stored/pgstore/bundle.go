package pgstore

import (
	"slices"

	"kith/algo/community"
)

const (
	bundleWidth = 64
	// Reading a bundle's memberships tests every node against every community. At least one test in this many finds one.
	leastFill = 4
)

// bundle is up to 64 communities that overlap, so all of one family. Community i has the flag 1<<i.
type bundle struct {
	communities []*community.Community
	nodes       []int32
	flags       []uint64 // of the communities that hold each node
}

// firstBundle returns the id of a part's first bundle. The others count up from it.
func firstBundle(part int32) int64 { return int64(part) << 32 }

// makeBundles packs the communities of a graph with this many nodes.
func makeBundles(communities []community.Community, nodes int) []bundle {
	alike := make([]*community.Community, len(communities))
	for i := range communities {
		alike[i] = &communities[i]
	}
	slices.SortFunc(alike, func(a, b *community.Community) int { return slices.Compare(a.Members, b.Members) })

	var bundles []bundle
	var open bundle
	flags, memberships := make([]uint64, nodes), 0
	seal := func() {
		open.flags = make([]uint64, len(open.nodes))
		for i, v := range open.nodes {
			open.flags[i], flags[v] = flags[v], 0
		}
		bundles, open, memberships = append(bundles, open), bundle{}, 0
	}
	for _, c := range alike {
		fresh, count := 0, len(open.communities)
		for _, v := range c.Members {
			if flags[v] == 0 {
				fresh++
			}
		}
		sparse := leastFill*(memberships+len(c.Members)) < (len(open.nodes)+fresh)*(count+1)
		if count > 0 && (count == bundleWidth || fresh == len(c.Members) || sparse) {
			seal()
		}
		for _, v := range c.Members {
			if flags[v] == 0 {
				open.nodes = append(open.nodes, v)
			}
			flags[v] |= 1 << len(open.communities)
		}
		open.communities, memberships = append(open.communities, c), memberships+len(c.Members)
	}
	if len(open.communities) > 0 {
		seal()
	}
	return bundles
}
