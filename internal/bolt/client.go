// Package bolt runs Cypher the way that kith's connector and store need: cancellable, retried only where that
// is safe, and with errors that name their mend.
package bolt

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// Params are a statement's parameters.
type Params = map[string]any

// Client is one database of a server. Each statement sees all that earlier ones on the same driver wrote.
type Client struct {
	Driver   neo4j.DriverWithContext
	Database string // empty for the user's home database
}

// Tx is an open transaction.
type Tx struct{ tx neo4j.ExplicitTransaction }

// Query runs a statement and returns its rows.
func (t Tx) Query(ctx context.Context, cypher string, params Params) ([][]any, error) {
	ctx, cancel := interruptible(ctx)
	defer cancel()
	result, err := t.tx.Run(ctx, cypher, params)
	if err != nil {
		return nil, err
	}
	var rows [][]any
	for result.Next(ctx) {
		rows = append(rows, result.Record().Values)
	}
	return rows, result.Err()
}

// Query runs a statement in a transaction of its own, as Transact does, and returns its rows.
func (c Client) Query(ctx context.Context, cypher string, params Params) (rows [][]any, err error) {
	err = c.Transact(ctx, func(tx Tx) error {
		rows, err = tx.Query(ctx, cypher, params)
		return err
	})
	return rows, err
}

// Transact runs work in a transaction, and again after a deadlock or a change of leader. The driver's own
// retries would also repeat, for half a minute, what is too big for memory or cannot be reached.
func (c Client) Transact(ctx context.Context, work func(Tx) error) error {
	return c.retry(ctx, func() error { return c.attempt(ctx, work) })
}

// patience bounds the retries of one transaction.
const patience = time.Minute

func (c Client) retry(ctx context.Context, attempt func() error) error {
	giveUp := time.Now().Add(patience)
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		err := attempt()
		if !passing(err) || time.Now().After(giveUp) {
			return c.Explain(ctx, err)
		}
		if err := Pause(ctx, pause+rand.N(pause)); err != nil {
			return err
		}
	}
}

func (c Client) attempt(ctx context.Context, work func(Tx) error) error {
	ctx, cancel := interruptible(ctx)
	defer cancel()
	session := c.session(ctx)
	defer session.Close(ctx) // which rolls back
	tx, err := session.BeginTransaction(ctx, metadata)
	if err != nil {
		return err
	}
	if err := work(Tx{tx}); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

// Stream passes each row of a statement to each, as it arrives. An error from each ends the statement.
func (c Client) Stream(ctx context.Context, cypher string, params Params, each func(row []any) error) error {
	reading, cancel := interruptible(ctx)
	session := c.session(reading)
	defer session.Close(reading)
	// Closing under a cancelled context hangs up, and does not read the remaining rows.
	defer cancel()
	result, err := session.Run(reading, cypher, params, metadata)
	if err != nil {
		return c.Explain(ctx, err)
	}
	for result.Next(reading) {
		if err := each(result.Record().Values); err != nil {
			return err
		}
	}
	if err := result.Err(); err != nil {
		return c.Explain(ctx, err)
	}
	return c.Explain(ctx, session.Close(reading))
}

// metadata tells kith's transactions from others in SHOW TRANSACTIONS.
var metadata = neo4j.WithTxMetadata(map[string]any{"app": "kith"})

// session goes to a cluster's leader even to read: a follower may lack what the caller has just committed.
func (c Client) session(ctx context.Context) neo4j.SessionWithContext {
	return c.Driver.NewSession(ctx, neo4j.SessionConfig{
		DatabaseName: c.Database, FetchSize: neo4j.FetchAll, BookmarkManager: c.Driver.ExecuteQueryBookmarkManager(),
	})
}

// interruptible adds a distant deadline, without which the driver does not notice a cancellation while it waits.
func interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, 365*24*time.Hour)
}

// Pause waits for a time, or until ctx ends.
func Pause(ctx context.Context, duration time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(duration):
		return nil
	}
}
