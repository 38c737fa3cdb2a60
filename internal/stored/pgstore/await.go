package pgstore

import (
	"context"
	"time"

	"kith/algo/fault"
	"kith/connector"
	"kith/procedures"
)

// awaitTiles keeps a job going for each tile until all are done, and the reader's snapshot alive.
func (a *attempt) awaitTiles(ctx context.Context, total int64, reader connector.Reader) error {
	var tended time.Time
	for {
		if time.Since(tended) >= a.leaseLength/10 {
			if err := keepSnapshot(ctx, reader); err != nil {
				return err
			}
			if err := execute(ctx, a.pool, "dispatch tiles", a.ID, a.Attempt, a.resultID); err != nil {
				return err
			}
			tended = time.Now()
		}
		asked := time.Now()
		var done, reused int64
		var hopeless bool
		if err := a.pool.QueryRow(ctx, query("count tiles"), a.ID, a.Attempt, a.resultID).Scan(&done, &reused, &hopeless); err != nil {
			return err
		}
		a.progress.noteTiles(total, done, reused)
		a.tell(procedures.Progress{Stage: procedures.Computing, Done: done, Total: total})
		switch {
		case done == total:
			return nil
		case hopeless:
			return fault.Limit.Errorf("every worker that took one of the tiles was lost; see their logs, and if they run out of memory, lower `memory`")
		}
		if err := pause(ctx, min(time.Second, max(pollEvery/2, 20*time.Since(asked)))); err != nil {
			return err
		}
	}
}
