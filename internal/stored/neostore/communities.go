package neostore

import (
	"context"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/twpayne/go-geom/encoding/wkt"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/connector/neo4j"
	"kith/internal/bolt"
	"kith/internal/shape"
)

// communityNode is a community on its way to being a KithCommunity.
type communityNode struct {
	*community.Community
	rank    int // from 1, in the answer's order
	figures map[string]any
	element string // empty until it is in Neo4j
}

// storedCommunity is a KithCommunity of the current run.
type storedCommunity struct {
	element                  string
	lineage, digest, members int64
}

// planCommunities gives each community its lineage. One that is in the current run with the same figures and
// members keeps its node, so that a refresh writes only what changed.
func (w *writer) planCommunities(ctx context.Context) ([]*communityNode, error) {
	previous, places, err := w.currentCommunities(ctx)
	if err != nil {
		return nil, err
	}
	nodes := make([]*communityNode, len(w.Communities))
	for i, ancestor := range community.Lineage(previous, w.Communities) {
		node := &communityNode{Community: &w.Communities[i], rank: i + 1}
		if node.figures, err = w.figures(node.Community); err != nil {
			return nil, err
		}
		digest, members := w.digest(node)
		node.figures["digest"], nodes[i] = digest, node
		if ancestor < 0 {
			w.lastLineage++
			node.figures["lineageId"] = w.lastLineage
			continue
		}
		old := places[ancestor]
		if node.figures["lineageId"] = old.lineage; old.digest == digest && old.members == members {
			node.element = old.element
		}
	}
	return nodes, nil
}

// currentCommunities numbers their members as the outcome does, and those that it lacks from there on.
func (w *writer) currentCommunities(ctx context.Context) (previous []community.Community, places []storedCommunity, err error) {
	params := bolt.Params{"result": w.result}
	rows, err := w.query(ctx, "last lineage", params)
	if err != nil {
		return nil, nil, err
	}
	if len(rows) == 0 {
		return nil, nil, errEnded
	}
	if w.lastLineage = as[int64](rows[0][0]); len(w.Communities) == 0 {
		return nil, nil, nil
	}
	numbers, next := map[any]int32{}, int32(w.Graph.Len())
	err = w.client.Stream(ctx, statements.Fill("current communities"), params, func(row []any) error {
		id, err := community.ParseID(as[string](row[1]))
		c := community.Community{ID: id}
		for _, key := range as[[]any](row[3]) {
			v, known := numbers[key]
			if !known {
				if v, known = w.Graph.Find(fmt.Sprint(key)); !known {
					v, next = next, next+1
				}
				numbers[key] = v
			}
			c.Members = append(c.Members, v)
		}
		slices.Sort(c.Members)
		previous = append(previous, c)
		places = append(places, storedCommunity{as[string](row[0]), as[int64](row[2]), as[int64](row[4]), as[int64](row[5])})
		return err
	})
	return previous, places, err
}

func (w *writer) figures(c *community.Community) (map[string]any, error) {
	figures := map[string]any{
		"result": w.result, "id": c.ID.String(), "familyId": c.Family.String(), "size": len(c.Members), "edges": c.Edges, "density": c.Density(),
	}
	if w.Summary.Radius != nil {
		figures["radius"] = *w.Summary.Radius
	}
	if !c.Located {
		return figures, nil
	}
	x, y := "lon", "lat"
	if w.Graph.Space() == geo.Plane {
		x, y = "x", "y"
	}
	center := c.Circle.Center
	hull, err := wkt.Marshal(shape.Hull(w.Graph, c))
	figures[x], figures[y], figures["center"] = center.X, center.Y, neo4j.Point(w.Graph.Space(), center)
	figures["diameter"], figures["hull"] = c.Circle.Diameter, hull
	return figures, err
}

// digest covers a community's figures and its members' nodes, which it also counts.
func (w *writer) digest(node *communityNode) (digest, members int64) {
	hash := xxhash.New()
	fmt.Fprintf(hash, "%#v %T", node.figures, w.key(node.Members[0]))
	for _, v := range node.Members {
		if w.elements[v] != "" {
			_, _ = hash.WriteString(w.elements[v]) // it cannot fail
			members++
		}
	}
	return int64(hash.Sum64()), members
}

// addCommunities creates the fresh nodes, and notes their element ids.
func (w *writer) addCommunities(ctx context.Context, fresh, all []*communityNode) error {
	// A node with its properties costs about as much as five relationships, and ten keys as one.
	weight := func(i int) int { return 5 + len(fresh[i].Members)/10 }
	add := w.fenced("add communities", weight, func(returned []any) {
		for _, pair := range as[[]any](returned[1]) {
			pair := as[[]any](pair)
			all[as[int64](pair[0])-1].element = as[string](pair[1])
		}
	})
	return w.client.Run(ctx, add, len(fresh), func(i int) any {
		members := make([]any, len(fresh[i].Members))
		for j, v := range fresh[i].Members {
			members[j] = w.key(v)
		}
		return []any{fresh[i].rank, fresh[i].figures, members}
	})
}
