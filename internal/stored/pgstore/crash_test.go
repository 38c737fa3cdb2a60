//go:build unix

package pgstore

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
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

// A busy machine may make a short lease lapse more often than these tests intend, which must not end a run.
const shortLease = "UPDATE kith.worker_settings SET lease = '2 s', most_losses = 100"

// endless adds 30 pairs of opposite points to the villages. One of each pair makes a pairwise community, of which there are 2^30.
const endless = `INSERT INTO people SELECT 1000 + i, -50 + 2.501 * cos(pi() * i / 30), 2.501 * sin(pi() * i / 30) FROM generate_series(1, 60) i;
	INSERT INTO ties SELECT p.id, q.id FROM people p, people q WHERE 1000 < p.id AND p.id < q.id`

func TestARunOutlastsItsSidecarAndItsDatabase(t *testing.T) {
	cluster := devpg.NewCluster(t)
	s := installAt(t, cluster.URL).withVillages(t, 6)
	recipe := detect(options{"closeness": "pairwise", "write_property": "community"})
	s.write(t, "r", recipe)
	s.exec(t, shortLease)
	sidecar := testkit.Serve(t, "--db", s.url, "--threads", "1")

	block := func(table string) func() func() {
		return func() func() {
			release := s.hold(t, "LOCK "+table+" IN "+map[bool]string{true: "ACCESS EXCLUSIVE", false: "SHARE"}[table == "ties"]+" MODE")
			s.submit(t, "r")
			s.awaitBlocked(t, table, 1)
			return release
		}
	}
	compute := func() func() {
		s.exec(t, endless)
		s.await(t, "SELECT stage = 'compute' FROM kith.runs WHERE run_id = %d", s.submit(t, "r"))
		return func() { s.exec(t, "DELETE FROM people WHERE id > 1000") }
	}
	for village, c := range []struct {
		name    string
		reach   func() (release func())
		restart bool
	}{
		{"killed during pull", block("ties"), false},
		{"killed during compute", compute, false},
		{"killed while staging", block("kith._bundle_communities"), false},
		{"killed while publishing", block("kith._changes"), false},
		{"restart during pull", block("ties"), true},
		{"restart while publishing", block("kith._changes"), true},
	} {
		t.Log(c.name)
		before := s.fresh(t, recipe)
		s.exec(t, fmt.Sprintf("DELETE FROM people WHERE id = %d", 10*village+4))
		release := c.reach()
		if c.restart {
			must(t, sidecar.Process.Signal(syscall.SIGSTOP)) // so that there is time to look
			must(t, cluster.Restart(t.Context()))
			s.pool.Reset()
		} else {
			must(t, sidecar.Process.Kill())
			_ = sidecar.Wait()
		}
		release()
		s.shows(t, "r", before)
		s.expect(t, mislabelled+" AND p.id < 1000", "0")
		if c.restart {
			must(t, sidecar.Process.Signal(syscall.SIGCONT))
		} else {
			sidecar = testkit.Serve(t, "--db", s.url, "--threads", "1")
		}
		s.awaitEnd(t, s.lastRun(t), stored.Succeeded)
		s.shows(t, "r", s.fresh(t, recipe))
		s.expect(t, mislabelled, "0")
	}
	s.expect(t, "SELECT min(attempts) >= 2 FROM kith.runs WHERE run_id > 1", "true")
}

func TestAFrozenPublisherIsDisconnected(t *testing.T) {
	s := newVillages(t, 2)
	s.write(t, "r", detect(nil))
	s.exec(t, shortLease+"; DELETE FROM people WHERE id = 4")
	frozen := testkit.Serve(t, "--db", s.url)
	release := s.hold(t, "LOCK kith._changes IN SHARE MODE")
	run := s.submit(t, "r")
	s.awaitBlocked(t, "kith._changes", 1)
	must(t, frozen.Process.Signal(syscall.SIGSTOP))
	release()
	s.exec(t, "DELETE FROM people WHERE id = 14")
	s.serve(t)
	s.awaitEnd(t, run, stored.Succeeded)
	must(t, frozen.Process.Signal(syscall.SIGCONT))
	s.await(t, "SELECT count(*) = 0 FROM kith.river_job WHERE state = 'running'")
	s.shows(t, "r", s.fresh(t, detect(nil)))
}

func TestAKilledCommandFailsAndTheNextCleansUp(t *testing.T) {
	s := newVillages(t, 5)
	s.write(t, "r", detect(options{"tile_size": 64}))
	before := s.fresh(t, detect(nil))
	s.exec(t, "DELETE FROM people WHERE id % 10 = 4")
	release := s.hold(t, "LOCK kith._changes IN SHARE MODE")
	command := exec.CommandContext(t.Context(), testkit.Binary(t), "refresh", "--db", s.url, "r")
	command.Env = testkit.Environ()
	must(t, command.Start())
	s.awaitBlocked(t, "kith._changes", 1)
	must(t, command.Process.Kill())
	_ = command.Wait()
	release()
	s.shows(t, "r", before)

	s.exec(t, "UPDATE kith._runs SET heartbeat_at = heartbeat_at - interval '15 s'; DELETE FROM people WHERE id = 3")
	if run := s.refresh(t, "r"); run.TilesReused != run.Tiles-1 {
		t.Errorf("the killed command's tiles were not reused: %+v", run)
	}
	s.expect(t, "SELECT state, error ~ 'process that ran it stopped' FROM kith.runs WHERE run_id = 2", "failed true")
	s.shows(t, "r", s.fresh(t, detect(nil)))
	s.isTidy(t)
}

func TestARunThatKeepsLosingWorkersFails(t *testing.T) {
	s := newVillages(t, 1)
	s.write(t, "r", detect(nil))
	s.exec(t, "UPDATE kith.worker_settings SET lease = '1 s', most_losses = 1")
	s.hold(t, "LOCK ties")
	sidecar := testkit.Serve(t, "--db", s.url)
	run := s.submit(t, "r")
	s.awaitBlocked(t, "ties", 1)
	must(t, sidecar.Process.Kill())
	s.serve(t)
	s.awaitEnd(t, run, stored.Failed)
	s.expect(t, "SELECT error ~ 'gave up after 1 attempts' FROM kith.runs WHERE NOT is_current", "true")
}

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

func (s *site) lastRun(t *testing.T) int64 {
	runs, err := s.Runs(t.Context(), "r")
	must(t, err)
	return runs[0].ID
}
