package pgstore

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"

	"kith/algo/graph"
	"kith/connector"
	"kith/internal/shape"
	"kith/procedures"
)

// task is a tile that has no part yet.
type task struct {
	ticket
	tile   procedures.Tile
	digest int64
}

// tiler makes the parts of one run from one reader.
type tiler struct {
	*Store
	resultID    int32
	question    int64
	request     *procedures.Request
	reader      connector.Reader
	leaseLength time.Duration
}

// makePart gives a tile its part. It returns what was found, or nil if the rows were those of a stored part.
func (t *tiler) makePart(ctx context.Context, task task, watch procedures.Watcher) (*procedures.Outcome, error) {
	rows := &fingerprinter{Reader: t.reader, known: map[int64]int32{}}
	var fingerprint int64
	var part int32
	// What a whole graph's run picked is known only to the process that computed it, until it is published.
	if err := forEach(ctx, t.pool, []any{&fingerprint, &part}, func() error {
		rows.known[fingerprint] = part
		return nil
	}, "known parts", t.resultID, task.tile.Key(), t.question, task.tile.Whole); err != nil {
		return nil, err
	}

	var outcome *procedures.Outcome
	var err error
	if task.tile.Whole {
		outcome, err = procedures.Run(ctx, t.request, rows, watch)
	} else {
		outcome, err = procedures.RunTile(ctx, t.request, spatialFingerprinter{t.reader.(connector.SpatialReader), rows}, task.tile, watch)
	}
	if rows.match != 0 {
		return nil, fenced(ctx, t.pool, "reuse part", task.ID, task.Attempt, rows.match)
	}
	if err != nil {
		return nil, err
	}
	if fingerprint = rows.fingerprint(); outcome.Summary.Partial {
		fingerprint = 0
	}
	watch.Tell(procedures.Writing, 0, 0)
	return outcome, t.stagePart(ctx, task, fingerprint, outcome)
}

// stagePart writes all of a part or none of it, and none if the tile has gone to another worker.
func (t *tiler) stagePart(ctx context.Context, task task, fingerprint int64, outcome *procedures.Outcome) error {
	began, summary := time.Now(), outcome.Summary
	bundles := makeBundles(outcome.Communities, outcome.Graph.Len())
	return t.transact(ctx, t.leaseLength, func(tx pgx.Tx) error {
		var part int32
		err := tx.QueryRow(ctx, query("add part"), t.resultID, t.question, task.tile.Key(), fingerprint, task.digest).Scan(&part)
		if err == nil && len(bundles) > 0 {
			err = t.copyBundles(ctx, tx, firstBundle(part), bundles, outcome.Graph)
		}
		if err != nil {
			return err
		}
		summary.WriteMS = millisecondsSince(began)
		text, err := toJSON(summary)
		if err != nil {
			return err
		}
		return fenced(ctx, tx, "finish part", task.ID, task.Attempt, part, len(bundles), text)
	})
}

func (t *tiler) copyBundles(ctx context.Context, tx pgx.Tx, first int64, bundles []bundle, g *graph.Graph) error {
	err := copyRows(ctx, tx, "_bundle_nodes", "bundle_id, flags, result_id, node_id", func(to copier) error {
		for b, bundle := range bundles {
			for i, v := range bundle.nodes {
				to.row().int8(first + int64(b)).int8(int64(bundle.flags[i])).int4(t.resultID).text(g.ID(v))
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return copyRows(ctx, tx, "_bundle_communities", "bundle_id, flag, result_id, size, edges, community_id, diameter, center, hull", func(to copier) error {
		for b, bundle := range bundles {
			for i, c := range bundle.communities {
				to.row().int8(first + int64(b)).int8(1 << i).int4(t.resultID).int4(int32(len(c.Members))).int8(int64(c.Edges)).text(c.ID.String())
				if !c.Located {
					to.null().null().null()
					continue
				}
				to.float8(c.Circle.Diameter)
				for _, figure := range []geom.T{shape.Center(g, c), shape.Hull(g, c)} {
					encoded, err := ewkb.Marshal(figure, ewkb.NDR)
					if err = errors.Join(err, ctx.Err()); err != nil {
						return err
					}
					to.encoded(encoded)
				}
			}
		}
		return nil
	})
}

func millisecondsSince(began time.Time) float64 {
	return float64(time.Since(began).Microseconds()) / 1000
}
