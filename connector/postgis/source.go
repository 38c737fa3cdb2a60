package postgis

import (
	"context"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"kith/connector"
	schema "kith/sql"
)

// Source is a defined graph, as its tables were when it was looked up.
type Source struct {
	db     *Database
	layout layout
}

// layout is what kith._open_graph says of a graph.
type layout struct {
	Owner        string
	Nodes, Edges string // quoted and qualified; Edges may be empty
	Locate       connector.Locate
	Columns      struct {
		ID, Location, Lat, Lon, X, Y, Keywords, Score, Source, Target *column
		Time                                                          *column `json:"time_column"`
	}
	Version string
	Gate    string
	PostGIS string // its schema, quoted
	Schema  int64
}

type column struct {
	Name     string
	Declared string // the type as the table declares it
	Type     string // the type under any domain, by its short name: int8, text[]
	FullType string `json:"full_type"` // that type with its modifiers
	Rows     int64  // in its table, as last estimated; negative or zero when unknown
	Indexed  *bool  // whether an index begins with it; nil in a view
}

// of returns the column as SQL, under a table's alias.
func (c *column) of(alias string) string { return pgx.Identifier{alias, c.Name}.Sanitize() }

func (c *column) isInteger() bool { return c.Type == "int8" || c.Type == "int4" || c.Type == "int2" }

func (c *column) isPointsOnly() bool { return strings.Contains(c.FullType, "(Point") }

var sridModifier = regexp.MustCompile(`,(\d+)\)$`)

// srid returns the SRID that a spatial column's type holds its rows to.
func (c *column) srid() (srid int, fixed bool) {
	if match := sridModifier.FindStringSubmatch(c.FullType); match != nil {
		srid, _ = strconv.Atoi(match[1]) // digits
		return srid, true
	}
	return 0, false
}

// Source returns a defined graph.
func (db *Database) Source(ctx context.Context, graph string) (connector.Source, error) {
	source, err := db.Graph(ctx, graph)
	if err != nil {
		return nil, err
	}
	return source, nil
}

// Graph is Source with the concrete type.
func (db *Database) Graph(ctx context.Context, graph string) (*Source, error) {
	return db.GraphFor(ctx, graph, 0)
}

// GraphFor is Graph on behalf of the role with this object id, and fails unless that role may use the graph too.
func (db *Database) GraphFor(ctx context.Context, graph string, role uint32) (*Source, error) {
	s := &Source{db: db}
	err := db.pool.QueryRow(ctx, "SELECT kith._open_graph(kith._proof(), $1, nullif($2::oid, 0))", graph, role).Scan(&s.layout)
	if err != nil {
		return nil, Explain(err)
	}
	return s, schema.CheckVersion(s.layout.Schema)
}

// Version changes when the graph gets another definition or owner.
func (s *Source) Version() string { return s.layout.Version }

// GraphFacts is what a writer of results needs to know of a graph.
type GraphFacts struct {
	Owner   string // the role that it is read as
	Nodes   string // the table, quoted and qualified
	ID      string // its key column, not quoted
	KeyType string // that column's type under any domain, as format_type writes it
	Version string
}

// Info describes the graph.
func (s *Source) Info() GraphFacts {
	l := &s.layout
	return GraphFacts{Owner: l.Owner, Nodes: l.Nodes, ID: l.Columns.ID.Name, KeyType: l.Columns.ID.FullType, Version: l.Version}
}

// Open begins a read of current data.
func (s *Source) Open(ctx context.Context) (connector.Reader, error) {
	reader, err := s.OpenAt(ctx, "")
	if err != nil {
		return nil, err
	}
	return reader, nil
}
