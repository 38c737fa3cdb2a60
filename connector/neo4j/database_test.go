package neo4j

import (
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/conformance"
	"kith/internal/testkit"
)

func TestConnect(t *testing.T) {
	u, err := url.Parse(server.SharedURL(t))
	must(t, err)
	password, _ := u.User.Password()
	connect := func(address string) error {
		db, err := Connect(t.Context(), address)
		if err == nil {
			return db.Close()
		}
		if strings.Contains(err.Error(), password) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("a password is in %q", err)
		}
		return err
	}
	t.Setenv("NEO4J_PASSWORD", "")
	t.Setenv("NEO4J_USERNAME", "")
	must(t, connect(u.String()+"/neo4j"))
	must(t, connect("bolt://"+u.User.String()+"@"+u.Host+"?database=neo4j"))
	refused(t, connect(u.String()+"/sales"), fault.NotFound, `has no database "sales"`)
	refused(t, connect("bolt://"+u.User.String()+"@"+u.Host+"/sales"), fault.NotFound, `has no database "sales"`)
	refused(t, connect("neo4j://"+u.Host), fault.Denied, "NEO4J_PASSWORD")
	// Wrong passwords would lock the real user out for a while.
	refused(t, connect("neo4j://nobody:hunter2@"+u.Host), fault.Denied, "refused the login")
	for _, scheme := range []string{"neo4j", "bolt"} {
		refused(t, connect(fmt.Sprintf("%s://neo4j:hunter2@127.0.0.1:%d", scheme, testkit.FreePort(t))), fault.Unavailable, "cannot reach Neo4j at 127.0.0.1")
	}
	for _, wrong := range []string{"neo4j://me:hunter2%@127.0.0.1", "neo4j://me:1/hunter2@127.0.0.1", "neo4j://me:1#hunter2@127.0.0.1", "http://me:hunter2@127.0.0.1", "neo4j://127.0.0.1?password=hunter2", "hunter2"} {
		refused(t, connect(wrong), fault.Invalid, urlForm)
	}

	t.Setenv("NEO4J_PASSWORD", password)
	must(t, connect("neo4j://"+u.Host))
	t.Setenv("NEO4J_USERNAME", "nobody")
	refused(t, connect("neo4j://"+u.Host), fault.Denied, "refused the login")
	must(t, connect("neo4j://neo4j@"+u.Host))
}

func FuzzParseURL(f *testing.F) {
	for _, seed := range []string{"hunter2", "a/b", "1?x", "1#x", "@", "%zz"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, password string) {
		server, database, _, err := parseURL("neo4j://me:" + password + "@localhost")
		if err == nil && (server != "neo4j://localhost" || database != "") {
			t.Errorf("the password leaks into %q and %q", server, database)
		}
	})
}

func TestConfirmKnowsItsOwnDatabase(t *testing.T) {
	f := newFixture(t)
	must(t, f.db.Confirm(t.Context(), f.user.Value("CALL db.info() YIELD id RETURN id").(string)))
	refused(t, f.db.Confirm(t.Context(), f.user.Value("CALL dbms.info() YIELD id RETURN id").(string)), fault.Invalid, `serves the database "neo4j"`)
}

func TestWrongDefinitions(t *testing.T) {
	f := newFixture(t)
	f.run("CREATE (a:P {id: 1, home: point({x: 0, y: 0})})-[:FRIEND]->(a)")
	for _, c := range []struct {
		definition map[string]any
		kind       fault.Kind
		words      string
	}{
		{map[string]any{"relationships": "FRIEND"}, fault.Invalid, `unknown definition key "relationships"; did you mean relationship?`},
		{map[string]any{"label": strings.ToLower(f.label)}, fault.NotFound, "matches no node; did you mean " + f.label + "?"},
		{map[string]any{"relationship": "FREIND"}, fault.NotFound, "did you mean FRIEND?"},
		{map[string]any{"location": "hom"}, fault.NotFound, `has the property "hom"; did you mean home?`},
		{map[string]any{"id": nil}, fault.Invalid, "needs label"},
		{map[string]any{"id": 7}, fault.Invalid, "is not text"},
		{map[string]any{"id": []any{"a", "b"}}, fault.Invalid, "give one name"},
		{map[string]any{"id": "a\x00"}, fault.Invalid, "control character"},
		{map[string]any{"relationship": ""}, fault.Invalid, "is empty"},
		{map[string]any{"lat": "lat"}, fault.Invalid, "go together"},
		{map[string]any{"lat": "lat", "lon": "lon", "location": "home"}, fault.Invalid, "one way"},
	} {
		refused(t, f.define(c.definition), c.kind, c.words)
	}
	_, err := f.db.Source(t.Context(), f.label)
	refused(t, err, fault.NotFound, "unknown graph")
}

