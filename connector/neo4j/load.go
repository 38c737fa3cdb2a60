package neo4j

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"kith/algo/fault"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/bolt"
)

// Load copies a source into nodes labelled Kith_<name>, joined by LINKED, and indexes them. Edges to unknown nodes
// are left out, as a relationship needs both ends.
//
// All rows are read and checked before any is written. Writing takes many transactions, and meanwhile the graph
// refuses calls. A node whose id was loaded before is kept, with its stored memberships.
func (db *Database) Load(ctx context.Context, name string, from connector.Source, locate connector.Locate) (nodes, edges int64, err error) {
	if err := bolt.CheckName("the graph's name", loadedLabel(name)); err != nil || name == "" {
		return 0, 0, cmp.Or(err, bolt.CheckName("the graph's name", name))
	}
	rows, err := readRows(ctx, from, locate)
	if err != nil {
		return 0, 0, err
	}
	if err := db.Install(ctx); err != nil {
		return 0, 0, err
	}
	d := loadedDefinition(name)
	d.Space, d.IntegerKeys = rows.checked.Build().Space(), true
	for _, node := range rows.nodes {
		if _, possible := d.Key(node.ID); !possible {
			d.IntegerKeys = false
		}
	}
	l, err := db.beginLoad(ctx, name, d)
	if err != nil {
		return 0, 0, err
	}
	if err := l.replace(ctx, rows); err != nil {
		return 0, 0, err
	}
	return int64(len(rows.nodes)), int64(len(rows.edges)), nil
}

func loadedLabel(name string) string { return "Kith_" + name }

func loadedDefinition(name string) Definition {
	return Definition{Label: loadedLabel(name), Relationships: []string{"LINKED"}, ID: "id", Location: "location", Keywords: "keywords", Score: "score"}
}

// sourceRows are a source's rows as they came, with their directions and repeats.
type sourceRows struct {
	checked *graph.Builder
	nodes   []graph.Node
	numbers map[string]int32
	edges   [][2]int32
}

func readRows(ctx context.Context, from connector.Source, locate connector.Locate) (*sourceRows, error) {
	reader, err := from.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	rows := &sourceRows{checked: graph.NewBuilder(reader.Space()), numbers: map[string]int32{}}
	return rows, reader.Pull(ctx, connector.Selection{Edges: true, Keywords: true, Scores: true, Locate: locate}, rows)
}

// longestID is within the 8 KB that Neo4j can index.
const longestID = 8000

func (s *sourceRows) AddNode(node graph.Node) error {
	if err := s.checked.AddNode(node); err != nil {
		return err
	}
	if len(node.ID) > longestID {
		return fault.Invalid.Errorf("node id %.80q is longer than the %d bytes that Neo4j can index; shorten it", node.ID, longestID)
	}
	node.ID, node.Keywords = strings.Clone(node.ID), slices.Clone(node.Keywords)
	for i, keyword := range node.Keywords {
		node.Keywords[i] = strings.Clone(keyword)
	}
	s.numbers[node.ID], s.nodes = int32(len(s.nodes)), append(s.nodes, node)
	return nil
}

func (s *sourceRows) AddEdge(source, target string) error {
	u, knownSource := s.numbers[source]
	if v, knownTarget := s.numbers[target]; knownSource && knownTarget {
		s.edges = append(s.edges, [2]int32{u, v})
	}
	return nil
}

// loader has the right to change a loaded graph, until another takes it.
type loader struct {
	Definition
	db     *Database
	params bolt.Params
}

func (db *Database) beginLoad(ctx context.Context, name string, d Definition) (*loader, error) {
	l := &loader{d, db, bolt.Params{"graph": name, "token": rand.Text(), "label": d.Label, "properties": d.stored(name)}}
	rows, err := db.client.Query(ctx, l.statement("begin load"), l.params)
	if err == nil && len(rows) == 0 {
		err = fault.Invalid.Errorf("graph %q is defined on your own nodes; drop it first, or choose another name", name)
	}
	return l, err
}

func (l *loader) indexName(kind string) string {
	return fmt.Sprintf("kith_%s_%016x", kind, xxhash.Sum64String(l.Label))
}

func (l *loader) statement(name string) string {
	return statements.Fill(name, "<label>", bolt.Quote(l.Label), "<key>", l.indexName("key"), "<point>", l.indexName("point"))
}

func (l *loader) run(ctx context.Context, statement string, count int, row func(int) any) error {
	return l.db.client.Run(ctx, bolt.Batches{Cypher: l.statement(statement), Params: l.params}, count, row)
}

func (l *loader) replace(ctx context.Context, rows *sourceRows) error {
	if err := l.clear(ctx, rows.numbers); err != nil {
		return err
	}
	if err := l.db.changeSchema(ctx, l.statement("key constraint")); err != nil {
		return err
	}
	key := func(v int32) any {
		key, _ := l.Key(rows.nodes[v].ID)
		return key
	}
	err := l.run(ctx, "put nodes", len(rows.nodes), func(i int) any {
		node, row := rows.nodes[i], []any{key(int32(i)), nil, nil, nil}
		if node.Located {
			row[1] = Point(l.Space, node.Location)
		}
		if len(node.Keywords) > 0 {
			row[2] = node.Keywords
		}
		if node.Scored {
			row[3] = node.Score
		}
		return row
	})
	if err != nil {
		return err
	}
	err = l.run(ctx, "put edges", len(rows.edges), func(i int) any { return []any{key(rows.edges[i][0]), key(rows.edges[i][1])} })
	if err != nil {
		return err
	}
	if err := l.db.changeSchema(ctx, l.statement("point index")); err != nil {
		return err
	}
	if _, err := l.db.client.Query(ctx, l.statement("await index"), bolt.Params{"index": l.indexName("point")}); err != nil {
		return err
	}
	ended, err := l.db.client.Query(ctx, l.statement("end load"), l.params)
	if err == nil && len(ended) == 0 {
		return fault.Busy.Errorf("graph %q was loaded again or dropped during this load; run one at a time", l.params["graph"])
	}
	return err
}

// clear deletes every edge, and the nodes whose ids are not among those to keep.
func (l *loader) clear(ctx context.Context, keep map[string]int32) error {
	for _, kind := range []string{"edges", "nodes"} {
		var doomed []any
		err := l.db.client.Stream(ctx, l.statement("loaded "+kind), nil, func(row []any) error {
			if kind == "edges" || !l.kept(row[1], keep) {
				doomed = append(doomed, row[0])
			}
			return nil
		})
		if err != nil {
			return err
		}
		if err := l.run(ctx, "delete "+kind, len(doomed), func(i int) any { return doomed[i] }); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) kept(key any, keep map[string]int32) bool {
	id, err := l.IDOf(key)
	_, wanted := keep[id]
	return wanted && err == nil
}

func (db *Database) unload(ctx context.Context, name string) error {
	l, err := db.beginLoad(ctx, name, loadedDefinition(name))
	if err != nil {
		return err
	}
	if err := l.clear(ctx, nil); err != nil {
		return err
	}
	if err := db.changeSchema(ctx, l.statement("drop point index")); err != nil {
		return err
	}
	return db.changeSchema(ctx, l.statement("drop key constraint"))
}
