package neostore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"kith/algo/fault"
	"kith/internal/bolt"
	"kith/internal/stored"
	"kith/procedures"
)

// Write computes a result and publishes it, after any run of the same result that is under way.
func (s *Store) Write(ctx context.Context, result string, recipe stored.Recipe, watch procedures.Watcher) (stored.Run, error) {
	if err := bolt.CheckName("the result's name", result); err != nil {
		return stored.Run{}, err
	}
	// A wrong call leaves no trace.
	job, err := s.prepare(ctx, recipe)
	if err != nil {
		return stored.Run{}, err
	}
	text, err := json.Marshal(recipe)
	if err != nil {
		return stored.Run{}, err
	}
	if err := s.db.Install(ctx); err != nil {
		return stored.Run{}, err
	}
	if _, err := s.query(ctx, "put result", bolt.Params{"result": result, "recipe": string(text), "keepRuns": job.request.KeepRuns}); err != nil {
		return stored.Run{}, err
	}
	id, err := s.enqueue(ctx, result, true)
	if err != nil {
		return stored.Run{}, err
	}
	return (&worker{Store: s, id: id, result: result, recipe: string(text), watch: watch}).work(ctx)
}

// Refresh is Write with the result's stored recipe.
func (s *Store) Refresh(ctx context.Context, result string, watch procedures.Watcher) (stored.Run, error) {
	if err := s.checkRefreshable(ctx, result); err != nil {
		return stored.Run{}, err
	}
	id, err := s.enqueue(ctx, result, true)
	if err != nil {
		return stored.Run{}, err
	}
	return (&worker{Store: s, id: id, result: result, watch: watch}).work(ctx)
}

// enqueue adds a run, which is claimed if this process is going to work it.
func (s *Store) enqueue(ctx context.Context, result string, claimed bool) (id int64, err error) {
	err = s.locked(ctx, result, func(tx bolt.Tx, _ string) error {
		id, err = addRun(ctx, tx, result, claimed)
		return err
	})
	return id, err
}

// addRun needs the result's lock. A second unclaimed run would only repeat the first, so it returns that one.
func addRun(ctx context.Context, tx bolt.Tx, result string, claimed bool) (int64, error) {
	params := bolt.Params{"result": result, "claimed": claimed}
	rows, err := tx.Query(ctx, statements.Fill("unclaimed run"), params)
	if err == nil && (claimed || len(rows) == 0) {
		rows, err = tx.Query(ctx, statements.Fill("add run"), params)
	}
	if err != nil {
		return 0, err
	}
	if len(rows) == 0 {
		return 0, fault.NotFound.Errorf("the node labelled KithSchema is gone; run kith install")
	}
	return as[int64](rows[0][0]), nil
}

// locked runs work in a transaction that holds a result's lock.
func (s *Store) locked(ctx context.Context, result string, work func(tx bolt.Tx, recipe string) error) error {
	return s.client.Transact(ctx, func(tx bolt.Tx) error {
		rows, err := tx.Query(ctx, statements.Fill("lock result"), bolt.Params{"result": result})
		if err != nil {
			return err
		}
		if len(rows) == 0 {
			return unknownResult(result)
		}
		return work(tx, as[string](rows[0][0]))
	})
}

func (s *Store) endDeadRuns(ctx context.Context) error {
	_, err := s.query(ctx, "end dead runs", bolt.Params{
		"lease": s.Lease.Milliseconds(),
		"error": fmt.Sprintf("the process that was working it died or lost Neo4j (silent for %v); refresh the result", s.Lease),
	})
	return err
}

// worker takes one claimed run to its end.
type worker struct {
	*Store
	id     int64
	result string
	recipe string // as JSON; if empty, the result's own when the run starts
	watch  procedures.Watcher
	latest atomic.Pointer[procedures.Progress]
}

// errEnded means that somebody else ended the run. Its node says why.
var errEnded = errors.New("the run was ended")

// wrapUp bounds the recording of a run's end, which goes ahead even if the caller has left.
const wrapUp = 15 * time.Second

