package detect_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"kith/algo/cohesion"
	"kith/algo/community"
	"kith/algo/detect"
	"kith/algo/diverse"
	"kith/algo/graph"
	"kith/internal/oracle"
)

// usersOwn hides a built-in rule, so that it is searched as a library user's would be.
type usersOwn struct{ rule cohesion.Cohesion }

func (u usersOwn) Parts(ctx context.Context, g *graph.Adjacency) ([][]int32, error) {
	return u.rule.Parts(ctx, g)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type closeness func(c *oracle.Case, distance, similarity float64) (detect.Closeness, oracle.Property)

var closenesses = map[string]closeness{
	"circle": func(c *oracle.Case, d, _ float64) (detect.Closeness, oracle.Property) {
		d = min(d, 19e6)
		return detect.Circle(d), c.Circle(d)
	},
	"square": func(c *oracle.Case, d, _ float64) (detect.Closeness, oracle.Property) {
		return detect.Square(d), c.Square(d)
	},
	"pairwise": func(c *oracle.Case, d, _ float64) (detect.Closeness, oracle.Property) {
		return detect.Pairwise(d), c.Pairwise(d)
	},
	"jaccard": func(c *oracle.Case, _, s float64) (detect.Closeness, oracle.Property) {
		return detect.Jaccard(s), c.Similar(s, false)
	},
	"weighted": func(c *oracle.Case, _, s float64) (detect.Closeness, oracle.Property) {
		return detect.WeightedJaccard(s), c.Similar(s, true)
	},
	"jaccard within": func(c *oracle.Case, d, s float64) (detect.Closeness, oracle.Property) {
		return detect.Jaccard(s).Within(d), oracle.Both(c.Similar(s, false), c.Pairwise(d))
	},
	"weighted within": func(c *oracle.Case, d, s float64) (detect.Closeness, oracle.Property) {
		return detect.WeightedJaccard(s).Within(d), oracle.Both(c.Similar(s, true), c.Pairwise(d))
	},
}

func TestEveryCombinationEqualsBruteForce(t *testing.T) {
	for name, closeness := range closenesses {
		for _, kind := range []string{"core", "truss"} {
			t.Run(name+" "+kind, func(t *testing.T) {
				t.Parallel()
				overlapping := 0
				oracle.ForSeeds(t, 700, func(random *rand.Rand) {
					c, distance := oracle.Small(random)
					rule, isClose := closeness(c, distance, oracle.Pick(random, 0.2, 0.25, 1.0/3, 0.5, 1))
					k := 1 + random.IntN(3)
					q, isCohesive := detect.Question{Cohesion: cohesion.Core(k), Closeness: rule, Threads: 1 + random.IntN(3)}, c.Core(k)
					if kind == "truss" {
						q.Cohesion, isCohesive = cohesion.Truss(k+1), c.Truss(k+1)
					}
					if random.IntN(4) == 0 {
						q.Cohesion = usersOwn{q.Cohesion}
					}
					q = q.WithLargePart(oracle.Pick(random, 0, 0, 2, 6))
					want := c.Maximal(oracle.Both(isCohesive, isClose))
					if len(want) > 2 {
						overlapping++
					}
					checkEveryQuestion(t, random, c, q, want)
				})
				if overlapping < 25 {
					t.Errorf("only %d cases had more than two communities", overlapping)
				}
			})
		}
	}
}

func checkEveryQuestion(t *testing.T, random *rand.Rand, c *oracle.Case, q detect.Question, want [][]int32) {
	g, ctx := c.Graph(t), t.Context()
	what := fmt.Sprintf("%+v %+v on %v", q.Cohesion, q.Closeness, c.Space)
	checkFigures(t, c, must(detect.All(ctx, g, q)))
	var node []int32
	if random.IntN(2) == 0 {
		node = []int32{random.Int32N(int32(g.Len()))}
		want = slices.DeleteFunc(slices.Clone(want), func(set []int32) bool { return !slices.Contains(set, node[0]) })
	}
	ask := func(q detect.Question) []community.Community {
		if node != nil {
			return must(detect.Search(ctx, g, node[0], q))
		}
		return must(detect.All(ctx, g, q))
	}
	all := ask(q)
	oracle.Same(t, what, all, want)
	if exists := must(detect.Exists(ctx, g, q, node...)); exists != (len(want) > 0) {
		t.Errorf("%s: Exists is %v with %d communities", what, exists, len(want))
	}
	picks := 1 + random.IntN(4)
	oracle.Same(t, "cover, "+what, must(detect.Cover(ctx, g, picks, q, node...)), oracle.Members(must(diverse.Greedy(ctx, all, picks))))

	q.MinSize = random.IntN(6)
	want = slices.DeleteFunc(slices.Clone(want), func(set []int32) bool { return len(set) < q.MinSize })
	if random.IntN(2) == 0 {
		q.Owns = func(first int32) bool { return first%2 == 1 }
		want = slices.DeleteFunc(want, func(set []int32) bool { return !q.Owns(set[0]) })
	}
	oracle.Same(t, "min size, "+what, ask(q), want)
	q.Top = picks
	oracle.Same(t, "top, "+what, ask(q), want[:min(picks, len(want))])
}

func checkFigures(t *testing.T, c *oracle.Case, communities []community.Community) {
	for _, found := range communities[:min(len(communities), 3)] {
		var members oracle.Subset
		for _, v := range found.Members {
			members |= 1 << v
		}
		if found.ID != c.ID(found.Members) || found.Edges != c.EdgesIn(members) {
			t.Errorf("%v has id %v and %d edges, not %v and %d", found.Members, found.ID, found.Edges, c.ID(found.Members), c.EdgesIn(members))
		}
		if diameter := c.Diameter(members); found.Located && diameter < 19e6 && !(math.Abs(found.Circle.Diameter-diameter) <= 1e-6*(1+diameter)) {
			t.Errorf("%v has diameter %v, not %v", found.Members, found.Circle.Diameter, diameter)
		}
	}
}
