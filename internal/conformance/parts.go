package conformance

import (
	"maps"
	"math"
	"slices"
	"testing"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// Globe is every longitude and latitude.
var Globe = geo.Box{MinX: -180, MinY: -90, MaxX: 180, MaxY: 90}

// GlobeBoxes returns selections with Scatter's nodes on their borders, at the poles and across the antimeridian.
func GlobeBoxes() [][]geo.Box {
	return [][]geo.Box{
		{{MinX: -30, MinY: 15, MaxX: 45, MaxY: 60}},
		{geo.BoxAt(geo.Point{X: 15, Y: 45})},
		geo.LongitudeBoxes(150, -30, 210, 30),
		{{MinX: -180, MinY: 75, MaxX: 180, MaxY: 90}},
		{{MinX: 0, MinY: -90, MaxX: 30, MaxY: -60}},
		{{MinX: -165, MinY: 60, MaxX: 165, MaxY: 67.5}},
		{{MinX: -180, MinY: -7.5, MaxX: 180, MaxY: 7.5}},
		{{MinX: 1, MinY: 1, MaxX: 2, MaxY: 2}},
		{Globe},
	}
}

func testParts(t *testing.T, keep Keeper, space geo.Space, over geo.Box, selections [][]geo.Box) {
	rows := Scatter(space, over, 24)
	rows.Nodes = append(rows.Nodes, graph.Node{ID: "nowhere"})
	rows.Edges = append(rows.Edges, [2]string{"nowhere", "0"})
	reader := Open(t, keep(t, rows))
	if reader.Space() != space {
		t.Fatalf("space is %v, want %v", reader.Space(), space)
	}
	Same(t, Pull(t, reader, connector.Selection{Edges: true}).Lines(), rows.Lines())
	if spatial, isSpatial := reader.(connector.SpatialReader); isSpatial {
		CheckParts(t, spatial, selections)
	}
}

// CheckParts checks pulls of boxes, growing rings and the census against a pull of the whole graph.
func CheckParts(t *testing.T, reader connector.SpatialReader, selections [][]geo.Box) {
	t.Helper()
	whole := Pull(t, reader, connector.Selection{Edges: true})
	for _, boxes := range selections {
		checkHolds(t, Pull(t, reader, connector.Selection{Boxes: boxes, Edges: true}), whole, boxes)
		checkCensus(t, reader, whole, boxes)
	}
	checkCensus(t, reader, whole, nil)

	located := whole.Among(func(node graph.Node) bool { return node.Located })
	center := geo.BoxAt(located.Nodes[len(located.Nodes)/3].Location)
	var rings Rows
	var pulled []geo.Box
	for radius := 1.0; radius < 1e8; radius *= 6 {
		boxes := reader.Space().Around(center, radius)
		if err := reader.Pull(t.Context(), connector.Selection{Boxes: boxes, Pulled: pulled, Edges: true}, &rings); err != nil {
			t.Fatal(err)
		}
		checkHolds(t, &rings, whole, boxes)
		pulled = boxes
	}
}

func inside(boxes []geo.Box, node graph.Node, leeway float64) bool {
	return node.Located && slices.ContainsFunc(boxes, func(b geo.Box) bool {
		return geo.Plane.Around(b, leeway)[0].Contains(node.Location)
	})
}

// checkHolds checks that got has each node in the boxes once, only near ones besides, and just the edges among them.
func checkHolds(t *testing.T, got, whole *Rows, boxes []geo.Box) {
	t.Helper()
	came := map[string]bool{}
	for _, node := range got.Nodes {
		if came[node.ID] = true; !inside(boxes, node, 1) {
			t.Fatalf("%v came for %v", node, boxes)
		}
	}
	Same(t, got.Lines(), whole.Among(func(node graph.Node) bool { return came[node.ID] || inside(boxes, node, 0) }).Lines())
}

func checkCensus(t *testing.T, reader connector.SpatialReader, whole *Rows, boxes []geo.Box) {
	t.Helper()
	const side = 16
	census, err := reader.Census(t.Context(), connector.Selection{Boxes: boxes}, side)
	if err != nil {
		t.Fatal(err)
	}
	got, want := map[[2]int64]int64{}, map[[2]int64]int64{}
	for _, cell := range census.Cells {
		got[[2]int64{cell.Column, cell.Row}] += cell.Nodes
	}
	var unlocated int64
	for _, node := range whole.Nodes {
		if boxes == nil && !node.Located {
			unlocated++
		} else if boxes == nil || inside(boxes, node, 0) {
			want[[2]int64{int64(math.Floor(node.Location.X / side)), int64(math.Floor(node.Location.Y / side))}]++
		}
	}
	if !maps.Equal(got, want) || census.Unlocated != unlocated {
		t.Fatalf("census of %v: got %v and %d unlocated, want %v and %d", boxes, got, census.Unlocated, want, unlocated)
	}
}
