package pgstore

import (
	"strings"
	"testing"

	"kith/internal/stored"
)

// startHeldUp starts a shared run in which every village has changed, and returns once a tile has been read.
func startHeldUp(t *testing.T) (s *site, run int64, release func()) {
	s = newVillages(t, 8)
	s.write(t, "r", detect(options{"tile_size": 64}))
	s.exec(t, "DELETE FROM people WHERE id % 10 = 4")
	release = s.hold(t, "LOCK kith._bundle_communities IN SHARE MODE")
	s.serve(t)
	run = s.submit(t)
	s.awaitBlocked(t, "kith._bundle_communities", 1)
	return s, run, release
}

func TestAllTilesReadOneSnapshot(t *testing.T) {
	s, run, release := startHeldUp(t)
	want := s.fresh(t, detect(nil))
	s.exec(t, "DELETE FROM ties")
	release()
	s.awaitEnd(t, run, stored.Succeeded)
	s.shows(t, "r", want)
}

func TestALostSnapshotMeansANewPlan(t *testing.T) {
	s, run, release := startHeldUp(t)
	s.exec(t, "UPDATE people SET y = y + id % 2")
	s.expect(t, `SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
		WHERE datname = current_database() AND state = 'idle in transaction' AND application_name = 'kith' ORDER BY xact_start LIMIT 1`, "true")
	release()
	s.await(t, "SELECT error ~ 'snapshot was lost' FROM kith.runs WHERE run_id = %d", run)
	s.exec(t, "UPDATE kith.worker_settings SET lease = '2 s', most_losses = 100")
	s.awaitEnd(t, run, stored.Succeeded)
	s.shows(t, "r", s.fresh(t, detect(nil)))
}

func TestTilesOfTwoDefinitionsAreNeverMixed(t *testing.T) {
	s, run, release := startHeldUp(t)
	s.exec(t, strings.Replace(defineVillages, "y => 'y'", "y => 'visits'", 1))
	release()
	s.awaitEnd(t, run, stored.Failed)
	s.expect(t, "SELECT error ~ 'defined anew' FROM kith.runs WHERE NOT is_current", "true")
}
