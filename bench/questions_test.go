package bench

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"kith/algo/clusters"
	"kith/algo/cohesion"
	"kith/algo/geo"
	"kith/internal/baseline"
	"kith/internal/testkit"
	"kith/procedures"
)

func rule(r *procedures.Request) cohesion.Cohesion {
	if r.Cohesion == "truss" {
		return cohesion.Truss(r.K)
	}
	return cohesion.Core(r.K)
}

func spatialFirst(b *testing.B, data dataset, call string) (ms float64, communities int) {
	r := request(call)
	ms = testkit.Milliseconds(b, func() error {
		found, err := baseline.SpatialFirst(b.Context(), data.Graph, rule(r), clusters.Question{Distance: metres(r), Square: r.Closeness == "square"})
		communities = len(found)
		return err
	})
	return ms, communities
}

func BenchmarkTargetDetectBesideSpatialFirst(b *testing.B) {
	forEach(b, []string{
		"generated detect k=4 distance=1000", "gowalla detect k=5 distance=1500",
		"gowalla detect k=6 distance=3000 cohesion=truss", "gowalla detect k=5 distance=3000 closeness=square",
	}, func(b *testing.B, data dataset, call string) {
		ours, summary := timeOf(b, data.Held, call)
		theirs, communities := spatialFirst(b, data, call)
		agree(b, "communities", summary.Communities, communities)
		beside(b, ours, "zheng", theirs)
	})
}

var pairCalls = []string{
	"generated detect closeness=pairwise k=5 distance=700", "brightkite detect closeness=pairwise k=5 distance=10000",
	"brightkite detect closeness=pairwise k=5 distance=20000", "gowalla detect closeness=pairwise k=5 distance=1500",
	"deezer-ro detect closeness=jaccard k=3 similarity=0.4", "openflights detect closeness=jaccard k=4 similarity=0.5",
}

func BenchmarkTargetPairsBesideIgraph(b *testing.B) {
	forEach(b, pairCalls, func(b *testing.B, data dataset, call string) {
		ours, summary := timeOf(b, data.Held, call)
		r := request(call)
		var peer struct {
			MS          float64
			Communities int
		}
		python(b, map[string]any{"k": r.K, "distance": metres(r), "similarity": r.Similarity}, &peer, "peers.py", "cliques", data.dir)
		agree(b, "communities", summary.Communities, peer.Communities)
		beside(b, ours, "igraph", peer.MS)
	})
}

// BenchmarkTargetPairsBesideZhang measures the techniques that kith replaces, so both get one thread.
func BenchmarkTargetPairsBesideZhang(b *testing.B) {
	calls := append(slices.Clone(pairCalls), "deezer-ro detect closeness=jaccard k=3 similarity=0.3")
	for _, call := range pairCalls[1:5] {
		calls = append(calls, call+" top=1")
	}
	forEach(b, calls, func(b *testing.B, data dataset, call string) {
		ours, summary := timeOf(b, data.Held, call+" threads=1")
		r, g := request(call), data.Graph
		reach2 := g.Space().Reach2(metres(r))
		similar := func(u, v int32) bool { return geo.Chord2(g.Vecs()[u], g.Vecs()[v]) <= reach2 }
		if r.Similarity > 0 {
			similar = func(u, v int32) bool { return g.Jaccard(u, v) >= r.Similarity }
		}
		memberships := 0
		beside(b, ours, "zhang", testkit.Milliseconds(b, func() error {
			found, err := baseline.ChooseOrExclude(b.Context(), g, r.K, similar, r.Top == 1)
			for _, c := range found {
				memberships += len(c.Members)
			}
			return err
		}))
		agree(b, "memberships", summary.Memberships, memberships)
	})
}

