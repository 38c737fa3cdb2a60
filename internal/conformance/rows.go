package conformance

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// Rows is a graph as a list of rows. It is a source that gives them all, and a receiver that keeps them.
type Rows struct {
	In    geo.Space
	Nodes []graph.Node
	Edges [][2]string
}

// Open returns the rows themselves.
func (r *Rows) Open(context.Context) (connector.Reader, error) { return r, nil }

// Space returns In.
func (r *Rows) Space() geo.Space { return r.In }

// Close does nothing.
func (r *Rows) Close() error { return nil }

// Pull gives every row.
func (r *Rows) Pull(_ context.Context, what connector.Selection, to connector.Receiver) error {
	for _, node := range r.Nodes {
		if err := to.AddNode(node); err != nil {
			return err
		}
	}
	for i := 0; what.Edges && i < len(r.Edges); i++ {
		if err := to.AddEdge(r.Edges[i][0], r.Edges[i][1]); err != nil {
			return err
		}
	}
	return nil
}

// AddNode keeps a copy of a node.
func (r *Rows) AddNode(node graph.Node) error {
	node.ID, node.Keywords = strings.Clone(node.ID), slices.Clone(node.Keywords)
	for i, keyword := range node.Keywords {
		node.Keywords[i] = strings.Clone(keyword)
	}
	r.Nodes = append(r.Nodes, node)
	return nil
}

// AddEdge keeps a copy of an edge.
func (r *Rows) AddEdge(source, target string) error {
	r.Edges = append(r.Edges, [2]string{strings.Clone(source), strings.Clone(target)})
	return nil
}

// Lines returns the rows as sorted text, for comparing.
func (r *Rows) Lines() []string {
	var lines []string
	for _, node := range r.Nodes {
		line := fmt.Sprintf("node %q %q", node.ID, slices.Sorted(slices.Values(node.Keywords)))
		if node.Located {
			line += fmt.Sprintf(" at %v", node.Location)
		}
		if node.Scored {
			line += fmt.Sprintf(" scores %v", node.Score)
		}
		lines = append(lines, line)
	}
	for _, edge := range r.Edges {
		lines = append(lines, fmt.Sprintf("edge %q", edge))
	}
	slices.Sort(lines)
	return lines
}

// Among returns the nodes that keep accepts, and the edges among them.
func (r *Rows) Among(keep func(graph.Node) bool) *Rows {
	part, kept := &Rows{In: r.In}, map[string]bool{}
	for _, node := range r.Nodes {
		if kept[node.ID] = keep(node); kept[node.ID] {
			part.Nodes = append(part.Nodes, node)
		}
	}
	for _, edge := range r.Edges {
		if kept[edge[0]] && kept[edge[1]] {
			part.Edges = append(part.Edges, edge)
		}
	}
	return part
}

// At returns a located node.
func At(id string, x, y float64) graph.Node {
	return graph.Node{ID: id, Location: geo.Point{X: x, Y: y}, Located: true}
}

// Triangle returns three friends, a, b and c.
func Triangle(a, b, c geo.Point) *Rows {
	return &Rows{
		Nodes: []graph.Node{At("a", a.X, a.Y), At("b", b.X, b.Y), At("c", c.X, c.Y)},
		Edges: [][2]string{{"a", "b"}, {"b", "c"}, {"c", "a"}},
	}
}

// Scatter returns a grid of nodes over a box, borders included, joined at random. Their ids are numbers.
func Scatter(space geo.Space, over geo.Box, steps int) *Rows {
	r := &Rows{In: space}
	for i := range steps + 1 {
		for j := range steps + 1 {
			x := over.MinX + (over.MaxX-over.MinX)*float64(i)/float64(steps)
			r.Nodes = append(r.Nodes, At(strconv.Itoa(len(r.Nodes)), x, over.MinY+(over.MaxY-over.MinY)*float64(j)/float64(steps)))
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 4 * len(r.Nodes) {
		r.Edges = append(r.Edges, [2]string{r.Nodes[i/4].ID, r.Nodes[(i/4+1+random.IntN(3*steps))%len(r.Nodes)].ID})
	}
	return r
}

// Open begins a read that ends with the test.
func Open(t testing.TB, source connector.Source) connector.Reader {
	t.Helper()
	reader, err := source.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = reader.Close() })
	return reader
}

// Pull returns the selected rows.
func Pull(t testing.TB, reader connector.Reader, what connector.Selection) *Rows {
	t.Helper()
	rows := &Rows{In: reader.Space()}
	if err := reader.Pull(t.Context(), what, rows); err != nil {
		t.Fatal(err)
	}
	return rows
}

// Same fails the test, naming the first difference, unless two sorted lists are equal.
func Same(t testing.TB, got, want []string) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if i >= len(got) || i >= len(want) || got[i] != want[i] {
			t.Fatalf("got %d lines, want %d; from line %d\n got %.300q\nwant %.300q", len(got), len(want), i, got[i:min(i+3, len(got))], want[i:min(i+3, len(want))])
		}
	}
}
