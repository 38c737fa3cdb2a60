//go:build unix

package pgstore

import (
	"fmt"
	"os/exec"
	"syscall"
	"testing"

	"kith/internal/dev/devpg"
	"kith/internal/stored"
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

	const reads, writes = "ACCESS EXCLUSIVE", "SHARE"
	block := func(what, table string) func() func() {
		return func() func() {
			release := s.hold(t, "LOCK "+table+" IN "+what+" MODE")
			s.submit(t)
			s.awaitBlocked(t, table, 1)
			return release
		}
	}
	compute := func() func() {
		s.exec(t, endless)
		s.await(t, "SELECT stage = 'compute' FROM kith.runs WHERE run_id = %d", s.submit(t))
		return func() { s.exec(t, "DELETE FROM people WHERE id > 1000") }
	}
	for village, c := range []struct {
		name    string
		reach   func() (release func())
		restart bool
	}{
		{"killed during pull", block(reads, "ties"), false},
		{"killed during compute", compute, false},
		{"killed while staging", block(writes, "kith._bundle_communities"), false},
		{"killed while publishing", block(writes, "kith._changes"), false},
		{"restart during pull", block(reads, "ties"), true},
		{"restart while publishing", block(writes, "kith._changes"), true},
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
	run := s.submit(t)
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
	if run := s.refresh(t); run.TilesReused != run.Tiles-1 {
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
	run := s.submit(t)
	s.awaitBlocked(t, "ties", 1)
	must(t, sidecar.Process.Kill())
	s.serve(t)
	s.awaitEnd(t, run, stored.Failed)
	s.expect(t, "SELECT error ~ 'gave up after 1 attempts' FROM kith.runs WHERE NOT is_current", "true")
}

func TestATileThatKeepsLosingWorkersFailsItsRun(t *testing.T) {
	s, run, _ := startHeldUp(t)
	s.exec(t, "UPDATE kith._tiles SET losses = 5")
	s.awaitEnd(t, run, stored.Failed)
	s.expect(t, "SELECT error ~ 'one of the tiles' FROM kith.runs WHERE NOT is_current", "true")
}

func (s *site) lastRun(t *testing.T) int64 {
	runs, err := s.Runs(t.Context(), "r")
	must(t, err)
	return runs[0].ID
}
