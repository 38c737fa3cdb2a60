package neo4j

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/bolt"
	"kith/internal/conformance"
	"kith/internal/testkit"
)

func TestConformance(t *testing.T) {
	server.SharedURL(t)
	conformance.Run(t, func(t *testing.T, from connector.Source) connector.Source { return newFixture(t).load(from) })
}

// layout is a way that users store locations.
type layout struct {
	name, set       string
	space           geo.Space
	definition      map[string]any
	index, property string
}

var (
	asPoints = map[string]any{"location": "home", "relationship": "FRIEND"}
	layouts  = []layout{
		{"2D and 3D geographic", "n.home = CASE i % 2 WHEN 0 THEN point({longitude: x, latitude: y}) ELSE point({longitude: x, latitude: y, height: 1e4 * (i - 300)}) END",
			geo.Sphere, asPoints, "POINT", "home"},
		{"2D and 3D Cartesian", "n.home = CASE i % 2 WHEN 0 THEN point({x: x, y: y, z: 1e7 * (300 - i)}) ELSE point({x: x, y: y}) END",
			geo.Plane, asPoints, "POINT", "home"},
		{"lat and lon", "n.lat = y, n.lon = toInteger(x)", geo.Sphere, map[string]any{"lat": "lat", "lon": "lon", "relationship": "FRIEND"}, "RANGE", "lat"},
		{"x and y", "n.east = x, n.north = y", geo.Plane, map[string]any{"x": "east", "y": "north", "relationship": "FRIEND"}, "RANGE", "north"},
	}
)

func TestLayoutsWithAndWithoutAnIndex(t *testing.T) {
	for _, layout := range layouts {
		t.Run(layout.name, func(t *testing.T) {
			f, rows := newFixture(t), conformance.Scatter(layout.space, conformance.Globe, 24)
			f.create(rows, layout.set)
			f.run("CREATE (:P {id: 'nowhere'})")
			rows.Nodes = append(rows.Nodes, graph.Node{ID: "nowhere"})
			must(t, f.define(layout.definition))
			reader := f.reader()
			if reader.Space() != layout.space {
				t.Fatalf("space is %v", reader.Space())
			}
			conformance.Same(t, conformance.Pull(t, reader, everything).Lines(), rows.Lines())
			overlapping := []geo.Box{{MinX: -30, MinY: -30, MaxX: 30, MaxY: 30}, {MinX: 0, MinY: 0, MaxX: 60, MaxY: 60}}
			conformance.CheckParts(t, reader, append(conformance.GlobeBoxes(), overlapping, []geo.Box{}))
			f.index(layout.index, layout.property)
			conformance.CheckParts(t, reader, append(conformance.GlobeBoxes(), overlapping))
		})
	}
}

func TestIndexesServeBoxesRingsAndFind(t *testing.T) {
	for _, layout := range layouts {
		t.Run(layout.name, func(t *testing.T) {
			f, rows := newFixture(t), conformance.Scatter(layout.space, conformance.Globe, 60)
			f.create(rows, layout.set)
			f.index(layout.index, layout.property)
			f.index("RANGE", "id")
			must(t, f.define(layout.definition))
			d, err := f.db.Definition(t.Context(), f.label)
			must(t, err)

			box := connector.Selection{Boxes: []geo.Box{{MinX: 0, MinY: 0, MaxX: 12, MaxY: 3}}}
			ring := connector.Selection{Boxes: box.Boxes, Pulled: []geo.Box{geo.BoxAt(geo.Point{})}}
			params := d.params(ring)
			params["side"], params["world"], params["key"] = 1.0, sides(world(d.Space)), "7"
			for name, cypher := range map[string]string{
				"nodes": d.nodesQuery(box), "edges": d.edgesQuery(box), "ring's nodes": d.nodesQuery(ring), "ring's edges": d.edgesQuery(ring),
				"census": d.censusQuery(box), "find": d.findQuery(),
			} {
				result, err := driver.ExecuteQuery(t.Context(), f.db.Driver(), "PROFILE "+cypher, params, driver.EagerResultTransformer)
				must(t, err)
				steps, hits := flatten(result.Summary.Profile())
				index := layout.index
				if name == "find" {
					index = "RANGE"
				}
				if !strings.Contains(steps, index+" INDEX") || strings.Contains(steps, "Scan") || hits > int64(len(rows.Nodes))/2 {
					t.Errorf("%s: %d hits among %d nodes, by the plan\n%s", name, hits, len(rows.Nodes), steps)
				}
			}
		})
	}
}

