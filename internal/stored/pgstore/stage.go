package pgstore

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"kith/algo/community"
	"kith/internal/antichain"
	"kith/procedures"
)

// staging is a plan whose every tile has a part.
type staging struct {
	plan procedures.Plan
	// whole is the answer, without its members, when the graph was one tile and was computed just now.
	whole []community.Community
}

// stage plans the run and has every tile done. All of it reads one snapshot, where the source has them.
func (a *attempt) stage(ctx context.Context, room *room) (*staging, error) {
	if err := room.enter(ctx); err != nil {
		return nil, err
	}
	a.enter(planning)
	began := time.Now()
	source, err := a.host.Source(ctx, a.recipe.Origin, a.recipe.Graph)
	if err != nil {
		return nil, err
	}
	// Again, since the name may have passed to another role's graph while the run waited.
	if err := execute(ctx, a.pool, "check rights", a.ID); err != nil {
		return nil, err
	}
	reader, err := source.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	t := &tiler{Store: a.Store, resultID: a.resultID, request: a.request, reader: reader, leaseLength: a.leaseLength}
	if t.question, err = questionOf(a.recipe, reader.Space()); err != nil {
		return nil, err
	}
	plan, digests, err := planTiles(ctx, a.request, reader)
	if err != nil {
		return nil, err
	}
	plan.Summary.LoadMS = millisecondsSince(began)
	shared := a.shares && len(plan.Tiles) > 1
	var exported snapshot
	if shared {
		if exported, err = exportSnapshot(ctx, reader); err != nil {
			return nil, err
		}
	}
	tasks, err := a.recordPlan(ctx, t.question, plan.Tiles, digests, exported)
	if err != nil {
		return nil, err
	}
	staged := &staging{plan: plan}
	if shared {
		room.leave()
		return staged, a.awaitTiles(ctx, int64(len(plan.Tiles)), reader)
	}
	a.enter(procedures.Pulling)
	if t.reader, err = readerFor(ctx, a.request, reader, plan, tasks); err != nil {
		return nil, err
	}
	staged.plan.Summary.LoadMS = millisecondsSince(began)
	return staged, a.workTiles(ctx, t, tasks, staged)
}

// recordPlan replaces the result's last plan, and returns the tiles that have no part yet.
func (a *attempt) recordPlan(ctx context.Context, question int64, tiles []procedures.Tile, digests []int64, exported snapshot) (tasks []task, err error) {
	snapshotText, err := toJSON(exported)
	if err != nil {
		return nil, err
	}
	texts, keys := make([]string, len(tiles)), make([]string, len(tiles))
	for i, tile := range tiles {
		if texts[i], err = toJSON(tile); err != nil {
			return nil, err
		}
		keys[i] = tile.Key()
	}
	err = a.exclusively(ctx, func(tx pgx.Tx) (err error) {
		// Sweeping first spares the parts of an attempt that did not finish, which this one may reuse.
		for _, name := range []string{"sweep parts", "clear plan"} {
			if err := execute(ctx, tx, name, a.resultID); err != nil {
				return err
			}
		}
		tasks, err = collect(ctx, tx, func(row pgx.CollectableRow) (t task, err error) {
			err = row.Scan(&t.ID, &jsonInto{&t.tile}, &t.digest)
			return t, err
		}, "add tiles", a.ID, a.Attempt, a.resultID, question, texts, keys, digests)
		if err != nil {
			return err
		}
		if err := a.hold(ctx, tx); err != nil {
			return err
		}
		return execute(ctx, tx, "share snapshot", a.ID, snapshotText)
	})
	return tasks, err
}

// workTiles does the tiles here, one after another.
func (a *attempt) workTiles(ctx context.Context, t *tiler, tasks []task, staged *staging) error {
	total := int64(len(staged.plan.Tiles))
	done := total - int64(len(tasks))
	reused, memberships := done, int64(0)
	for _, task := range tasks {
		a.progress.noteTiles(total, done, reused)
		var watch procedures.Watcher = a.tell
		if !task.tile.Whole {
			watch.Tell(procedures.Computing, done, total)
			watch = nil
		}
		outcome, err := t.makePart(ctx, task, watch)
		if err != nil {
			return err
		}
		if done++; outcome == nil {
			reused++
			continue
		}
		memberships += outcome.Summary.Memberships
		if err := a.checkMemberships(staged.plan, memberships); err != nil {
			return err
		}
		if task.tile.Whole && picks(a.request) {
			staged.whole = withoutMembers(outcome.Communities)
		}
	}
	a.progress.noteTiles(total, done, reused)
	return nil
}

// checkMemberships applies to all the tiles together the limit that each has met alone.
func (a *attempt) checkMemberships(plan procedures.Plan, memberships int64) error {
	if plan.Tiles[0].Whole || a.request.Top > 0 {
		return nil
	}
	return antichain.CheckLimit(memberships, a.mostMemberships)
}
