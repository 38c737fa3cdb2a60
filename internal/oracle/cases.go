// Package oracle answers every question by trying every subset, straight from the definitions, and makes the
// small awkward graphs to ask them of. It shares no method with the algorithms that it checks.
package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/algo/graph"
)

// Case is a graph as plain data. Its nodes are in order of id.
type Case struct {
	Space   geo.Space
	Nodes   []graph.Node
	Weights []map[string]float64 // each node's keywords
	Edges   [][2]int
	// Step is the distance between neighbouring points of the grid that the nodes are on.
	Step float64
}

// ForSeeds runs a property on that many seeded random sources, and names the seed of a failure.
func ForSeeds(t *testing.T, seeds int, property func(random *rand.Rand)) {
	t.Helper()
	for seed := range uint64(seeds) {
		func() {
			defer func() {
				if t.Failed() {
					t.Fatalf("failed with seed %d", seed)
				}
			}()
			property(rand.New(rand.NewPCG(seed, 1)))
		}()
	}
}

// Pick returns one of the choices.
func Pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// cocircular are the integer points at distance 5 from (5, 5), and that centre.
var cocircular = []geo.Point{
	{X: 10, Y: 5}, {X: 9, Y: 8}, {X: 8, Y: 9}, {X: 5, Y: 10}, {X: 2, Y: 9}, {X: 1, Y: 8}, {X: 0, Y: 5},
	{X: 1, Y: 2}, {X: 2, Y: 1}, {X: 5, Y: 0}, {X: 8, Y: 1}, {X: 9, Y: 2}, {X: 5, Y: 5},
}

// Grid returns n nodes on an integer grid of the plane, some sharing a point, on one circle, or with no location.
// Each pair is linked with the given chance.
func Grid(random *rand.Rand, n, side int, chance float64) *Case {
	c := &Case{Space: geo.Plane, Step: 1}
	onCircle := side >= 10 && n < 64
	for i := range n {
		node := graph.Node{ID: fmt.Sprintf("n%05d", i), Located: random.IntN(16) > 0, Score: float64(random.IntN(4)), Scored: random.IntN(8) > 0}
		node.Location = geo.Point{X: float64(random.IntN(side + 1)), Y: float64(random.IntN(side + 1))}
		if onCircle && random.IntN(4) > 0 {
			node.Location = Pick(random, cocircular...)
		}
		if i > 0 && random.IntN(8) == 0 {
			node.Location = c.Nodes[random.IntN(i)].Location
		}
		weights := map[string]float64{}
		for _, word := range []string{"a", "b", "c", "d"} {
			if random.IntN(5) < 3 {
				weights[word] = float64(1 + random.IntN(3))
				node.Keywords = append(node.Keywords, fmt.Sprintf("%s:%v", word, weights[word]))
			}
		}
		c.Nodes, c.Weights = append(c.Nodes, node), append(c.Weights, weights)
		for j := range i {
			if random.Float64() < chance {
				c.Edges = append(c.Edges, [2]int{j, i})
			}
		}
	}
	return c
}

// Small returns a case that the oracle can answer, on the plane or somewhere awkward on the sphere, and a
// distance for it that often makes ties.
func Small(random *rand.Rand) (c *Case, distance float64) {
	side := Pick(random, 2, 4, 6, 10)
	c = Grid(random, 4+random.IntN(8), side, Pick(random, 0.35, 0.6, 0.85, 1))
	distance = Pick(random, 0, 1, math.Sqrt2, 2, math.Sqrt(5), 3, 4, 5, 6, 8, 9.99, 10)
	if random.IntN(4) > 0 {
		distance = float64(side) * Pick(random, 0.5, 0.75, 0.8, 1)
	}
	if random.IntN(2) == 0 {
		c.Wrap(Pick(random, Places...), Pick(random, 0.001, 0.25, 4, 16), side)
	}
	return c, distance * c.Step
}

// Places are where a sphere is most easily got wrong.
var Places = []geo.Point{{}, {X: 180}, {X: -180, Y: 60}, {X: 20, Y: -45}, {Y: 90}, {X: 180, Y: -90}}

// Wrap moves a grid to the sphere, centred on a place, with so many degrees between its lines. At a pole its
// columns become meridians all the way round.
func (c *Case) Wrap(center geo.Point, degrees float64, side int) {
	c.Space, c.Step = geo.Sphere, degrees*math.Pi/180*geo.EarthRadius
	for i := range c.Nodes {
		p := &c.Nodes[i].Location
		if math.Abs(center.Y) == 90 {
			p.X, p.Y = 360*p.X/float64(side)-180, center.Y-math.Copysign(p.Y*degrees*0.75, center.Y)
			continue
		}
		half := float64(side / 2)
		p.X, p.Y = math.Remainder(center.X+(p.X-half)*degrees, 360), max(-90, min(90, center.Y+(p.Y-half)*degrees))
	}
}

// Graph builds the case.
func (c *Case) Graph(t testing.TB) *graph.Graph {
	t.Helper()
	builder := graph.NewBuilder(c.Space)
	for _, node := range slices.Backward(c.Nodes) {
		if err := builder.AddNode(node); err != nil {
			t.Fatal(err)
		}
	}
	for _, edge := range c.Edges {
		if err := builder.AddEdge(c.Nodes[edge[0]].ID, c.Nodes[edge[1]].ID); err != nil {
			t.Fatal(err)
		}
	}
	return builder.Build()
}

// Same fails the test unless the communities have exactly these members, in this order.
func Same(t testing.TB, what string, got []community.Community, want [][]int32) {
	t.Helper()
	members := Members(got)
	if !slices.EqualFunc(members, want, slices.Equal) {
		text := fmt.Sprintf("%s:\ngot  %d: %v\nwant %d: %v", what, len(got), members, len(want), want)
		for line := range strings.Lines(text) {
			t.Errorf("%.600s", line)
		}
	}
}

// Members returns each community's members.
func Members(communities []community.Community) [][]int32 {
	var members [][]int32
	for _, c := range communities {
		members = append(members, c.Members)
	}
	return members
}
