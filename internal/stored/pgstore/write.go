package pgstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/internal/stored"
	"kith/procedures"
)

// Write computes a result in this process and publishes it. On any failure the previous run stays whole.
func (s *Store) Write(ctx context.Context, result string, recipe stored.Recipe, watch procedures.Watcher) (stored.Run, error) {
	request, err := parse(recipe)
	if err != nil {
		return stored.Run{}, err
	}
	recipe.Arguments = request.Arguments
	text, err := toJSON(recipe)
	if err != nil {
		return stored.Run{}, err
	}
	return s.runHere(ctx, result, text, watch)
}

// Refresh is Write with the result's stored recipe, and its owner's rights.
func (s *Store) Refresh(ctx context.Context, result string, watch procedures.Watcher) (stored.Run, error) {
	return s.runHere(ctx, result, "", watch)
}

func parse(recipe stored.Recipe) (*procedures.Request, error) {
	request, err := procedures.Parse(recipe.Call, recipe.Arguments, procedures.SQL)
	switch {
	case err != nil:
		return nil, err
	case request.Warm:
		return nil, fault.Invalid.Errorf("a stored result always reads current data; leave out `warm`")
	case recipe.Origin != stored.Postgres && len(labelColumns(request)) > 0:
		return nil, apart(labelColumns(request)[0])
	}
	return request, nil
}

func (s *Store) runHere(ctx context.Context, result, recipe string, watch procedures.Watcher) (stored.Run, error) {
	if err := s.checkReady(ctx, result); err != nil {
		return stored.Run{}, err
	}
	a := &attempt{Store: s, ticket: ticket{Attempt: 1}, watch: watch}
	if err := s.pool.QueryRow(ctx, query("queue run"), result, recipe, "command").Scan(&a.ID); err != nil {
		return stored.Run{}, postgis.Explain(err)
	}
	err := a.waitForTurn(ctx)
	if err == nil {
		err = a.work(ctx)
	}
	run, err := a.end(ctx, err)
	if run.State == stored.Succeeded {
		return run, nil
	}
	return run, err
}

// waitForTurn claims the run once the result's earlier runs have ended, or have been found dead.
func (a *attempt) waitForTurn(ctx context.Context) error {
	for told := false; ; told = true {
		if claimed, err := a.claim(ctx); claimed || err != nil {
			return err
		}
		if !told {
			a.host.Logger().Info("waiting for an earlier run of this result", "run", a.ID)
		}
		if err := fenced(ctx, a.pool, "wait in line", a.ID); err != nil {
			return err
		}
		if err := errors.Join(execute(ctx, a.pool, "dispatch runs"), pause(ctx, pollEvery)); err != nil {
			return err
		}
	}
}

// end records how the attempt went, and returns the run with the reason that it did not succeed.
func (a *attempt) end(ctx context.Context, cause error) (stored.Run, error) {
	state, text := stored.Succeeded, ""
	if cause = postgis.Explain(cause); cause != nil {
		state, text = stored.Failed, message(cause)
		if errors.Is(ctx.Err(), context.Canceled) {
			state, text, cause = stored.Cancelled, "cancelled by its caller", context.Cause(ctx)
		}
	}
	ctx, stop := lastWords(ctx)
	defer stop()
	err := execute(ctx, a.pool, "end run", a.ID, a.Attempt, string(state), text, kindNames[fault.KindOf(cause)])
	var runs []stored.Run
	if err == nil {
		runs, err = collect(ctx, a.pool, fromJSON[stored.Run], "list runs", "", a.ID)
	}
	if len(runs) == 0 {
		if err == nil {
			cause = fault.NotFound.Errorf("the result was dropped while run %d was going", a.ID)
		}
		return stored.Run{ID: a.ID, Result: a.result, State: stored.Failed}, cmp.Or(cause, postgis.Explain(err))
	}
	run := runs[0]
	if run.FinishedAt != nil {
		a.host.Finished(run)
	}
	if errors.Is(cause, errSuperseded) && run.Error != "" {
		cause = fmt.Errorf("run %d did not finish: %s", run.ID, run.Error)
	}
	return run, cause
}

// lastWords returns a context for recording that work has stopped, which may be because ctx has ended.
func lastWords(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), longestStatement)
}
