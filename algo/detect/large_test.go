package detect_test

// Graphs too large for brute force, where views are renumbered, parts are cut up and branches change threads.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/golang/geo/s2"

	"kith/algo/clusters"
	"kith/algo/cohesion"
	"kith/algo/detect"
	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/baseline"
	"kith/internal/oracle"
)

// neighbourly returns n nodes on a grid, linked by that chance when they are within reach.
func neighbourly(random *rand.Rand, n, side int, reach, chance float64) *oracle.Case {
	c := oracle.Grid(random, n, side, 0)
	for i, a := range c.Nodes {
		for j, b := range c.Nodes[:i] {
			if x, y := a.Location.X-b.Location.X, a.Location.Y-b.Location.Y; x*x+y*y <= reach*reach && random.Float64() < chance {
				c.Edges = append(c.Edges, [2]int{j, i})
			}
		}
	}
	return c
}

func TestCirclesAndSquaresAgreeWithSpatialFirst(t *testing.T) {
	t.Parallel()
	oracle.ForSeeds(t, 16, func(random *rand.Rand) {
		n := oracle.Pick(random, 200, 400, 700)
		side := int(math.Sqrt(float64(n)) * oracle.Pick(random, 1.0, 20))
		distance := math.Round(float64(side) * math.Sqrt(oracle.Pick(random, 30.0, 40)/float64(n)))
		c := neighbourly(random, n, side, distance, 0.17)
		if random.IntN(2) == 0 {
			c.Wrap(oracle.Pick(random, oracle.Places[:4]...), 1/float64(side), side)
		}
		g, rule := c.Graph(t), oracle.Pick[cohesion.Cohesion](random, cohesion.Core(3), cohesion.Core(4), cohesion.Truss(3))
		for square, closeness := range map[bool]detect.Closeness{false: detect.Circle(distance * c.Step), true: detect.Square(distance * c.Step)} {
			want := oracle.Members(must(baseline.SpatialFirst(t.Context(), g, rule, clusters.Question{Distance: distance * c.Step, Square: square})))
			if len(want) < 3 {
				t.Errorf("only %d communities", len(want))
			}
			q := detect.Question{Cohesion: rule, Closeness: closeness, Threads: oracle.Pick(random, 1, 4)}.WithLargePart(oracle.Pick(random, 0, 150))
			oracle.Same(t, fmt.Sprintf("%+v", q), must(detect.All(t.Context(), g, q)), want)
			q.Top = 3
			oracle.Same(t, fmt.Sprintf("%+v", q), must(detect.All(t.Context(), g, q)), want[:3])
		}
	})
}

func TestPairsAgreeWithChooseOrExclude(t *testing.T) {
	t.Parallel()
	oracle.ForSeeds(t, 10, func(random *rand.Rand) {
		g := neighbourly(random, 300, 52, 9, 0.4).Graph(t)
		near := func(u, v int32) bool { return geo.Chord2(g.Vecs()[u], g.Vecs()[v]) <= 100 }
		alike := func(u, v int32) bool { return graph.Jaccard(g.Keywords(u), g.Keywords(v)) >= 0.5 }
		for closeness, similar := range map[detect.Closeness]func(u, v int32) bool{detect.Pairwise(10): near, detect.Jaccard(0.5): alike} {
			q := detect.Question{Cohesion: cohesion.Core(3), Closeness: closeness, Threads: 3}.WithLargePart(oracle.Pick(random, 0, 100))
			want := oracle.Members(must(baseline.ChooseOrExclude(t.Context(), g, 3, similar, false)))
			oracle.Same(t, fmt.Sprintf("%+v", q), must(detect.All(t.Context(), g, q)), want)
			q.Top = 1
			oracle.Same(t, fmt.Sprintf("%+v", q), must(detect.All(t.Context(), g, q)), want[:1])
			if largest := must(baseline.ChooseOrExclude(t.Context(), g, 3, similar, true)); len(largest[0].Members) != len(want[0]) {
				t.Errorf("the baseline's largest has %d members, not %d", len(largest[0].Members), len(want[0]))
			}
		}
	})
}

