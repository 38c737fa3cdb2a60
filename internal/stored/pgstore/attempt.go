package pgstore

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"

	"kith/algo/fault"
	"kith/internal/stored"
	"kith/procedures"
)

// attempt is one worker's try at a run.
type attempt struct {
	*Store
	ticket
	// shares says that the tiles go to the sidecars, through River.
	shares bool
	watch  procedures.Watcher

	resultID      int32
	result, owner string
	recipe        stored.Recipe
	request       *procedures.Request
	started       time.Time // of the first attempt
	leaseLength   time.Duration
	progress      progress
	// mostMemberships is the caller's limit. The host may lower the request's to what memory holds, but that is for one tile.
	mostMemberships int64
	// settled counts the labels that were written.
	settled int64
}

// claim starts the run, if it is still this attempt's and its turn has come.
func (a *attempt) claim(ctx context.Context) (claimed bool, err error) {
	if a.leaseLength, err = a.lease(ctx); err != nil {
		return false, err
	}
	var age float64
	err = a.pool.QueryRow(ctx, query("claim run"), a.ID, a.Attempt).Scan(&a.resultID, &a.result, &a.owner, &jsonInto{&a.recipe}, &age)
	if errors.Is(err, pgx.ErrNoRows) || hasCode(err, uniqueViolation) {
		return false, nil
	}
	a.started = time.Now().Add(-time.Duration(age * float64(time.Second)))
	return err == nil, err
}

// work does a run that has been claimed.
func (a *attempt) work(ctx context.Context) (err error) {
	if a.request, err = parse(a.recipe); err != nil {
		return err
	}
	if err := execute(ctx, a.pool, "check rights", a.ID); err != nil {
		return err
	}
	a.mostMemberships = a.request.MaxMemberships
	a.enter(waiting)
	renew := func(ctx context.Context) error {
		return fenced(ctx, a.pool, "renew run", append([]any{a.ID, a.Attempt}, a.progress.values()...)...)
	}
	return whileRenewing(ctx, renew, func(ctx context.Context) error {
		labeller, err := a.newLabeller(ctx)
		if err != nil {
			return err
		}
		room := room{host: a.host, request: a.request}
		defer room.leave()
		staged, err := a.stageInTime(ctx, &room)
		if err != nil {
			return err
		}
		if err := room.enter(ctx); err != nil {
			return err
		}
		a.tell(procedures.Progress{Stage: procedures.Writing})
		if err := a.publish(ctx, staged, labeller); err != nil {
			return err
		}
		room.leave()
		a.enter(labelling)
		return cmp.Or(labeller.catchUp(ctx), a.tidy(ctx))
	})
}

// tidy deletes the parts that were replaced, and tells the planner what is there now.
func (a *attempt) tidy(ctx context.Context) error {
	return a.exclusively(ctx, func(tx pgx.Tx) error {
		if err := execute(ctx, tx, "clear plan", a.resultID); err != nil {
			return err
		}
		if err := execute(ctx, tx, "sweep parts", a.resultID); err != nil {
			return err
		}
		return execute(ctx, tx, "analyze", a.settled)
	})
}

// stageInTime applies the time limit to all the tiles together.
func (a *attempt) stageInTime(ctx context.Context, room *room) (*staging, error) {
	if a.request.Timeout == 0 || a.request.Partial { // a partial answer is one part, which stops by itself
		return a.stage(ctx, room)
	}
	late := fault.Limit.Errorf("the run passed its `timeout` of %v; raise that, or try `top`, `diverse`, a larger `k` or a smaller `distance`", a.request.Timeout)
	ctx, stop := context.WithDeadlineCause(ctx, a.started.Add(a.request.Timeout), late)
	defer stop()
	staged, err := a.stage(ctx, room)
	if err != nil && errors.Is(context.Cause(ctx), late) {
		return nil, late
	}
	return staged, err
}

// exclusively runs work in a transaction that commits only if the run is still this attempt's. The run's row
// is locked last, so that it can be renewed and cancelled meanwhile.
func (a *attempt) exclusively(ctx context.Context, work func(pgx.Tx) error) error {
	return a.transact(ctx, 0, func(tx pgx.Tx) error {
		if err := fenced(ctx, tx, "seize result", a.ID, a.Attempt); err != nil {
			return err
		}
		if err := work(tx); err != nil {
			return err
		}
		return a.hold(ctx, tx)
	})
}

// hold locks the run's row. From then on a worker that freezes would keep its run from being given to another,
// so the server is told to disconnect it.
func (a *attempt) hold(ctx context.Context, tx pgx.Tx) error {
	if err := execute(ctx, tx, "prepare transaction", strconv.FormatInt(a.leaseLength.Milliseconds(), 10)); err != nil {
		return err
	}
	return fenced(ctx, tx, "hold run", a.ID, a.Attempt)
}

func (a *attempt) enter(stage procedures.Stage) { a.progress.note(procedures.Progress{Stage: stage}) }

// tell is a procedures.Watcher.
func (a *attempt) tell(now procedures.Progress) {
	a.progress.note(now)
	a.watch.Tell(now.Stage, now.Done, now.Total)
}

// room is a run's place among the host's computations. A run gives it up while it waits for its tiles, which need one too.
type room struct {
	host    stored.Host
	request *procedures.Request
	release func()
}

func (r *room) enter(ctx context.Context) (err error) {
	if r.release == nil {
		r.release, err = r.host.Admit(ctx, r.request)
	}
	return err
}

func (r *room) leave() {
	if r.release != nil {
		r.release()
		r.release = nil
	}
}
