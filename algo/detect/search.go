package detect

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"kith/algo/geo"
	"kith/internal/antichain"
	"kith/internal/bitset"
	"kith/internal/parallel"
)

// search is one pass of branching over a field.
type search struct {
	*field
	ctx     context.Context
	pool    *parallel.Pool
	workers []*worker
	found   *antichain.Collector
	bar     *bar

	stopped atomic.Bool
	mutex   sync.Mutex
	failure error
	done    int64
}

// worker is one thread's part in a search.
type worker struct {
	*search
	thread int
	share  int64 // of the progress, which the branch in hand earns when it ends

	words    bitset.Stack[uint64]
	numbers  bitset.Stack[int32]
	rows     bitset.Stack[bitset.Set]
	members  []int32
	vecs     []geo.Vec
	points   []geo.Point
	explorer *explorer
}

// progressTotal is divided among branches until nothing is left, so deep ones report nothing.
const progressTotal = 1 << 14

// search returns the maximal candidates that reach the bar. With Partial it returns them beside an error too.
func (f *field) search(ctx context.Context, bar *bar) ([][]int32, error) {
	s := &search{
		field: f, ctx: ctx, bar: bar, pool: parallel.NewPool(f.Threads),
		found: antichain.NewCollector(f.g.Len(), f.Threads, f.MaxMemberships, nil),
	}
	s.found.Outclassed = func(set []int32) bool { return bar.worth(set) < int(bar.height.Load()) }
	for thread := range f.Threads {
		s.workers = append(s.workers, &worker{search: s, thread: thread})
	}
	defer context.AfterFunc(ctx, func() { s.stopped.Store(true) })()
	var work int64
	for _, part := range f.parts {
		work += int64(len(part)) * int64(len(part))
	}
	for _, part := range f.parts {
		share := int64(progressTotal * float64(len(part)) * float64(len(part)) / float64(work))
		s.spawn(share, func(w *worker) {
			if len(part) >= w.leastSize() {
				w.begin(f.root.child(part))
			}
		})
	}
	s.pool.Run()
	err := firstError(s.failure, ctx.Err())
	if err != nil && !f.allows(err) {
		return nil, err
	}
	if f.Partial {
		ctx = context.WithoutCancel(ctx)
	}
	sets, failure := s.found.Maximal(ctx)
	return slices.DeleteFunc(sets, func(set []int32) bool { return !f.owns(set) }), firstError(failure, err)
}

func (f *field) owns(set []int32) bool { return f.Owns == nil || f.Owns(set[0]) }

func (w *worker) begin(v *view) {
	switch w.test.shape {
	case circleShape:
		w.beginCircles(v)
	case squareShape:
		w.beginSquares(v)
	default:
		w.beginPairs(v)
	}
}

func (s *search) spawn(share int64, task func(*worker)) {
	s.pool.Add(func(thread int) {
		if w := s.workers[thread]; !s.stopped.Load() {
			w.share = share
			task(w)
			w.earn()
		}
	})
}

// enter runs a task here, or queues it for any thread.
func (w *worker) enter(task func(*worker), elsewhere bool) {
	if !elsewhere {
		task(w)
		return
	}
	w.spawn(w.share, task)
	w.share = 0
}

// each follows n branches, which divide the progress of the one in hand.
func (w *worker) each(n int, follow func(i int)) {
	share := w.share
	for i := 0; i < n && !w.stopped.Load(); i++ {
		w.share = share / int64(n-i)
		share -= w.share
		follow(i)
		w.earn()
	}
}

func (w *worker) earn() {
	if w.share > 0 && w.Progress != nil {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		w.done += w.share
		w.Progress(w.done, progressTotal)
	}
	w.share = 0
}

func (s *search) stop(err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.failure = firstError(s.failure, err)
	s.stopped.Store(true)
}

// set borrows an empty set of v's nodes.
func (w *worker) set(v *view) bitset.Set { return w.words.Take(bitset.Words(len(v.nodes))) }

// report notes a part that is cohesive and close.
func (w *worker) report(v *view, part bitset.Set) {
	if !w.promising(v, part) {
		return
	}
	members := w.members[:0]
	for i := range part.All() {
		members = append(members, v.nodes[i])
	}
	w.members = members
	isNew, err := w.found.Add(w.ctx, w.thread, members)
	if err != nil {
		w.stop(err)
	} else if isNew && w.owns(members) {
		w.bar.offer(members)
	}
}
