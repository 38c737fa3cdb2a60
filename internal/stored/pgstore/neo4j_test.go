package pgstore

import (
	"context"
	"testing"

	"kith/connector/neo4j"
	"kith/internal/dev/devneo"
	"kith/internal/stored"
	"kith/internal/synth"
	"kith/internal/testkit"
)

func TestSidecarsShareTheTilesOfANeo4jGraph(t *testing.T) {
	url := devneo.URL(t)
	db, err := neo4j.Connect(t.Context(), url)
	must(t, err)
	defer db.Close()
	must(t, db.Install(t.Context()))
	recipe := detect(options{"k": 4, "distance": "500m", "tile_size": "2km"})
	recipe.Origin, recipe.Graph = stored.Neo4j, devneo.Unique("g")
	generated := synth.Source{Nodes: 500, Seed: 2}
	_, _, err = db.Load(t.Context(), recipe.Graph, generated, "")
	must(t, err)
	defer func() { must(t, db.DropGraph(context.Background(), recipe.Graph)) }()

	s := newSite(t)
	s.elsewhere = generated
	want := s.fresh(t, recipe)
	for range 2 {
		testkit.Serve(t, "--db", s.url, "--db", url, "--threads", "1")
	}
	release := s.hold(t, "LOCK kith._bundle_communities IN SHARE MODE")
	run := s.queue(t, recipe)
	s.awaitBlocked(t, "kith._bundle_communities", 2) // each has a tile
	release()
	s.awaitEnd(t, run, stored.Succeeded)
	s.shows(t, "r", want)

	s.exec(t, "CALL kith.refresh('r')")
	s.expect(t, "SELECT tiles_total > 2, tiles_reused = tiles_total FROM kith.runs WHERE is_current", "true true")
	s.shows(t, "r", want)
}
