package files_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/connector/files"
)

// Most cases are this graph, saved in some way.
const (
	cleanNodes = "id,lat,lon\n1,48.5,2.25\n2,-33.75,151\n3,,\n"
	cleanEdges = "source,target\n1,2\n2,3\n"
	clean      = "1@2.25,48.5 2@151,-33.75 3 | 1-2 2-3"
)

// example is a pair of files, of which an empty one is the clean one, and what reading them gives.
type example struct {
	nodes, edges string
	source       files.Source
	locate       connector.Locate

	want    string // the graph as describe writes it; by default the clean one
	warning string // a part of the only warning
	refusal string // a part of the error
}

type examples map[string]example

func (all examples) run(t *testing.T) {
	t.Helper()
	for name, e := range all {
		t.Run(name, func(t *testing.T) { e.check(t) })
	}
}

func (e example) check(t *testing.T) {
	t.Helper()
	var warnings []string
	e.source.Warn = func(message string) { warnings = append(warnings, message) }
	got, err := e.read(t)
	if e.refusal != "" {
		if err == nil || !strings.Contains(err.Error(), e.refusal) || strings.Contains(err.Error(), "\n") || fault.KindOf(err) != fault.Invalid {
			t.Fatalf("got %.300q and error %v; want one line, of kind Invalid, with %q", got, err, e.refusal)
		}
		return
	}
	if e.want == "" {
		e.want = clean
	}
	if err != nil || got != e.want {
		t.Fatalf("got  %.300q and error %v\nwant %.300q", got, err, e.want)
	}
	if e.warning == "" && len(warnings) > 0 || e.warning != "" && (len(warnings) != 1 || !strings.Contains(warnings[0], e.warning)) {
		t.Fatalf("warned %q; want %q", warnings, e.warning)
	}
}

func (e example) read(t testing.TB) (string, error) {
	if e.nodes == "" {
		e.nodes = cleanNodes
	}
	if e.edges == "" {
		e.edges = cleanEdges
	}
	e.source.Nodes, e.source.Edges = save(t, "nodes", e.nodes), save(t, "edges", e.edges)
	g, err := load(t.Context(), e.source, e.locate)
	if err != nil {
		return "", err
	}
	return describe(g), nil
}

// noEdges is an edges file for cases that are about nodes alone.
const noEdges = "source,target\n"

func save(t testing.TB, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(ctx context.Context, source connector.Source, locate connector.Locate) (*graph.Graph, error) {
	reader, err := source.Open(ctx)
	if err != nil {
		return nil, err
	}
	builder := graph.NewBuilder(reader.Space())
	err = reader.Pull(ctx, connector.Selection{Edges: true, Keywords: true, Scores: true, Locate: locate}, builder)
	if err := errors.Join(err, reader.Close()); err != nil {
		return nil, err
	}
	return builder.Build(), nil
}

// describe writes each node as id@x,y[keywords]=score, then the edges, then how many had an unknown end.
func describe(g *graph.Graph) string {
	var nodes, edges []string
	if g.Space() == geo.Plane {
		nodes = append(nodes, "plane")
	}
	for v := range int32(g.Len()) {
		node := g.Node(v)
		text := node.ID
		if node.Located {
			text += fmt.Sprintf("@%v,%v", node.Location.X, node.Location.Y)
		}
		if node.Keywords != nil {
			text += "[" + strings.Join(node.Keywords, "|") + "]"
		}
		if node.Scored {
			text += fmt.Sprint("=", node.Score)
		}
		nodes = append(nodes, text)
		for _, w := range g.Neighbors(v) {
			if w > v {
				edges = append(edges, node.ID+"-"+g.ID(w))
			}
		}
	}
	if unknown := g.Dropped().UnknownEnds; unknown > 0 {
		edges = append(edges, fmt.Sprint("unknown:", unknown))
	}
	return strings.TrimSuffix(strings.Join(nodes, " ")+" | "+strings.Join(edges, " "), " | ")
}
