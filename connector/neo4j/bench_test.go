package neo4j

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kith/algo/graph"
	"kith/connector"
	"kith/connector/files"
	"kith/internal/bolt"
	"kith/internal/conformance"
	"kith/internal/synth"
	"kith/internal/testkit"
)

// BenchmarkTargetNeo4jPull times a pull into a graph builder beside the bare driver only streaming the same
// nodes and edges: a row for each, as people write it, and in the very rows that kith asks for.
func BenchmarkTargetNeo4jPull(b *testing.B) {
	b.Run("generated", func(b *testing.B) { benchmarkPull(b, synth.Source{Nodes: 30_000, Seed: 1}) })
	if os.Getenv("KITH_DATA") != "" {
		b.Run("brightkite", func(b *testing.B) {
			dir := testkit.Data(b, "brightkite")
			benchmarkPull(b, files.Source{Nodes: filepath.Join(dir, "nodes.csv"), Edges: filepath.Join(dir, "edges.csv")})
		})
	}
}

func benchmarkPull(b *testing.B, from connector.Source) {
	f := newFixture(b)
	source, what := f.load(from), connector.Selection{Edges: true}
	d := loadedDefinition(f.label)
	label := bolt.Quote(d.Label)
	bare := func(statements ...string) func() {
		return func() {
			ctx := context.Background()
			session := f.user.NewSession(ctx, driver.SessionConfig{FetchSize: driver.FetchAll})
			defer session.Close(ctx)
			for _, cypher := range statements {
				result, err := session.Run(ctx, cypher, nil)
				must(b, err)
				for more := true; more; {
					more = result.Next(ctx)
				}
				must(b, result.Err())
			}
		}
	}
	ways := []func(){
		func() {
			reader := conformance.Open(b, source)
			must(b, reader.Pull(b.Context(), what, graph.NewBuilder(reader.Space())))
		},
		bare("MATCH (n:"+label+") RETURN n.id, n.location", "MATCH (a:"+label+")-[:LINKED]->(b:"+label+") RETURN a.id, b.id"),
		bare(d.nodesQuery(what), d.edgesQuery(what)),
	}
	seconds := make([][]float64, len(ways))
	for b.Loop() {
		for range 5 {
			for i, way := range ways {
				began := time.Now()
				way()
				seconds[i] = append(seconds[i], time.Since(began).Seconds())
			}
		}
	}
	median := func(i int) float64 { return slices.Sorted(slices.Values(seconds[i]))[len(seconds[i])/2] }
	b.ReportMetric(median(0)*1000, "pull-ms")
	b.ReportMetric(median(0)/median(1), "x-bare-row-per-edge")
	b.ReportMetric(median(0)/median(2), "x-bare-same-rows")
}
