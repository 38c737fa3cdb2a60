package postgis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"kith/algo/geo"
	"kith/connector"
)

// cellsAcross is how many cells, at least, span the smallest selection. With fewer, a change well outside a
// selection would more often count as one inside.
const cellsAcross = 8

// Digests returns a number for each selection that changes whenever what Pull would bring for it does, and
// sometimes when a row nearby does. The selections differ only in their Boxes, which none lacks.
//
// It takes one pass over each table however many selections there are: the database adds up a hash of each node
// and of the edges that leave it, by grid cell, and a selection gets the sum of the cells that it touches.
func (r *Reader) Digests(ctx context.Context, selections []connector.Selection) ([]int64, error) {
	digests := make([]int64, len(selections))
	spans, side := cellSpans(selections)
	if len(spans) == 0 {
		return digests, nil
	}
	query, err := r.digestQuery(selections[0], side)
	if err != nil {
		return nil, err
	}
	var open []cellSpan // those that reach the current column
	current := math.Inf(-1)
	err = r.scan(ctx, query, "x pg_catalog.float8, y pg_catalog.float8, hash bigint", func(values [][]byte) error {
		cell := geo.Point{X: float8Of(values[0]), Y: float8Of(values[1])}
		if cell.X != current {
			for current = cell.X; len(spans) > 0 && spans[0].MinX <= current; spans = spans[1:] {
				open = append(open, spans[0])
			}
			open = slices.DeleteFunc(open, func(s cellSpan) bool { return s.MaxX < current })
		}
		for _, span := range open {
			if span.Contains(cell) {
				digests[span.selection] += int8Of(values[2])
			}
		}
		return nil
	})
	return digests, err
}

// cellSpan is the columns and rows that a box of one selection touches.
type cellSpan struct {
	geo.Box
	selection int
}

// cellSpans returns the spans by first column. The side is a power of two, so dividing by it is exact, and it
// seldom differs between two runs.
func cellSpans(selections []connector.Selection) (spans []cellSpan, side float64) {
	smallest := math.MaxFloat64
	for i, what := range selections {
		extent := 0.0
		for _, box := range what.Boxes {
			spans, extent = append(spans, cellSpan{box, i}), max(extent, box.MaxX-box.MinX, box.MaxY-box.MinY)
		}
		if extent > 0 {
			smallest = min(smallest, extent)
		}
	}
	_, exponent := math.Frexp(smallest / cellsAcross)
	side = math.Ldexp(1, max(-100, min(exponent-1, 100))) // no quotient may overflow or underflow
	for i, s := range spans {
		spans[i].Box = geo.Box{MinX: math.Floor(s.MinX / side), MinY: math.Floor(s.MinY / side), MaxX: math.Floor(s.MaxX / side), MaxY: math.Floor(s.MaxY / side)}
	}
	slices.SortFunc(spans, func(a, b cellSpan) int { return cmp.Compare(a.MinX, b.MinX) })
	return spans, side
}

func (r *Reader) digestQuery(what connector.Selection, side float64) (string, error) {
	what.Boxes = nil
	nodes, err := r.nodeRows(what, "")
	hash := `hashfloat8extended(y, hashfloat8extended(x, hashtextextended(id COLLATE "C", 1)))`
	if what.Keywords {
		hash = `hashtextextended(coalesce(keywords, '') COLLATE "C", ` + hash + ")"
	}
	if what.Scores {
		hash = `hashtextextended(coalesce(score::text, '') COLLATE "C", ` + hash + ")"
	}
	sum, edges := "sum("+hash+")", ""
	if what.Edges && r.Edges != "" {
		source, key := r.Columns.Source.of("e"), "n.key"
		if !sameKeys(r.Columns.Source, r.Columns.ID) {
			source, key = source+`::text COLLATE "C"`, `n.id COLLATE "C"`
		}
		// A full join can only be hashed or merged, so no wrong estimate makes it compare every pair.
		edges = fmt.Sprintf("FULL JOIN (SELECT %s AS source, sum(%s) AS hash FROM %s e GROUP BY 1) e ON e.source = %s",
			source, hashOf(r.Columns.Target, hashOf(r.Columns.Source, "2")), r.Edges, key)
		sum += " + coalesce(sum(e.hash), 0)"
	}
	return fmt.Sprintf(`SELECT x, y, (hash %% 9223372036854775783)::int8 FROM (
		SELECT floor(x / %[1]s) AS x, floor(y / %[1]s) AS y, %[2]s AS hash FROM (%[3]s OFFSET 0) n %[4]s GROUP BY 1, 2 OFFSET 0) cells
		WHERE x <> 'NaN' AND y <> 'NaN' ORDER BY x`, float(side), sum, nodes, edges), err
}

// sameKeys reports whether two columns are equal exactly when their texts are.
func sameKeys(a, b *column) bool {
	return a.isInteger() && b.isInteger() || a.Type == "uuid" && b.Type == "uuid"
}

// hashOf hashes an end of an edge, with a seed.
func hashOf(end *column, seed string) string {
	switch value := end.of("e"); {
	case end.isInteger():
		// The function folds a value's two halves together, but takes all of a seed.
		return fmt.Sprintf("hashint8extended(%s, %[1]s # %s)", value+"::int8", seed)
	case end.Type == "uuid":
		return fmt.Sprintf("uuid_hash_extended(%s, %s)", value, seed)
	default:
		return fmt.Sprintf(`hashtextextended(%s::text COLLATE "C", %s)`, value, seed)
	}
}

// PullsByIndex reports whether a pull of a small box is quick, as far as can be told: a view hides its indexes.
func (r *Reader) PullsByIndex() bool { return len(r.missingIndexes()) == 0 }

// Ping checks that the reader, and so a snapshot that it exported, is still there. It also keeps it from being idle.
func (r *Reader) Ping(ctx context.Context) error { return Explain(r.conn.Ping(ctx)) }

// IsIn reports whether the graph lives in this database.
func (s *Source) IsIn(db *Database) bool {
	a, b := s.db.pool.Config().ConnConfig, db.pool.Config().ConnConfig
	return a.Host == b.Host && a.Port == b.Port && a.Database == b.Database
}
