package detect_test

// Where the papers' pseudo-code and the definitions part ways.

import (
	"fmt"
	"slices"
	"testing"

	"kith/algo/cohesion"
	"kith/algo/detect"
	"kith/algo/diverse"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/baseline"
	"kith/internal/oracle"
)

// cliques returns nodes at the points, with every pair in each group linked.
func cliques(t *testing.T, points [][2]float64, groups ...[]int) *graph.Graph {
	c := &oracle.Case{Space: geo.Plane}
	for i, p := range points {
		c.Nodes = append(c.Nodes, graph.Node{ID: fmt.Sprintf("%02d", i), Location: geo.Point{X: p[0], Y: p[1]}, Located: true})
	}
	for _, group := range groups {
		for i, u := range group {
			for _, v := range group[:i] {
				c.Edges = append(c.Edges, [2]int{u, v})
			}
		}
	}
	return c.Graph(t)
}

// Zheng's Algorithm 2 looks only within one side of the query node.
func TestASquareSearchReachesTheFarCorner(t *testing.T) {
	g := cliques(t, [][2]float64{{0, 0}, {10, 0}, {10, 10}}, []int{0, 1, 2})
	found := must(detect.Search(t.Context(), g, 0, detect.Question{Cohesion: cohesion.Core(2), Closeness: detect.Square(10)}))
	oracle.Same(t, "square", found, [][]int32{{0, 1, 2}})
}

// Two triangles are joined only through nodes 6 and 7, which are too far apart. Without either, what is left
// is close but not connected (Zhang's Theorem 4), and each triangle is a core that is similar to the other and
// does not touch it (Theorem 5).
func TestCloseCoresThatDoNotTouchAreSeparateCommunities(t *testing.T) {
	points := [][2]float64{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}, {-6, 0}, {7, 0}, {0, 3}}
	g := cliques(t, points, []int{0, 1, 2}, []int{3, 4, 5}, []int{0, 6}, []int{6, 8}, []int{8, 7}, []int{7, 3})
	found := oracle.Members(must(detect.All(t.Context(), g, detect.Question{Cohesion: cohesion.Core(2), Closeness: detect.Pairwise(10)})))
	if slices.SortFunc(found, slices.Compare); !slices.EqualFunc(found, [][]int32{{0, 1, 2}, {3, 4, 5}}, slices.Equal) {
		t.Errorf("got %v", found)
	}
}

// Sun's Algorithm 1 takes a circle on two nodes only when they are exactly the distance apart. The circle through
// all three of these is far too large.
func TestTwoNodesFixACircleSmallerThanTheDistance(t *testing.T) {
	g := cliques(t, [][2]float64{{0, 0}, {8, 0}, {4, 0.1}}, []int{0, 1, 2})
	found := must(detect.Search(t.Context(), g, 0, detect.Question{Cohesion: cohesion.Truss(3), Closeness: detect.Circle(10)}))
	if oracle.Same(t, "circle", found, [][]int32{{0, 1, 2}}); found[0].Circle.Diameter != 8 {
		t.Errorf("the diameter is %v", found[0].Circle.Diameter)
	}
}

// Sun's algorithms offer whatever a circle holds, maximal or not.
func TestDiversePicksOnlyMaximalSets(t *testing.T) {
	g := cliques(t, [][2]float64{{0, 0}, {1, 0}, {0, 1}, {-3, -3}}, []int{0, 1, 2, 3})
	published := must(baseline.EveryPairsCircles(t.Context(), g, 0, cohesion.Truss(3), 10, 2))
	if len(published[0].Members) != 3 {
		t.Errorf("the published method picks %v first, so this case shows nothing", published[0].Members)
	}
	all := must(detect.Search(t.Context(), g, 0, detect.Question{Cohesion: cohesion.Truss(3), Closeness: detect.Circle(10)}))
	oracle.Same(t, "greedy", must(diverse.Greedy(t.Context(), all, 2)), [][]int32{{0, 1, 2, 3}})
	oracle.Same(t, "stream", must(diverse.Stream(t.Context(), all, 2)), [][]int32{{0, 1, 2, 3}})
}
