// Package stored says what a keeper of stored results provides to the command line and the sidecar. The
// packages below it keep results in PostgreSQL and in Neo4j.
package stored

import (
	"context"
	"log/slog"
	"time"

	"kith/connector"
	"kith/procedures"
)

// Origin is the kind of place that a graph or a result lives in.
type Origin string

// The origins. A result computed from files cannot be refreshed by name.
const (
	Postgres Origin = "postgres"
	Neo4j    Origin = "neo4j"
	Files    Origin = "files"
)

// Recipe is all that is needed to compute a result again. It holds no address or password.
type Recipe struct {
	Origin    Origin         `json:"origin"`
	Graph     string         `json:"graph"`
	Call      string         `json:"call"`
	Arguments map[string]any `json:"arguments"` // as procedures.Request.Arguments
}

// Host is what a Store needs from the process that it runs in.
type Host interface {
	// Source returns a graph in one of the databases that the process is connected to, or its files.
	Source(ctx context.Context, origin Origin, graph string) (connector.Source, error)
	// Admit waits until there is room for one more computation, and fits the request to its share of the
	// memory and threads.
	Admit(ctx context.Context, request *procedures.Request) (release func(), err error)
	// Finished is told of every run that ends in this process, for metrics.
	Finished(run Run)
	Logger() *slog.Logger
}

// Store keeps results. It is safe for concurrent use.
type Store interface {
	// Write computes a result in this process and publishes it. On any failure the previous run stays whole.
	Write(ctx context.Context, result string, recipe Recipe, watch procedures.Watcher) (Run, error)
	// Refresh is Write with the result's stored recipe.
	Refresh(ctx context.Context, result string, watch procedures.Watcher) (Run, error)
	// Submit has a sidecar refresh the result, and returns the run's id at once.
	Submit(ctx context.Context, result string) (int64, error)
	Cancel(ctx context.Context, run int64) error
	Schedule(ctx context.Context, result, cron, timeZone string) error
	Unschedule(ctx context.Context, result string) error

	Results(ctx context.Context) ([]Result, error)
	// Runs returns the kept runs of a result, or of all results if it is empty, newest first.
	Runs(ctx context.Context, result string) ([]Run, error)
	Drop(ctx context.Context, result string) error

	// Serve works submitted and scheduled runs until ctx ends, and then stops them gracefully.
	Serve(ctx context.Context) error
}

// Result describes a stored result.
type Result struct {
	Name string `json:"result"`
	Recipe
	CurrentRun int64      `json:"current_run_id,omitempty"`
	Cron       string     `json:"schedule,omitempty"`
	TimeZone   string     `json:"time_zone,omitempty"`
	NextRunAt  *time.Time `json:"next_run_at,omitempty"`
}

// State is how far a run has come.
type State string

// The states of a run.
const (
	Queued    State = "queued"
	Running   State = "running"
	Succeeded State = "succeeded"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Run is one computation of a result.
type Run struct {
	ID         int64      `json:"run_id"`
	Result     string     `json:"result"`
	State      State      `json:"state"`
	Stage      string     `json:"stage,omitempty"`
	Progress   float64    `json:"progress"` // 0 to 1
	StartedAt  *time.Time `json:"started_at,omitempty"`
	FinishedAt *time.Time `json:"finished_at,omitempty"`
	Error      string     `json:"error,omitempty"`
	procedures.Summary
}
