// Package clusters finds the maximal sets of locations that one circle or one square covers (Zheng et al.'s
// global spatial clusters). Edges play no part.
package clusters

import (
	"context"
	"errors"
	"slices"
	"sync"

	"kith/algo/community"
	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/antichain"
	"kith/internal/parallel"
)

// Question says which clusters to find.
type Question struct {
	// Distance is the circle's diameter, or the square's side.
	Distance float64
	Square   bool
	MinSize  int

	// These are as in detect.Question.
	Owns           func(first int32) bool
	MaxMemberships int64
	Partial        bool
	Threads        int
	Progress       func(done, total int64)
}

// Find returns the clusters in order: larger first, then by id.
func Find(ctx context.Context, g *graph.Graph, q Question) ([]community.Community, error) {
	var sets [][]int32
	var memberships int64
	err := Each(ctx, g, q, func(members []int32) error {
		memberships += int64(len(members))
		if err := antichain.CheckLimit(memberships, q.MaxMemberships); err != nil {
			return err
		}
		sets = append(sets, members)
		return nil
	})
	if err != nil && !q.allows(err) {
		return nil, err
	}
	if q.Partial {
		ctx = context.WithoutCancel(ctx)
	}
	clusters, failure := community.Describe(ctx, g, sets, q.Threads)
	if failure != nil {
		return nil, failure
	}
	for i := range clusters {
		clusters[i].Edges = 0 // the same whether or not the graph came with its edges
	}
	return clusters, err
}

func (q *Question) allows(err error) bool {
	return q.Partial && (errors.Is(err, context.DeadlineExceeded) || fault.KindOf(err) == fault.Limit)
}

// Each gives found the ascending members of every cluster, one call at a time and in no set order, until it
// returns an error. Squares come as they are found. Circles come at the end, when their maximality is known.
func Each(ctx context.Context, g *graph.Graph, q Question, found func(members []int32) error) error {
	check := g.Space().CheckDiameter
	if q.Square {
		check = geo.CheckDistance
	}
	if err := check(q.Distance); err != nil {
		return err
	}
	q.Threads = parallel.Threads(q.Threads)
	s := &sweep{Question: q, sites: newSites(g), space: g.Space()}
	var mutex sync.Mutex
	deliver := func(sites []int32) error {
		members := s.sites.members(sites)
		if len(members) < q.MinSize || q.Owns != nil && !q.Owns(members[0]) {
			return nil
		}
		mutex.Lock()
		defer mutex.Unlock()
		return found(members)
	}
	if q.Square {
		return s.squares(ctx, deliver)
	}
	return s.circles(ctx, deliver)
}

// sweep is one search. Its sets are of sites.
type sweep struct {
	Question
	sites *sites
	space geo.Space
}

// fromEachSite calls visit for every site, on all threads, until one fails.
func (s *sweep) fromEachSite(ctx context.Context, visit func(ctx context.Context, thread int, anchor int32) error) error {
	inner, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var mutex sync.Mutex
	done, total := 0, len(s.sites.vecs)
	parallel.Chunks(s.Threads, total, 256, func(thread, start, end int) {
		for anchor := start; anchor < end && inner.Err() == nil; anchor++ {
			if err := visit(inner, thread, int32(anchor)); err != nil {
				stop(err)
			}
		}
		if s.Progress != nil && inner.Err() == nil {
			mutex.Lock()
			defer mutex.Unlock()
			done += end - start
			s.Progress(int64(done), int64(total))
		}
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	return context.Cause(inner)
}

// members returns the nodes at the sites, in ascending order.
func (s *sites) members(sites []int32) []int32 {
	members := make([]int32, 0, len(sites))
	for _, site := range sites {
		members = append(members, s.nodes[s.starts[site]:s.starts[site+1]]...)
	}
	slices.Sort(members)
	return members
}
