// Package detect finds communities: the sets of nodes that are both cohesive and close, and that no larger
// such set contains.
//
// Every closeness is searched graph first. Edges between nodes that cannot share a close set are dropped,
// and the rest is peeled into cohesive parts. A part that is close is a candidate. One that is not is split
// into branches, each without some of its nodes, and each branch is peeled again. Candidates that another
// contains are dropped at the end. Only the branching differs: circle.go, square.go and pairs.go.
package detect

import (
	"context"
	"errors"
	"slices"

	"kith/algo/cohesion"
	"kith/algo/community"
	"kith/algo/fault"
	"kith/algo/graph"
	"kith/internal/antichain"
)

// Question says which communities to find. Cohesion and Closeness are required.
type Question struct {
	Cohesion  cohesion.Cohesion
	Closeness Closeness

	// MinSize leaves out smaller communities.
	MinSize int
	// Top, if not zero, keeps only that many: the first in order. The rest are never listed.
	Top int
	// Owns, if set, keeps only the communities whose first member it accepts. It lets a tile be searched with
	// a margin around it.
	Owns func(first int32) bool

	// MaxMemberships, if not zero, fails a search whose communities' sizes add up to more. With Top it
	// only guards against millions of ties for the last place.
	MaxMemberships int64
	// Partial returns what was found, beside the error, when that limit or the context's deadline ends a search.
	// Those sets are cohesive and close, but a larger one may have been missed.
	Partial bool

	// Threads is how many to search on; zero means every core. The answer does not depend on it.
	Threads int
	// Progress, if set, is told how much of the search is done, one call at a time.
	Progress func(done, total int64)

	// largePart, if not zero, is the size from which a part is treated as large. Tests lower it.
	largePart int
}

// everyone stands for the node that communities must contain, when there is none.
const everyone = -1

// All returns g's communities in order: larger first, then by id.
func All(ctx context.Context, g *graph.Graph, q Question) ([]community.Community, error) {
	return find(ctx, g, everyone, q)
}

// Search returns the communities that contain a node, in order. It looks only at that node's surroundings.
func Search(ctx context.Context, g *graph.Graph, node int32, q Question) ([]community.Community, error) {
	if node < 0 || int(node) >= g.Len() {
		return nil, fault.NotFound.Errorf("the graph has no node number %d", node)
	}
	return find(ctx, g, node, q)
}

func find(ctx context.Context, g *graph.Graph, node int32, q Question) ([]community.Community, error) {
	field, err := prepare(ctx, g, node, q)
	if err != nil {
		return nil, err
	}
	sets, err := field.best(ctx, q.Top, nil)
	if err != nil && !q.allows(err) {
		return nil, err
	}
	if q.Top == 0 {
		var tooMany error
		sets, tooMany = antichain.Trim(sets, q.MaxMemberships)
		if err = firstError(err, tooMany); err != nil && !q.Partial {
			return nil, err
		}
	}
	if q.Partial {
		ctx = context.WithoutCancel(ctx)
	}
	communities, failure := community.Describe(ctx, g, sets, q.Threads)
	if failure == nil && q.Top > 0 {
		communities, failure = community.First(ctx, communities, q.Top)
	}
	return communities, firstError(failure, err)
}

// allows reports whether an answer that err cut short may be returned.
func (q *Question) allows(err error) bool {
	return q.Partial && (errors.Is(err, context.DeadlineExceeded) || fault.KindOf(err) == fault.Limit)
}

func firstError(errs ...error) error {
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return errs[i]
	}
	return nil
}
