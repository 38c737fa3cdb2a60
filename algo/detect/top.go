package detect

// The best few communities, by branch and bound.
//
// A branch is dropped when all its nodes together are worth less than the bar, and the bar rises to the worth
// of the m-th best candidate. Everything that reaches the final bar is then found exactly, since a superset
// is worth no less. But candidates that turn out not to be maximal can lift the bar too far, leaving fewer
// than m above it; the search is then repeated with more places.

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"kith/algo/community"
	"kith/algo/graph"
	"kith/internal/bitset"
	"kith/internal/heap"
)

type bar struct {
	places  int        // zero leaves the bar where it is
	covered bitset.Set // nodes that are worth nothing; nil when a set's worth is its size
	height  atomic.Int64
	mutex   sync.Mutex
	best    *heap.Heap[int]
}

func newBar(places int, covered bitset.Set) *bar {
	b := &bar{places: places, covered: covered, best: heap.New(nil, func(a, b int) bool { return a < b })}
	b.height.Store(1)
	return b
}

func (b *bar) worth(set []int32) int {
	worth := len(set)
	if b.covered != nil {
		for _, v := range set {
			if b.covered.Has(v) {
				worth--
			}
		}
	}
	return worth
}

func (b *bar) offer(set []int32) {
	if b.places == 0 {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.best.Push(b.worth(set)); len(b.best.Items) > b.places {
		b.best.Pop()
	}
	if len(b.best.Items) == b.places {
		b.height.Store(int64(b.best.Items[0]))
	}
}

// leastSize returns the size below which a set cannot matter.
func (s *search) leastSize() int { return max(s.MinSize, int(s.bar.height.Load())) }

// promising reports whether a subset of part could matter.
func (s *search) promising(v *view, part bitset.Set) bool {
	worth := part.Count()
	if worth < s.leastSize() {
		return false
	}
	if s.bar.covered != nil {
		for i := range part.All() {
			if s.bar.covered.Has(v.nodes[i]) {
				worth--
			}
		}
	}
	return worth >= int(s.bar.height.Load())
}

// best returns communities that include the m worth most, and all that tie with them. With m zero it returns all.
func (f *field) best(ctx context.Context, m int, covered bitset.Set) ([][]int32, error) {
	for places := m; ; places *= 4 {
		bar := newBar(places, covered)
		sets, err := f.search(ctx, bar)
		if err != nil || len(sets) >= m || bar.height.Load() == 1 {
			return sets, err
		}
	}
}

// Cover returns what diverse.Greedy would pick from the answer of All, or of Search if a node is given. It
// searches once for each pick instead of listing every community, so it serves where that list is too long
// to hold. Top, Owns and Partial do not apply.
func Cover(ctx context.Context, g *graph.Graph, picks int, q Question, node ...int32) ([]community.Community, error) {
	q.Top, q.Owns, q.Partial = 0, nil, false
	field, err := prepare(ctx, g, append(node, everyone)[0], q)
	if err != nil {
		return nil, err
	}
	var picked []community.Community
	for covered := bitset.New(g.Len()); len(picked) < picks; {
		sets, err := field.best(ctx, 1, covered)
		if err != nil {
			return nil, err
		}
		ties, err := community.Describe(ctx, g, sets, q.Threads)
		if err != nil {
			return nil, err
		}
		if len(ties) == 0 {
			break
		}
		pick := slices.MinFunc(ties, community.CompareIDs)
		for _, v := range pick.Members {
			covered.Add(v)
		}
		picked = append(picked, pick)
	}
	return picked, community.AssignFamilies(ctx, picked, 0)
}

// Exists reports whether All, or Search if a node is given, would find a community. It stops at the first.
func Exists(ctx context.Context, g *graph.Graph, q Question, node ...int32) (bool, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	found := errors.New("found one")
	q.Top, q.Partial = 0, false
	q.Owns = func(int32) bool {
		stop(found)
		return true
	}
	field, err := prepare(ctx, g, append(node, everyone)[0], q)
	if err == nil {
		_, err = field.best(ctx, 0, nil)
	}
	if errors.Is(context.Cause(ctx), found) {
		return true, nil
	}
	return false, err
}
