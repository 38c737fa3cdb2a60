package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"

	"kith/algo/fault"
	"kith/connector"
)

func (r *reader) pullEdges(ctx context.Context, to connector.Receiver, ids *idSet) error {
	defer r.edgesFile.obey(ctx)()
	ids.seal()
	of := edgeSchema{r.settings, ids}
	t, err := openTable(r.edgesFile, r.settings, of)
	if err != nil {
		return err
	}
	if err := t.require(sourceRole, targetRole); err != nil {
		return err
	}
	if text, ok := t.rows.(*delimited); ok && text.hasHeader && r.SourceColumn+r.TargetColumn == "" && of.isRow(t.header, &t.layout) {
		return t.headerErrorf("%s could be a header or an edge, since nodes have these ids; set `source_column` and `target_column` to the names, or to 1 and 2", listed(t.header))
	}
	check := edgeCheck{ids: ids, nodes: r.nodes, edges: t}
	sourceColumn, targetColumn := t.layout[sourceRole][0], t.layout[targetRole][0]
	for {
		row, err := t.next()
		if err != nil {
			if errors.Is(err, io.EOF) {
				return check.finish(r.nodesFile.name)
			}
			return err
		}
		source, target := row[sourceColumn], row[targetColumn]
		// Plain integers have one spelling, so the commonest files need no further look.
		if !check.joined || ids.textual || !isInteger(source) || !isInteger(target) {
			if source, target, err = check.ends(source, target); err != nil {
				return err
			}
		}
		if err := to.AddEdge(source, target); err != nil {
			return t.placed(err)
		}
	}
}

// edgeCheck notices when edges miss their nodes because the two files spell ids differently. An edge to a
// node that is simply not there is the receiver's to drop and count.
type edgeCheck struct {
	ids          *idSet
	nodes, edges *table

	joined, touched bool   // some edge has both ends among the nodes, or one
	rows            int    // counted until joined
	stranger, place string // the first id that no node has
	nearMiss        string // a warning about the first that some node nearly has
}

func (c *edgeCheck) ends(sourceField, targetField string) (source, target string, err error) {
	source, knownSource, err := c.end(sourceField, sourceRole)
	if err != nil {
		return "", "", err
	}
	target, knownTarget, err := c.end(targetField, targetRole)
	c.rows, c.joined, c.touched = c.rows+1, c.joined || knownSource && knownTarget, c.touched || knownSource || knownTarget
	return source, target, err
}

func (c *edgeCheck) end(field string, r role) (id string, known bool, err error) {
	if id, err = c.edges.id(field, r); err != nil || c.ids.has(id) {
		return id, err == nil, err
	}
	if c.place == "" {
		c.stranger, c.place = strings.Clone(id), c.edges.place()
	}
	if c.nearMiss == "" && c.ids.resembles(id) {
		c.nearMiss = fmt.Sprintf("%s: no node has the id %.60q, though one is spelt nearly so; ids are text, so such edges are dropped", c.edges.place(), id)
	}
	switch {
	case isPlain(id):
	case c.nodes.guessedWestern && !c.edges.guessedWestern, c.nodes.sawUTF8 && c.edges.guessedWestern:
		err = c.edges.errorf("no node has the id %.60q, and only one of the two files is UTF-8; name the other's code page with `encoding`", id)
	case c.ids.has(norm.NFC.String(id)) || c.ids.has(norm.NFD.String(id)):
		err = c.edges.errorf("the id %.60q has its accents stored otherwise than in the nodes file; save both in one Unicode form, such as NFC", id)
	}
	return id, false, err
}

// finish refuses edges of which none is of any use. A few with one known end each can be chance.
func (c *edgeCheck) finish(nodesName string) error {
	switch {
	case c.joined || c.rows == 0 || c.touched && c.rows < 10:
		if c.nearMiss != "" {
			c.edges.warn("%s", c.nearMiss)
		}
		return nil
	case c.ids.first == "":
		return fault.Invalid.Errorf("%s has no rows, so no edge joins two nodes", nodesName)
	}
	return fault.Invalid.Errorf("%s: no edge joins two nodes: this one names %.60q, and ids in %s look like %.60q; ids are text and must be spelt alike, or check `id_column`, `source_column` and `target_column`",
		c.place, c.stranger, nodesName, c.ids.first)
}
