package postgis

import (
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/connector"
)

// longestLoadedName leaves room for _nodes within the 63 bytes of a table's name.
const longestLoadedName = 57

// Load copies a source into kith_data.<graph>_nodes and _edges, and defines the graph, in one transaction.
// Loading again keeps the tables, with any views, grants and columns added to them, and blocks no reader.
func (db *Database) Load(ctx context.Context, graph string, from connector.Source, locate connector.Locate) (nodes, edges int64, err error) {
	if graph == "" || len(graph) > longestLoadedName {
		return 0, 0, fault.Invalid.Errorf("a loaded graph's name must have 1 to %d bytes, since its tables are named after it", longestLoadedName)
	}
	if err := db.CheckSchema(ctx); err != nil {
		return 0, 0, err
	}
	reader, err := from.Open(ctx)
	if err != nil {
		return 0, 0, err
	}
	defer reader.Close()
	l := &loader{
		ctx: ctx, space: reader.Space(),
		nodes: batch{table: pgx.Identifier{"kith_data", graph + "_nodes"}.Sanitize(), columns: "id, location, keywords, score"},
		edges: batch{table: pgx.Identifier{"kith_data", graph + "_edges"}.Sanitize(), columns: "source, target"},
	}
	err = pgx.BeginFunc(ctx, db.pool, func(tx pgx.Tx) error {
		l.tx = tx
		if err := l.prepare(graph); err != nil {
			return err
		}
		if err := reader.Pull(ctx, connector.Selection{Edges: true, Keywords: true, Scores: true, Locate: locate}, l); err != nil {
			return err
		}
		return l.finish(graph)
	})
	if err != nil {
		return 0, 0, explainLoad(err)
	}
	return l.nodes.rows, l.edges.rows, nil
}

func (l *loader) srid() int {
	if l.space == geo.Plane {
		return 0
	}
	return wgs84
}

// prepare leaves the two tables empty.
func (l *loader) prepare(graph string) error {
	if _, err := l.tx.Exec(l.ctx, "SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", l.nodes.table); err != nil {
		return err
	}
	var postgis, locationType string
	var definedElsewhere, othersTables bool
	err := l.tx.QueryRow(l.ctx, `SELECT kith._postgis_schema(),
		EXISTS (SELECT FROM kith.graphs WHERE graph = $1 AND parse_ident(nodes) <> parse_ident($2)),
		EXISTS (SELECT FROM pg_class WHERE oid IN (to_regclass($2), to_regclass($3)) AND relowner <> kith._me()),
		coalesce((SELECT format_type(atttypid, atttypmod) FROM pg_attribute
		          WHERE attrelid = to_regclass($2) AND attname = 'location' AND to_regclass($3) IS NOT NULL), '')`,
		graph, l.nodes.table, l.edges.table).Scan(&postgis, &definedElsewhere, &othersTables, &locationType)
	switch {
	case err != nil:
		return err
	case definedElsewhere:
		return fault.Invalid.Errorf("graph %q is defined on tables of your own; load under another name, or drop that graph first", graph)
	case othersTables:
		return fault.Denied.Errorf("permission denied: another role loaded graph %q; load under another name", graph)
	}
	srid, _ := (&column{FullType: locationType}).srid()
	statements := "DELETE FROM %[1]s; DELETE FROM %[2]s"
	if l.fresh = locationType == "" || srid != l.srid(); l.fresh {
		statements = `DROP TABLE IF EXISTS %[1]s, %[2]s;
			CREATE TABLE %[1]s (id text NOT NULL, location %[3]s.geometry(Point, %[4]d), keywords text[], score float8);
			CREATE TABLE %[2]s (source text NOT NULL, target text NOT NULL)`
	}
	_, err = l.tx.Exec(l.ctx, fmt.Sprintf(statements, l.nodes.table, l.edges.table, postgis, l.srid()))
	return err
}

func (l *loader) finish(graph string) error {
	if err := l.flush(&l.nodes); err != nil {
		return err
	}
	if err := l.flush(&l.edges); err != nil {
		return err
	}
	statements := "ANALYZE %[1]s, %[2]s"
	if l.fresh {
		statements = `SET LOCAL maintenance_work_mem = '128MB'; ALTER TABLE %[1]s ADD PRIMARY KEY (id);
			CREATE INDEX ON %[1]s USING gist (location); CREATE INDEX ON %[2]s (source);` + statements
	}
	if _, err := l.tx.Exec(l.ctx, fmt.Sprintf(statements, l.nodes.table, l.edges.table)); err != nil {
		return err
	}
	_, err := l.tx.Exec(l.ctx, "SELECT kith.define_graph($1, nodes => $2::text, location => 'location', edges => $3::text)", graph, l.nodes.table, l.edges.table)
	return err
}

var repeatedKey = regexp.MustCompile(`(?s)\(id\)=\((.*)\)`)

func explainLoad(err error) error {
	if server, fromServer := errors.AsType[*pgconn.PgError](err); fromServer && server.Code == "23505" {
		if match := repeatedKey.FindStringSubmatch(server.Detail); match != nil {
			return fault.Invalid.Errorf("duplicate node id %q; give each node one row, or reduce check-ins by setting `locate` to latest or frequent", match[1])
		}
	}
	return Explain(err)
}
