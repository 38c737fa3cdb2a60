package postgis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/conformance"
)

var everything = connector.Selection{Edges: true, Keywords: true, Scores: true}

// Whatever the location's type, a box brings exactly the nodes that a whole pull puts inside it.
func TestBoxesOnEveryKindOfLocation(t *testing.T) {
	f := install(t)
	areas := map[string]geo.Box{
		"globe": conformance.Globe, "temperate": {MinX: -180, MinY: -84, MaxX: 180, MaxY: 84}, "arctic": {MinX: -180, MinY: 30, MaxX: 180, MaxY: 90},
		"colorado": {MinX: -108, MinY: 37, MaxX: -102, MaxY: 43}, "fiji": {MinX: 174, MinY: -24, MaxX: 180, MaxY: -12},
	}
	for name, area := range areas {
		f.load(t, name, conformance.Scatter(geo.Sphere, area, 24))
	}
	boxes := append(conformance.GlobeBoxes(),
		[]geo.Box{{MinX: -106, MinY: 39, MaxX: -104.5, MaxY: 40}}, geo.LongitudeBoxes(179, -19, 181, -16), []geo.Box{{MinX: -180, MinY: 89, MaxX: 180, MaxY: 90}})
	for i, c := range []struct{ area, columns string }{
		{"globe", "location::geography(Point, 4326) AS home"},
		{"globe", "location::geography AS home"},
		{"colorado", "ST_Transform(location, 4269)::geography(Point, 4269) AS home"},
		{"globe", "ST_Force3D(location) AS home"},
		{"temperate", "ST_Transform(location, 3857)::geometry(Point, 3857) AS home"},
		{"arctic", "ST_Transform(location, 3413) AS home"},
		{"colorado", "ST_Transform(location, 2232)::geometry(Point, 2232) AS home"},
		{"colorado", "ST_Transform(location, 32613)::geometry(Geometry, 32613) AS home"},
		{"fiji", "ST_Transform(location, 3460)::geometry(Point, 3460) AS home"},
		{"globe", "ST_Y(location) AS lat, ST_X(location) AS lon"},
		{"temperate", "(ST_Y(location) / 1.1)::numeric AS latitude, (ST_X(location) / 1.1)::real AS longitude"},
		{"globe", "ST_X(location)::int AS x, ST_Y(location)::smallint AS y"},
		{"globe", "ST_SetSRID(location, 0) AS home"},
	} {
		t.Run(c.columns, func(t *testing.T) {
			name := fmt.Sprint("t", i)
			f.exec(t, fmt.Sprintf(`CREATE TABLE %s AS SELECT id, %s FROM kith_data.%s_nodes; INSERT INTO %[1]s (id) VALUES ('nowhere');
				SELECT kith.define_graph('%[1]s', '%[1]s', edges => 'kith_data.%[3]s_edges')`, name, c.columns, c.area))
			reader := f.open(t, name)
			if plane := strings.Contains(c.columns, "AS x") || strings.Contains(c.columns, ", 0)"); plane != (reader.Space() == geo.Plane) {
				t.Fatalf("space is %v", reader.Space())
			}
			conformance.CheckParts(t, reader, append(randomBoxes(areas[c.area], uint64(i)), boxes...))
		})
	}
}

// randomBoxes returns boxes from a hundredth to the whole of an area wide, and likewise high.
func randomBoxes(area geo.Box, seed uint64) (selections [][]geo.Box) {
	random := rand.New(rand.NewPCG(seed, 0))
	span := func(low, high float64) (from, to float64) {
		middle, half := low+(high-low)*random.Float64(), (high-low)*math.Pow(100, -random.Float64())/2
		return middle - half, middle + half
	}
	for range 8 {
		west, east := span(area.MinX, area.MaxX)
		south, north := span(area.MinY, area.MaxY)
		selections = append(selections, geo.LongitudeBoxes(west, max(south, -90), east, min(north, 90)))
	}
	return selections
}

