package neostore

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kith/algo/community"
	"kith/connector"
	"kith/connector/files"
	"kith/internal/bolt"
	"kith/internal/dev/devneo"
	"kith/internal/stored"
	"kith/internal/synth"
	"kith/internal/testkit"
	"kith/procedures"
)

// BenchmarkTargetNeo4jWrite times the first write of a result, and a refresh that changes nothing, beside bare
// UNWIND batches that store the same communities, memberships and labels through unique indexes.
func BenchmarkTargetNeo4jWrite(b *testing.B) {
	url := devneo.URL(b)
	b.Run("generated", func(b *testing.B) { benchmarkWrite(b, url, synth.Source{Nodes: 20_000, Seed: 1}, "1km") })
	if os.Getenv("KITH_DATA") != "" {
		b.Run("brightkite", func(b *testing.B) {
			dir := testkit.Data(b, "brightkite")
			benchmarkWrite(b, url, files.Source{Nodes: filepath.Join(dir, "nodes.csv"), Edges: filepath.Join(dir, "edges.csv")}, "10km")
		})
	}
}

func benchmarkWrite(b *testing.B, url string, from connector.Source, distance string) {
	f, ctx := join(b, url, devneo.Unique("bench")), b.Context()
	f.Store = New(f.db, f.host)
	_, _, err := f.db.Load(ctx, f.name, from, "")
	must(b, err)
	defer func() { must(b, f.db.DropGraph(ctx, f.name)) }()
	users, err := f.db.Definition(ctx, f.name)
	must(b, err)
	recipe := stored.Recipe{Origin: stored.Neo4j, Graph: f.name, Call: procedures.Detect, Arguments: map[string]any{"k": 4, "distance": distance, "write_property": "community"}}
	j, err := f.prepare(ctx, recipe)
	must(b, err)
	outcome, err := procedures.Run(ctx, j.request, from, nil)
	must(b, err)
	f.cypher("CREATE CONSTRAINT " + f.name + " FOR (c:P) REQUIRE c.id IS UNIQUE")
	defer f.cypher("DROP CONSTRAINT " + f.name)
	reset := func() {
		f.cypher("MATCH (:P)<-[m]-() CALL (m) { DELETE m } IN TRANSACTIONS")
		f.cypher("MATCH (c:P) DELETE c")
		f.cypher("MATCH (u:" + bolt.Quote(users.Label) + ") REMOVE u.community")
	}

	var first, again, bare []float64
	for b.Loop() {
		for range 5 {
			run, err := f.Write(ctx, f.name, recipe, nil)
			must(b, err)
			refreshed, err := f.Refresh(ctx, f.name, nil)
			must(b, err)
			must(b, f.Drop(ctx, f.name))
			reset()
			first, again, bare = append(first, run.WriteMS), append(again, refreshed.WriteMS), append(bare, f.writeBare(&writer{worker: &worker{}, job: j, Outcome: outcome}))
			reset()
		}
	}
	median := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
	b.ReportMetric(float64(outcome.Summary.Memberships), "memberships")
	b.ReportMetric(median(first), "write-ms")
	b.ReportMetric(median(first)/median(bare), "x-bare")
	b.ReportMetric(median(again)/median(bare), "x-bare-unchanged")
}

// writeBare returns the milliseconds that the statements took. Making their rows is not counted.
func (f *fixture) writeBare(w *writer) float64 {
	var communities, memberships, labels []any
	for i := range w.Communities {
		figures, err := w.figures(&w.Communities[i])
		must(f, err)
		communities = append(communities, figures)
		for _, v := range w.Communities[i].Members {
			memberships = append(memberships, []any{w.key(v), figures["id"]})
		}
	}
	for _, label := range community.Labels(w.Communities) {
		labels = append(labels, []any{w.key(label.Node), label.Community.String()})
	}
	user, group := bolt.Quote(w.users.Label), bolt.Quote(f.name)
	began := time.Now()
	unwind := func(rows []any, cypher string) {
		for batch := range slices.Chunk(rows, bolt.BatchSize) {
			_, err := driver.ExecuteQuery(context.Background(), f.user, "UNWIND $rows AS row "+cypher, map[string]any{"rows": batch}, driver.EagerResultTransformer)
			must(f, err)
		}
	}
	unwind(communities, "CREATE (c:"+group+") SET c = row")
	unwind(memberships, "MATCH (u:"+user+" {id: row[0]}) MATCH (c:"+group+" {id: row[1]}) CREATE (u)-[:MEMBER_OF]->(c)")
	unwind(labels, "MATCH (u:"+user+" {id: row[0]}) SET u.community = row[1]")
	return float64(time.Since(began).Microseconds()) / 1000
}
