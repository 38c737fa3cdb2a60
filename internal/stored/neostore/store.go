// Package neostore keeps results in Neo4j, as
//
//	(:KithResult)-[:CURRENT]->(:KithRun)-[:FOUND]->(:KithCommunity)<-[:MEMBER_OF]-(the user's node)
//
// A run is written in many transactions, out of sight of those who follow CURRENT, which then moves in one.
// Processes agree through the same nodes: a result has one running run at most, and a run without a recent
// heartbeat is dead.
package neostore

import (
	"context"
	_ "embed"
	"encoding/json"
	"strings"
	"time"

	"kith/algo/fault"
	"kith/connector/neo4j"
	"kith/internal/bolt"
	"kith/internal/spelling"
	"kith/internal/stored"
)

var (
	//go:embed runs.cypher
	runsFile string
	//go:embed write.cypher
	writeFile string
	//go:embed sweep.cypher
	sweepFile string

	statements = bolt.ParseStatements(runsFile + writeFile + sweepFile)
)

// Store is a stored.Store. Change its settings only before using it.
type Store struct {
	// Heartbeat is how often a run reports its progress and learns that it was cancelled.
	Heartbeat time.Duration
	// Lease is how long a run may be silent before it counts as dead. Too short, and a pause fails it; too long,
	// and a killed run holds up the next.
	Lease time.Duration
	// Poll is how often a sidecar looks for work, and a run for its turn.
	Poll time.Duration
	// Grace is how long a replaced run stays whole, for readers who began on it.
	Grace time.Duration
	// BatchSize is the most rows in a transaction. Larger ones hold the user's nodes locked for longer.
	BatchSize int

	db     *neo4j.Database
	client bolt.Client
	host   stored.Host
}

var _ stored.Store = (*Store)(nil)

// New returns a store in db.
func New(db *neo4j.Database, host stored.Host) *Store {
	return &Store{
		Heartbeat: 500 * time.Millisecond, Lease: 30 * time.Second, Poll: time.Second, Grace: 10 * time.Minute, BatchSize: bolt.BatchSize,
		db: db, client: bolt.Client{Driver: db.Driver(), Database: db.Name()}, host: host,
	}
}

func (s *Store) query(ctx context.Context, statement string, params bolt.Params) ([][]any, error) {
	return s.client.Query(ctx, statements.Fill(statement), params)
}

// Results returns the stored results, by name.
func (s *Store) Results(ctx context.Context) ([]stored.Result, error) {
	rows, err := s.query(ctx, "results", nil)
	if err != nil {
		return nil, err
	}
	results := make([]stored.Result, len(rows))
	for i, row := range rows {
		results[i] = stored.Result{Name: as[string](row[0]), CurrentRun: as[int64](row[2]), Cron: as[string](row[3]), TimeZone: as[string](row[4]), NextRunAt: asTime(row[5])}
		if err := decode(row[1], &results[i].Recipe); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// find returns the result with this name, or an error that suggests another.
func (s *Store) find(ctx context.Context, name string) (stored.Result, error) {
	results, err := s.Results(ctx)
	if err != nil {
		return stored.Result{}, err
	}
	var names []string
	for _, result := range results {
		if result.Name == name {
			return result, nil
		}
		names = append(names, result.Name)
	}
	if closest, found := spelling.Closest(name, names); found {
		return stored.Result{}, fault.NotFound.Errorf("unknown result %.80q in Neo4j; did you mean %s?", name, closest)
	}
	return stored.Result{}, unknownResult(name)
}

func unknownResult(name string) error {
	return fault.NotFound.Errorf("unknown result %.80q in Neo4j; write it first", name)
}

// checkRefreshable fails unless a result exists and can be computed again by name.
func (s *Store) checkRefreshable(ctx context.Context, name string) error {
	result, err := s.find(ctx, name)
	if err == nil && result.Origin == stored.Files {
		return fault.Invalid.Errorf("result %q was computed from files; write it again, or import them with kith load", name)
	}
	return err
}

// Runs returns the kept runs of a result, or of all if it is empty, newest first.
func (s *Store) Runs(ctx context.Context, result string) ([]stored.Run, error) {
	if result != "" {
		if _, err := s.find(ctx, result); err != nil {
			return nil, err
		}
	}
	return s.runs(ctx, "runs", bolt.Params{"result": orNull(result)})
}

func (s *Store) runs(ctx context.Context, statement string, params bolt.Params) ([]stored.Run, error) {
	rows, err := s.query(ctx, statement, params)
	if err != nil {
		return nil, err
	}
	runs := make([]stored.Run, len(rows))
	for i, row := range rows {
		node := as[map[string]any](row[0])
		runs[i] = stored.Run{
			ID: as[int64](node["id"]), Result: as[string](node["result"]), State: stored.State(as[string](node["state"])),
			Stage: as[string](node["stage"]), Progress: as[float64](node["progress"]), Error: as[string](node["error"]),
			StartedAt: asTime(node["startedAt"]), FinishedAt: asTime(node["finishedAt"]),
		}
		if err := decode(node["summary"], &runs[i].Summary); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

func (s *Store) run(ctx context.Context, id int64) (stored.Run, error) {
	runs, err := s.runs(ctx, "run", bolt.Params{"run": id})
	if err != nil {
		return stored.Run{}, err
	}
	if len(runs) == 0 {
		return stored.Run{}, fault.NotFound.Errorf("there is no run %d in Neo4j; list the runs to see their ids", id)
	}
	return runs[0], nil
}

// Cancel stops a run that is queued or running.
func (s *Store) Cancel(ctx context.Context, id int64) error {
	ended, err := s.query(ctx, "end run", bolt.Params{"run": id, "state": string(stored.Cancelled), "error": "cancelled on request"})
	if err != nil || len(ended) > 0 {
		return err
	}
	run, err := s.run(ctx, id)
	if err != nil || run.State == stored.Cancelled {
		return err
	}
	return fault.Invalid.Errorf("run %d has already %s; there is nothing to cancel", id, run.State)
}

// Drop deletes a result with its runs and communities. The labels on the user's nodes stay.
func (s *Store) Drop(ctx context.Context, result string) error {
	if _, err := s.find(ctx, result); err != nil {
		return err
	}
	if _, err := s.query(ctx, "drop result", bolt.Params{"result": result}); err != nil {
		return err
	}
	return s.sweep(ctx, result)
}

// as returns a value, or the zero value for null.
func as[T any](value any) T {
	typed, _ := value.(T)
	return typed
}

func asTime(value any) *time.Time {
	if at, isTime := value.(time.Time); isTime {
		return new(at.UTC())
	}
	return nil
}

func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

// decode reads a property that holds JSON, since a property cannot hold a map. Null leaves into as it is.
func decode(property, into any) error {
	if property == nil {
		return nil
	}
	decoder := json.NewDecoder(strings.NewReader(as[string](property)))
	decoder.UseNumber()
	return decoder.Decode(into)
}
