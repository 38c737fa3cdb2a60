package neo4j

import (
	"context"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/bolt"
)

// Source returns a defined graph. Its readers are connector.SpatialReaders.
func (db *Database) Source(ctx context.Context, name string) (connector.Source, error) {
	d, err := db.Definition(ctx, name)
	if err != nil {
		return nil, err
	}
	return source{db, name, d}, nil
}

type source struct {
	db         *Database
	name       string
	definition Definition
}

func (s source) Open(ctx context.Context) (connector.Reader, error) {
	if s.definition.Label != loadedLabel(s.name) { // a file may well have had no rows
		if err := s.db.checkLabel(ctx, s.definition.Label); err != nil {
			return nil, err
		}
	}
	return &reader{db: s.db, Definition: s.definition}, nil
}

// reader holds no transaction. Neo4j has no snapshots, so one would show it nothing steadier.
type reader struct {
	Definition
	db        *Database
	oneSystem bool            // no point is in the other coordinate system
	ringed    map[string]bool // the ids that growing rings have brought
}

var _ connector.SpatialReader = (*reader)(nil)

func (r *reader) Space() geo.Space { return r.Definition.Space }

func (r *reader) Close() error { return nil }

func (r *reader) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	if err := r.checkSystem(ctx, what); err != nil {
		return err
	}
	params := r.params(what)
	if err := r.pullNodes(ctx, what, params, to); err != nil || !what.Edges || len(r.Relationships) == 0 {
		return err
	}
	return r.db.client.Stream(ctx, r.edgesQuery(what), params, func(row []any) error {
		source, err := r.IDOf(row[0])
		if err != nil {
			return err
		}
		for _, key := range row[1].([]any) {
			target, err := r.IDOf(key)
			if err != nil {
				return err
			}
			if err := to.AddEdge(source, target); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *reader) pullNodes(ctx context.Context, what connector.Selection, params bolt.Params, to connector.Receiver) error {
	if len(what.Pulled) == 0 {
		r.ringed = map[string]bool{}
	}
	return r.db.client.Stream(ctx, r.nodesQuery(what), params, func(row []any) error {
		node, err := r.node(row)
		if err != nil {
			return err
		}
		if r.ringed[node.ID] {
			// A node that moves while it is being read can come twice. Its first place stands.
			_, _, err := r.Find(ctx, node.ID, what)
			return err
		}
		if what.Boxes != nil {
			r.ringed[node.ID] = true
		}
		if err = to.AddNode(node); fault.KindOf(err) == fault.Invalid {
			if _, _, repeated := r.Find(ctx, node.ID, what); repeated != nil {
				return repeated
			}
		}
		return err
	})
}

// checkSystem fails if any point is in the other coordinate system, where no box would ever find it.
func (r *reader) checkSystem(ctx context.Context, what connector.Selection) error {
	if what.Boxes == nil || r.Location == "" || r.oneSystem {
		return nil
	}
	other := r.Definition
	if other.Space = geo.Plane; r.Space() == geo.Plane {
		other.Space = geo.Sphere
	}
	err := r.db.client.Stream(ctx, r.straysQuery(), bolt.Params{"seeks": other.seeks([]geo.Box{world(other.Space)})}, r.check)
	r.oneSystem = err == nil
	return err
}

func (r *reader) check(row []any) error {
	_, err := r.node(row)
	return err
}

func (r *reader) Find(ctx context.Context, id string, _ connector.Selection) (node graph.Node, found bool, err error) {
	key, possible := r.Key(id)
	if !possible {
		return node, false, nil
	}
	err = r.db.client.Stream(ctx, r.findQuery(), bolt.Params{"key": key}, func(row []any) (err error) {
		if found {
			return r.NotUnique(id)
		}
		node, err = r.node(row)
		found = true
		return err
	})
	return node, found && err == nil, err
}

// Size reads Neo4j's running counts. Its edges include those that lead to nodes of other labels.
func (r *reader) Size(ctx context.Context) (nodes, edges int64, err error) {
	label := bolt.Quote(r.Label)
	for _, name := range r.Relationships {
		count, err := r.db.count(ctx, statements.Fill("count relationships", "<label>", label, "<type>", bolt.Quote(name)), nil)
		if err != nil {
			return 0, 0, err
		}
		edges += count
	}
	nodes, err = r.db.count(ctx, statements.Fill("count nodes", "<label>", label), nil)
	return nodes, edges, err
}

func (r *reader) Census(ctx context.Context, what connector.Selection, side float64) (census connector.Census, err error) {
	if err := r.checkSystem(ctx, what); err != nil {
		return census, err
	}
	params := r.params(what)
	params["side"], params["world"] = side, sides(world(r.Space()))
	err = r.db.client.Stream(ctx, r.censusQuery(what), params, func(row []any) error {
		column, placed := row[0].(float64)
		if placed {
			census.Cells = append(census.Cells, connector.Cell{Column: int64(column), Row: int64(row[1].(float64)), Nodes: row[2].(int64)})
			return nil
		}
		if census.Unlocated = row[2].(int64); row[3] == nil {
			return nil
		}
		suspect := "MATCH " + r.pattern("n") + " WHERE elementId(n) = $element" + r.nodeColumns(connector.Selection{})
		return r.db.client.Stream(ctx, suspect, bolt.Params{"element": row[3]}, r.check)
	})
	return census, err
}
