package conformance

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/connector"
	"kith/connector/files"
	"kith/internal/synth"
	"kith/internal/testkit"
	"kith/procedures"
)

// Options are a call's arguments.
type Options = map[string]any

// Ask runs a call.
func Ask(t testing.TB, source connector.Source, call string, options Options) *procedures.Outcome {
	t.Helper()
	outcome, err := try(t, source, call, options)
	if err != nil {
		t.Fatalf("%s %v: %v", call, options, err)
	}
	return outcome
}

func try(t testing.TB, source connector.Source, call string, options Options) (*procedures.Outcome, error) {
	request, err := procedures.Parse(call, options, procedures.SQL)
	if err != nil {
		return nil, err
	}
	return procedures.Run(t.Context(), request, source, nil)
}

// Members returns an answer's communities as text, as in "a b c; c d e".
func Members(outcome *procedures.Outcome) string {
	var groups []string
	for i := range outcome.Communities {
		groups = append(groups, strings.Join(outcome.Row(i).Members, " "))
	}
	return strings.Join(groups, "; ")
}

func expect(t *testing.T, source connector.Source, call string, options Options, members string) *procedures.Outcome {
	t.Helper()
	outcome := Ask(t, source, call, options)
	if got := Members(outcome); got != members {
		t.Fatalf("%s %v found %q, want %q", call, options, got, members)
	}
	return outcome
}

// testAwkwardInputs puts inputs that have broken other products into one graph, far from each other.
func testAwkwardInputs(t *testing.T, keep Keeper) {
	rows := &Rows{}
	for prefix, at := range map[string][3]geo.Point{
		"dateline-": {{X: 179.9995, Y: 10}, {X: -179.9995, Y: 10}, {X: 180, Y: 10.0005}},
		"pole-":     {{X: 0, Y: 89.9995}, {X: 120, Y: 89.9995}, {X: -120, Y: 89.9995}},
		"flat-":     {{X: 30, Y: 50}, {X: 30, Y: 50}, {X: 30, Y: 50}},
		"origin-":   {},
	} {
		for i, name := range []string{"a", "b", "c"} {
			node := At(prefix+name, at[i].X, at[i].Y)
			node.Keywords = []string{strings.TrimSuffix(prefix, "-")}
			rows.Nodes = append(rows.Nodes, node)
			rows.Edges = append(rows.Edges, [2]string{node.ID, prefix + []string{"b", "c", "a"}[i]}) // one way round
		}
	}
	rows.Nodes = append(rows.Nodes, At("a", 60, 0), At("b", 60, 0), At("c", 60, 0))
	rows.Edges = append(rows.Edges, [][2]string{{"a", "a"}, {"b", "b"}, {"c", "c"}, {"a", "b"}, {"a", "b"}, {"b", "a"}, {"b", "c"}}...)
	source := keep(t, rows)
	triangle := func(prefix string) string { return fmt.Sprintf("%s-a %[1]s-b %[1]s-c", prefix) }

	across := expect(t, source, "detect", Options{"k": 2, "distance": 500, "within": "179,0,-179,20"}, triangle("dateline"))
	if lon := *across.Row(0).Center.Lon; math.Abs(lon) < 179.99 {
		t.Errorf("the centre of a group on the antimeridian is at %v", lon)
	}
	expect(t, source, "search", Options{"node": "dateline-b", "k": 2, "distance": 500}, triangle("dateline"))
	expect(t, source, "search", Options{"node": "pole-a", "k": 3, "cohesion": "truss", "distance": 500}, triangle("pole"))
	for _, distance := range []int{0, 1} {
		if d := *expect(t, source, "search", Options{"node": "flat-a", "k": 2, "distance": distance}, triangle("flat")).Row(0).Diameter; d != 0 {
			t.Errorf("three friends on one point have diameter %v", d)
		}
	}
	far := expect(t, source, "nearest", Options{"lat": -58, "lon": 30, "k": 2, "need": "flat=3"}, triangle("flat"))
	if radius := *far.Summary.Radius; math.Abs(radius-108*math.Pi/180*geo.EarthRadius) > 1 {
		t.Errorf("a group 12,009 km away has radius %v", radius)
	}
	expect(t, source, "search", Options{"node": "b", "k": 2, "distance": 1}, "")
	expect(t, source, "search", Options{"node": "b", "k": 3, "cohesion": "truss", "distance": 1}, "")
	expect(t, source, "detect", Options{"k": 1, "distance": 500, "mutual": true}, "a b")
	if all := Ask(t, source, "detect", Options{"k": 2, "distance": 500}).Summary; all.Communities != 4 || all.Dropped.SelfLoops != 3 || all.Dropped.RepeatedEdges != 2 {
		t.Errorf("got %+v", all)
	}
	if _, err := try(t, source, "search", Options{"node": "nobody", "k": 2, "distance": 1}); fault.KindOf(err) != fault.NotFound {
		t.Errorf("an unknown node gave %v", err)
	}
}

