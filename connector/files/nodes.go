package files

import (
	"context"
	"errors"
	"io"
	"math"
	"strings"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// nodeParser turns rows into nodes.
type nodeParser struct {
	*table
	what     connector.Selection
	numbers  numberParser
	keywords keywordParser
}

// pullNodes sends the nodes, and notes their ids unless ids is nil.
func (r *reader) pullNodes(ctx context.Context, what connector.Selection, to connector.Receiver, ids *idSet) error {
	defer r.nodesFile.obey(ctx)()
	t := r.nodes
	if err := t.chooseNodeColumns(what); err != nil {
		return err
	}
	parser := nodeParser{table: t, what: what, numbers: newNumberParser(t)}
	send := func(node graph.Node) error {
		ids.add(node.ID)
		return to.AddNode(node)
	}
	checkIns := newCheckIns(what.Locate, r.Space())
	for {
		row, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		node, err := parser.parse(row)
		if err != nil {
			return err
		}
		if what.Locate == "" {
			err = send(node)
		} else {
			err = checkIns.add(node, t.field(row, timeRole))
		}
		if err != nil {
			return t.placed(err)
		}
	}
	if parser.keywords.commas && !parser.keywords.lists {
		t.warn("%s: keywords hold commas but never a semicolon, so each cell is read as one keyword; separate several with ;", r.nodesFile.name)
	}
	return checkIns.send(ctx, send)
}

func (p *nodeParser) parse(row []string) (node graph.Node, err error) {
	if node.ID, err = p.id(p.field(row, idRole), idRole); err != nil {
		return node, err
	}
	if node.Location, node.Located, err = p.location(row); err != nil {
		return node, p.errorf("node %.60q: %w", node.ID, err)
	}
	if node.ID[0] > '9' && isTotal(node.ID) {
		p.warn("%s: %q is read as a node; if it is a row of totals, remove it", p.place(), node.ID)
	}
	if p.what.Keywords {
		field, err := p.text(p.field(row, keywordsRole))
		if err != nil {
			return node, err
		}
		if node.Keywords, err = p.keywords.parse(field); err != nil {
			return node, p.errorf("node %.60q: %w", node.ID, err)
		}
	}
	if field := p.field(row, scoreRole); p.what.Scores && !isMissing(field) {
		if node.Score, err = p.numbers.parse(field); err != nil {
			return node, p.errorf("node %.60q: score %w", node.ID, err)
		}
		node.Scored = !math.IsNaN(node.Score)
	}
	return node, nil
}

func isTotal(id string) bool {
	return strings.EqualFold(id, "total") || strings.EqualFold(id, "totals") || strings.EqualFold(id, "grand total")
}

func (p *nodeParser) location(row []string) (at geo.Point, located bool, err error) {
	across, up := lonRole, latRole
	if p.has(xRole) {
		across, up = xRole, yRole
	} else if !p.has(latRole) {
		return parsePoint(p.field(row, locationRole), p.Plane)
	}
	x, y := p.field(row, across), p.field(row, up)
	switch noX, noY := isMissing(x), isMissing(y); {
	case noX && noY:
		return at, false, nil
	case noX || noY:
		return at, false, errors.New("only one of the two coordinates is given; give both or neither")
	}
	if at.Y, err = p.numbers.coordinate(y, up); err != nil {
		return at, false, err
	}
	at.X, err = p.numbers.coordinate(x, across)
	return at, true, err
}
