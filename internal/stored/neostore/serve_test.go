package neostore

import (
	"context"
	"testing"
	"time"

	"kith/algo/fault"
	"kith/internal/stored"
	"kith/internal/testkit"
)

func (f *fixture) submit() int64 {
	f.Helper()
	id, err := f.Submit(f.Context(), f.name)
	must(f, err)
	return id
}

func TestSubmitAndCancel(t *testing.T) {
	f := newFixture(t).crowds(2, 3)
	first := f.write()
	before := f.current()
	refused(t, f.Cancel(t.Context(), first.ID), fault.Invalid, "already succeeded")
	refused(t, f.Cancel(t.Context(), -1), fault.NotFound, "no run -1")

	queued := f.submit()
	same(t, "a second submission", f.submit(), queued)
	must(t, f.Cancel(t.Context(), queued))
	f.await(queued, stored.Cancelled)

	stuck := join(t, f.url, f.name)
	began, stopped := make(chan bool, 1), make(chan bool, 1)
	stuck.host.admit = func(ctx context.Context) error {
		began <- true
		<-ctx.Done()
		stopped <- true
		return ctx.Err()
	}
	stop := stuck.serve()
	running := f.submit()
	<-began
	must(t, f.Cancel(t.Context(), running))
	<-stopped
	f.await(running, stored.Cancelled)
	f.stillCurrent(before)

	// A sidecar that stops hands its work to the next.
	interrupted := f.submit()
	<-began
	stop()
	same(t, "the cause", f.await(interrupted, stored.Failed).Error, errStopping)
	f.serve()
	same(t, "communities", f.await(interrupted+1, stored.Succeeded).Communities, 2)
}

func TestMissedNightsRunOnceOnTwoSidecars(t *testing.T) {
	f := newFixture(t).crowds(2, 3)
	first := f.write()
	refused(t, f.Schedule(t.Context(), f.name, "61 * * * *", ""), fault.Invalid, "not a cron expression")
	refused(t, f.Schedule(t.Context(), "nothing", "@daily", ""), fault.NotFound, "unknown result")
	// Leap days, so that no real due time falls within the test.
	must(t, f.Schedule(t.Context(), f.name, "0 3 29 2 *", "Europe/Paris"))
	scheduled, err := f.find(t.Context(), f.name)
	must(t, err)
	same(t, "the schedule", []any{scheduled.Cron, scheduled.TimeZone, scheduled.NextRunAt.Format("Jan 2 15:04"), scheduled.CurrentRun, scheduled.Graph},
		[]any{"0 3 29 2 *", "Europe/Paris", "Feb 29 02:00", first.ID, f.name})

	f.cypher("MATCH (r:KithResult {name: $name}) SET r.nextRunAt = datetime() - duration('P20Y')")
	stopOne, stopOther := f.serve(), join(t, f.url, f.name).serve()
	f.await(first.ID+1, stored.Succeeded)
	stopOne()
	stopOther()
	must(t, f.queueDue(t.Context()))
	must(t, f.advance(t.Context(), f.name, time.Now().AddDate(-20, 0, 0).UTC(), time.Now())) // a sidecar that saw the old time
	same(t, "states", f.history(), []stored.State{stored.Succeeded, stored.Succeeded})
	after, err := f.find(t.Context(), f.name)
	must(t, err)
	same(t, "the next time", after.NextRunAt, scheduled.NextRunAt)

	must(t, f.Unschedule(t.Context(), f.name))
	if after, err = f.find(t.Context(), f.name); err != nil || after.Cron != "" || after.NextRunAt != nil {
		t.Errorf("after Unschedule: %+v, %v", after, err)
	}
}

func TestASidecarFailsAndSweepsADeadRun(t *testing.T) {
	f := newFixture(t).crowds(2, 3)
	frozen := join(t, f.url, f.name)
	frozen.Heartbeat = time.Hour
	f.serve()
	_, err := frozen.Write(t.Context(), f.name, f.recipe(), afterBatch(2, func() {
		same(t, "communities of the unpublished run", f.communityNodes(), 2)
		f.expire()
		testkit.Eventually(t, "the sweep", func() bool { return f.communityNodes() == int64(0) })
	}))
	refused(t, err, fault.Unexpected, "died")
	same(t, "states", f.history(), []stored.State{stored.Failed})
}

func TestDroppingStopsARun(t *testing.T) {
	f := newFixture(t).crowds(2, 3)
	_, err := f.Write(t.Context(), f.name, f.recipe(), afterBatch(1, func() { must(t, f.Drop(t.Context(), f.name)) }))
	refused(t, err, fault.Unexpected, "its result was dropped")
	same(t, "communities", f.communityNodes(), 0)
	same(t, "a result of the same name", f.write().Communities, 2)
}
