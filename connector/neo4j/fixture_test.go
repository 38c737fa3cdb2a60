package neo4j

import (
	"context"
	"maps"
	"strings"
	"testing"

	"kith/connector"
	"kith/internal/bolt"
	"kith/internal/conformance"
	"kith/internal/dev/devneo"
	"kith/internal/testkit"
)

var server devneo.Lazy

func TestMain(m *testing.M) {
	defer server.Stop()
	m.Run()
}

// fixture is a label of a test's own, which is also the name of its graph.
type fixture struct {
	testing.TB
	db    *Database
	user  devneo.Client
	label string
}

func newFixture(t testing.TB) fixture {
	t.Helper()
	url := server.SharedURL(t)
	db, err := Connect(t.Context(), url)
	must(t, err)
	f := fixture{t, db, devneo.Connect(t, url), devneo.Unique("Person")}
	t.Cleanup(func() {
		_ = db.DropGraph(context.Background(), f.label) // it may never have been defined
		_ = db.Close()
	})
	return f
}

var must, refused = testkit.Must, testkit.Refused

// run runs a statement in which :P stands for the label.
func (f fixture) run(cypher string, parameters ...any) [][]any {
	f.Helper()
	return f.user.Rows(strings.ReplaceAll(cypher, ":P", ":"+bolt.Quote(f.label)), parameters...)
}

// define defines the graph with the key id, and with these further keys.
func (f fixture) define(more map[string]any) error {
	definition := map[string]any{"label": f.label, "id": "id"}
	maps.Copy(definition, more)
	return f.db.DefineGraph(f.Context(), f.label, definition)
}

func (f fixture) source() connector.Source {
	f.Helper()
	source, err := f.db.Source(f.Context(), f.label)
	must(f, err)
	return source
}

func (f fixture) reader() connector.SpatialReader {
	f.Helper()
	return conformance.Open(f, f.source()).(connector.SpatialReader)
}

func (f fixture) load(from connector.Source) connector.Source {
	f.Helper()
	_, _, err := f.db.Load(f.Context(), f.label, from, "")
	must(f, err)
	return f.source()
}

// create stores rows as a user's own nodes, which set gives their locations from x, y and a number i.
func (f fixture) create(rows *conformance.Rows, set string) {
	f.Helper()
	var nodes, edges []any
	for i, node := range rows.Nodes {
		nodes = append(nodes, []any{node.ID, node.Location.X, node.Location.Y, i})
	}
	numbers := map[string]int{}
	for i, node := range rows.Nodes {
		numbers[node.ID] = i
	}
	for _, edge := range rows.Edges {
		edges = append(edges, []any{numbers[edge[0]], numbers[edge[1]]})
	}
	f.run(`UNWIND $nodes AS row CREATE (n:P {id: row[0]}) WITH n, row[1] AS x, row[2] AS y, row[3] AS i SET `+set+`
		WITH collect(n) AS nodes UNWIND $edges AS edge WITH nodes[edge[0]] AS a, nodes[edge[1]] AS b CREATE (a)-[:FRIEND]->(b)`,
		"nodes", nodes, "edges", edges)
}

func (f fixture) index(kind, property string) {
	f.Helper()
	name := devneo.Unique("index")
	f.run("CREATE " + kind + " INDEX " + name + " FOR (n:P) ON (n." + property + ")")
	f.run("CALL db.awaitIndex($name, 120)", "name", name)
}

var everything = connector.Selection{Edges: true, Keywords: true, Scores: true}
