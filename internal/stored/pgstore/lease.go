package pgstore

import (
	"context"
	"errors"
	"time"
)

const (
	// pollEvery is how often those who wait look again. Nothing uses LISTEN, which a pooler may not pass on.
	pollEvery = 100 * time.Millisecond
	// renewEvery bounds how long a cancellation, or progress, takes to be noticed. It is well within the shortest lease.
	renewEvery = 250 * time.Millisecond
	// longestStatement is when a one-row statement is given up, and its connection with it.
	longestStatement = 10 * time.Second
)

// ticket names a run or a tile, and the attempt at it that a worker was given.
type ticket struct {
	ID      int64 `json:"id"`
	Attempt int32 `json:"attempt"`
}

// whileRenewing runs work, and stops it if renew finds that it was superseded. Other failures to renew are
// let pass: if they last, the lease lapses, and the fence keeps the work from being written.
func whileRenewing(ctx context.Context, renew, work func(context.Context) error) (err error) {
	ctx, stop := context.WithCancelCause(ctx)
	done, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		ticker := time.NewTicker(renewEvery)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
			}
			limited, cancel := context.WithTimeout(ctx, longestStatement)
			if err := renew(limited); errors.Is(err, errSuperseded) {
				stop(err)
			}
			cancel()
		}
	}()
	defer func() {
		close(done)
		<-stopped // interrupting a renewal would cost its connection
		if err != nil && errors.Is(context.Cause(ctx), errSuperseded) {
			err = errSuperseded
		}
		stop(nil)
	}()
	return work(ctx)
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(length):
		return nil
	}
}
