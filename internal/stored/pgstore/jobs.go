package pgstore

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/internal/stored"
)

// A job is tried once. How it went is recorded on its run or tile, which gets a new job if it needs one.
type (
	runJob  struct{ ticket }
	tileJob struct{ ticket }
)

func (runJob) Kind() string  { return "kith_run" }
func (tileJob) Kind() string { return "kith_tile" }

func (s *Store) workRun(ctx context.Context, job ticket) {
	a := &attempt{Store: s, ticket: job, shares: true}
	claimed, err := a.claim(ctx)
	if !claimed && err == nil {
		return
	}
	if claimed {
		s.host.Logger().Info("run started", "run", a.ID, "result", a.result, "attempt", a.Attempt)
		err = a.work(ctx)
	}
	if !claimed || err != nil && (ctx.Err() != nil || mayPass(err)) {
		s.giveUp(ctx, "release run", job, job, err)
		return
	}
	_, _ = a.end(context.WithoutCancel(ctx), err) // the host is told; if it could not be recorded, the lease lapses
}

func (s *Store) workTile(ctx context.Context, job ticket, worker string) {
	t, task := &tiler{Store: s}, task{ticket: job}
	var run ticket
	var recipe stored.Recipe
	var shared snapshot
	err := s.pool.QueryRow(ctx, query("claim tile"), job.ID, job.Attempt, worker).
		Scan(&t.resultID, &run.ID, &run.Attempt, &jsonInto{&recipe}, &jsonInto{&shared}, &jsonInto{&task.tile}, &task.digest)
	if errors.Is(err, pgx.ErrNoRows) {
		return
	}
	if err == nil {
		err = whileRenewing(ctx,
			func(ctx context.Context) error { return fenced(ctx, s.pool, "renew tile", job.ID, job.Attempt) },
			func(ctx context.Context) error { return t.join(ctx, recipe, shared, task) })
	}
	switch {
	case err == nil || errors.Is(err, errSuperseded):
	case ctx.Err() != nil || mayPass(err):
		s.giveUp(ctx, "release tile", job, run, err)
	default:
		err = postgis.Explain(err)
		// If this fails too, the lease lapses, and the next worker meets the same error.
		_ = execute(ctx, s.pool, "end run", run.ID, run.Attempt, string(stored.Failed), message(err), kindNames[fault.KindOf(err)])
	}
}

// join does one tile of a run that some sidecar leads, in the snapshot that it holds open.
func (t *tiler) join(ctx context.Context, recipe stored.Recipe, shared snapshot, task task) (err error) {
	if t.request, err = parse(recipe); err != nil {
		return err
	}
	if t.leaseLength, err = t.lease(ctx); err != nil {
		return err
	}
	release, err := t.host.Admit(ctx, t.request)
	if err != nil {
		return err
	}
	defer release()
	source, err := t.host.Source(ctx, recipe.Origin, recipe.Graph)
	if err != nil {
		return err
	}
	if t.reader, err = shared.open(ctx, source); err != nil {
		return err
	}
	defer t.reader.Close()
	if t.question, err = questionOf(recipe, t.reader.Space()); err != nil {
		return err
	}
	_, err = t.makePart(ctx, task, nil)
	return err
}

// giveUp leaves work to another attempt. A sidecar that is stopping releases it at once. After a setback the
// lease is left to lapse, which spaces the attempts out and counts them.
func (s *Store) giveUp(ctx context.Context, release string, job, run ticket, cause error) {
	stopping := ctx.Err() != nil
	ctx, stop := lastWords(ctx)
	defer stop()
	if stopping {
		_ = execute(ctx, s.pool, release, job.ID, job.Attempt)
		return
	}
	cause = postgis.Explain(cause)
	s.host.Logger().Warn("run will be tried again", "run", run.ID, "error", cause)
	_ = execute(ctx, s.pool, "note setback", run.ID, run.Attempt, message(cause))
}
