package cohesion_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"kith/algo/cohesion"
	"kith/algo/fault"
	"kith/algo/graph"
	"kith/internal/oracle"
)

func parts(t *testing.T, rule cohesion.Cohesion, g *graph.Adjacency) [][]int32 {
	t.Helper()
	found, err := rule.Parts(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	return sorted(found)
}

func sorted(sets [][]int32) [][]int32 {
	slices.SortFunc(sets, slices.Compare)
	return sets
}

func TestPartsEqualBruteForce(t *testing.T) {
	oracle.ForSeeds(t, 1000, func(random *rand.Rand) {
		c, k := oracle.Grid(random, random.IntN(12), 1, random.Float64()), 1+random.IntN(5)
		for rule, property := range map[cohesion.Cohesion]oracle.Property{cohesion.Core(k): c.Core(k), cohesion.Truss(k + 1): c.Truss(k + 1)} {
			if got, want := parts(t, rule, &c.Graph(t).Adjacency), sorted(c.Maximal(property)); !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%#v: got %v, want %v", rule, got, want)
			}
		}
	})
}

// The decompositions and the peeling for one k are separate methods, so each checks the other.
func TestNumbersAgreeWithParts(t *testing.T) {
	oracle.ForSeeds(t, 150, func(random *rand.Rand) {
		g := &oracle.Grid(random, random.IntN(90), 1, 0.4*random.Float64()).Graph(t).Adjacency
		cores := cohesion.CoreNumbers(g)
		trusses, err := cohesion.TrussNumbers(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		for k := int32(2); k < 14; k++ {
			for rule, keeps := range map[cohesion.Cohesion]func(v int32, at int) bool{
				cohesion.Core(k):  func(v int32, at int) bool { return min(cores[v], cores[g.Targets[at]]) >= k },
				cohesion.Truss(k): func(_ int32, at int) bool { return trusses[at] >= k },
			} {
				left := &graph.Adjacency{Offsets: []int{0}}
				for v := range int32(g.Len()) {
					for i, w := range g.Neighbors(v) {
						if keeps(v, g.Offsets[v]+i) {
							left.Targets = append(left.Targets, w)
						}
					}
					left.Offsets = append(left.Offsets, len(left.Targets))
				}
				if got, want := parts(t, rule, g), sorted(left.Components()); !slices.EqualFunc(got, want, slices.Equal) {
					t.Errorf("%#v: got %v, want %v", rule, got, want)
				}
			}
		}
	})
}

func TestRefusals(t *testing.T) {
	g := &oracle.Grid(rand.New(rand.NewPCG(1, 1)), 10, 1, 1).Graph(t).Adjacency
	for _, rule := range []cohesion.Cohesion{cohesion.Core(0), cohesion.Truss(1)} {
		if _, err := rule.Parts(t.Context(), g); fault.KindOf(err) != fault.Invalid {
			t.Errorf("%#v: %v", rule, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := cohesion.Truss(3).Parts(ctx, g); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}
