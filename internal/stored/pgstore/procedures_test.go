package pgstore

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"kith/internal/dev/devpg"
	"kith/internal/stored"
	"kith/procedures"
)

func TestTheProceduresTakeEveryOption(t *testing.T) {
	s := newSite(t)
	for _, call := range procedures.Calls() {
		names := []string{"graph", "result"}
		for _, option := range call.Options {
			if option.Name != "warm" { // a stored result reads current data
				names = append(names, option.Name)
			}
		}
		want := strings.Join(slices.Concat(names, []string{"run_id communities families nodes_covered memberships summary"}), " ")
		s.expect(t, fmt.Sprintf("SELECT DISTINCT array_to_string(proargnames, ' ') FROM pg_proc WHERE proname = '%s_write'", call.Name), want)
		for _, body := range s.rows(t, "SELECT prosrc FROM pg_proc WHERE proname = $1", call.Name+"_write") {
			for _, name := range names[2:] {
				if !strings.Contains(body, fmt.Sprintf("'%s', %[1]s", name)) && !strings.Contains(body, fmt.Sprintf("'%s', kith._geometry_text(%[1]s)", name)) {
					t.Errorf("%s_write does not pass on %s", call.Name, name)
				}
			}
		}
	}
}

// Field case 15: the site has no dblink, and no role is a superuser.
func TestCallsWaitAndReturnTheSummary(t *testing.T) {
	s := newVillages(t, 3)
	s.serve(t)
	caller, role := s.as(t, "kith_caller")
	s.exec(t, "GRANT SELECT ON people, ties TO "+role)
	for i, c := range [][2]string{
		{"detect_write('g', result => 'it''s; --', k => 2, distance => 5)", "3 3 12 12"},
		{"refresh('it''s; --')", "3 3 12 12"},
		{"detect_write('g', 'r', 2, '5', tile_size => '64', within => ST_MakeEnvelope(0, 0, 150, 50), timeout => '10m')", "2 2 8 8"},
		{"search_write('g', 'r', node => 11, k => 2, distance => 5.5)", "1 1 4 4"},
		{"search_write('g', 'r', node => '11', k => 2, distance => 1)", "0 0 0 0"},
		{`nearest_write('g', 'r', location => ST_Point(0, 0), k => 3, need => '{"tank": 2}')`, "1 1 4 4"},
		{"clusters_write('g', 'r', distance => 5, min_size => 4, top => 2)", "2 2 8 8"},
	} {
		if got := caller.rows(t, "CALL kith."+c[0])[0]; !strings.HasPrefix(got, line(i+1, c[1], "map[")) {
			t.Errorf("%s returns %s, want %s", c[0], got, c[1])
		}
	}
	for range 3 {
		caller.exec(t, "CALL kith.detect_write('g', 'brief', 2, 5, keep_runs => 2)")
	}
	caller.expect(t, "SELECT count(*) FROM kith.runs WHERE result = 'brief'", "2")
	caller.expect(t, "SELECT pick FROM kith.communities WHERE result = 'r'", "1", "2")

	failsWith(t, caller.try(t, "CALL kith.detect_write('g', 'r', k => 0, distance => 5)"), "k: it must be at least 1, not 0 (SQLSTATE 22023)")
	failsWith(t, caller.try(t, "CALL kith.detect_write('h', 'r', k => 2, distance => 5)"), `there is no graph "h"`)
	failsWith(t, caller.try(t, "CALL kith.detect_write('g', NULL, k => 2, distance => 5)"), "needs a name")
	failsWith(t, caller.try(t, "CALL kith.refresh('nothing')"), "there is no result")
	failsWith(t, caller.try(t, "BEGIN; CALL kith.refresh('r')"), "turn autocommit on")
}

// Field case 14.
func TestAWriteThatCanNeverSucceedFailsOnce(t *testing.T) {
	s := newVillages(t, 3)
	s.serve(t)
	s.exec(t, "ALTER TABLE people ALTER community TYPE varchar(3)")
	failsWith(t, s.try(t, writeLabels), "value too long")

	s.exec(t, "ALTER TABLE people DROP CONSTRAINT people_pkey; INSERT INTO people VALUES (1, 22, 22)") // met by a tile's worker
	failsWith(t, s.try(t, "CALL kith.detect_write('g', 'r', 2, 5, tile_size => '64')"), `"1"`)
	s.expect(t, "SELECT state, attempts, error IS NOT NULL FROM kith.runs", "failed 1 true", "failed 1 true")
	s.expect(t, "SELECT count(*) FROM kith.communities", "0")
}

