// Package bench measures the algorithms beside the papers' methods and beside igraph and NetworKit. Run it with
// make bench; docs/performance.md has the figures.
package bench

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"kith/algo/graph"
	"kith/connector/files"
	"kith/internal/synth"
	"kith/internal/testkit"
	"kith/procedures"
)

// generated stands where a real graph's name would, and needs no KITH_DATA.
const generated = "generated"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// dataset is a graph, as files and in memory.
type dataset struct {
	*procedures.Held
	dir string
}

func open(b *testing.B, name string) dataset {
	dir := b.TempDir()
	if name != generated {
		dir = testkit.Data(b, name)
	} else if err := synth.WriteCSV(dir, synth.Source{Nodes: 100_000, Seed: 1}); err != nil {
		b.Fatal(err)
	}
	source := files.Source{Nodes: filepath.Join(dir, "nodes.csv"), Edges: filepath.Join(dir, "edges.csv")}
	return dataset{must(procedures.Hold(b.Context(), source, false, "", nil)), dir}
}

// forEach runs a benchmark for each line, which is a graph's name and then a call as request reads it.
func forEach(b *testing.B, lines []string, measure func(b *testing.B, data dataset, call string)) {
	for _, line := range lines {
		name, call, _ := strings.Cut(line, " ")
		b.Run(line, func(b *testing.B) {
			measure(b, open(b, name), call)
			b.ReportMetric(0, "ns/op") // the whole run's time, setting up included, says nothing
		})
	}
}

// request reads "detect k=4 distance=1km".
func request(call string) *procedures.Request {
	words, arguments := strings.Fields(call), map[string]any{}
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		arguments[name] = value
	}
	return must(procedures.Parse(words[0], arguments, procedures.SQL))
}

// asking returns a contender that makes a call, and keeps its summary if asked to.
func asking(b *testing.B, g *procedures.Held, call string, summary *procedures.Summary) func() error {
	return func() error {
		outcome, err := procedures.Run(b.Context(), request(call), g, nil)
		if err == nil && summary != nil {
			*summary = outcome.Summary
		}
		return err
	}
}

// timeOf returns the median milliseconds of a call, and its summary.
func timeOf(b *testing.B, g *procedures.Held, call string) (ms float64, summary procedures.Summary) {
	return testkit.Race(b, 5, asking(b, g, call, &summary))[0], summary
}

// beside reports kith's time, another's, and how many times faster kith is.
func beside(b *testing.B, ours float64, name string, theirs float64) {
	b.ReportMetric(ours, "kith-ms")
	b.ReportMetric(theirs, name+"-ms")
	b.ReportMetric(theirs/ours, "x-"+name)
}

func agree(b *testing.B, what string, ours int64, theirs int) {
	if ours != int64(theirs) {
		b.Fatalf("%s: kith has %d, and the other method %d", what, ours, theirs)
	}
}

// python runs one of this folder's scripts with the packages that make bench installs, and decodes what it prints.
func python(b *testing.B, input, output any, arguments ...string) {
	interpreter := filepath.Join(testkit.Root(b), ".tools", "peers", "bin", "python")
	if _, err := os.Stat(interpreter); err != nil {
		b.Skip("the Python peers are not installed; make bench installs them")
	}
	command := exec.CommandContext(b.Context(), interpreter, arguments...)
	command.Stdin, command.Stderr = strings.NewReader(string(must(json.Marshal(input)))), os.Stderr
	if printed := must(command.Output()); output != nil {
		if err := json.Unmarshal(printed, output); err != nil {
			b.Fatal(err)
		}
	}
}

// metres returns the distance of a call that gives it as a bare number.
func metres(r *procedures.Request) (distance float64) {
	if text, given := r.Arguments["distance"].(string); given {
		distance = must(json.Number(text).Float64())
	}
	return distance
}

// busiest returns the located node with the most neighbours within a distance.
func busiest(g *graph.Graph, distance float64) (node int32) {
	most := 0
	for _, v := range g.Select(g.Located) {
		near := 0
		for _, w := range g.Neighbors(v) {
			if g.Located(w) && g.Space().Distance(g.Vecs()[v], g.Vecs()[w]) <= distance {
				near++
			}
		}
		if near > most {
			node, most = v, near
		}
	}
	return node
}
