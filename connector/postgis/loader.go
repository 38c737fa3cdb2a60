package postgis

import (
	"bytes"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkbhex"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
)

// loader receives a graph's rows and copies them into two tables.
type loader struct {
	ctx          context.Context
	tx           pgx.Tx
	space        geo.Space
	fresh        bool // the tables were made in this transaction
	nodes, edges batch
}

// batch holds rows in COPY's text format until there are enough to send.
type batch struct {
	table, columns string
	text           bytes.Buffer
	rows           int64 // in all
}

const (
	batchBytes = 4 << 20
	null       = `\N`
)

var (
	copyEscapes  = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)
	arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
)

func (l *loader) AddNode(node graph.Node) (err error) {
	if node.ID == "" {
		return fault.Invalid.Errorf("a node has an empty id; give every node one")
	}
	location, keywords, score := null, null, null
	if node.Located {
		if err := l.space.Check(node.Location); err != nil {
			return fmt.Errorf("node %q: %w", node.ID, err)
		}
		point := geom.NewPointFlat(geom.XY, []float64{node.Location.X, node.Location.Y}).SetSRID(l.srid())
		if location, err = ewkbhex.Encode(point, ewkbhex.NDR); err != nil {
			return err
		}
	}
	if len(node.Keywords) > 0 {
		quoted := make([]string, len(node.Keywords))
		for i, keyword := range node.Keywords {
			quoted[i] = `"` + arrayEscapes.Replace(keyword) + `"`
		}
		keywords = copyEscapes.Replace("{" + strings.Join(quoted, ",") + "}")
	}
	if node.Scored {
		score = strconv.FormatFloat(node.Score, 'g', -1, 64)
	}
	return l.add(&l.nodes, copyEscapes.Replace(node.ID), location, keywords, score)
}

func (l *loader) AddEdge(source, target string) error {
	return l.add(&l.edges, copyEscapes.Replace(source), copyEscapes.Replace(target))
}

func (l *loader) add(to *batch, fields ...string) error {
	for i, field := range fields {
		if i > 0 {
			to.text.WriteByte('\t')
		}
		to.text.WriteString(field)
	}
	to.text.WriteByte('\n')
	if to.rows++; to.text.Len() < batchBytes {
		return nil
	}
	return l.flush(to)
}

func (l *loader) flush(b *batch) error {
	_, err := l.tx.Conn().PgConn().CopyFrom(l.ctx, &b.text, fmt.Sprintf("COPY %s (%s) FROM STDIN (FREEZE %t)", b.table, b.columns, l.fresh))
	return err
}
