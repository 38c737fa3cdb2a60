package nearest_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"kith/algo/cohesion"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/algo/nearest"
	"kith/internal/oracle"
)

// bruteForce tries every radius from the smallest.
func bruteForce(c *oracle.Case, q nearest.Question, cohesive oracle.Property) (members []int32, radius float64) {
	asked := map[string]float64{}
	for word := range q.Need {
		asked[word] = 1
	}
	var admitted []int32
	var radii []float64
	for v, node := range c.Nodes {
		distance, similarity := c.Distance(int32(v), q.At), oracle.Similarity(c.Weights[v], asked, false)
		if node.Located && (q.MaxDistance == nil || distance <= *q.MaxDistance*(1+1e-9)) && (!q.OnlyMatching || similarity > 0) &&
			similarity >= q.Similarity && (q.MinScore == nil || node.Scored && node.Score >= *q.MinScore) {
			admitted, radii = append(admitted, int32(v)), append(radii, distance)
		}
	}
	for _, radius := range slices.Sorted(slices.Values(radii)) {
		var inside oracle.Subset
		for i, v := range admitted {
			if radii[i] <= radius*(1+1e-9) {
				inside |= 1 << v
			}
		}
		for _, part := range c.Maximal(func(s oracle.Subset) bool { return s&^inside == 0 && cohesive(s) }) {
			qualifies := len(part) >= q.MinSize
			for word, count := range q.Need {
				having := slices.DeleteFunc(slices.Clone(part), func(v int32) bool { return c.Weights[v][word] == 0 })
				qualifies = qualifies && len(having) >= count
			}
			if qualifies {
				return part, radius
			}
		}
	}
	return nil, 0
}

func TestNearestEqualsBruteForce(t *testing.T) {
	answered := 0
	oracle.ForSeeds(t, 4000, func(random *rand.Rand) {
		c, distance := oracle.Small(random)
		k := 1 + random.IntN(3)
		q := nearest.Question{At: oracle.Pick(random, c.Nodes...).Location, Cohesion: cohesion.Core(k), Need: map[string]int{}, MinSize: random.IntN(6)}
		cohesive := c.Core(k)
		if random.IntN(2) == 0 {
			q.Cohesion, cohesive = cohesion.Truss(k+1), c.Truss(k+1)
		}
		for range random.IntN(4) {
			q.Need[oracle.Pick(random, "a", "b", "c", "d")] = 1 + random.IntN(3)
		}
		switch random.IntN(8) {
		case 0:
			q.MaxDistance = &distance
		case 1:
			q.OnlyMatching = true
		case 2:
			q.Similarity = oracle.Pick(random, 0.25, 0.5)
		case 3:
			q.MinScore = new(1.0)
		}
		want, radius := bruteForce(c, q, cohesive)
		got, err := nearest.Find(t.Context(), c.Graph(t), q)
		switch {
		case err != nil || (got == nil) != (want == nil):
			t.Errorf("%+v: got %v, %v; want %v", q, got, err, want)
		case got != nil:
			if answered++; !slices.Equal(got.Members, want) || math.Abs(got.Radius-radius) > 1e-8*(1+radius) {
				t.Errorf("%+v: got %v at %v, want %v at %v", q, got.Members, got.Radius, want, radius)
			}
		}
	})
	if answered < 1500 {
		t.Errorf("only %d cases had a group", answered)
	}
}

// inARow places node i at xs[i], and gives the keyword to those listed.
func inARow(t *testing.T, xs []float64, edges [][2]int, having ...int) *graph.Graph {
	c := &oracle.Case{Space: geo.Plane, Edges: edges}
	for i, x := range xs {
		c.Nodes = append(c.Nodes, graph.Node{ID: fmt.Sprintf("%02d", i), Location: geo.Point{X: x}, Located: true})
	}
	for _, i := range having {
		c.Nodes[i].Keywords = []string{"healer"}
	}
	return c.Graph(t)
}

// Chen's Definition 8 looks only at a new node and its neighbours, where the cycle's edges are in one triangle each.
func TestANewNodeOnAChordlessCycleJoinsTheTruss(t *testing.T) {
	edges := [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}}
	for v := range 4 {
		edges = append(edges, [2]int{v, 4}, [2]int{v, 5}, [2]int{v, 6})
	}
	g := inARow(t, []float64{1, 2, 3, 4, 5, 6, 50}, edges, 6)
	got, err := nearest.Find(t.Context(), g, nearest.Question{Cohesion: cohesion.Truss(4), Need: map[string]int{"healer": 1}})
	if err != nil || got == nil || len(got.Members) != 7 || got.Radius != 50 {
		t.Errorf("got %+v, %v", got, err)
	}
}

// Chen's Algorithms 3 and 4 reduce one qualifying part. Here the one that is larger, and starts nearer, ends farther.
func TestEveryQualifyingPartIsReduced(t *testing.T) {
	edges := [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 9}, {9, 0}, {6, 7}, {7, 8}, {8, 6}}
	g := inARow(t, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, edges, 5, 8)
	got, err := nearest.Find(t.Context(), g, nearest.Question{Cohesion: cohesion.Core(2), Need: map[string]int{"healer": 1}})
	if err != nil || got == nil || !slices.Equal(got.Members, []int32{6, 7, 8}) || got.Radius != 9 {
		t.Errorf("got %+v, %v", got, err)
	}
}
