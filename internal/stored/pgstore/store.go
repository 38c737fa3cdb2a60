// Package pgstore keeps results in PostgreSQL.
//
// A run plans tiles, stages an immutable part for each tile that has changed, and publishes the difference in
// one transaction. A command does all of that itself. In a sidecar, River hands out runs and tiles as jobs.
package pgstore

import (
	"cmp"
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/internal/schedule"
	"kith/internal/stored"
)

// Store is a stored.Store.
type Store struct {
	db   *postgis.Database
	pool *pgxpool.Pool
	host stored.Host
	// bytesPerMembership sizes the batches of the last step, where each may be a new node with an id, a label and a history.
	bytesPerMembership int64
}

var _ stored.Store = (*Store)(nil)

// New returns the store of a database that kith is installed in.
func New(db *postgis.Database, host stored.Host) *Store {
	return &Store{db: db, pool: db.Pool(), host: host, bytesPerMembership: 1024}
}

// Submit has a sidecar refresh the result, and returns the run's id at once.
func (s *Store) Submit(ctx context.Context, result string) (run int64, err error) {
	if err := s.checkReady(ctx, result); err != nil {
		return 0, err
	}
	err = s.pool.QueryRow(ctx, query("queue run"), result, "", "submit").Scan(&run)
	return run, postgis.Explain(err)
}

// Cancel stops a run. It is safe to repeat, and an error if the run has ended in another way.
func (s *Store) Cancel(ctx context.Context, run int64) error {
	if err := execute(ctx, s.pool, "cancel run", run); err != nil {
		return postgis.Explain(err)
	}
	runs, err := collect(ctx, s.pool, fromJSON[stored.Run], "list runs", "", run)
	if len(runs) > 0 && runs[0].State != stored.Cancelled {
		return fault.Invalid.Errorf("run %d has already %s; there is nothing to cancel", run, runs[0].State)
	}
	return postgis.Explain(err)
}

// Schedule has the sidecars refresh the result whenever the cron expression is due.
func (s *Store) Schedule(ctx context.Context, result, cron, timeZone string) error {
	if _, err := schedule.Parse(cron, timeZone); err != nil {
		return err
	}
	return postgis.Explain(execute(ctx, s.pool, "schedule", result, cron, cmp.Or(timeZone, "UTC")))
}

// Unschedule removes the result's schedule.
func (s *Store) Unschedule(ctx context.Context, result string) error {
	return postgis.Explain(execute(ctx, s.pool, "unschedule", result))
}

// Drop deletes a result with its runs and schedule.
func (s *Store) Drop(ctx context.Context, result string) error {
	return postgis.Explain(execute(ctx, s.pool, "drop result", result))
}

// Results returns the results in order of name.
func (s *Store) Results(ctx context.Context) ([]stored.Result, error) {
	results, err := collect(ctx, s.pool, fromJSON[stored.Result], "list results")
	return results, postgis.Explain(err)
}

// Runs returns the kept runs of a result, or of all results if it is empty, newest first.
func (s *Store) Runs(ctx context.Context, result string) ([]stored.Run, error) {
	runs, err := collect(ctx, s.pool, fromJSON[stored.Run], "list runs", result, 0)
	if err == nil && len(runs) == 0 && result != "" { // a result always keeps a run
		return nil, fault.NotFound.Errorf("there is no result %.80q; kith.results lists them", result)
	}
	return runs, postgis.Explain(err)
}

// checkReady refuses, in plain words, what would otherwise fail on some internal table.
func (s *Store) checkReady(ctx context.Context, result string) error {
	if strings.ContainsRune(result, 0) || strings.ToValidUTF8(result, "") != result {
		return fault.Invalid.Errorf("the name of a result must be text, not %.80q", result)
	}
	if err := s.db.CheckSchema(ctx); err != nil {
		return err
	}
	var installer bool
	if err := s.pool.QueryRow(ctx, query("is installer")).Scan(&installer); err != nil || installer {
		return postgis.Explain(err)
	}
	return fault.Denied.Errorf("only the role that installed kith can store results itself; connect as it, or CALL kith.detect_write or kith.refresh in SQL")
}

// lease returns how long a worker may be silent before its work goes to another.
func (s *Store) lease(ctx context.Context) (time.Duration, error) {
	var seconds float64
	err := s.pool.QueryRow(ctx, query("lease")).Scan(&seconds)
	return time.Duration(seconds * float64(time.Second)), err
}

// transact runs work in a transaction, which the server ends if it is idle for longer than a limit other than 0.
func (s *Store) transact(ctx context.Context, idleLimit time.Duration, work func(pgx.Tx) error) error {
	return pgx.BeginTxFunc(ctx, s.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		if err := execute(ctx, tx, "prepare transaction", strconv.FormatInt(idleLimit.Milliseconds(), 10)); err != nil {
			return err
		}
		return work(tx)
	})
}
