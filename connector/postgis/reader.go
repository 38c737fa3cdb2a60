package postgis

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"kith/algo/geo"
	"kith/connector"
)

// Reader reads one snapshot of a graph. It holds a connection until it is closed.
type Reader struct {
	*layout
	source *Source
	conn   *pgxpool.Conn
	gate   Gate
	space  geo.Space
	srid   int // of a spatial column
}

var _ connector.SpatialReader = (*Reader)(nil)

const (
	wgs84 = 4326
	begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
	// PostGIS prices its functions so high that queries of a millisecond would be compiled, which takes a hundred.
	// The last statement takes the snapshot.
	settings = "SET LOCAL jit = off; SET LOCAL work_mem = '32MB'; SELECT"
	// patience is how long a reader waits to leave its connection fit for reuse, before it gives it up.
	patience = 2 * time.Second
)

// OpenAt begins a read of a snapshot that another reader exported, or of current data if snapshot is empty.
func (s *Source) OpenAt(ctx context.Context, snapshot string) (*Reader, error) {
	conn, err := s.db.pool.Acquire(ctx)
	if err != nil {
		return nil, Explain(err)
	}
	r := &Reader{layout: &s.layout, source: s, conn: conn, gate: Gate{s.layout.Gate}}
	start := begin
	if snapshot != "" {
		start += "SET TRANSACTION SNAPSHOT " + quote(snapshot) + ";"
	}
	if _, err = conn.Exec(ctx, start+settings); err == nil {
		err = r.findSpace(ctx)
	}
	if err != nil {
		_ = r.Close()
		return nil, Explain(err)
	}
	return r, nil
}

// findSpace takes the SRID from the column's type or else from its first row; pulls check the other rows.
func (r *Reader) findSpace(ctx context.Context) (err error) {
	location := r.Columns.Location
	if location == nil {
		if r.Columns.X != nil {
			r.space = geo.Plane
		}
		return nil
	}
	var fixed bool
	if r.srid, fixed = location.srid(); !fixed {
		r.srid = wgs84
		query := fmt.Sprintf("SELECT %s.ST_SRID(%s)::int8 FROM %s n WHERE %[2]s IS NOT NULL LIMIT 1", r.PostGIS, location.of("n"), r.Nodes)
		err = r.scan(ctx, query, "srid bigint", func(values [][]byte) error {
			r.srid = int(int8Of(values[0]))
			return nil
		})
	}
	if r.srid == 0 {
		r.space = geo.Plane
	}
	return err
}

// Space is the plane for x and y columns and for SRID 0, and otherwise the sphere.
func (r *Reader) Space() geo.Space { return r.space }

// Info describes the graph.
func (r *Reader) Info() GraphFacts { return r.source.Info() }

// ExportSnapshot names the reader's snapshot for OpenAt. The name holds until the reader is closed.
func (r *Reader) ExportSnapshot(ctx context.Context) (snapshot string, err error) {
	err = r.conn.QueryRow(ctx, "SELECT pg_catalog.pg_export_snapshot()").Scan(&snapshot)
	return snapshot, Explain(err)
}

// Close ends the read. It never commits, so whatever a view's code set or put off is undone.
func (r *Reader) Close() error {
	if r.conn == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_, err := r.conn.Exec(ctx, "ROLLBACK")
	if err == nil && !r.gate.Direct() {
		_, err = r.conn.Exec(ctx, "DISCARD ALL") // prepared statements and advisory locks outlive a rollback
	}
	if err != nil {
		_ = r.conn.Conn().Close(ctx) // which ends the transaction just as well
	}
	r.conn.Release()
	r.conn = nil
	return nil
}

// scan streams a query's rows, read with the graph's rights. Columns declares them. The values are in binary,
// nil for NULL, and valid until each returns.
func (r *Reader) scan(ctx context.Context, query, columns string, each func(values [][]byte) error) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	text, args := r.gate.Statement(query, columns)
	var parameters [][]byte
	if len(args) > 0 {
		parameters = [][]byte{[]byte(query)}
	}
	rows := r.conn.Conn().PgConn().ExecParams(ctx, text, parameters, nil, nil, []int16{1})
	for rows.NextRow() {
		if err := each(rows.Values()); err != nil {
			defer time.AfterFunc(patience, abandon).Stop()
			_, _ = rows.Close() // skips the remaining rows
			return err
		}
	}
	_, err := rows.Close()
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return Explain(err)
}

func int8Of(value []byte) int64 { return int64(binary.BigEndian.Uint64(value)) }

func float8Of(value []byte) float64 { return math.Float64frombits(binary.BigEndian.Uint64(value)) }