func flatten(plan driver.ProfiledPlan) (steps string, hits int64) {
	steps, hits = fmt.Sprintf("%s %.100s\n", plan.Operator(), plan.Arguments()["Details"]), plan.DbHits()
	for _, child := range plan.Children() {
		more, moreHits := flatten(child)
		steps, hits = steps+more, hits+moreHits
	}
	return steps, hits
}

// Field case 7.
func TestTriangleOverSeveralRelationshipTypes(t *testing.T) {
	f := newFixture(t)
	f.run(`CREATE (a:P {id: 1, tags: 'healer; tank:3', rank: 2})-[:FRIEND]->(b:P {id: 2.0, tags: ['scout'], rank: 0.5})-[:FOLLOWS]->(c:P {id: 3})-[:KIN]->(a),
		(a)-[:BLOCKED]->(c), (a)-[:FRIEND]->({id: 2})`)
	must(t, f.define(map[string]any{"relationship": []any{"KIN", "FRIEND", "FOLLOWS", "FRIEND"}, "keywords": "tags", "score": "rank"}))
	want := conformance.Rows{
		Nodes: []graph.Node{
			{ID: "1", Keywords: []string{"healer", " tank:3"}, Score: 2, Scored: true}, {ID: "2", Keywords: []string{"scout"}, Score: 0.5, Scored: true}, {ID: "3"},
		},
		Edges: [][2]string{{"1", "2"}, {"2", "3"}, {"3", "1"}},
	}
	conformance.Same(t, conformance.Pull(t, f.reader(), everything).Lines(), want.Lines())
	for id, exists := range map[string]bool{"2": true, "02": false, "+2": false, "2.0": false, "x": false, "99999999999999999999": false} {
		if _, found, err := f.reader().Find(t.Context(), id, connector.Selection{}); found != exists || err != nil {
			t.Errorf("Find(%q) = %v, %v", id, found, err)
		}
	}
	if census, err := f.reader().Census(t.Context(), connector.Selection{}, 1); err != nil || census.Unlocated != 3 {
		t.Errorf("census: %v, %v", census, err)
	}
}

