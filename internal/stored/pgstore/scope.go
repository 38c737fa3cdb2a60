package pgstore

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"kith/internal/unionfind"
)

// scope is the bundles whose communities are withdrawn, and those whose communities are published, in order.
// No other published bundle shares a node with them, so their families, labels and lineage depend on no other.
type scope struct {
	before, after []int64
	// kept is the other bundles that stay published.
	kept []int64
}

func scopeOf(parts []storedPart) (s scope) {
	for _, part := range parts {
		list := &s.kept
		if !part.planned {
			list = &s.before
		} else if !part.published {
			list = &s.after
		}
		for i := range int64(part.bundles) {
			*list = append(*list, firstBundle(part.id)+i)
		}
	}
	return s
}

// with returns the scope that also withdraws, and publishes again, some bundles that stay.
func (s scope) with(kept []int64) scope {
	return scope{before: union(s.before, kept), after: union(s.after, kept)}
}

func union(a, b []int64) []int64 {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}

func has(sorted []int64, bundle int64) bool {
	_, found := slices.BinarySearch(sorted, bundle)
	return found
}

// withTouchedFamilies adds the families that reach from a changed tile into one that has not changed.
func (p *publisher) withTouchedFamilies(ctx context.Context, s scope) (scope, error) {
	if len(s.kept) == 0 {
		return s, nil
	}
	touched, err := collect(ctx, p.tx, pgx.RowTo[int64], "touched bundles", p.resultID, s.before, s.after)
	return s.with(slices.DeleteFunc(touched, func(bundle int64) bool { return has(s.before, bundle) })), err
}

// split cuts a scope into smaller ones that share no node, so that memory follows the largest family and not the graph.
func (p *publisher) split(ctx context.Context, s scope) ([]scope, error) {
	bundles := union(s.before, s.after)
	place := func(bundle int64) int32 {
		i, _ := slices.BinarySearch(bundles, bundle)
		return int32(i)
	}
	weights := make([]int64, len(bundles))
	var bundle, weight, total int64
	if err := forEach(ctx, p.tx, []any{&bundle, &weight}, func() error {
		weights[place(bundle)], total = weight, total+weight
		return nil
	}, "bundle weights", bundles); err != nil {
		return nil, err
	}
	most := p.request.Memory / p.bytesPerMembership
	if total <= most {
		return []scope{s}, nil
	}

	groups := unionfind.New(len(bundles))
	var linked []int64
	if err := forEach(ctx, p.tx, []any{&linked}, func() error {
		for _, other := range linked[1:] {
			groups.Join(place(linked[0]), place(other))
		}
		return nil
	}, "bundle links", bundles); err != nil {
		return nil, err
	}
	for i := range int32(len(bundles)) {
		if root := groups.Root(i); root != i {
			weights[root] += weights[i]
		}
	}
	var batches []scope
	batchOf, room := make([]int32, len(bundles)), int64(0) // counted from 1, by root
	for i, bundle := range bundles {
		root := groups.Root(int32(i))
		if batchOf[root] == 0 {
			if weights[root] > room {
				batches, room = append(batches, scope{}), most
			}
			batchOf[root], room = int32(len(batches)), room-weights[root]
		}
		batch := &batches[batchOf[root]-1]
		if has(s.before, bundle) {
			batch.before = append(batch.before, bundle)
		}
		if has(s.after, bundle) {
			batch.after = append(batch.after, bundle)
		}
	}
	return batches, nil
}