func TestDefineListDrop(t *testing.T) {
	f := newFixture(t)
	f.run("CREATE (a:P {id: 1, home: point({x: 0, y: 0})})-[:FRIEND]->(a)")
	must(t, f.define(nil))
	must(t, f.define(asPoints))
	graphs, err := f.db.Graphs(t.Context())
	must(t, err)
	want := connector.GraphInfo{Name: f.label, Definition: map[string]any{"label": f.label, "id": "id", "location": "home", "relationship": []string{"FRIEND"}}}
	if !slices.ContainsFunc(graphs, func(info connector.GraphInfo) bool {
		return info.Name == want.Name && reflect.DeepEqual(info.Definition, want.Definition) && !info.DefinedAt.IsZero()
	}) {
		t.Errorf("%v is not among %v", want, graphs)
	}
	_, err = f.db.Source(t.Context(), f.label+"s")
	refused(t, err, fault.NotFound, "did you mean "+f.label+"?")
	_, _, err = f.db.Load(t.Context(), f.label, &conformance.Rows{}, "")
	refused(t, err, fault.Invalid, "defined on your own nodes")

	source := f.source()
	must(t, f.db.DropGraph(t.Context(), f.label))
	refused(t, f.db.DropGraph(t.Context(), f.label), fault.NotFound, "unknown graph")
	if deleted := f.run("MATCH (n:P) DETACH DELETE n RETURN count(*)")[0][0]; deleted != int64(1) {
		t.Errorf("dropping the graph left %v of the user's nodes", deleted)
	}
	_, err = source.Open(t.Context())
	refused(t, err, fault.NotFound, "matches no node")
}

func TestLoadReplacesWholeOrNotAtAll(t *testing.T) {
	f, first := newFixture(t), conformance.Triangle(geo.Point{}, geo.Point{X: 1}, geo.Point{Y: 1})
	first.Nodes[0].Keywords = []string{"healer"}
	f.load(first)
	f.user.Rows("MATCH (n:$($label) {id: 'a'}) SET n.mine = true", "label", loadedLabel(f.label))

	_, _, err := f.db.Load(t.Context(), f.label, &conformance.Rows{Nodes: []graph.Node{{ID: "z"}, conformance.At("y", 0, 91)}}, "")
	refused(t, err, fault.Invalid, "latitude 91")
	conformance.Same(t, conformance.Pull(t, f.reader(), everything).Lines(), first.Lines())
	refused(t, f.define(map[string]any{"label": loadedLabel(f.label)}), fault.Invalid, "made by kith load")

	second := &conformance.Rows{In: geo.Plane, Nodes: []graph.Node{{ID: "a"}, conformance.At("d", 500, 500)}, Edges: [][2]string{{"d", "a"}, {"a", "ghost"}}}
	if nodes, edges, err := f.db.Load(t.Context(), f.label, second, ""); nodes != 2 || edges != 1 || err != nil {
		t.Fatalf("loaded %d nodes and %d edges: %v", nodes, edges, err)
	}
	second.Edges = second.Edges[:1]
	conformance.Same(t, conformance.Pull(t, f.reader(), everything).Lines(), second.Lines())
	count := func(where string) any {
		return f.user.Value("MATCH (n:$($label)) WHERE "+where+" RETURN count(n)", "label", loadedLabel(f.label))
	}
	if count("n.mine") != int64(1) {
		t.Error("a node that stayed was made anew")
	}

	_, err = f.db.beginLoad(t.Context(), f.label, loadedDefinition(f.label))
	must(t, err)
	_, err = f.db.Source(t.Context(), f.label)
	refused(t, err, fault.Busy, "cut short")
	f.load(&conformance.Rows{Nodes: []graph.Node{{ID: "7"}}})
	if count("true") != int64(1) || count("n.id = 7") != int64(1) {
		t.Error("ids that are all integers are not stored as integers")
	}
	if must(t, f.db.DropGraph(t.Context(), f.label)); count("true") != int64(0) {
		t.Error("dropping a loaded graph left its nodes")
	}
}

func TestDiagnoseGivesMendsThatWork(t *testing.T) {
	for _, layout := range layouts[1:3] {
		f := newFixture(t)
		f.create(conformance.Triangle(geo.Point{}, geo.Point{}, geo.Point{}), layout.set)
		must(t, f.define(layout.definition))
		findings := func(status connector.Status) []connector.Finding {
			return slices.DeleteFunc(f.db.Diagnose(t.Context()), func(finding connector.Finding) bool {
				return finding.Status != status || !strings.Contains(finding.Check, f.label) && finding.Check != "server" && finding.Check != "schema"
			})
		}
		missing := findings(connector.Warning)
		if len(missing) != 2 {
			t.Fatalf("without indexes: %v", missing)
		}
		for _, finding := range missing {
			f.user.Rows(finding.Mend)
		}
		testkit.Eventually(t, "every check to pass", func() bool { return len(findings(connector.OK)) == 4 })
		f.run("MATCH (n:P) DETACH DELETE n")
		if failed := findings(connector.Failed); len(failed) != 1 || !strings.Contains(failed[0].Detail, "matches no node") {
			t.Errorf("without nodes: %v", failed)
		}
	}
}