func (w *worker) work(ctx context.Context) (stored.Run, error) {
	running, stop := context.WithCancelCause(ctx)
	var heart sync.WaitGroup
	heart.Go(func() { w.beat(running, stop) })
	failure := w.awaitTurn(running)
	if failure == nil {
		failure = w.compute(running)
	}
	if failure != nil && running.Err() != nil {
		failure = context.Cause(running)
	}
	stop(nil)
	heart.Wait()

	run, failure := w.end(ctx, failure)
	w.host.Finished(run)
	// What is not swept now, the next run or a sidecar sweeps.
	if err := w.sweep(ctx, w.result); err != nil && ctx.Err() == nil {
		w.host.Logger().Warn("old runs were not cleaned up", "result", w.result, "error", err)
	}
	return run, failure
}

// beat reports progress, and stops the work when the run turns out to have been ended.
func (w *worker) beat(ctx context.Context, stop context.CancelCauseFunc) {
	for bolt.Pause(ctx, w.Heartbeat) == nil {
		params := bolt.Params{"run": w.id, "stage": nil, "progress": 0.0}
		if p := w.latest.Load(); p != nil {
			params["stage"], params["progress"] = string(p.Stage), overall(*p)
		}
		// A missed beat does no harm: each batch checks for itself that the run is still on.
		if alive, err := w.query(ctx, "heartbeat", params); err == nil && len(alive) == 0 {
			stop(errEnded)
		}
	}
}

// overall gives each stage a third of the way.
func overall(p procedures.Progress) float64 {
	stages := map[procedures.Stage]float64{procedures.Computing: 1, procedures.Writing: 2}[p.Stage]
	if p.Total > 0 {
		stages += min(1, float64(p.Done)/float64(p.Total))
	}
	return stages / 3
}

func (w *worker) tell(p procedures.Progress) {
	w.latest.Store(&p)
	w.watch.Tell(p.Stage, p.Done, p.Total)
}

// awaitTurn starts the run as soon as no other of its result is running.
func (w *worker) awaitTurn(ctx context.Context) error {
	given := w.recipe
	for {
		if err := w.endDeadRuns(ctx); err != nil {
			return err
		}
		var started [][]any
		err := w.locked(ctx, w.result, func(tx bolt.Tx, recipe string) (err error) {
			if given == "" {
				w.recipe = recipe
			}
			started, err = tx.Query(ctx, statements.Fill("start run"), bolt.Params{"run": w.id, "result": w.result, "recipe": w.recipe})
			return err
		})
		if err != nil || len(started) > 0 {
			return err
		}
		if err := bolt.Pause(ctx, w.Poll); err != nil {
			return err
		}
	}
}

// end records a failure, and returns the run as it stands. That decides: a commit can succeed unheard.
func (w *worker) end(ctx context.Context, failure error) (stored.Run, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), wrapUp)
	defer cancel()
	known := stored.Run{ID: w.id, Result: w.result, State: stored.Succeeded, Progress: 1}
	if failure != nil {
		known.State, known.Error, known.Progress = stored.Failed, failure.Error(), 0
		if errors.Is(failure, context.Canceled) || errors.Is(failure, errEnded) {
			known.State, known.Error = stored.Cancelled, "cancelled by its caller"
		}
		if _, err := w.query(ctx, "end run", bolt.Params{"run": w.id, "state": string(known.State), "error": known.Error}); err != nil {
			return known, failure // its silence will end it
		}
	}
	run, err := w.run(ctx, w.id)
	if errors.Is(failure, errEnded) && fault.KindOf(err) == fault.NotFound {
		known.Error = "its result was dropped"
	}
	if err != nil {
		run = known
	}
	switch run.Result = w.result; {
	case run.State == stored.Succeeded:
		return run, nil
	case errors.Is(failure, errEnded):
		return run, fmt.Errorf("run %d of %q was stopped: %s", w.id, w.result, run.Error)
	}
	return run, failure
}