func TestNamesStayText(t *testing.T) {
	for _, odd := range []string{"two words a`b``c`) RETURN 1 // $rows <label> <property> 北京 '\"", `\u0060) RETURN 1 // \\u0060 \u005C \`} {
		f := newFixture(t)
		f.label += odd
		key, home := "key "+odd, "home "+odd
		// Dynamic labels and keys make this independent of Quote.
		f.user.Rows(`CREATE (a:$($label))-[:$($type)]->(b:$($label)) SET a[$key] = 'a', b[$key] = 'b', a[$home] = point({x: 1, y: 2}), b[$home] = a[$home]`,
			"label", f.label, "type", odd, "key", key, "home", home)
		must(t, f.define(map[string]any{"id": key, "location": home, "relationship": odd}))
		want := conformance.Rows{Nodes: []graph.Node{conformance.At("a", 1, 2), conformance.At("b", 1, 2)}, Edges: [][2]string{{"a", "b"}}}
		conformance.Same(t, conformance.Pull(t, f.reader(), connector.Selection{Boxes: []geo.Box{conformance.Globe}, Edges: true}).Lines(), want.Lines())
		must(t, f.db.DropGraph(t.Context(), f.label))

		conformance.Same(t, conformance.Pull(t, conformance.Open(t, f.load(&want)), everything).Lines(), want.Lines())
		must(t, f.db.DropGraph(t.Context(), f.label))
	}
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	const good = "id: 1, home: point({latitude: 1, longitude: 2}), lat: 1, lon: 2, tags: ['a'], rank: 1"
	points, numbers := map[string]any{"location": "home", "keywords": "tags", "score": "rank"}, map[string]any{"lat": "lat", "lon": "lon"}
	for _, c := range []struct {
		definition map[string]any
		bad, words string
		// located marks a fault of the location, which a census finds; sought, one that even a distant box does.
		located, sought bool
	}{
		{points, "id: 2, home: point({x: 500, y: 2})", `node "2": "home" is Cartesian, but the graph's points are geographic`, true, true},
		{points, "id: 2, home: point({x: 1, y: 2, z: 3})", "one coordinate system", true, true},
		{points, "id: 2, home: 'Denver'", `"home" is the text "Denver", not a point`, true, false},
		{numbers, "id: 2, lat: '39.7', lon: 2", "convert them with toFloat", true, false},
		{numbers, "id: 2, lon: '2'", "convert them with toFloat", true, false},
		{numbers, "id: 2, lat: -123.05, lon: 49", `node "2": latitude -123.05 is beyond ±90; are latitude and longitude swapped?`, true, false},
		{numbers, "id: 2, lat: 0.0 / 0.0, lon: 49", "NaN", true, false},
		{points, "id: 1", `the key "id" is not unique: duplicate node id "1"`, false, false},
		{points, "name: 'keyless'", `has no "id"`, false, false},
		{points, "id: '2'", "keys are integers", false, false},
		{points, "id: 2.5", "a key is an integer or a string", false, false},
		{points, "id: 2, tags: [1, 2]", "keywords are a list of strings", false, false},
		{points, "id: 2, rank: 'high'", "a score is a number", false, false},
	} {
		t.Run(c.bad, func(t *testing.T) {
			f := newFixture(t)
			f.run("CREATE (:P {" + good + "})")
			must(t, f.define(c.definition))
			f.run("CREATE (:P {" + c.bad + "})")
			refused(t, f.reader().Pull(t.Context(), everything, graph.NewBuilder(geo.Sphere)), fault.Invalid, c.words)
			if c.located {
				_, err := f.reader().Census(t.Context(), connector.Selection{}, 1)
				refused(t, err, fault.Invalid, c.words)
			}
			if c.sought {
				refused(t, f.reader().Pull(t.Context(), connector.Selection{Boxes: []geo.Box{{}}}, &conformance.Rows{}), fault.Invalid, c.words)
			}
			if f.define(c.definition) == nil {
				t.Error("the graph could be defined again")
			}
		})
	}
}

func TestRingsBringAMovingNodeOnce(t *testing.T) {
	f := newFixture(t)
	f.run("CREATE (:P {id: 1, home: point({x: 0, y: 0})})")
	must(t, f.define(map[string]any{"location": "home"}))
	reader, inner := f.reader(), []geo.Box{{}}
	rows := conformance.Pull(t, reader, connector.Selection{Boxes: inner})
	ring := connector.Selection{Boxes: []geo.Box{conformance.Globe}, Pulled: inner}
	f.run("MATCH (n:P) SET n.home = point({x: 5, y: 5})")
	if must(t, reader.Pull(t.Context(), ring, rows)); !slices.Equal(rows.Lines(), []string{`node "1" [] at {0 0}`}) {
		t.Errorf("got %v", rows.Lines())
	}
	f.run("CREATE (:P {id: 1, home: point({x: 6, y: 6})})")
	refused(t, reader.Pull(t.Context(), ring, rows), fault.Invalid, "not unique")
}

func TestCancellingEndsTheStatementOnTheServer(t *testing.T) {
	f := newFixture(t)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		ended <- f.db.client.Stream(ctx, "UNWIND range(1, 1000000) AS i UNWIND range(1, 1000000) AS j RETURN sum(j) AS "+bolt.Quote(f.label), nil, nil)
	}()
	running := func() bool {
		return len(f.user.Rows("SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery CONTAINS $label RETURN 1", "label", f.label)) > 0
	}
	testkit.Eventually(t, "the statement to start", running)
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	testkit.Eventually(t, "the statement to end", func() bool { return !running() })
}

func TestAbandonedPullsFreeTheirConnections(t *testing.T) {
	f, enough := newFixture(t), errors.New("enough")
	const poolSize = 100
	for range poolSize + 5 {
		err := f.db.client.Stream(t.Context(), "UNWIND range(1, 1000) AS i RETURN i", nil, func([]any) error { return enough })
		if !errors.Is(err, enough) {
			t.Fatal(err)
		}
	}
}