func TestTurningTheGlobeChangesNothing(t *testing.T) {
	t.Parallel()
	oracle.ForSeeds(t, 2, func(random *rand.Rand) {
		c := neighbourly(random, 200, 1000, 300, 0.2)
		c.Wrap(geo.Point{}, 1e-4, 1000)
		home := slices.Clone(c.Nodes)
		for _, closeness := range []detect.Closeness{detect.Circle(3500), detect.Pairwise(3000)} {
			q := detect.Question{Cohesion: cohesion.Core(3), Closeness: closeness}
			c.Nodes = slices.Clone(home)
			want := oracle.Members(must(detect.All(t.Context(), c.Graph(t), q)))
			for _, place := range oracle.Places[1:] {
				to := s2.LatLngFromDegrees(place.Y, place.X)
				for i, node := range home {
					p := s2.PointFromLatLng(s2.LatLngFromDegrees(node.Location.Y, node.Location.X))
					p = s2.Rotate(s2.Rotate(p, s2.PointFromCoords(0, -1, 0), to.Lat), s2.PointFromCoords(0, 0, 1), to.Lng)
					c.Nodes[i].Location = geo.Sphere.Point(p.Vector)
				}
				oracle.Same(t, fmt.Sprint("at ", place), must(detect.All(t.Context(), c.Graph(t), q)), want)
			}
			if len(want) < 20 {
				t.Errorf("only %d communities", len(want))
			}
		}
	})
}

// endless has 2^60 pairwise communities: everyone is friends, and conflicts only with the one opposite.
func endless(t *testing.T) (*graph.Graph, detect.Question) {
	c := oracle.Grid(rand.New(rand.NewPCG(1, 1)), 120, 1, 1)
	for i := range c.Nodes {
		y, x := math.Sincos(2 * math.Pi * float64(i) / 120)
		c.Nodes[i].Location, c.Nodes[i].Located = geo.Point{X: x, Y: y}, true
	}
	return c.Graph(t), detect.Question{Cohesion: cohesion.Core(2), Closeness: detect.Pairwise(1.9999)}
}

func TestAnEndlessSearchStops(t *testing.T) {
	t.Parallel()
	g, q := endless(t)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if found, err := detect.All(ctx, g, q); !errors.Is(err, context.DeadlineExceeded) || found != nil {
		t.Errorf("at a deadline: %d communities, %v", len(found), err)
	}
	q.MaxMemberships = 6000
	if found, err := detect.All(t.Context(), g, q); fault.KindOf(err) != fault.Limit || !strings.Contains(err.Error(), "`top` or `diverse`") || found != nil {
		t.Errorf("at the limit: %d communities, %v", len(found), err)
	}
	q.Top = 1
	if _, err := detect.All(t.Context(), g, q); fault.KindOf(err) != fault.Limit {
		t.Errorf("with endless ties for the top: %v", err)
	}
	q.Top, q.Partial = 0, true
	if found, err := detect.All(t.Context(), g, q); fault.KindOf(err) != fault.Limit || len(found) != 100 {
		t.Errorf("partial: %d communities, %v", len(found), err)
	}
}

func TestProgressRisesToItsTotal(t *testing.T) {
	g := neighbourly(rand.New(rand.NewPCG(1, 1)), 400, 400, 150, 0.15).Graph(t)
	var steps []float64
	must(detect.All(t.Context(), g, detect.Question{
		Cohesion: cohesion.Core(3), Closeness: detect.Circle(150), Threads: 3,
		Progress: func(done, total int64) { steps = append(steps, float64(done)/float64(total)) },
	}))
	if last := steps[len(steps)-1]; len(steps) < 20 || !slices.IsSorted(steps) || last < 0.99 || last > 1 {
		t.Errorf("%d steps, ending at %v", len(steps), last)
	}
}
