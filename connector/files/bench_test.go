package files_test

import (
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"kith/algo/graph"
	"kith/connector"
	"kith/connector/files"
	"kith/internal/synth"
	"kith/internal/testkit"
)

func sourceIn(dir string) files.Source {
	return files.Source{Nodes: filepath.Join(dir, "nodes.csv"), Edges: filepath.Join(dir, "edges.csv")}
}

func TestRealGraphs(t *testing.T) {
	for name, want := range map[string][3]int{
		"brightkite": {58228, 51406, 214078}, "gowalla": {196591, 87261, 950327}, "openflights": {7810, 7698, 19079}, "deezer-ro": {41773, 0, 125826},
	} {
		g, err := load(t.Context(), sourceIn(testkit.Data(t, name)), "")
		if err != nil {
			t.Fatal(err)
		}
		if got := [3]int{g.Len(), len(g.Select(g.Located)), g.Edges()}; got != want {
			t.Errorf("%s has %v nodes, located nodes and edges; want %v", name, got, want)
		}
	}
}

// BenchmarkTargetRead compares reading two files into a built graph with encoding/csv only scanning them, at
// its fastest. The target is at most 2.
func BenchmarkTargetRead(b *testing.B) {
	b.Run("generated", func(b *testing.B) {
		dir := b.TempDir()
		if err := synth.WriteCSV(dir, synth.Source{Nodes: 200_000}); err != nil {
			b.Fatal(err)
		}
		compareWithScanning(b, sourceIn(dir))
	})
	b.Run("gowalla", func(b *testing.B) { compareWithScanning(b, sourceIn(testkit.Data(b, "gowalla"))) })
}

func compareWithScanning(b *testing.B, source files.Source) {
	read := func() error {
		reader, err := source.Open(b.Context())
		if err != nil {
			return err
		}
		builder := graph.NewBuilder(reader.Space())
		err = reader.Pull(b.Context(), connector.Selection{Edges: true}, builder)
		builder.Build()
		return errors.Join(err, reader.Close())
	}
	for b.Loop() {
		times := testkit.Race(b, 11, read, func() error { return errors.Join(scan(source.Nodes), scan(source.Edges)) })
		b.ReportMetric(times[0], "kith-ms")
		b.ReportMetric(times[1], "csv-ms")
		b.ReportMetric(times[0]/times[1], "kith/csv")
	}
}

func scan(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	rows := csv.NewReader(file)
	for rows.ReuseRecord = true; err == nil; {
		_, err = rows.Read()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
