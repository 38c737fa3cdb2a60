package pgstore

import (
	"testing"

	"kith/internal/schedule"
	"kith/internal/stored"
)

func TestMissedNightsRunOnce(t *testing.T) {
	s := newVillages(t, 1)
	s.write(t, "r", detect(nil))
	// Half a day from now, so that it does not come due during the test.
	const set = `SELECT kith.schedule('r', to_char(now() AT TIME ZONE 'Asia/Kolkata' + '12 hours', '0 FMHH24 * * *'), time_zone => 'Asia/Kolkata')`
	s.exec(t, set+"; UPDATE kith._results SET scheduled_at = now() - interval '3 days'; "+set)
	stops := []func(){s.serve(t), s.serve(t), s.serve(t)}
	s.await(t, "SELECT next_run_at BETWEEN now() + '10 hours' AND now() + '12 hours' FROM kith.results")
	s.await(t, "SELECT bool_and(state = 'succeeded') FROM kith.runs")
	for _, stop := range stops {
		stop()
	}
	s.expect(t, "SELECT started_by FROM kith.runs", "command", "schedule")

	s.exec(t, "SELECT kith.unschedule('r')")
	s.expect(t, "SELECT schedule, next_run_at FROM kith.results", "<nil> <nil>")
}

func TestBadSchedulesAreRefused(t *testing.T) {
	s := newVillages(t, 1)
	s.write(t, "r", detect(nil))
	failsWith(t, s.try(t, "SELECT kith.schedule('r', '0 3 * * *', 'Europe/Pariss')"), "not a time zone")
	failsWith(t, s.try(t, "SELECT kith.schedule('r', NULL)"), "not a cron expression")
	for _, cron := range []string{"0 3 * * *", " */5  1-4,7 ? jan-MAR Mon ", "5/15 * 31 12 6", "@weekly", "", "0 3 * *", "0 3 * * * *", "60 * * * *",
		"0 24 * * *", "0 0 0 * *", "0 0 * 13 *", "0 0 * * 7", "0 0 * * jan", "5-1 * * * *", "*/0 * * * *", "@every 1s", "TZ=UTC 0 3 * * *", "mon * * * *"} {
		_, want := schedule.Parse(cron, "")
		if _, err := s.pool.Exec(t.Context(), "SELECT kith.schedule('r', $1)", cron); (err == nil) != (want == nil) {
			t.Errorf("%q: SQL says %v, but the sidecar says %v", cron, err, want)
		}
	}

	s.exec(t, "SELECT kith.schedule('r', '0 0 30 2 *')") // only a sidecar sees what is wrong with this
	s.serve(t)
	s.awaitEnd(t, 2, stored.Failed)
	s.expect(t, "SELECT schedule, error ~ 'never comes' FROM kith.results JOIN kith.runs USING (result) WHERE run_id = 2", "<nil> true")
}
