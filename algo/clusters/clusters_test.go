package clusters_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"kith/algo/clusters"
	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/antichain"
	"kith/internal/oracle"
)

func find(t *testing.T, g *graph.Graph, q clusters.Question) [][]int32 {
	t.Helper()
	found, err := clusters.Find(t.Context(), g, q)
	if err != nil {
		t.Fatal(err)
	}
	return oracle.Members(found)
}

func TestClustersEqualBruteForce(t *testing.T) {
	oracle.ForSeeds(t, 4000, func(random *rand.Rand) {
		c, distance := oracle.Small(random)
		q := clusters.Question{Distance: distance, Square: random.IntN(2) == 0, MinSize: random.IntN(4), Threads: 2}
		covered := c.Square(distance)
		if !q.Square {
			q.Distance = min(distance, 19e6)
			covered = c.Circle(q.Distance)
		}
		want := slices.DeleteFunc(c.Maximal(covered), func(set []int32) bool { return len(set) < q.MinSize })
		if got := find(t, c.Graph(t), q); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%+v on %v\ngot  %v\nwant %v", q, c.Nodes, got, want)
		}
	})
}

// Every circle's cluster lies in a square's, and every square's in that of a circle as wide as its diagonal.
func TestSandwichTheorem(t *testing.T) {
	inOne := func(sets [][]int32) func([]int32) bool {
		return func(set []int32) bool {
			return !slices.ContainsFunc(sets, func(outer []int32) bool { return antichain.Contains(outer, set) })
		}
	}
	oracle.ForSeeds(t, 60, func(random *rand.Rand) {
		c, level := oracle.Grid(random, 100, 30, 0), 0.0
		if random.IntN(2) == 0 {
			place := oracle.Pick(random, oracle.Places...)
			c.Wrap(place, 0.1, 30)
			level = min(90, math.Abs(place.Y)+1.5)
		}
		g, d := c.Graph(t), float64(1+random.IntN(6))*c.Step
		diagonal := c.Space.Square(d).Diagonal(level)
		if c.Space == geo.Plane && math.Abs(diagonal-math.Sqrt2*d) > 1e-12 {
			t.Errorf("the diagonal of %v is %v", d, diagonal)
		}
		squares := find(t, g, clusters.Question{Distance: d, Square: true})
		if slices.ContainsFunc(find(t, g, clusters.Question{Distance: d}), inOne(squares)) {
			t.Error("a circle's cluster is in no square's")
		}
		if slices.ContainsFunc(squares, inOne(find(t, g, clusters.Question{Distance: diagonal}))) {
			t.Error("a square's cluster is in no wider circle's")
		}
	})
}

func points(t *testing.T, space geo.Space, at ...geo.Point) *graph.Graph {
	c := &oracle.Case{Space: space}
	for i, p := range at {
		c.Nodes = append(c.Nodes, graph.Node{ID: fmt.Sprint(i), Location: p, Located: true})
	}
	return c.Graph(t)
}

// Zheng's Algorithm 3 sorts arcs as if none wrapped past ±180°, and gives a point on the anchor half a turn.
func TestSweepInEveryDirectionWithASharedAnchor(t *testing.T) {
	for degrees := 0.0; degrees < 360; degrees += 15 {
		toward := func(turn float64) geo.Point {
			y, x := math.Sincos((degrees + turn) * math.Pi / 180)
			return geo.Point{X: 9 * x, Y: 9 * y}
		}
		g := points(t, geo.Plane, geo.Point{}, geo.Point{}, toward(-20), toward(20))
		if got := find(t, g, clusters.Question{Distance: 10}); len(got) != 1 || len(got[0]) != 4 {
			t.Errorf("facing %v°: %v", degrees, got)
		}
	}
}

// The paper's half-arc is for the plane. Three points at latitude 30° are in a cap 120° across, and no smaller.
func TestSweepOnTheSphere(t *testing.T) {
	g := points(t, geo.Sphere, geo.Point{X: 0, Y: 30}, geo.Point{X: 120, Y: 30}, geo.Point{X: -120, Y: 30})
	across := 2 * math.Pi / 3 * geo.EarthRadius
	for distance, want := range map[float64]int{across: 1, across * 0.9999: 3, 41e6: 1} {
		if got := find(t, g, clusters.Question{Distance: distance}); len(got) != want {
			t.Errorf("at %v m: %v", distance, got)
		}
	}
	if _, err := clusters.Find(t.Context(), g, clusters.Question{Distance: 30e6}); fault.KindOf(err) != fault.Invalid {
		t.Errorf("a cap beyond a hemisphere: %v", err)
	}
}

func TestSquaresComeAsTheyAreFound(t *testing.T) {
	g := oracle.Grid(rand.New(rand.NewPCG(1, 1)), 3000, 1000, 0).Graph(t)
	enough, swept := errors.New("enough"), int64(0)
	q := clusters.Question{Distance: 30, Square: true, Threads: 1, Progress: func(done, _ int64) { swept = done }}
	if err := clusters.Each(t.Context(), g, q, func([]int32) error { return enough }); !errors.Is(err, enough) {
		t.Fatal(err)
	}
	if swept > 1000 {
		t.Errorf("the first cluster came after %d sites", swept)
	}
}