func TestKeysOfEveryType(t *testing.T) {
	f := install(t)
	f.exec(t, `CREATE DOMAIN user_key AS bigint; CREATE SCHEMA "My ""app""; --"`)
	const uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1"
	for _, c := range []struct{ key, end, prefix string }{
		{"integer", "bigint", "-1"}, {"user_key", "smallint", "1"}, {"bigint", "text", "900000000000"}, {"uuid", "uuid", uuid}, {"text", "uuid", uuid},
		{`varchar(9) COLLATE "C"`, `text COLLATE "POSIX"`, `o'\ `}, {"numeric", "numeric", "1.5"},
	} {
		t.Run(c.key+" and "+c.end, func(t *testing.T) {
			id := func(n int) string { return fmt.Sprint(c.prefix, n) }
			f.exec(t, fmt.Sprintf(`DROP TABLE IF EXISTS "My ""app""; --"."Us;ers", "select";
				CREATE TABLE "My ""app""; --"."Us;ers" ("the ""id""" %s PRIMARY KEY, "%%s'" geometry(Point, 4326)); CREATE TABLE "select" ("from" %s, "To" %[2]s);
				INSERT INTO "My ""app""; --"."Us;ers" VALUES (%s, 'POINT(1 1)'), (%s, 'POINT(1 2)'), (%s, 'POINT(9 9)');
				INSERT INTO "select" VALUES (%[3]s, %[4]s), (%[4]s, %[5]s), (%[3]s, NULL)`, c.key, c.end, quote(id(1)), quote(id(2)), quote(id(3))))
			must(t, f.DefineGraph(t.Context(), `it's "odd"; really`, map[string]any{
				"nodes": `"My ""app""; --"."Us;ers"`, "id": `the "id"`, "location": "%s'", "edges": `"select"`, "source": "from", "target": "To"}))
			reader := f.open(t, `it's "odd"; really`)
			want := conformance.Rows{Nodes: []graph.Node{conformance.At(id(1), 1, 1), conformance.At(id(2), 1, 2)}, Edges: [][2]string{{id(1), id(2)}}}
			conformance.Same(t, conformance.Pull(t, reader, connector.Selection{Boxes: []geo.Box{{MaxX: 5, MaxY: 5}}, Edges: true}).Lines(), want.Lines())
			for _, asked := range []string{id(3), id(4), "0" + id(3), "+" + id(3), strings.ToUpper(id(3)), "99999999999999999999", "three"} {
				if node, found, err := reader.Find(t.Context(), asked, connector.Selection{}); err != nil || found != (asked == id(3)) || found && node.Location.X != 9 {
					t.Errorf("Find(%q) = %v, %v, %v", asked, node, found, err)
				}
			}
		})
	}
}

func TestPartitionsAndMaterializedViews(t *testing.T) {
	f := install(t)
	rows := conformance.Scatter(geo.Sphere, conformance.Globe, 12)
	f.load(t, "g", rows)
	f.exec(t, `CREATE TABLE n (LIKE kith_data.g_nodes) PARTITION BY RANGE (id);
		CREATE TABLE low PARTITION OF n FOR VALUES FROM (MINVALUE) TO ('5'); CREATE TABLE high PARTITION OF n DEFAULT;
		INSERT INTO n TABLE kith_data.g_nodes; CREATE MATERIALIZED VIEW e AS TABLE kith_data.g_edges; SELECT kith.define_graph('parts', 'n', edges => 'e')`)
	reader := f.open(t, "parts")
	conformance.Same(t, conformance.Pull(t, reader, everything).Lines(), rows.Lines())
	conformance.CheckParts(t, reader, conformance.GlobeBoxes())
}

func TestKeywordsOfEveryType(t *testing.T) {
	f := install(t)
	want := conformance.Rows{Nodes: []graph.Node{{ID: "1", Keywords: []string{"a b:1", "tank:3"}, Score: 7, Scored: true}}}
	for _, value := range []string{
		`ARRAY['a b:1', NULL, 'tank:3']`, `'{a b:1,tank:3}'::varchar[]`, `'a b:1;tank:3'::text`,
		`'["a b:1", "tank:3"]'::jsonb`, `'{"a b": true, "tank": 3, "no": false}'::json`, `'"a b:1;tank:3"'::jsonb`,
	} {
		f.exec(t, "DROP VIEW IF EXISTS v; CREATE VIEW v AS SELECT 1 AS id, "+value+" AS keywords, 7 AS score; SELECT kith.define_graph('g', 'v')")
		reader := f.open(t, "g")
		conformance.Same(t, conformance.Pull(t, reader, everything).Lines(), want.Lines())
		must(t, reader.Close())
	}
}

