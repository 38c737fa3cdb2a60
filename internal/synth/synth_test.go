package synth

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/connector/files"
)

func build(t *testing.T, source connector.Source) *graph.Graph {
	t.Helper()
	reader, err := source.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	builder := graph.NewBuilder(reader.Space())
	if err := reader.Pull(t.Context(), connector.Selection{Edges: true, Keywords: true, Scores: true}, builder); err != nil {
		t.Fatal(err)
	}
	return builder.Build()
}

func TestCountsAreAsAsked(t *testing.T) {
	for source, edges := range map[Source]int{
		{Nodes: 1}: 0, {Nodes: 2}: 0, {Nodes: 7}: 14, {Nodes: 1000}: 6000, {Nodes: 20000, Seed: 7}: 120000,
		{Nodes: 2500, EdgesPerNode: 0.5}: 1250, {Nodes: 2500, EdgesPerNode: MaxEdgesPerNode}: 125000, Demo(): 1200,
	} {
		if g := build(t, source); g.Len() != source.Nodes || g.Edges() != edges || g.Dropped() != (graph.Dropped{}) {
			t.Errorf("%+v gave %d nodes and %d edges, dropping %+v; want %d edges", source, g.Len(), g.Edges(), g.Dropped(), edges)
		}
	}
}

func TestImpossibleSizes(t *testing.T) {
	for _, source := range []Source{{}, {Nodes: MaxNodes + 1}, {Nodes: 9, EdgesPerNode: -1}, {Nodes: 9, EdgesPerNode: math.NaN()}} {
		if _, err := source.Open(t.Context()); fault.KindOf(err) != fault.Invalid {
			t.Errorf("%+v: got %v", source, err)
		}
	}
}

func TestFilesAreTheSameGraphEachTime(t *testing.T) {
	written := func(source Source) (dir string, content []byte) {
		dir = filepath.Join(t.TempDir(), "new")
		if err := WriteCSV(dir, source); err != nil {
			t.Fatal(err)
		}
		nodes, _ := os.ReadFile(filepath.Join(dir, "nodes.csv"))
		edges, _ := os.ReadFile(filepath.Join(dir, "edges.csv"))
		return dir, append(nodes, edges...)
	}
	source := Source{Nodes: 3000, Seed: 5}
	dir, first := written(source)
	_, again := written(source)
	_, other := written(Source{Nodes: 3000, Seed: 6})
	if !bytes.Equal(first, again) || bytes.Equal(first, other) {
		t.Error("the files do not follow the seed")
	}
	if !reflect.DeepEqual(build(t, source), build(t, files.Source{Nodes: filepath.Join(dir, "nodes.csv"), Edges: filepath.Join(dir, "edges.csv")})) {
		t.Error("the files hold another graph than the source")
	}
}

func TestCancellingLeavesNoFiles(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	dir := t.TempDir()
	err := WriteCSVContext(ctx, dir, Source{Nodes: 1_000_000}, func(int64) { cancel() })
	if left, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("got %v, leaving %v", err, left)
	}
}

// texture returns the shares of edges that are under 1 km, over 20 km and in a triangle, and the mean number
// of people within 1 km of a person.
func texture(g *graph.Graph) [4]float64 {
	var counts [4]float64
	vecs, reach := g.Vecs(), geo.Sphere.Reach2(1000)
	for v := range int32(g.Len()) {
		for _, w := range g.Neighbors(v) {
			length := geo.Sphere.Distance(vecs[v], vecs[w])
			for i, holds := range []bool{length < 1000, length > 20000, slices.ContainsFunc(g.Neighbors(v), func(u int32) bool { return slices.Contains(g.Neighbors(w), u) })} {
				if holds {
					counts[i] += 0.5 / float64(g.Edges())
				}
			}
		}
	}
	const sample = 500
	for i := range sample {
		for _, other := range vecs {
			if geo.Chord2(vecs[i*len(vecs)/sample], other) <= reach {
				counts[3] += 1.0 / sample
			}
		}
	}
	return counts
}

func TestTenTimesTheNodesIsEquallyDense(t *testing.T) {
	small, large := texture(build(t, Source{Nodes: 20_000})), texture(build(t, Source{Nodes: 200_000}))
	if large[0] < 0.7 || large[1] < 0.01 || large[1] > 0.03 || large[2] < 0.7 {
		t.Errorf("local, far and triangle shares are %.3f", large[:3])
	}
	for i := range small {
		if math.Abs(large[i]/small[i]-1) > 0.15 {
			t.Errorf("the small graph has %.3f and the large one %.3f", small, large)
		}
	}
}

func TestTheLargestGraphHasASiteForEachCity(t *testing.T) {
	sites := map[geo.Point]bool{}
	cities := Source{Nodes: MaxNodes}.cities()
	for _, c := range cities {
		sites[c.center] = true
	}
	if len(sites) != len(cities) {
		t.Errorf("%d cities share %d sites", len(cities), len(sites))
	}
}
