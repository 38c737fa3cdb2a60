package neostore

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"kith/algo/fault"
	"kith/internal/bolt"
	"kith/internal/schedule"
)

// Submit queues a refresh for a sidecar. While one is queued already, it returns that.
func (s *Store) Submit(ctx context.Context, result string) (int64, error) {
	if err := s.checkRefreshable(ctx, result); err != nil {
		return 0, err
	}
	return s.enqueue(ctx, result, false)
}

// Schedule has sidecars refresh a result at the times of a cron expression, by Neo4j's clock.
func (s *Store) Schedule(ctx context.Context, result, cron, timeZone string) error {
	times, err := schedule.Parse(cron, timeZone)
	if err != nil {
		return err
	}
	if err := s.checkRefreshable(ctx, result); err != nil {
		return err
	}
	now, err := s.query(ctx, "now", nil)
	if err != nil {
		return err
	}
	next := times.Next(as[time.Time](now[0][0])).UTC()
	_, err = s.query(ctx, "schedule", bolt.Params{"result": result, "cron": cron, "timeZone": cmp.Or(timeZone, "UTC"), "next": next})
	return err
}

// Unschedule removes a result's schedule, if it has one.
func (s *Store) Unschedule(ctx context.Context, result string) error {
	if _, err := s.find(ctx, result); err != nil {
		return err
	}
	_, err := s.query(ctx, "schedule", bolt.Params{"result": result, "cron": nil, "timeZone": nil, "next": nil})
	return err
}

const (
	// workers is how many queued runs one sidecar takes at once. More would keep them from idle sidecars.
	workers = 2
	// pollsPerSweep spaces the sweeps, which no caller waits for.
	pollsPerSweep = 10
)

var errStopping = fault.Unavailable.Errorf("the sidecar stopped during the run; it is queued again")

// Serve works queued and scheduled runs, fails dead ones and sweeps, until ctx ends. It outlasts a restart of
// Neo4j. Runs that it has to stop are queued again.
func (s *Store) Serve(ctx context.Context) error {
	working, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	var loops sync.WaitGroup
	loops.Go(func() { s.repeat(working, s.Poll, "checking schedules", s.queueDue) })
	loops.Go(func() { s.repeat(working, s.Poll, "looking for dead runs", s.endDeadRuns) })
	loops.Go(func() {
		s.repeat(working, pollsPerSweep*s.Poll, "cleaning up old runs", func(ctx context.Context) error { return s.sweep(ctx, "") })
	})
	for range workers {
		loops.Go(func() { s.repeat(working, s.Poll, "working queued runs", s.workQueued) })
	}
	<-ctx.Done()
	stop(errStopping)
	loops.Wait()
	return nil
}

// repeat does a chore until ctx ends. It logs a lasting error once.
func (s *Store) repeat(ctx context.Context, every time.Duration, name string, chore func(context.Context) error) {
	for failing := false; ctx.Err() == nil; _ = bolt.Pause(ctx, every) {
		err := chore(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			s.host.Logger().Warn(name+" in Neo4j failed, and will be tried again", "error", err)
		}
		failing = err != nil
	}
}

// queueDue queues one run for each result whose time has come, however many times were missed.
func (s *Store) queueDue(ctx context.Context) error {
	due, err := s.query(ctx, "due results", nil)
	for _, row := range due {
		times, wrong := schedule.Parse(as[string](row[1]), as[string](row[2]))
		if wrong == nil {
			wrong = s.advance(ctx, as[string](row[0]), row[3], times.Next(as[time.Time](row[4])))
		}
		err = errors.Join(err, wrong)
	}
	return err
}

// advance moves a due time on and queues its run together, unless another sidecar has.
func (s *Store) advance(ctx context.Context, result string, due any, next time.Time) error {
	return s.locked(ctx, result, func(tx bolt.Tx, _ string) error {
		moved, err := tx.Query(ctx, statements.Fill("advance schedule"), bolt.Params{"result": result, "due": due, "next": next.UTC()})
		if len(moved) > 0 {
			_, err = addRun(ctx, tx, result, false)
		}
		return err
	})
}

func (s *Store) workQueued(ctx context.Context) error {
	for {
		claimed, err := s.query(ctx, "claim run", nil)
		if err != nil || len(claimed) == 0 {
			return err
		}
		w := &worker{Store: s, id: as[int64](claimed[0][0]), result: as[string](claimed[0][1])}
		if _, err := w.work(ctx); errors.Is(err, errStopping) {
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), wrapUp)
			_, err := s.enqueue(ctx, w.result, false)
			cancel()
			return err
		}
	}
}
