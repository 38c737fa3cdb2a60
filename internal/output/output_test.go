package output_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/rivo/uniseg"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/output"
	"kith/procedures"
)

var communityID = regexp.MustCompile(`c[0-9a-f]{16}`)

func TestTable(t *testing.T) {
	want := `COMMUNITY          FAMILY  SIZE  EDGES  DIAMETER      LAT     LON  MEMBERS
c................       1     4      6     447 m  48.0015  2.0020  a b c d
c................       1     3      3     372 m  48.0040  2.0060  d e f
c................       2     2      1     149 m  48.0000  2.0310  g h

3 communities in 2 families, covering 8 nodes.
`
	if got := communityID.ReplaceAllString(written(t, "table", town(t), output.Options{}), "c................"); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestTableKeepsToItsWidthAndToItsLines(t *testing.T) {
	outcomes := []*procedures.Outcome{hostile(t), unlocated(t), answer(t, geo.Plane, []graph.Node{at(strings.Repeat("李", 300), 1e30, -1e-30), at("李李李", 0, 0)})}
	for _, id := range hostileIDs {
		outcomes = append(outcomes, answer(t, geo.Sphere, []graph.Node{at(id, 0, 0)}))
	}
	for _, outcome := range outcomes {
		for width := 50; width < 500; width += 13 {
			lines := strings.Split(written(t, "table", outcome, output.Options{Width: width}), "\n")
			if len(lines) != len(outcome.Communities)+4 {
				t.Fatalf("got %q", lines)
			}
			for _, line := range lines {
				if uniseg.StringWidth(line) > width || strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsPrint(r) }) {
					t.Fatalf("at width %d: %q", width, line)
				}
			}
		}
	}
}

func TestJSONLinesHoldTheRows(t *testing.T) {
	for _, outcome := range []*procedures.Outcome{town(t), hostile(t), unlocated(t)} {
		lines := slices.Collect(strings.Lines(written(t, "jsonl", outcome, output.Options{})))
		for i := range outcome.Communities {
			var row procedures.Row
			if must(t, json.Unmarshal([]byte(lines[i]), &row)); !reflect.DeepEqual(row, outcome.Row(i)) {
				t.Errorf("got %s", lines[i])
			}
		}
	}
}

func TestCSVKeepsIDsAsText(t *testing.T) {
	text := written(t, "csv", hostile(t), output.Options{})
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	var members []string
	must(t, json.Unmarshal([]byte(rows[1][10]), &members))
	if !slices.Equal(members, slices.Sorted(slices.Values(hostileIDs))) || strings.Join(rows[0][5:7], " ") != "x y" || strings.Join(rows[1][5:8], " ") != "2 1.5 5" {
		t.Errorf("got %q", rows)
	}
	// A spreadsheet may split on any of these, heeding quotes or not.
	for _, cell := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",;\t|\r\n", r) }) {
		if strings.ContainsAny(cell[:1], "=+-@") {
			t.Errorf("%q would be a formula", cell)
		}
	}
}

func TestCSVPutsLatitudeFirst(t *testing.T) {
	text := written(t, "csv", answer(t, geo.Sphere, []graph.Node{at("a", 2, 48)}), output.Options{})
	if !strings.HasPrefix(text, "id,family,size,edges,density,lat,lon,diameter,radius,partial,members\n") || !strings.HasSuffix(text, `,1,0,0,48,2,0,,false,"[""a""]"`+"\n") {
		t.Errorf("got %s", text)
	}
}

func TestPartialAnswersAreMarked(t *testing.T) {
	partial := town(t)
	partial.Summary.Partial = true
	for format, mark := range map[string]string{"table": "PARTIAL", "jsonl": `"partial":true`, "csv": ",true,", "geojson": `"partial":true`, "stats": `"partial":true`} {
		if !strings.Contains(written(t, format, partial, output.Options{}), mark) || strings.Contains(written(t, format, town(t), output.Options{}), mark) {
			t.Errorf("%s does not tell a partial answer by %s", format, mark)
		}
	}
}

func TestEmptyAnswers(t *testing.T) {
	empty := answer(t, geo.Sphere)
	empty.Summary.Hint = "lower `min_size`"
	for format, want := range map[string]string{"table": "No communities.\n", "jsonl": "", "geojson": "{\"type\":\"FeatureCollection\",\"features\":[\n]}\n"} {
		if got := written(t, format, empty, output.Options{}); got != want {
			t.Errorf("%s: got %q", format, got)
		}
	}
	var summary procedures.Summary
	must(t, json.Unmarshal([]byte(written(t, "stats", empty, output.Options{Dialect: procedures.CommandLine})), &summary))
	if summary.Hint != "lower --min-size" {
		t.Errorf("got the hint %q", summary.Hint)
	}
}

// How an answer was computed must not show, or a tiled run would write other bytes than a whole one.
func TestOnlyTheAnswerDecidesTheBytes(t *testing.T) {
	whole := town(t)
	builder := graph.NewBuilder(geo.Sphere)
	for v := range int32(whole.Graph.Len()) {
		must(t, builder.AddNode(whole.Graph.Node(v)))
		for _, w := range whole.Graph.Neighbors(v) {
			must(t, builder.AddEdge(whole.Graph.ID(v), whole.Graph.ID(w)))
		}
	}
	must(t, errors.Join(builder.AddNode(at("outsider", 2, 48)), builder.AddEdge("a", "outsider"), builder.AddEdge("a", "f")))
	other := *whole
	other.Graph, other.Summary.Tiles, other.Summary.ComputeMS = builder.Build(), 9, 12.5
	for _, format := range slices.DeleteFunc(output.Formats(), func(format string) bool { return format == "stats" }) {
		if written(t, format, whole, output.Options{}) != written(t, format, &other, output.Options{Arguments: map[string]any{"threads": 8, "tile_size": "9km"}}) {
			t.Errorf("%s differs", format)
		}
	}
}

func TestFailedWritesAreReported(t *testing.T) {
	reader, closed := io.Pipe()
	must(t, reader.Close())
	for _, format := range output.Formats() {
		if err := output.Write(closed, format, town(t), output.Options{}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func TestWrongOptions(t *testing.T) {
	for _, c := range []struct{ format, basemap, want string }{
		{"geojsn", "", "did you mean geojson?"},
		{"csv", "osm", "only to the html format"},
		{"html", "streets", "must be osm, or a URL"},
		{"html", "https://example.com; script-src */{z}/{x}/{y}", "must be osm, or a URL"},
		{"html", "https://example.com/{z}/{x}/{y}?key={key}", "must be osm, or a URL"},
	} {
		if err := output.Check(c.format, output.Options{Basemap: c.basemap}); fault.KindOf(err) != fault.Invalid || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	huge := town(t)
	huge.Summary.NodesCovered = 2_000_000
	if err := output.Write(io.Discard, "html", huge, output.Options{}); fault.KindOf(err) != fault.Limit {
		t.Errorf("a page too large to open: got %v", err)
	}
}
