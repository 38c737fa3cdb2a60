package community

import (
	"cmp"
	"slices"

	"kith/internal/heap"
)

const (
	// leastKinship is the Jaccard overlap from which a community continues one of the run before.
	leastKinship = 0.5
	// shortlist bounds the matches held for each community; among near-copies there are thousands.
	shortlist = 32
)

type match struct {
	jaccard           float64
	current, previous int32
}

// Lineage returns, for each current community, the index of the previous one that it continues, or -1.
// Pairs are taken one to one, the highest Jaccard overlap first and ties by id, down to an overlap of 0.5.
// Both lists number nodes in the same way, and only ID and Members are read.
func Lineage(previous, current []Community) []int {
	ancestors, taken := make([]int, len(current)), make([]bool, len(previous))
	unchanged := make(map[ID]int, len(previous))
	for j, c := range previous {
		unchanged[c.ID] = j
	}
	for i, c := range current {
		ancestors[i] = -1
		if j, found := unchanged[c.ID]; found {
			ancestors[i], taken[j] = j, true
		}
	}
	index := newOverlapIndex(max(nodeBound(previous), nodeBound(current)))
	for j, c := range previous {
		if taken[j] {
			c.Members = nil
		}
		index.add(c.Members)
	}
	compare := func(a, b match) int {
		if a.jaccard != b.jaccard {
			return cmp.Compare(b.jaccard, a.jaccard)
		}
		return cmp.Or(cmp.Compare(current[a.current].ID, current[b.current].ID), cmp.Compare(previous[a.previous].ID, previous[b.previous].ID))
	}
	before := func(a, b match) bool { return compare(a, b) < 0 }
	queue := heap.New(nil, func(a, b []match) bool { return before(a[0], b[0]) })
	propose := func(i int32) {
		var matches []match
		for j, jaccard := range index.overlaps(current[i].Members) {
			if jaccard >= leastKinship && !taken[j] {
				matches = append(matches, match{jaccard, i, j})
			}
		}
		var best []match
		for sorted := heap.New(matches, before); len(sorted.Items) > 0 && len(best) < shortlist; {
			best = append(best, sorted.Pop())
		}
		if len(best) > 0 {
			queue.Push(slices.Clip(best))
		}
	}
	for i, ancestor := range ancestors {
		if ancestor < 0 {
			propose(int32(i))
		}
	}
	for len(queue.Items) > 0 {
		switch matches := queue.Pop(); {
		case !taken[matches[0].previous]:
			ancestors[matches[0].current], taken[matches[0].previous] = int(matches[0].previous), true
		case len(matches) > 1:
			queue.Push(matches[1:])
		default:
			propose(matches[0].current)
		}
	}
	return ancestors
}
