// Package conformance is the one test suite that every connector passes.
package conformance

import (
	"context"
	"errors"
	"testing"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// Keeper puts a source's rows where a connector keeps graphs, for the length of a test, and returns that
// connector's source for them.
type Keeper func(t *testing.T, from connector.Source) connector.Source

// Run tests a connector. Brightkite takes part when $KITH_DATA is set.
func Run(t *testing.T, keep Keeper) {
	t.Run("rows come back as they were", func(t *testing.T) { testRoundTrip(t, keep) })
	t.Run("parts of the globe", func(t *testing.T) { testParts(t, keep, geo.Sphere, Globe, GlobeBoxes()) })
	t.Run("parts of the plane", func(t *testing.T) {
		testParts(t, keep, geo.Plane, geo.Box{MinX: -1200, MinY: -600, MaxX: 1200, MaxY: 600}, [][]geo.Box{
			{{MinX: -200, MinY: -100, MaxX: 300, MaxY: 200}}, {geo.BoxAt(geo.Point{})}, {{MinX: -1e50, MinY: -1e50, MaxX: 1e50, MaxY: 1e50}},
		})
	})
	t.Run("awkward inputs", func(t *testing.T) { testAwkwardInputs(t, keep) })
	t.Run("a crowd at the origin", func(t *testing.T) { testCrowdAtOrigin(t, keep) })
	t.Run("answers on a generated graph", func(t *testing.T) { testGenerated(t, keep) })
	t.Run("answers on Brightkite", func(t *testing.T) { testBrightkite(t, keep) })
}

func testRoundTrip(t *testing.T, keep Keeper) {
	rows := &Rows{
		Nodes: []graph.Node{
			{ID: "7", Location: geo.Point{X: -104.98755512345678, Y: 39.1 / 3}, Located: true, Keywords: []string{"Rap/Hip Hop", "tank:3"}, Score: 0.1, Scored: true},
			{ID: "007", Keywords: []string{`it's "odd", {isn't} \ it`, "NULL"}},
			At("x'); DROP TABLE `users`; --\\", 180, -90), At("Zoë 北京", 0, 0), At("two\twords, \"quoted\"", -180, 1e-300),
		},
		Edges: [][2]string{{"7", "007"}, {"7", "007"}, {"007", "7"}, {"7", "7"}, {"Zoë 北京", "x'); DROP TABLE `users`; --\\"}},
	}
	source := keep(t, rows)
	everything := connector.Selection{Edges: true, Keywords: true, Scores: true}
	reader := Open(t, source)
	if reader.Space() != geo.Sphere {
		t.Errorf("space is %v", reader.Space())
	}
	Same(t, Pull(t, reader, everything).Lines(), rows.Lines())
	if got := Pull(t, Open(t, source), connector.Selection{}); len(got.Edges) != 0 || len(got.Nodes) != len(rows.Nodes) {
		t.Errorf("without edges, got %d nodes and %d edges", len(got.Nodes), len(got.Edges))
	}

	full := &refuser{}
	if err := Open(t, source).Pull(t.Context(), everything, full); !errors.Is(err, errFull) || full.calls != 1 {
		t.Errorf("a receiver that refuses was called %d times, and the pull returned %v", full.calls, err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Open(t, source).Pull(cancelled, everything, &Rows{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled pull returned %v", err)
	}

	if spatial, isSpatial := reader.(connector.SpatialReader); isSpatial {
		testFind(t, spatial, rows)
	}
}

var errFull = errors.New("the receiver is full")

type refuser struct{ calls int }

func (r *refuser) AddNode(graph.Node) error { r.calls++; return errFull }

func (r *refuser) AddEdge(_, _ string) error { r.calls++; return errFull }

func testFind(t *testing.T, reader connector.SpatialReader, rows *Rows) {
	for _, want := range rows.Nodes {
		got, found, err := reader.Find(t.Context(), want.ID, connector.Selection{})
		if err != nil || !found || got.ID != want.ID || got.Located != want.Located || got.Location != want.Location {
			t.Errorf("Find(%q) = %v, %v, %v", want.ID, got, found, err)
		}
	}
	for _, id := range []string{"07", "7.0", " 7", "zoë 北京", "' OR true --", "\x00"} {
		if _, found, err := reader.Find(t.Context(), id, connector.Selection{}); found || err != nil {
			t.Errorf("Find(%q) = %v, %v", id, found, err)
		}
	}
	if nodes, edges, err := reader.Size(t.Context()); err != nil || int(nodes) != len(rows.Nodes) || int(edges) != len(rows.Edges) {
		t.Errorf("Size = %d, %d, %v", nodes, edges, err)
	}
}
