package files_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"kith/algo/fault"
	"kith/algo/graph"
	"kith/connector"
	"kith/connector/files"
)

func encoded(as encoding.Encoding, text string) string {
	result, err := as.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return result
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func TestEncodings(t *testing.T) {
	named := func(id string, nodesAs, edgesAs encoding.Encoding, option string) example {
		return example{
			nodes: encoded(nodesAs, "id,x,y\n0,0,0\n"+id+",1,1\n"), edges: encoded(edgesAs, id+",0\n"),
			source: files.Source{Encoding: option}, want: "plane 0@0,0 " + id + "@1,1 | 0-" + id,
		}
	}
	with := func(e example, warning, refusal string) example {
		e.warning, e.refusal = warning, refusal
		return e
	}
	utf8, western := unicode.UTF8, charmap.Windows1252
	examples{
		"marked UTF-8":          named("Zoë", unicode.UTF8BOM, unicode.UTF8BOM, ""),
		"UTF-16":                named("Zoë", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM), ""),
		"unmarked UTF-16":       named("Zoë", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), ""),
		"UTF-32":                named("Zoë", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf8, ""),
		"Western edges":         with(named("Zoë", utf8, western, ""), "edges:1: the file is not UTF-8, and is read as Windows-1252, which gives \"Zoë\"", ""),
		"Western nodes":         with(named("Zoë", western, utf8, ""), "nodes:3: the file is not UTF-8", ""),
		"Cyrillic":              with(named("Мир", charmap.Windows1251, utf8, ""), "", "nodes:3: \"\\xcc\\xe8\\xf0\" is not UTF-8; name the file's code page with `encoding`"),
		"Cyrillic, named":       named("Мир", charmap.Windows1251, charmap.Windows1251, "cp1251"),
		"named for one file":    named("Мир", utf8, charmap.Windows1251, "windows-1251"),
		"trail byte like a bar": named("ポス", japanese.ShiftJIS, japanese.ShiftJIS, "cp932"),
		"a wrong guess":         with(named("vrstevnaté-č", utf8, charmap.Windows1250, ""), "", "only one of the two files is UTF-8"),
		"named UTF-8, but not":  with(named("Zoë", western, utf8, "utf-8"), "", "is not UTF-8"),
		"unknown name":          {source: files.Source{Encoding: "klingon"}, refusal: "unknown `encoding`"},
		"in an unread column":   {nodes: "id,lat,lon,town\n1,48.5,2.25,\xcc\xe8\xf0\n2,-33.75,151,\n3,,,\n"},
		"mixed":                 {nodes: "id,x,y\nZoë,1,1\nZo\xe9,1,1\n", refusal: "nodes:3: the file mixes UTF-8 with another encoding"},
		"accents stored apart":  {nodes: "id,x,y\n0,0,0\nZoë,1,1\n", edges: "0,0\nZoe\u0308,0\n", refusal: "edges:2: the id \"Zoe\u0308\" has its accents stored otherwise"},
		"NUL":                   {nodes: cleanNodes + "4\x00,1,1\n", refusal: "nodes:5: \"4\\x00\" holds a NUL"},
		"a late first accent": {
			nodes: "id,x,y\n" + strings.Repeat("# padding\n", 20000) + "\xcc\xe8\xf0,1,1\n", edges: noEdges,
			source: files.Source{Encoding: "cp1251"}, want: "plane Мир@1,1",
		},
	}.run(t)
}

func TestCodePageIsNotGuessedUnheard(t *testing.T) {
	_, err := example{nodes: "id,x,y\nZo\xeb,1,1\n"}.read(t)
	if err == nil || !strings.Contains(err.Error(), "`encoding`") {
		t.Fatalf("got %v", err)
	}
}

func TestCompression(t *testing.T) {
	packed := gzipped(cleanEdges + strings.Repeat("1,2\n", 200000))
	examples{
		"gzip":           both(gzipped),
		"gzip in parts":  {edges: gzipped("1,2\n") + gzipped("2,3\n")},
		"gzipped UTF-16": {nodes: gzipped(encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanNodes))},
		"zstd":           both(func(text string) string { return string(zstd.EncodeTo(nil, []byte(text))) }),
		"bzip2":          {edges: "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x78\x15\xe9\xc1\x00\x00\x02\x58\x00\x00\x10\x00\x04\x38\x00\x20\x00\x22\x1e\x8d\x06\x68\x15\x2a\x18\x5d\xc9\x14\xe1\x42\x41\xe0\x57\xa7\x04"},
		"cut short":      {edges: packed[:len(packed)-20], refusal: "edges is damaged or cut short"},
		"no checksum":    {edges: strings.TrimSuffix(gzipped(cleanEdges), "\x00"), refusal: "edges is damaged or cut short"},
		"a workbook":     {nodes: "PK\x03\x04...", refusal: "save it as CSV"},
		"a picture":      {nodes: "GIF89a\x01\x00\x01\x00\x80\x00\x00\xff\xff", refusal: "nodes is not text"},
	}.run(t)
}

