package procedures

import (
	"context"
	"errors"
	"time"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// padding is how much wider than needed a database's filter is, since its idea of distance differs from ours.
const padding = 0.01

// run is one request on one open source.
type run struct {
	*Request
	supplier supplier
	space    geo.Space
	watch    Watcher
	summary  Summary
	// What the request's lengths come to in the space.
	distance, maxDistance, tileSize float64
}

// Run answers a request. From a database it reads as little as the request allows, in tiles if the graph is
// too large for the memory budget.
func Run(ctx context.Context, r *Request, source connector.Source, watch Watcher) (*Outcome, error) {
	ctx, cancel := r.limitTime(ctx)
	defer cancel()
	outcome, err := withRun(ctx, r, source, watch, func(run *run) (*Outcome, error) { return run.answer(ctx) })
	return outcome, explainTimeout(ctx, err)
}

// withRun opens a source for as long as use runs.
func withRun[T any](ctx context.Context, r *Request, source connector.Source, watch Watcher, use func(*run) (T, error)) (result T, err error) {
	started := time.Now()
	reader, err := source.Open(ctx)
	if err != nil {
		return result, err
	}
	defer reader.Close()
	run, err := newRun(r, reader, watch)
	if err != nil {
		return result, err
	}
	if run.supplier == nil {
		held, err := hold(ctx, reader, r.columns(), r.Mutual, watch)
		if err != nil {
			return result, err
		}
		run.supplier = memory{held}
	}
	run.summary.LoadMS = millisecondsSince(started)
	return use(run)
}

// newRun checks the request against the reader's space. It leaves supplier nil if the reader must be read whole.
func newRun(r *Request, reader connector.Reader, watch Watcher) (*run, error) {
	run, err := r.in(reader.Space())
	if err != nil {
		return nil, err
	}
	switch run.watch = watch; reader := reader.(type) {
	case heldReader:
		if err := reader.suits(r); err != nil {
			return nil, err
		}
		if run.supplier = memory(reader); r.Warm {
			run.summary.GraphAgeMS = new(millisecondsSince(reader.ReadAt))
		}
	case connector.SpatialReader:
		run.supplier = database{reader}
	}
	return run, nil
}

// in checks what can be checked only when the space is known.
func (r *Request) in(space geo.Space) (*run, error) {
	run := &run{Request: r, space: space}
	var errs [6]error
	run.distance, errs[0] = r.distance.in(space, "distance")
	run.maxDistance, errs[1] = r.maxDistance.in(space, "max_distance")
	run.tileSize, errs[2] = r.tileSize.in(space, "tile_size")
	if r.within != nil {
		errs[3] = r.within.Check(space)
	}
	if r.Call == Nearest {
		_, errs[4] = r.point(space)
	} else {
		errs[4] = run.closeness().Check(space)
	}
	if r.DropOrigin && space == geo.Plane {
		errs[5] = fault.Invalid.Errorf("`drop_origin` is for latitudes and longitudes, and this graph has plain x,y; leave it out")
	}
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return run, nil
}

func (run *run) answer(ctx context.Context) (*Outcome, error) {
	run.summary.Tiles = 1
	if run.Call == Nearest {
		return run.nearest(ctx)
	}
	what := run.selection(Tile{Whole: true})
	if run.Call == Search {
		var err error
		if what, err = run.surroundings(ctx); err != nil {
			return nil, err
		}
	} else if run.Tileable() {
		started := time.Now()
		plan, err := run.plan(ctx, 0)
		if err != nil {
			return nil, err
		}
		if run.summary.LoadMS += millisecondsSince(started); len(plan.Tiles) != 1 || !plan.Tiles[0].Whole {
			return run.tiled(ctx, plan)
		}
	}
	g, err := run.load(ctx, what, Tile{Whole: true})
	if err != nil {
		return nil, err
	}
	return run.whole(ctx, g)
}

// whole answers from a graph that holds all that the request needs.
func (run *run) whole(ctx context.Context, g *graph.Graph) (*Outcome, error) {
	started := time.Now()
	communities, picked, err := run.list(ctx, g, nil)
	if err != nil {
		return nil, err
	}
	if run.Diverse > 0 && !picked || run.FamilyOverlap > 0 || run.Call == Clusters && run.Top > 0 {
		if communities, err = run.choose(run.grace(ctx), communities, picked); err != nil {
			return nil, err
		}
	}
	run.summary.ComputeMS += millisecondsSince(started)
	return run.conclude(ctx, g, communities), nil
}

// grace lets a partial answer be finished after its time is up.
func (run *run) grace(ctx context.Context) context.Context {
	if run.Partial {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

type timeLimit struct{ error }

func (r *Request) limitTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if r.Timeout == 0 {
		return context.WithCancel(ctx)
	}
	mend := "ask for `top` or `diverse`, a larger `k` or a smaller `distance`"
	switch r.Call {
	case Nearest:
		mend = "set `max_distance`"
	case Clusters:
		mend = "ask for a smaller `distance` or for squares"
	}
	return context.WithTimeoutCause(ctx, r.Timeout, timeLimit{fault.Limit.Errorf("the time limit of %v was reached; %s, or raise `timeout`", r.Timeout, mend)})
}

// explainTimeout replaces whatever error the request's own time limit caused.
func explainTimeout(ctx context.Context, err error) error {
	if limit, hit := errors.AsType[timeLimit](context.Cause(ctx)); hit && err != nil {
		return limit.error
	}
	return err
}

func millisecondsSince(start time.Time) float64 {
	return float64(time.Since(start).Microseconds()) / 1000
}
