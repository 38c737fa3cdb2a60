package algo_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"kith/algo/clusters"
	"kith/algo/cohesion"
	"kith/algo/detect"
	"kith/algo/diverse"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/algo/nearest"
)

// street has five homes in a row, 100 m apart. Everyone knows the next two.
func street() *graph.Graph {
	builder := graph.NewBuilder(geo.Plane)
	ids, roles := []string{"a", "b", "c", "d", "e"}, []string{"tank", "tank", "scout", "healer", "tank"}
	for i, id := range ids {
		node := graph.Node{ID: id, Location: geo.Point{X: 100 * float64(i)}, Located: true, Keywords: roles[i : i+1]}
		if err := builder.AddNode(node); err != nil {
			log.Fatal(err)
		}
		for _, before := range ids[max(i-2, 0):i] {
			if err := builder.AddEdge(before, id); err != nil {
				log.Fatal(err)
			}
		}
	}
	return builder.Build()
}

func Example_detect() {
	g := street()
	communities, err := detect.All(context.Background(), g, detect.Question{Cohesion: cohesion.Core(2), Closeness: detect.Circle(300)})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range communities {
		fmt.Println(g.IDs(c.Members), "around x =", c.Circle.Center.X)
	}
	// Unordered output:
	// [a b c d] around x = 150
	// [b c d e] around x = 250
}

func Example_searchDiverse() {
	g, ctx := street(), context.Background()
	node, _ := g.Find("c")
	all, err := detect.Search(ctx, g, node, detect.Question{Cohesion: cohesion.Truss(3), Closeness: detect.Circle(200)})
	if err != nil {
		log.Fatal(err)
	}
	picked, err := diverse.Greedy(ctx, all, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(all), "communities hold c; the pick has", len(picked[0].Members), "members")
	// Output: 3 communities hold c; the pick has 3 members
}

func Example_nearest() {
	g := street()
	group, err := nearest.Find(context.Background(), g, nearest.Question{Cohesion: cohesion.Truss(3), Need: map[string]int{"healer": 1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.IDs(group.Members), "within", group.Radius)
	// Output: [a b c d] within 300
}

func Example_clusters() {
	g := street()
	err := clusters.Each(context.Background(), g, clusters.Question{Distance: 300, Square: true}, func(members []int32) error {
		fmt.Println(g.IDs(members))
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// [a b c d]
	// [b c d e]
}

// withATriangle is a cohesion of one's own: a connected set that has a triangle somewhere.
type withATriangle struct{}

func (withATriangle) Parts(_ context.Context, g *graph.Adjacency) ([][]int32, error) {
	inATriangle := func(u int32) bool {
		return slices.ContainsFunc(g.Neighbors(u), func(v int32) bool {
			return slices.ContainsFunc(g.Neighbors(v), func(w int32) bool { return slices.Contains(g.Neighbors(u), w) })
		})
	}
	return slices.DeleteFunc(g.Components(), func(part []int32) bool { return !slices.ContainsFunc(part, inATriangle) }), nil
}

func Example_ownCohesion() {
	g := street()
	communities, err := detect.All(context.Background(), g, detect.Question{Cohesion: withATriangle{}, Closeness: detect.Pairwise(200)})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range communities {
		fmt.Println(g.IDs(c.Members))
	}
	// Unordered output:
	// [a b c]
	// [b c d]
	// [c d e]
}
