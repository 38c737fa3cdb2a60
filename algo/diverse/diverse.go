// Package diverse picks a few communities that together cover many nodes (Sun et al.). Covering the most is
// NP-hard, and both strategies come with a guarantee. They read only ID and Members.
package diverse

import (
	"context"
	"slices"

	"kith/algo/community"
	"kith/internal/heap"
)

// coverage counts, for each node, the picked communities that hold it.
type coverage []int32

func (c *coverage) change(members []int32, by int32) {
	for _, v := range members {
		if missing := int(v) + 1 - len(*c); missing > 0 {
			*c = append(*c, make([]int32, missing)...)
		}
		(*c)[v] += by
	}
}

// held returns how many of the members are in exactly that many picked communities.
func (c coverage) held(members []int32, times int32) int {
	count := 0
	for _, v := range members {
		if int(v) < len(c) && c[v] == times || int(v) >= len(c) && times == 0 {
			count++
		}
	}
	return count
}

// Greedy picks up to that many communities, each time the one that adds the most nodes, ties by id. It covers
// at least 1-1/e of what the best choice does, and stops early when no community adds a node.
func Greedy(ctx context.Context, communities []community.Community, picks int) ([]community.Community, error) {
	// Gains only fall, so a stale gain is an upper bound, and only the best needs counting again.
	type offer struct{ index, gain int }
	offers := make([]offer, len(communities))
	for i, c := range communities {
		offers[i] = offer{i, len(c.Members)}
	}
	queue := heap.New(offers, func(a, b offer) bool {
		return a.gain > b.gain || a.gain == b.gain && communities[a.index].ID < communities[b.index].ID
	})
	var picked []community.Community
	var covered coverage
	for len(picked) < picks && len(queue.Items) > 0 && ctx.Err() == nil {
		best := queue.Pop()
		c := communities[best.index]
		if gain := covered.held(c.Members, 0); gain == best.gain {
			picked = append(picked, c)
			covered.change(c.Members, 1)
		} else if gain > 0 {
			queue.Push(offer{best.index, gain})
		}
	}
	return finish(ctx, picked)
}

// Stream picks up to that many communities in one pass, and covers at least a quarter of what the best choice
// does. Once it is full, a newcomer replaces the pick with the fewest nodes of its own, if that adds more than
// the picks cover on average.
func Stream(ctx context.Context, communities []community.Community, picks int) ([]community.Community, error) {
	var picked []community.Community
	var covered coverage
	total, weakest, own := 0, -1, 0
	for i := 0; i < len(communities) && picks > 0 && ctx.Err() == nil; i++ {
		c := communities[i]
		gain := covered.held(c.Members, 0)
		if gain == 0 {
			continue
		}
		if len(picked) == picks {
			if weakest < 0 {
				weakest, own = covered.weakest(picked)
			}
			covered.change(picked[weakest].Members, -1)
			if gain = covered.held(c.Members, 0) - own; gain*picks <= total {
				covered.change(picked[weakest].Members, 1)
				continue
			}
			picked, weakest = slices.Delete(picked, weakest, weakest+1), -1
		}
		picked, total = append(picked, c), total+gain
		covered.change(c.Members, 1)
	}
	return finish(ctx, picked)
}

// weakest returns the pick that has the fewest nodes of its own, ties by id, and their number.
func (c coverage) weakest(picked []community.Community) (index, own int) {
	for i, pick := range picked {
		if count := c.held(pick.Members, 1); i == 0 || count < own || count == own && pick.ID < picked[index].ID {
			index, own = i, count
		}
	}
	return index, own
}

func finish(ctx context.Context, picked []community.Community) ([]community.Community, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return picked, community.AssignFamilies(ctx, picked, 0)
}