func TestACallWithNoSidecarSaysSo(t *testing.T) {
	s := newVillages(t, 1)
	failsWith(t, s.try(t, writeVillages), "no kith sidecar is running")
	s.expect(t, "SELECT count(*) FROM kith.results", "0")

	s.write(t, "r", detect(nil))
	waiting := s.submit(t)
	s.refresh(t) // a command does not wait behind it
	stop := s.serve(t)
	s.awaitEnd(t, waiting, stored.Succeeded)

	release := s.hold(t, "LOCK ties")
	var caller errgroup.Group
	caller.Go(func() error { return s.try(t, "CALL kith.refresh('r')") })
	s.awaitBlocked(t, "ties", 1)
	stop()
	s.exec(t, "UPDATE kith.worker_settings SET lease = '1 s'")
	failsWith(t, caller.Wait(), "no kith sidecar is running any more; run 5 goes on")
	s.exec(t, "UPDATE kith.worker_settings SET lease = '1 hour'; DELETE FROM kith._workers") // a run that was handed back waits for no lease
	release()
	s.serve(t)
	s.awaitEnd(t, 5, stored.Succeeded)
}

// Field case 13. The sidecar goes through PgBouncer too.
func TestSubmitWaitAndCancelThroughPgBouncer(t *testing.T) {
	direct := newVillages(t, 3)
	s := connectTo(t, devpg.NewPgBouncer(t, direct.url))
	defer s.serve(t)() // before PgBouncer goes
	s.exec(t, "CALL kith.detect_write('g', 'r', 2, 5, tile_size => '64', write_property => 'community')")
	s.exec(t, "DELETE FROM people WHERE id = 4")
	s.awaitEnd(t, s.submit(t), stored.Succeeded)
	want := s.fresh(t, detect(nil))
	s.shows(t, "r", want)

	s.exec(t, "DELETE FROM people WHERE id = 14")
	release := direct.hold(t, "LOCK kith._labels IN SHARE MODE")
	running, queued := s.submit(t), s.submit(t)
	s.await(t, "SELECT stage = 'write' AND progress > 0.8 AND tiles_done = tiles_total FROM kith.runs WHERE run_id = %d", running)
	s.expect(t, fmt.Sprintf("SELECT kith.cancel(%d), kith.cancel(%d), kith.cancel(%[2]d)", queued, running), "true true false")
	release()
	s.awaitEnd(t, running, stored.Cancelled)
	s.awaitEnd(t, queued, stored.Cancelled)
	s.shows(t, "r", want)
	s.exec(t, "CALL kith.refresh('r')")
	s.shows(t, "r", s.fresh(t, detect(nil)))
}

func TestInterruptingACallCancelsItsRun(t *testing.T) {
	s := newVillages(t, 1)
	s.serve(t)
	s.hold(t, "LOCK ties")
	conn := devpg.Connect(t, s.url)
	var caller errgroup.Group
	caller.Go(func() error {
		_, err := conn.Exec(t.Context(), writeVillages)
		return err
	})
	s.awaitBlocked(t, "ties", 1)
	must(t, conn.PgConn().CancelRequest(t.Context()))
	failsWith(t, caller.Wait(), "57014")
	s.awaitEnd(t, 1, stored.Cancelled)
	s.await(t, "SELECT count(*) = 0 FROM kith.river_job WHERE state = 'running'")
}

func TestDroppingAResultStopsItsRun(t *testing.T) {
	s := newVillages(t, 1)
	release := s.hold(t, "LOCK kith._bundle_communities IN SHARE MODE")
	var writer errgroup.Group
	writer.Go(func() error {
		_, err := s.Write(t.Context(), "r", detect(nil), nil)
		return err
	})
	s.awaitBlocked(t, "kith._bundle_communities", 1)
	must(t, s.Drop(t.Context(), "r"))
	release()
	failsWith(t, writer.Wait(), "dropped")
	s.isTidy(t)
}