func TestStandardInput(t *testing.T) {
	for _, source := range []files.Source{
		{Nodes: "-", Edges: save(t, "edges", cleanEdges), Stdin: iotest.OneByteReader(strings.NewReader(cleanNodes))},
		{Nodes: save(t, "nodes", cleanNodes), Edges: "-", Stdin: strings.NewReader(gzipped(cleanEdges))},
	} {
		if g, err := load(t.Context(), source, ""); err != nil || describe(g) != clean {
			t.Errorf("nodes from %s: %v", source.Nodes, err)
		}
	}
}

func TestWrongPaths(t *testing.T) {
	nodes := save(t, "nodes", cleanNodes)
	for want, source := range map[string]files.Source{
		"absent: no such file": {Nodes: nodes, Edges: filepath.Join(t.TempDir(), "absent")},
		"is a folder":          {Nodes: t.TempDir()},
		"cannot both be":       {Nodes: "-", Edges: "-"},
		"no nodes file":        {Edges: nodes},
	} {
		if _, err := source.Open(t.Context()); err == nil || !strings.Contains(err.Error(), want) || fault.KindOf(err) == fault.Unexpected {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

// endless repeats a text for ever, and calls halfway once it has given some megabytes.
type endless struct {
	text    string
	given   int
	halfway func()
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.text[(e.given+i)%len(e.text)]
	}
	if e.given += len(p); e.given > 8<<20 {
		e.halfway()
	}
	return len(p), nil
}

func TestCancellation(t *testing.T) {
	nodes := save(t, "nodes", cleanNodes)
	for _, text := range []string{"1,2\n", "1,2\n\n# nothing\n", `{"source": 1, "target": 2}` + strings.Repeat(" ", 200)} {
		ctx, cancel := context.WithCancel(t.Context())
		stdin := &endless{text: text, halfway: cancel}
		if _, err := load(ctx, files.Source{Nodes: nodes, Edges: "-", Stdin: stdin}, ""); !errors.Is(err, context.Canceled) {
			t.Errorf("endless %q: got %v", text, err)
		}
	}
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(writer, "id,lat")
		cancel()
	}()
	if _, err := load(ctx, files.Source{Nodes: "-", Stdin: silent}, ""); !errors.Is(err, context.Canceled) {
		t.Errorf("a silent pipe: got %v", err)
	}
}

func TestAnEndlessLineIsRefusedEarly(t *testing.T) {
	for _, start := range []string{"", "id,x,y\n", "id,x,y\n1,1,1\n\"", "id,x,y\n1,1,1\n#", `{"features": [{"id": "`} {
		ctx, cancel := context.WithCancel(t.Context())
		stdin := io.MultiReader(strings.NewReader(start), &endless{text: "x", halfway: cancel})
		if _, err := load(ctx, files.Source{Nodes: "-", Stdin: stdin}, ""); err == nil || !strings.Contains(err.Error(), "longer than 1 MiB") {
			t.Errorf("after %q: got %v", start, err)
		}
	}
}

type counter struct{ nodes, edges int }

func (c *counter) AddNode(graph.Node) error  { c.nodes++; return nil }
func (c *counter) AddEdge(_, _ string) error { c.edges++; return nil }

func TestRowsAreStreamed(t *testing.T) {
	var nodes strings.Builder
	const rows = 200000
	for i := range rows {
		fmt.Fprintf(&nodes, "%d,48.5,2.25,a;b,7\n", i)
	}
	source := files.Source{Nodes: save(t, "nodes", "id,lat,lon,keywords,score\n"+nodes.String()), Edges: save(t, "edges", strings.Repeat("1,2\n", rows))}
	var got counter
	allocations := testing.AllocsPerRun(1, func() {
		got = counter{}
		reader, err := source.Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer reader.Close()
		if err := reader.Pull(t.Context(), connector.Selection{Edges: true, Keywords: true, Scores: true}, &got); err != nil {
			t.Fatal(err)
		}
	})
	if got != (counter{rows, rows}) || allocations > rows/20 {
		t.Errorf("%+v took %v allocations", got, allocations)
	}
}
