package postgis

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/conformance"
)

var colorado = geo.Box{MinX: -108, MinY: 37, MaxX: -102, MaxY: 43}

// checkPlans fails unless both queries of a pull use the index, and neither scans a table.
func checkPlans(t *testing.T, r *Reader, what connector.Selection, index string) {
	t.Helper()
	for _, build := range []func(connector.Selection) (string, error){r.nodesQuery, r.edgesQuery} {
		query, err := build(what)
		must(t, err)
		var plan strings.Builder
		must(t, r.scan(t.Context(), "EXPLAIN "+query, "line text", func(values [][]byte) error {
			_, err := fmt.Fprintf(&plan, "%.200s\n", values[0])
			return err
		}))
		if !strings.Contains(plan.String(), index) || strings.Contains(plan.String(), "Seq Scan") {
			t.Errorf("the plan for %v should use %s and scan no table:\n%s", what.Boxes, index, &plan)
		}
	}
}

func TestBoxesUseTheIndex(t *testing.T) {
	f := install(t)
	f.load(t, "g", conformance.Scatter(geo.Sphere, colorado, 100))
	f.exec(t, "CREATE TABLE links AS SELECT source::int, target::int FROM kith_data.g_edges; CREATE INDEX ON links (target); ANALYZE links")
	denver := geo.BoxAt(geo.Point{X: -105, Y: 39.7})
	ring := connector.Selection{Boxes: geo.Sphere.Around(denver, 20e3), Pulled: geo.Sphere.Around(denver, 10e3)}
	for i, c := range []struct{ columns, index string }{
		{"location AS home", "gist (home)"},
		{"location::geography AS home", "gist (home)"},
		{"ST_Transform(location, 3857) AS home", "gist (home)"},
		{"ST_Transform(location, 2232)::geometry(Point, 2232) AS home", "gist (home)"},
		{"ST_Y(location)::numeric AS lat, ST_X(location)::numeric AS lon", "btree (lat, lon)"},
	} {
		t.Run(c.columns, func(t *testing.T) {
			f.exec(t, fmt.Sprintf(`CREATE TABLE t%d AS SELECT id::int, %s FROM kith_data.g_nodes;
				CREATE INDEX place%[1]d ON t%[1]d USING %[3]s; CREATE INDEX ON t%[1]d (id); ANALYZE t%[1]d;
				SELECT kith.define_graph('table', 't%[1]d', edges => 'links'); CREATE VIEW v%[1]d AS TABLE t%[1]d;
				SELECT kith.define_graph('view', 'v%[1]d', edges => 'links')`, i, c.columns, c.index))
			index := fmt.Sprint("place", i)
			for _, name := range []string{"table", "view"} {
				reader := f.open(t, name)
				checkPlans(t, reader, connector.Selection{Boxes: ring.Boxes}, index)
				checkPlans(t, reader, ring, index)
				checkPlans(t, reader, connector.Selection{Boxes: ring.Pulled, Locate: connector.Frequent}, index)
			}
		})
	}
	checkPlans(t, f.open(t, "g"), connector.Selection{Boxes: geo.LongitudeBoxes(179, -1, 181, 1)}, "g_nodes_location_idx")
}

// spy notes what a call pulls.
type spy struct {
	*Reader
	pulls []connector.Selection
	rows  conformance.Rows
}

func (s *spy) Open(context.Context) (connector.Reader, error) { return s, nil }

func (s *spy) Close() error { return nil }

func (s *spy) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	s.pulls = append(s.pulls, what)
	return errors.Join(s.Reader.Pull(ctx, what, &s.rows), s.Reader.Pull(ctx, what, to))
}

func TestSearchAndNearestReadOnlyTheirSurroundings(t *testing.T) {
	f := install(t)
	rows := conformance.Scatter(geo.Sphere, colorado, 100) // 10,201 nodes, about 6 km apart
	rows.Edges = append(rows.Edges, [][2]string{{"5000", "5001"}, {"5001", "5101"}, {"5101", "5000"}}...)
	f.load(t, "g", rows)
	for _, c := range []struct {
		call                  string
		options               conformance.Options
		leastPulls, mostPulls int
	}{
		{"search", conformance.Options{"node": "5000", "k": 2, "distance": "15km"}, 1, 1},
		{"nearest", conformance.Options{"lat": 40.1, "lon": -105.1, "k": 2}, 2, 12},
	} {
		seen := &spy{Reader: f.open(t, "g")}
		got, want := conformance.Ask(t, seen, c.call, c.options), conformance.Ask(t, rows, c.call, c.options)
		if len(want.Communities) == 0 || conformance.Members(got) != conformance.Members(want) {
			t.Errorf("%s found %q, want %q", c.call, conformance.Members(got), conformance.Members(want))
		}
		if len(seen.pulls) < c.leastPulls || len(seen.pulls) > c.mostPulls || len(seen.rows.Nodes) > len(rows.Nodes)/20 {
			t.Errorf("%s pulled %d nodes in %d pulls", c.call, len(seen.rows.Nodes), len(seen.pulls))
		}
		for _, what := range seen.pulls {
			checkPlans(t, seen.Reader, what, "g_nodes_location_idx")
		}
		// Each row came once, and no edge but those among the nodes.
		last := seen.pulls[len(seen.pulls)-1].Boxes[0]
		conformance.Same(t, seen.rows.Lines(), rows.Among(func(node graph.Node) bool { return last.Contains(node.Location) }).Lines())
	}
}

func TestAnswersDependOnNeitherStorageNorIndex(t *testing.T) {
	f := install(t)
	f.exec(t, `CREATE TABLE corners AS SELECT id, ST_Project('POINT(-150 60)'::geography, metres, radians(azimuth))::geometry AS at
			FROM (VALUES ('a', 0, 0), ('b', 100, 90), ('c', 100, 30)) AS given (id, metres, azimuth);
		CREATE TABLE links (source, target) AS VALUES ('a', 'b'), ('b', 'c'), ('c', 'a')`)
	for i, home := range []string{"at", "at::geography", "ST_Transform(at, 3857)", "ST_Transform(at, 26734)"} { // the last is in feet
		name := fmt.Sprint("t", i)
		for _, setUp := range []string{
			"CREATE TABLE %[1]s AS SELECT id, %[2]s AS home FROM corners; SELECT kith.define_graph('%[1]s', '%[1]s', edges => 'links')",
			"INSERT INTO %[1]s (id) SELECT generate_series(1, 20000); CREATE INDEX ON %[1]s USING gist (home); ANALYZE %[1]s -- %[2]s",
		} {
			f.exec(t, fmt.Sprintf(setUp, name, home))
			ask := func(call string, options conformance.Options) string {
				options["k"] = 2
				return conformance.Members(conformance.Ask(t, f.graph(t, name), call, options))
			}
			conformance.Same(t, []string{
				ask("detect", conformance.Options{"distance": "150m"}), ask("detect", conformance.Options{"distance": "110m"}),
				ask("search", conformance.Options{"distance": "150m", "node": "b"}), ask("nearest", conformance.Options{"lat": -48, "lon": -150}),
			}, []string{"a b c", "", "a b c", "a b c"})
		}
	}
}