func testCrowdAtOrigin(t *testing.T, keep Keeper) {
	rows := &Rows{}
	for i := range 300 {
		rows.Nodes = append(rows.Nodes, At(fmt.Sprint(i), 0, 0))
		rows.Edges = append(rows.Edges, [2]string{fmt.Sprint(i), fmt.Sprint((i + 1) % 300)})
	}
	source := keep(t, rows)
	if kept := Ask(t, source, "detect", Options{"k": 2, "distance": 1}).Summary; kept.NodesCovered != 300 || !strings.Contains(fmt.Sprint(kept.Warnings), "`drop_origin`") {
		t.Errorf("got %+v", kept)
	}
	if dropped := expect(t, source, "detect", Options{"k": 2, "distance": 1, "drop_origin": true}, "").Summary.Dropped; dropped.AtOrigin != 300 {
		t.Errorf("got %+v", dropped)
	}
}

// checkSameAnswers checks every question against the rows that the connector was given.
func checkSameAnswers(t *testing.T, keep Keeper, original connector.Source, tileSize string) {
	rows := Pull(t, Open(t, original), connector.Selection{Edges: true, Keywords: true, Scores: true})
	source := keep(t, rows)
	first := Ask(t, rows, "detect", Options{"k": 4, "distance": "1km", "drop_origin": true}).Row(0)
	lat, lon := *first.Center.Lat, *first.Center.Lon
	for _, asked := range []struct {
		call    string
		options Options
	}{
		{"detect", Options{"k": 4, "distance": "1km"}},
		{"detect", Options{"k": 3, "distance": "1km", "cohesion": "truss", "closeness": "square", "tile_size": tileSize}},
		{"detect", Options{"k": 2, "distance": "1km", "closeness": "jaccard", "similarity": 0.5, "within": fmt.Sprint(lon-1, ",", lat-1, ",", lon+1, ",", lat+1)}},
		{"search", Options{"k": 3, "distance": "2km", "node": first.Members[0], "diverse": 3}},
		{"nearest", Options{"k": 3, "lat": lat + 1, "lon": lon, "need": "healer=2,tank=1"}},
		{"clusters", Options{"distance": "50m", "min_size": 3, "top": 20}},
	} {
		lines := func(source connector.Source) (lines []string) {
			outcome := Ask(t, source, asked.call, asked.options)
			for i := range outcome.Communities {
				row := outcome.Row(i)
				lines = append(lines, fmt.Sprint(asked.call, row.ID, row.Family, row.Members, row.Edges, *row.Center.Lat, *row.Center.Lon, *row.Diameter))
			}
			return lines
		}
		want := lines(rows)
		if len(want) == 0 {
			t.Errorf("%v finds nothing, and so shows nothing", asked)
		}
		Same(t, lines(source), want)
	}
}

func testGenerated(t *testing.T, keep Keeper) {
	checkSameAnswers(t, keep, synth.Source{Nodes: 3000, Seed: 1}, "5km")
}

func testBrightkite(t *testing.T, keep Keeper) {
	checkSameAnswers(t, keep, RealGraph(t, "brightkite"), "5000km")
}

// RealGraph returns one of the graphs under $KITH_DATA, or skips the test.
func RealGraph(t testing.TB, name string) connector.Source {
	folder := testkit.Data(t, name)
	return files.Source{Nodes: filepath.Join(folder, "nodes.csv"), Edges: filepath.Join(folder, "edges.csv")}
}