func BenchmarkTargetTopBesideListing(b *testing.B) {
	forEach(b, []string{
		"generated detect closeness=pairwise k=4 distance=1500", "brightkite detect closeness=pairwise k=5 distance=20000",
		"gowalla detect closeness=pairwise k=4 distance=5000", "gowalla detect k=4 distance=5000",
	}, func(b *testing.B, data dataset, call string) {
		times := testkit.Race(b, 3, asking(b, data.Held, call+" top=1", nil), asking(b, data.Held, call, nil))
		beside(b, times[0], "listing", times[1])
	})
}

func BenchmarkTargetDecomposition(b *testing.B) {
	forEach(b, []string{generated, "gowalla"}, func(b *testing.B, data dataset, _ string) {
		var cores, trusses []int32
		g := &data.Graph.Adjacency
		times := testkit.Race(b, 5,
			func() error { cores = cohesion.CoreNumbers(g); return nil },
			func() (err error) { trusses, err = cohesion.TrussNumbers(b.Context(), g); return err })
		var peers map[string]struct {
			MS      float64
			Largest int
		}
		python(b, nil, &peers, "peers.py", "decompose", data.dir)
		b.ReportMetric(times[0], "core-ms")
		b.ReportMetric(times[1], "truss-ms")
		for name, peer := range peers {
			ours, numbers := times[0], cores
			if name == "igraph-truss" {
				ours, numbers = times[1], trusses
			}
			agree(b, name, int64(slices.Max(numbers)), peer.Largest)
			b.ReportMetric(peer.MS/ours, "x-"+name)
		}
	})
}

// BenchmarkTargetNearest asks from 200 places, each up to about 5 km from a random node.
func BenchmarkTargetNearest(b *testing.B) {
	forEach(b, []string{
		"generated nearest k=5 cohesion=truss need=healer=2,tank=1", "brightkite nearest k=6 cohesion=truss need=damage=3,healer=3,tank=3",
		"gowalla nearest k=6 cohesion=truss min_size=10",
	}, func(b *testing.B, data dataset, call string) {
		g, random := data.Graph, rand.New(rand.NewPCG(1, 1))
		located := g.Select(g.Located)
		var times []float64
		for range 200 {
			near := g.Space().Around(geo.BoxAt(g.Point(located[random.IntN(len(located))])), 5000)[0]
			place := fmt.Sprintf(" lat=%f lon=%f", near.MinY+random.Float64()*(near.MaxY-near.MinY), near.MinX+random.Float64()*(near.MaxX-near.MinX))
			times = append(times, testkit.Milliseconds(b, asking(b, data.Held, call+place, nil)))
		}
		whole := testkit.Race(b, 3, func() error { _, err := cohesion.TrussNumbers(b.Context(), &g.Adjacency); return err })
		beside(b, testkit.Median(times), "decomposition", whole[0])
	})
}

// BenchmarkTargetDiverseSearch searches from the node with the most friends nearby.
func BenchmarkTargetDiverseSearch(b *testing.B) {
	forEach(b, []string{
		"generated search cohesion=truss k=3 distance=1000 diverse=5", "brightkite search cohesion=truss k=5 distance=10000 diverse=5",
		"gowalla search cohesion=truss k=6 distance=2000 diverse=5",
	}, func(b *testing.B, data dataset, call string) {
		r := request(call + " node=any")
		node := busiest(data.Graph, metres(r))
		ours, summary := timeOf(b, data.Held, call+" node="+data.Graph.ID(node))
		beside(b, ours, "sun", testkit.Milliseconds(b, func() error {
			_, err := baseline.EveryPairsCircles(b.Context(), data.Graph, node, rule(r), metres(r), r.Diverse)
			return err
		}))
		b.ReportMetric(float64(summary.NodesCovered), "covered")
	})
}

func BenchmarkTargetTwoThreads(b *testing.B) {
	forEach(b, []string{"generated detect k=4 distance=1500", "gowalla detect k=4 distance=5000"}, func(b *testing.B, data dataset, call string) {
		times := testkit.Race(b, 7, asking(b, data.Held, call+" threads=2", nil), asking(b, data.Held, call+" threads=1", nil))
		beside(b, times[0], "one-thread", times[1])
	})
}
