package pgstore

import (
	"context"
	"embed"
	"io/fs"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

//go:embed queries/*.sql
var queryFiles embed.FS

var queries = readQueries()

func readQueries() map[string]string {
	named := map[string]string{}
	paths, _ := fs.Glob(queryFiles, "queries/*.sql")
	for _, path := range paths {
		text, _ := queryFiles.ReadFile(path) // embedded, so it is there
		for _, section := range strings.Split(string(text), "-- name: ")[1:] {
			name, statement, _ := strings.Cut(section, "\n")
			named[strings.TrimSpace(name)] = statement
		}
	}
	return named
}

// query returns the statement that follows "-- name: " and this name in one of the files.
func query(name string) string {
	statement, found := queries[name]
	if !found {
		panic("pgstore: no query is named " + name)
	}
	return statement
}

// querier is a pool or a transaction.
type querier interface {
	Exec(ctx context.Context, sql string, arguments ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, arguments ...any) (pgx.Rows, error)
}

func execute(ctx context.Context, q querier, name string, arguments ...any) error {
	_, err := q.Exec(ctx, query(name), arguments...)
	return err
}

// fenced runs a statement that matches no row once its worker has been superseded.
func fenced(ctx context.Context, q querier, name string, arguments ...any) error {
	tag, err := q.Exec(ctx, query(name), arguments...)
	if err == nil && tag.RowsAffected() == 0 {
		return errSuperseded
	}
	return err
}

func collect[T any](ctx context.Context, q querier, row pgx.RowToFunc[T], name string, arguments ...any) ([]T, error) {
	rows, _ := q.Query(ctx, query(name), arguments...) // the rows carry the error
	return pgx.CollectRows(rows, row)
}

// forEach scans each row into the targets and then calls visit.
func forEach(ctx context.Context, q querier, targets []any, visit func() error, name string, arguments ...any) error {
	rows, _ := q.Query(ctx, query(name), arguments...)
	_, err := pgx.ForEachRow(rows, targets, visit)
	return err
}
