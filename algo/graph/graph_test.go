package graph_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/oracle"
)

func TestBuildEqualsASetOfPairs(t *testing.T) {
	oracle.ForSeeds(t, 200, func(random *rand.Rand) {
		ids := []string{"0", "7", "007", "-7", "7.0", "999999999", "1234567890", "2000000", "é", "a-long-shared-prefix-1", "a-long-shared-prefix-0"}
		for i := range random.IntN(100) {
			ids = append(ids, fmt.Sprint(10+i))
		}
		random.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		builder := graph.NewBuilder(geo.Plane)
		builder.Mutual = random.IntN(2) == 0
		for _, id := range ids[1:] {
			if err := builder.AddNode(graph.Node{ID: id}); err != nil {
				t.Fatal(err)
			}
		}
		var want graph.Dropped
		linked := map[[2]string]bool{}
		for range random.IntN(300) {
			u, v := ids[random.IntN(11)], oracle.Pick(random, ids...)
			_ = builder.AddEdge(u, v)
			switch {
			case u == ids[0] || v == ids[0]:
				want.UnknownEnds++
				continue
			case u == v:
				want.SelfLoops++
				continue
			case linked[[2]string{u, v}] || linked[[2]string{v, u}]:
				want.RepeatedEdges++
			}
			linked[[2]string{u, v}] = true
		}
		g := builder.Build()
		for i, u := range slices.Sorted(slices.Values(ids[1:])) {
			var neighbours []string
			for _, v := range slices.Sorted(slices.Values(ids[1:])) {
				out, in := linked[[2]string{u, v}], linked[[2]string{v, u}]
				if out && in || (out || in) && !builder.Mutual {
					neighbours = append(neighbours, v)
				} else if out {
					want.OneWayEdges++
				}
			}
			if v, found := g.Find(u); !found || int(v) != i || !slices.Equal(g.IDs(g.Neighbors(v)), neighbours) {
				t.Errorf("%q is node %d with %v, not %d with %v", u, v, g.IDs(g.Neighbors(v)), i, neighbours)
			}
		}
		if _, found := g.Find(ids[0]); found || g.Dropped() != want {
			t.Errorf("dropped %+v, not %+v; unknown id found: %v", g.Dropped(), want, found)
		}
	})
}

func TestBadNodesAreRefused(t *testing.T) {
	at := func(lon, lat float64) graph.Node {
		return graph.Node{ID: "b", Location: geo.Point{X: lon, Y: lat}, Located: true}
	}
	for cause, node := range map[string]graph.Node{
		"empty id": {}, `duplicate node id "a"`: {ID: "a"}, "NaN": at(math.NaN(), 0), "swapped": at(44.05, -123.05),
		"longitude 181": at(181, 0), "projected": at(5e5, 4e6), "latitude +Inf": at(0, math.Inf(1)),
	} {
		builder := graph.NewBuilder(geo.Sphere)
		_ = builder.AddNode(graph.Node{ID: "a"})
		if err := builder.AddNode(node); fault.KindOf(err) != fault.Invalid || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", cause, err)
		}
	}
}

func rebuilt(t *testing.T, node graph.Node) graph.Node {
	builder := graph.NewBuilder(geo.Plane)
	for _, node := range []graph.Node{{ID: "z"}, node, {ID: "0"}} {
		if err := builder.AddNode(node); err != nil {
			t.Fatal(err)
		}
	}
	return builder.Build().Subgraph([]int32{1, 2}).Node(0)
}

func TestKeywordsAreASetWithWeights(t *testing.T) {
	got := rebuilt(t, graph.Node{ID: "a", Score: 2, Scored: true, Keywords: []string{" rock ", "jazz:3", "rock:0.5", "", "pop:0", "a:b", "t:-5", "route:66:1"}})
	want := graph.Node{ID: "a", Score: 2, Scored: true, Keywords: []string{"a:b", "jazz:3", "rock", "route:66:1", "t:-5"}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestJaccardWithFewWordsAndMany(t *testing.T) {
	oracle.ForSeeds(t, 40, func(random *rand.Rand) {
		c, words := &oracle.Case{}, oracle.Pick(random, 64, 65, 128, 129)
		for i := range 12 {
			node, weights := graph.Node{ID: fmt.Sprintf("%02d", i)}, map[string]float64{}
			for word := range words {
				if random.IntN(11) < i {
					node.Keywords, weights[fmt.Sprint(word)] = append(node.Keywords, fmt.Sprint(word)), 1
				}
			}
			c.Nodes, c.Weights = append(c.Nodes, node), append(c.Weights, weights)
		}
		g := c.Graph(t).Subgraph([]int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10})
		for u := range int32(g.Len()) {
			for v := range u + 1 {
				if got, want := g.Jaccard(u, v), oracle.Similarity(c.Weights[u], c.Weights[v], false); got != want {
					t.Errorf("with %d words, nodes %d and %d: got %v, want %v", words, u, v, got, want)
				}
			}
		}
	})
}

func FuzzKeywordsSurviveARoundTrip(f *testing.F) {
	for _, seed := range []string{"a:3", ":3", "a:1:2", " :1", "a:1e400", "a: 0x10"} {
		f.Add(seed, "a")
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		once := rebuilt(t, graph.Node{ID: "a", Keywords: []string{a, b}})
		if twice := rebuilt(t, once); !reflect.DeepEqual(once, twice) {
			t.Errorf("%q became %q", once.Keywords, twice.Keywords)
		}
	})
}
