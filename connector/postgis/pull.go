package postgis

import (
	"context"
	"fmt"
	"strings"
	"unsafe"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

const (
	nodeColumns = "id pg_catalog.text, x pg_catalog.float8, y pg_catalog.float8, keywords pg_catalog.text, score pg_catalog.float8"
	edgeColumns = "source pg_catalog.text, target pg_catalog.text"
	// scanShare: once a pull has this share of the nodes, one pass over the edges beats a look-up for each node.
	scanShare = 0.2
)

// Pull streams the selected nodes, and then the edges among them.
func (r *Reader) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	query, err := r.nodesQuery(what)
	if err != nil {
		return err
	}
	var pulled float64
	err = r.scanNodes(ctx, query, func(node graph.Node) error {
		pulled++
		return to.AddNode(node)
	})
	if err != nil || !what.Edges || r.Edges == "" || what.Boxes != nil && pulled == 0 {
		return err
	}
	known := float64(r.Columns.ID.Rows)
	if query, err = r.edgesQueryBy(what, known > 1000 && pulled > scanShare*known); err != nil {
		return err
	}
	return r.scan(ctx, query, edgeColumns, func(values [][]byte) error {
		return to.AddEdge(borrow(values[0]), borrow(values[1]))
	})
}

func (r *Reader) scanNodes(ctx context.Context, query string, each func(graph.Node) error) error {
	var keywords []string
	return r.scan(ctx, query, nodeColumns, func(values [][]byte) error {
		node := graph.Node{ID: borrow(values[0]), Located: values[1] != nil && values[2] != nil, Scored: values[4] != nil}
		if node.Located {
			node.Location = geo.Point{X: float8Of(values[1]), Y: float8Of(values[2])}
		}
		if node.Scored {
			node.Score = float8Of(values[4])
		}
		if len(values[3]) > 0 {
			keywords = keywords[:0]
			for keyword := range strings.SplitSeq(borrow(values[3]), keywordSeparator) {
				keywords = append(keywords, keyword)
			}
			node.Keywords = keywords
		}
		return each(node)
	})
}

// borrow returns a value as a string without copying it. Receivers keep nothing that they are given.
func borrow(value []byte) string { return unsafe.String(unsafe.SliceData(value), len(value)) }

// Find returns a node's id and location.
func (r *Reader) Find(ctx context.Context, id string, what connector.Selection) (node graph.Node, found bool, err error) {
	rows, err := r.nodeRows(connector.Selection{Locate: what.Locate}, r.hasID(id))
	if err != nil {
		return node, false, err
	}
	// A builder refuses a second row or an impossible location in the words that a pull would.
	check := graph.NewBuilder(r.space)
	err = r.scanNodes(ctx, "SELECT id, x, y, keywords, score FROM ("+rows+") n", func(row graph.Node) error {
		if row.ID != id {
			return nil // equal only under the column's collation
		}
		node, found = graph.Node{ID: id, Location: row.Location, Located: row.Located}, true
		return check.AddNode(row)
	})
	return node, found, err
}

// Size returns the planner's figures for large tables, and counts the rest.
func (r *Reader) Size(ctx context.Context) (nodes, edges int64, err error) {
	if nodes, err = r.countRows(ctx, r.Nodes, r.Columns.ID); err == nil && r.Edges != "" {
		edges, err = r.countRows(ctx, r.Edges, r.Columns.Source)
	}
	return nodes, edges, err
}

// trustedRows is the estimate from which counting takes longer than it is worth.
const trustedRows = 50_000

func (r *Reader) countRows(ctx context.Context, table string, key *column) (count int64, err error) {
	if key.Rows >= trustedRows {
		return key.Rows, nil
	}
	err = r.scan(ctx, "SELECT count(*) FROM "+table, "n bigint", func(values [][]byte) error {
		count = int8Of(values[0])
		return nil
	})
	return count, err
}

// Census counts the selected nodes in the cells of a grid.
func (r *Reader) Census(ctx context.Context, what connector.Selection, side float64) (connector.Census, error) {
	var census connector.Census
	nodes, err := r.nodesQuery(connector.Selection{Boxes: what.Boxes, Pulled: what.Pulled, Locate: what.Locate})
	if err != nil {
		return census, err
	}
	possible := "abs(x) <= 180 AND abs(y) <= 90"
	if r.space == geo.Plane {
		possible = "abs(x) <= 1e30 AND abs(y) <= 1e30"
	}
	query := fmt.Sprintf(`SELECT CASE WHEN %[1]s THEN floor(x / %[2]s) END, CASE WHEN %[1]s THEN floor(y / %[2]s) END, count(*),
		min(id) FILTER (WHERE x IS NOT NULL AND y IS NOT NULL AND NOT (%[1]s)) FROM (%[3]s OFFSET 0) n GROUP BY 1, 2`, possible, float(side), nodes)
	var impossible []byte
	err = r.scan(ctx, query, "x pg_catalog.float8, y pg_catalog.float8, n bigint, impossible pg_catalog.text", func(values [][]byte) error {
		if values[0] != nil {
			census.Cells = append(census.Cells, connector.Cell{Column: int64(float8Of(values[0])), Row: int64(float8Of(values[1])), Nodes: int8Of(values[2])})
		} else {
			census.Unlocated, impossible = int8Of(values[2]), append(impossible, values[3]...)
		}
		return nil
	})
	if err == nil && impossible != nil {
		if _, _, err = r.Find(ctx, string(impossible), what); err == nil {
			err = fault.Invalid.Errorf("node %q has an impossible location", impossible)
		}
	}
	return census, err
}
