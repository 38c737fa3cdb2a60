//go:build unix

package pgstore

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"kith/connector"
	"kith/connector/files"
	"kith/internal/dev/devpg"
	"kith/internal/stored"
	"kith/internal/synth"
	"kith/internal/testkit"
)

// answerDigest is how answers.json identifies an answer.
const answerDigest = `SELECT encode(sha256(convert_to(coalesce(string_agg(members, E'\n' ORDER BY members), ''), 'UTF8')), 'hex')
	FROM (SELECT string_agg(node_id COLLATE "C", ' ' ORDER BY node_id COLLATE "C") AS members FROM kith.members GROUP BY community_id) c`

// sharedQuestion loads Gowalla, or else a generated graph, and returns a tiled question with the digest of its answer.
func (s *site) sharedQuestion(t *testing.T) (recipe stored.Recipe, digest string) {
	data := os.Getenv("KITH_DATA")
	var source connector.Source = synth.Source{Nodes: 20_000, Seed: 5}
	if data != "" {
		source = files.Source{Nodes: filepath.Join(data, "gowalla", "nodes.csv"), Edges: filepath.Join(data, "gowalla", "edges.csv")}
	}
	_, _, err := s.db.Load(t.Context(), "g", source, "")
	must(t, err)
	recipe = detect(options{"k": 5, "distance": "1500m", "tile_size": "1000km"})
	if data == "" {
		t.Log("KITH_DATA is not set, so this runs on a generated graph")
		recipe.Arguments["tile_size"] = "50km"
		outcome := s.fresh(t, recipe)
		var lines []string
		for i := range outcome.Communities {
			lines = append(lines, strings.Join(outcome.Row(i).Members, " "))
		}
		slices.Sort(lines)
		return recipe, fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(lines, "\n"))))
	}
	text, err := os.ReadFile(filepath.Join(data, "..", "answers.json"))
	must(t, err)
	var answers []struct{ Data, Args, SHA256 string }
	must(t, json.Unmarshal(text, &answers))
	for _, answer := range answers {
		if answer.Data == "gowalla" && answer.Args == "detect --cohesion core -k 5 --distance 1500m" {
			digest = answer.SHA256
		}
	}
	return recipe, digest
}

// watchViews reads the views again and again, and returns each different thing that it saw.
func (s *site) watchViews(t *testing.T) (stop func() []string) {
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan []string, 1)
	go func() {
		var seen []string
		for ctx.Err() == nil {
			rows, _ := s.tryRows(ctx, viewSizes) // a restart interrupts it
			seen = slices.Compact(append(seen, rows...))
			_ = pause(ctx, pollEvery/2)
		}
		done <- seen
	}()
	return func() []string {
		cancel()
		return <-done
	}
}

const viewSizes = `SELECT (SELECT count(*) FROM kith.communities), (SELECT count(*) FROM kith.members), (SELECT sum(communities) FROM kith.labels),
	(SELECT count(*) FROM kith.changes), (SELECT run_id FROM kith.runs WHERE is_current)`

func TestThreeWorkersThroughAKillAFreezeAndARestart(t *testing.T) {
	cluster := devpg.NewCluster(t)
	s := installAt(t, cluster.URL)
	recipe, want := s.sharedQuestion(t)
	s.write(t, "r", detect(options{"k": 6, "distance": "500m"}))
	before := s.rows(t, viewSizes)[0]
	s.exec(t, shortLease)
	workers := map[string]*os.Process{}
	for range 3 {
		process := testkit.Serve(t, "--db", s.url, "--threads", "1").Process
		workers[fmt.Sprint(process.Pid)] = process
	}
	s.await(t, "SELECT count(*) = 3 FROM kith._workers")
	stopWatching := s.watchViews(t)

	// Each worker gets as far as writing a tile.
	releaseTiles, _ := s.hold(t, "LOCK kith._bundle_communities IN SHARE MODE"), s.hold(t, "LOCK kith._changes IN SHARE MODE")
	run := s.queue(t, recipe)
	s.awaitBlocked(t, "kith._bundle_communities", 3)
	leader := s.rows(t, "SELECT split_part(attempted_by[1], ':', 2) FROM kith.river_job JOIN kith._runs ON job_id = id")[0]
	delete(workers, leader)
	others := slices.Collect(maps.Values(workers))
	must(t, others[0].Kill())
	must(t, others[1].Signal(syscall.SIGSTOP))
	releaseTiles()

	// The leader does their tiles too. Then the frozen one wakes, and finishes a tile that is no longer its own.
	s.awaitBlocked(t, "kith._changes", 1)
	must(t, others[1].Signal(syscall.SIGCONT))
	s.await(t, "SELECT count(*) <= 1 FROM kith.river_job WHERE kind = 'kith_tile' AND state = 'running'")
	s.expect(t, "SELECT count(*) = count(DISTINCT tile_key), count(*) > 5 FROM kith._tile_parts WHERE NOT published", "true true")

	must(t, cluster.Restart(t.Context()))
	s.pool.Reset()
	s.awaitEnd(t, run, stored.Succeeded)
	s.expect(t, answerDigest, want)
	s.expect(t, "SELECT count(*) - count(DISTINCT (community_id, node_id)) FROM kith.members", "0")
	s.expect(t, "SELECT tiles_reused = tiles_total FROM kith.runs WHERE is_current", "true")
	after := s.rows(t, viewSizes)[0]
	if seen := stopWatching(); !slices.Equal(seen, []string{before, after}) && !slices.Equal(seen, []string{before}) {
		t.Errorf("a reader saw %q, want only %q and then %q", seen, before, after)
	}
}
