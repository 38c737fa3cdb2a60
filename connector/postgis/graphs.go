package postgis

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/spelling"
)

// definitionKeys are the arguments of kith.define_graph, after the name.
var definitionKeys = []string{"nodes", "id", "location", "edges", "source", "target", "keywords", "lat", "lon", "x", "y", "score", "time_column", "locate"}

// DefineGraph calls kith.define_graph, whose arguments are the definition's keys.
func (db *Database) DefineGraph(ctx context.Context, graph string, definition map[string]any) error {
	if definition["nodes"] == nil {
		return fault.Invalid.Errorf("a graph needs nodes, the name of a table or view")
	}
	named, values := []string{"$1"}, []any{graph}
	for _, key := range slices.Sorted(maps.Keys(definition)) {
		if !slices.Contains(definitionKeys, key) {
			return spelling.Unknown("part of a graph", key, definitionKeys)
		}
		if definition[key] == nil {
			continue
		}
		if _, isText := definition[key].(string); !isText {
			return fault.Invalid.Errorf("the graph's %s must be a name, as text", key)
		}
		values = append(values, definition[key])
		named = append(named, fmt.Sprintf("%q => $%d::text", key, len(values)))
	}
	_, err := db.pool.Exec(ctx, "SELECT kith.define_graph("+strings.Join(named, ", ")+")", values...)
	return Explain(err)
}

// Graphs lists the graphs that the role may use. Each definition also names its owner, who decides what it shows.
func (db *Database) Graphs(ctx context.Context) ([]connector.GraphInfo, error) {
	rows, _ := db.pool.Query(ctx, "SELECT graph, definition || jsonb_build_object('owner', owner), defined_at FROM kith.graphs ORDER BY graph")
	graphs, err := pgx.CollectRows(rows, pgx.RowToStructByPos[connector.GraphInfo])
	return graphs, Explain(err)
}

// DropGraph forgets a graph, and drops its tables if Load made them.
func (db *Database) DropGraph(ctx context.Context, graph string) error {
	_, err := db.pool.Exec(ctx, "SELECT kith.drop_graph($1)", graph)
	return Explain(err)
}