func TestCheckInsAreReduced(t *testing.T) {
	f := install(t)
	f.exec(t, `CREATE TABLE visits (id int, x int, y int, at date, keywords text, score int);
		INSERT INTO visits VALUES (1, 1, 1, '2020-01-01', 'a', 5), (1, 1, 1, NULL, 'b', NULL), (1, 9, 9, '2021-01-01', 'a', 2), (1, NULL, NULL, '2022-01-01', NULL, 1),
			(2, 3, 2, '2020-01-01', NULL, NULL), (2, 2, 2, '2020-01-01', NULL, NULL), (2, 1, 3, '2020-01-01', NULL, NULL), (3, NULL, NULL, NULL, NULL, NULL);
		CREATE TABLE links AS SELECT 1 AS source, 2 AS target;
		SELECT kith.define_graph('timed', 'visits', edges => 'links', time_column => 'at', locate => 'latest'), kith.define_graph('bare', 'visits')`)
	reader := f.open(t, "timed")
	for locate, at := range map[connector.Locate]float64{"": 9, connector.Latest: 9, connector.Frequent: 1} {
		first := graph.Node{ID: "1", Location: geo.Point{X: at, Y: at}, Located: true, Keywords: []string{"a", "b"}, Score: 5, Scored: true}
		want := &conformance.Rows{Nodes: []graph.Node{first, conformance.At("2", 2, 2), {ID: "3"}}, Edges: [][2]string{{"1", "2"}}}
		what := everything
		what.Locate = locate
		conformance.Same(t, conformance.Pull(t, reader, what).Lines(), want.Lines())
		what.Boxes = []geo.Box{{MaxX: 2, MaxY: 2}}
		want = want.Among(func(node graph.Node) bool { return node.Located && node.Location.X <= 2 })
		conformance.Same(t, conformance.Pull(t, reader, what).Lines(), want.Lines())
		if node, _, err := reader.Find(t.Context(), "1", what); err != nil || node.Location != first.Location {
			t.Errorf("with %q, Find gave %v, %v", locate, node, err)
		}
	}
	bare := f.open(t, "bare")
	refused(t, bare.Pull(t.Context(), everything, graph.NewBuilder(geo.Plane)), fault.Invalid, "`locate`")
	_, _, err := bare.Find(t.Context(), "1", everything)
	refused(t, err, fault.Invalid, `duplicate node id "1"`)
	refused(t, bare.Pull(t.Context(), connector.Selection{Locate: connector.Latest}, &conformance.Rows{}), fault.Invalid, "define the graph with time")
}

func TestImpossibleLocationsAreNamed(t *testing.T) {
	f := install(t)
	f.exec(t, `CREATE TABLE places (id text, home geometry); INSERT INTO places VALUES ('fine', 'SRID=4326;POINT(1 1)'), ('empty', 'POINT EMPTY');
		UPDATE places SET home = ST_SetSRID(home, 4326); SELECT kith.define_graph('g', 'places')`)
	for value, words := range map[string]string{
		"ST_Point(49.26, -123.05, 4326)":        `node "odd": latitude -123.05 is beyond ±90; are latitude and longitude swapped?`,
		"ST_Point('NaN', 1, 4326)":              `node "odd": a coordinate is NaN`,
		"ST_Point(1, 1, 3857)":                  `node "odd" is a POINT in SRID 3857`,
		"'SRID=4326;LINESTRING(0 0, 1 1)'":      `node "odd" is a LINESTRING`,
		"ST_Point('Infinity'::float8, 0, 4326)": `node "odd": longitude +Inf`,
	} {
		f.exec(t, "DELETE FROM places WHERE id = 'odd'; INSERT INTO places VALUES ('odd', "+value+")")
		refused(t, f.open(t, "g").Pull(t.Context(), everything, graph.NewBuilder(geo.Sphere)), fault.Invalid, words)
		_, err := f.open(t, "g").Census(t.Context(), connector.Selection{}, math.Ldexp(1, -10))
		refused(t, err, fault.Invalid, words)
	}
}

func TestOneSnapshot(t *testing.T) {
	f := install(t)
	rows := conformance.Scatter(geo.Sphere, conformance.Globe, 2)
	f.load(t, "g", rows)
	first := f.open(t, "g")
	snapshot, err := first.ExportSnapshot(t.Context())
	must(t, err)
	later := conformance.Triangle(geo.Point{}, geo.Point{}, geo.Point{})
	f.load(t, "g", later)
	second, err := f.graph(t, "g").OpenAt(t.Context(), snapshot)
	must(t, err)
	defer second.Close()
	conformance.Same(t, conformance.Pull(t, first, everything).Lines(), rows.Lines())
	conformance.Same(t, conformance.Pull(t, second, everything).Lines(), rows.Lines())
	conformance.Same(t, conformance.Pull(t, f.open(t, "g"), everything).Lines(), later.Lines())
}
