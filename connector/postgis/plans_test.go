package postgis

import (
	"fmt"
	"strings"
	"testing"

	"kith/algo/geo"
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
