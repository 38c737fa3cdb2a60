package files

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// checkIns reduces each node's rows to one, by a connector.Locate rule.
type checkIns struct {
	rule    connector.Locate
	space   geo.Space
	times   timeParser
	numbers map[string]int
	nodes   []graph.Node
	ranks   []instant // of each node's location so far: its time, or its number of visits
	visits  map[visit]int32
}

type visit struct {
	node int
	at   geo.Point
}

func newCheckIns(rule connector.Locate, space geo.Space) *checkIns {
	return &checkIns{rule: rule, space: space, numbers: map[string]int{}, visits: map[visit]int32{}}
}

func (c *checkIns) add(row graph.Node, when string) (err error) {
	number, known := c.numbers[row.ID]
	if !known {
		id := strings.Clone(row.ID)
		number, c.nodes, c.ranks = len(c.nodes), append(c.nodes, graph.Node{ID: id}), append(c.ranks, beforeAll)
		c.numbers[id] = number
	}
	node := &c.nodes[number]
	if row.Scored && (!node.Scored || row.Score > node.Score) {
		node.Score, node.Scored = row.Score, true
	}
	for _, keyword := range row.Keywords {
		if i, found := slices.BinarySearch(node.Keywords, keyword); !found {
			if node.Keywords = slices.Insert(node.Keywords, i, strings.Clone(keyword)); len(node.Keywords) > maxKeywords {
				return fault.Invalid.Errorf("node %.60q: %w", row.ID, errManyKeywords)
			}
		}
	}
	if !row.Located {
		return nil
	}
	at, rank := geo.Point{X: row.Location.X + 0, Y: row.Location.Y + 0}, instant{} // adding 0 turns -0 into 0
	if err = c.space.Check(at); err == nil && c.rule == connector.Latest {
		rank, err = c.times.parse(when)
	} else if err == nil {
		c.visits[visit{number, at}]++
		rank.whole = int64(c.visits[visit{number, at}])
	}
	if err != nil {
		return fault.Invalid.Errorf("node %.60q: %w", row.ID, err)
	}
	if !node.Located || cmp.Or(rank.compare(c.ranks[number]), cmp.Compare(node.Location.Y, at.Y), cmp.Compare(node.Location.X, at.X)) > 0 {
		node.Location, node.Located, c.ranks[number] = at, true, rank
	}
	return nil
}

func (c *checkIns) send(ctx context.Context, to func(graph.Node) error) error {
	for _, node := range c.nodes {
		if err := cmp.Or(context.Cause(ctx), to(node)); err != nil {
			return err
		}
	}
	return nil
}
