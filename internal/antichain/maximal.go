// Package antichain gathers candidate sets from a search and keeps those that no other contains.
package antichain

import (
	"context"
	"slices"

	"kith/internal/parallel"
	"kith/internal/radix"
)

// Maximal returns, in their order, the sets that no other contains. Sets are distinct, ascending and not
// empty, and their members are below n.
//
// A superset must hold a set's rarest member, so only the larger sets that do are compared. Those are first
// tried on the next rarest members, which in a crowd of near-copies are the ones that tell them apart.
func Maximal(ctx context.Context, sets [][]int32, n, threads int, sieve Sieve) ([][]int32, error) {
	if len(sets) < 2 {
		return sets, nil
	}
	holders := newHolders(sets, n)
	mayContain := func(_, _ int32) bool { return true }
	if sieve != nil {
		mayContain = sieve(sets)
	}
	contained := make([]bool, len(sets))
	parallel.Chunks(threads, len(sets), 64, func(_, start, end int) {
		for i := start; i < end && ctx.Err() == nil; i++ {
			set := sets[i]
			rare := holders.rarest(set)
			for _, j := range holders.of(rare[0]) {
				if len(sets[j]) <= len(set) {
					break
				}
				if mayContain(j, int32(i)) && holdsEach(sets[j], rare[1:]) && Contains(sets[j], set) {
					contained[i] = true
					break
				}
			}
		}
	})
	var maximal [][]int32
	for i, set := range sets {
		if !contained[i] {
			maximal = append(maximal, set)
		}
	}
	return maximal, ctx.Err()
}

// Sieve prepares a quick test that is true, at least, whenever sets[outer] contains sets[inner].
type Sieve func(sets [][]int32) (mayContain func(outer, inner int32) bool)

// holders lists, for each member, the sets that hold it, largest first.
type holders struct {
	starts []int
	sets   []int32
}

func newHolders(sets [][]int32, n int) holders {
	h := holders{starts: make([]int, n+1)}
	sizes := make([]uint64, len(sets))
	for i, set := range sets {
		sizes[i] = uint64(len(set))
		for _, v := range set {
			h.starts[v]++
		}
	}
	for v := range n {
		h.starts[v+1] += h.starts[v]
	}
	h.sets = make([]int32, h.starts[n])
	for _, i := range radix.Order(sizes) {
		for _, v := range sets[i] {
			h.starts[v]--
			h.sets[h.starts[v]] = i
		}
	}
	return h
}

func (h holders) of(v int32) []int32 { return h.sets[h.starts[v]:h.starts[v+1]] }

func (h holders) rarest(set []int32) (rare [4]int32) {
	var counts [len(rare)]int
	for i := range rare {
		rare[i], counts[i] = set[0], len(h.sets)+1
	}
	for _, v := range set {
		count := h.starts[v+1] - h.starts[v]
		for i := len(rare) - 1; i >= 0 && count < counts[i]; i-- {
			if i+1 < len(rare) {
				rare[i+1], counts[i+1] = rare[i], counts[i]
			}
			rare[i], counts[i] = v, count
		}
	}
	return rare
}

func holdsEach(set, members []int32) bool {
	for _, v := range members {
		if _, found := slices.BinarySearch(set, v); !found {
			return false
		}
	}
	return true
}

// Contains reports whether the ascending set outer holds all of the ascending set inner.
func Contains(outer, inner []int32) bool {
	at := 0
	for _, v := range inner {
		for at < len(outer) && outer[at] < v {
			at++
		}
		if at == len(outer) || outer[at] != v {
			return false
		}
		at++
	}
	return true
}
