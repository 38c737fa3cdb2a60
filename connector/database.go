package connector

import (
	"context"
	"time"
)

// Database is a PostgreSQL or Neo4j database that holds named graphs. It is safe for concurrent use.
type Database interface {
	// Install creates or upgrades what kith keeps in the database.
	Install(ctx context.Context) error
	// InstallScript returns the statements that Install would run on a new database.
	InstallScript() (string, error)
	// Diagnose checks everything that kith needs from the database.
	Diagnose(ctx context.Context) []Finding

	// Source returns a defined graph.
	Source(ctx context.Context, graph string) (Source, error)
	// DefineGraph names the user's data as a graph. The keys of definition are the connector's own.
	DefineGraph(ctx context.Context, graph string, definition map[string]any) error
	// Load copies a source's rows into the database and defines them as a graph, replacing one loaded before
	// under that name. It leaves things as they were if the rows are bad.
	Load(ctx context.Context, graph string, from Source, locate Locate) (nodes, edges int64, err error)
	Graphs(ctx context.Context) ([]GraphInfo, error)
	DropGraph(ctx context.Context, graph string) error

	Ping(ctx context.Context) error
	Close() error
}

// GraphInfo describes a defined graph.
type GraphInfo struct {
	Name       string         `json:"name"`
	Definition map[string]any `json:"definition"`
	// DefinedAt changes whenever the graph is defined or loaded again.
	DefinedAt time.Time `json:"defined_at"`
}

// Finding is the outcome of one check of an installation.
type Finding struct {
	Check  string `json:"check"`
	Status Status `json:"status"`
	Detail string `json:"detail,omitempty"`
	Mend   string `json:"mend,omitempty"` // the command or statement that puts it right
}

// Status says how a check went.
type Status string

// The outcomes of a check.
const (
	OK      Status = "ok"
	Warning Status = "warning" // something optional is missing, or will be slow
	Failed  Status = "failed"
)
