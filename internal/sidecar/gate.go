package sidecar

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"kith/algo/fault"
)

// gate lets a fixed number in at once, in the order that they came.
type gate struct {
	what    string
	slots   chan struct{}
	waiting atomic.Int64
	// queue and patience bound how many may wait, and for how long. Zero is no bound.
	queue    int
	patience time.Duration
}

func newGate(what string, slots, queue int, patience time.Duration) *gate {
	return &gate{what: what, slots: make(chan struct{}, slots), queue: queue, patience: patience}
}

// enter takes a slot. Calling leave more than once does no harm.
func (g *gate) enter(ctx context.Context) (leave func(), err error) {
	leave = sync.OnceFunc(func() { <-g.slots })
	select {
	case g.slots <- struct{}{}:
		return leave, nil
	default:
	}
	defer g.waiting.Add(-1)
	if waiting := g.waiting.Add(1); g.queue > 0 && waiting > int64(g.queue) {
		return nil, fault.Busy.Errorf("the sidecar is busy: all %d places for %s are taken and %d more are waiting; try again later", cap(g.slots), g.what, g.queue)
	}
	var expired <-chan time.Time
	if g.patience > 0 {
		expired = time.After(g.patience)
	}
	select {
	case g.slots <- struct{}{}:
		return leave, nil
	case <-expired:
		return nil, fault.Busy.Errorf("the sidecar is busy: none of its %d places for %s came free in %v; try again later", cap(g.slots), g.what, g.patience)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
