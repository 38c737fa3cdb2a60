package files_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"kith/algo/fault"
	"kith/connector"
	"kith/connector/files"
)

// mustReadOrRefuse accepts a graph with sound ids, or one line that blames the input.
func mustReadOrRefuse(t *testing.T, source files.Source, content []byte, locate connector.Locate) {
	source.Stdin, source.Warn = bytes.NewReader(content), func(string) {}
	g, err := load(t.Context(), source, locate)
	if err != nil {
		if fault.KindOf(err) != fault.Invalid || strings.ContainsAny(err.Error(), "\r\n") || !strings.Contains(err.Error(), "standard input") {
			t.Fatalf("error of kind %d: %q", fault.KindOf(err), err)
		}
		return
	}
	for v := range int32(g.Len()) {
		if id := g.ID(v); !utf8.ValidString(id) || strings.Contains(id, "\x00") {
			t.Fatalf("read the id %q", id)
		}
	}
}

func FuzzNodes(f *testing.F) {
	for i, seed := range []string{
		cleanNodes, "sep=;\ntitle\nid;x;y;tags;score\n\"a\"\"\";1.234,5;2;a;b\n#c\n", "1\t2010-10-19T23:55:27Z\t30\t-97\t2\n",
		"\xff\xfei\x00d\x00,\x00x\x00", "id,geom,tags\nZo\xeb,SRID=4326;POINT Z(1 2 3),\"['a', b]\"\n", gzipped(cleanNodes),
		collection(`"crs": null, `, features...), `[{"id": 1, "lat": 1, "lon": 2, "tags": ["a"], "time": 5}]`,
	} {
		f.Add([]byte(seed), uint8(i))
	}
	f.Fuzz(func(t *testing.T, content []byte, mode uint8) {
		source := []files.Source{{}, {}, {}, {Encoding: "shift_jis"}, {IDColumn: "1", XColumn: "2", YColumn: "3"}}[mode%5]
		source.Nodes = "-"
		mustReadOrRefuse(t, source, content, []connector.Locate{"", connector.Frequent, connector.Latest}[mode%3])
	})
}

func FuzzEdges(f *testing.F) {
	for _, seed := range []string{cleanEdges, "# From\tTo\n1\t2\n", "title\nwho,whom\n1,2,3\n", "#1 2\n1 2 0.5\n", `{"source": 1, "target": "2"}`} {
		f.Add([]byte(seed), false)
	}
	nodes := save(f, "nodes", cleanNodes+"\"#1\",,\n")
	f.Fuzz(func(t *testing.T, content []byte, numbered bool) {
		source := files.Source{Nodes: nodes, Edges: "-"}
		if numbered {
			source.TargetColumn = "3"
		}
		mustReadOrRefuse(t, source, content, "")
	})
}

func FuzzParquet(f *testing.F) {
	f.Add([]byte(parquetNodes))
	f.Fuzz(func(t *testing.T, content []byte) { mustReadOrRefuse(t, files.Source{Nodes: "-"}, content, "") })
}

// Whatever encoding/csv writes is read back, wherever the buffer's end falls in it.
func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		ids := rapid.SliceOfNDistinct(rapid.StringMatching(`[a-c"é,;|]([a-c"é,;| \t\n#]{0,6}[a-c",])?`), 1, 8, rapid.ID).Draw(r, "ids")
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t|")).Draw(r, "delimiter"), rapid.Bool().Draw(r, "crlf")
		_ = w.Write([]string{"x", "id", "y", "note"})
		_ = w.Write([]string{"-1", "padding", "0", strings.Repeat("n", 128<<10-rapid.IntRange(25, 120).Draw(r, "offset"))})
		for i, id := range ids {
			_ = w.Write([]string{fmt.Sprint(i), id, "0", id})
		}
		w.Flush()
		g, err := load(t.Context(), files.Source{Nodes: "-", Stdin: strings.NewReader(text.String())}, "")
		if err != nil || g.Len() != len(ids)+1 {
			r.Fatalf("got %v", err)
		}
		for i, id := range ids {
			if w.UseCRLF {
				id = strings.ReplaceAll(id, "\n", "\r\n")
			}
			if v, found := g.Find(id); !found || g.Point(v).X != float64(i) {
				r.Fatalf("%q is lost or moved", id)
			}
		}
	})
}
