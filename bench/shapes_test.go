package bench

import (
	"math"
	"strconv"
	"testing"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/testkit"
	"kith/procedures"
)

// shape is n nodes, each at a place and linked to some of those before it.
type shape struct {
	name    string
	n       int
	at      func(i int) (eastMetres, northMetres float64)
	friends func(i int, link func(j int))
}

func everyoneBefore(i int, link func(int)) {
	for j := range i {
		link(j)
	}
}

func around(n int, radius float64) func(int) (float64, float64) {
	return func(i int) (float64, float64) {
		y, x := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		return radius * x, radius * y
	}
}

const tooWide = "1000 friends on a circle too wide"

var shapes = []shape{
	{"5000 friends on one point", 5000, func(int) (float64, float64) { return 0, 0 }, everyoneBefore},
	{"1000 friends on a circle that just fits", 1000, around(1000, 499.9999), everyoneBefore},
	{tooWide, 1000, around(1000, 550), everyoneBefore},
	// The hub's friends are 10 m apart along a line, in triangles with it.
	{"a hub with a million edges", 1_000_001, func(i int) (float64, float64) { return 10 * float64(i), 0 }, func(i int, link func(int)) {
		if link(0); i%3 != 0 {
			link(i - 1)
		}
	}},
	{"a hub with a million edges nearby", 1_000_001, around(1_000_001, 300), func(i int, link func(int)) { link(0); link(max(i-1, 0)) }},
	{"a chain across a continent", 50_000, func(i int) (float64, float64) { return 100 * float64(i), 30 * float64(i%2) }, func(i int, link func(int)) {
		link(max(i-1, 0))
		link(max(i-2, 0))
	}},
}

func (s shape) build() *procedures.Held {
	const degreesPerMetre = 180 / math.Pi / geo.EarthRadius
	builder := graph.NewBuilder(geo.Sphere)
	for i := range s.n {
		east, north := s.at(i)
		must(0, builder.AddNode(graph.Node{ID: strconv.Itoa(i), Location: geo.Point{X: 1 + east*degreesPerMetre, Y: north * degreesPerMetre}, Located: true}))
		s.friends(i, func(j int) { must(0, builder.AddEdge(strconv.Itoa(i), strconv.Itoa(j))) })
	}
	return procedures.InMemory(builder.Build())
}

// BenchmarkTargetAwkwardShapes reports times beside that of building the graph, which is linear.
func BenchmarkTargetAwkwardShapes(b *testing.B) {
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			var g *procedures.Held
			b.ReportMetric(testkit.Milliseconds(b, func() error { g = shape.build(); return nil }), "build-ms")
			for name, call := range map[string]string{"core": "k=2", "truss": "k=3 cohesion=truss", "square": "k=2 closeness=square", "pairwise": "k=2 closeness=pairwise"} {
				if name == "pairwise" && shape.name == tooWide {
					continue // its answer is exponentially long
				}
				b.ReportMetric(testkit.Milliseconds(b, asking(b, g, "detect distance=1km timeout=30s "+call, nil)), name+"-ms")
			}
		})
	}
}
