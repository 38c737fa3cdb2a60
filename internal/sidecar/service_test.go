package sidecar

import (
	"context"
	"errors"
	"maps"
	"strings"
	"testing"
	"time"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/stored"
	"kith/internal/synth"
	"kith/internal/testkit"
	"kith/procedures"
)

func detect(t *testing.T, more map[string]any) *procedures.Request {
	t.Helper()
	arguments := map[string]any{"k": 4, "distance": "1km"}
	maps.Copy(arguments, more)
	request, err := procedures.Parse(procedures.Detect, arguments, procedures.SQL)
	if err != nil {
		t.Fatal(err)
	}
	return request
}

// occupy takes a place for calls until release.
func occupy(t *testing.T, s *Service) (release func()) {
	t.Helper()
	outcome, release, err := s.AskSource(t.Context(), synth.Demo(), detect(t, nil))
	if err != nil || len(outcome.Communities) == 0 {
		t.Fatalf("got %v, %v", outcome, err)
	}
	return release
}

func TestCallsWaitAndThenAreRefused(t *testing.T) {
	s := New(Config{Limits: Limits{Calls: 1, Queue: 1}})
	release := occupy(t, s)
	waited, second := make(chan error), detect(t, nil)
	go func() {
		_, _, err := s.AskSource(t.Context(), synth.Demo(), second)
		waited <- err
	}()
	testkit.Eventually(t, "the second call to wait", func() bool { return s.calls.waiting.Load() == 1 })
	if _, _, err := s.AskSource(t.Context(), synth.Demo(), detect(t, nil)); fault.KindOf(err) != fault.Busy {
		t.Errorf("the third call got %v", err)
	}
	release()
	if err := <-waited; err != nil {
		t.Errorf("the second call got %v", err)
	}
	if release(); len(s.calls.slots) != 1 {
		t.Error("releasing twice freed another call's place")
	}
}

func TestWaitingEnds(t *testing.T) {
	s := New(Config{Limits: Limits{Calls: 1, QueueTime: time.Millisecond}})
	occupy(t, s)
	if _, _, err := s.AskSource(t.Context(), synth.Demo(), detect(t, nil)); fault.KindOf(err) != fault.Busy {
		t.Errorf("after its time, a call got %v", err)
	}
	s.calls.patience = time.Hour
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := s.AskSource(gone, synth.Demo(), detect(t, nil)); !errors.Is(err, context.Canceled) || s.calls.waiting.Load() != 0 {
		t.Errorf("a cancelled call got %v, and %d are waiting", err, s.calls.waiting.Load())
	}
}

func TestRunsAndCallsDoNotStarveEachOther(t *testing.T) {
	s := New(Config{Limits: Limits{Calls: 1, Runs: 1, QueueTime: time.Millisecond}})
	// As a write over HTTP does, this is admitted twice over.
	err := s.AwaitRun(t.Context(), func() error {
		release, err := s.Admit(t.Context(), detect(t, nil))
		if err == nil {
			occupy(t, s)
			release()
		}
		return err
	})
	if err == nil {
		_, err = s.Admit(t.Context(), detect(t, nil))
	}
	if err != nil {
		t.Error(err)
	}
}

func TestACallCannotExceedItsShare(t *testing.T) {
	s := New(Config{Limits: Limits{Calls: 3, Runs: 1, Memory: 400 << 20, Threads: 2, CallTime: time.Minute}})
	greedy := detect(t, map[string]any{"threads": 1000, "memory": "1TB", "max_memberships": 1e15, "timeout": 0})
	modest := detect(t, map[string]any{"threads": 1, "memory": "20MiB", "max_memberships": 1e5, "timeout": 30})
	for _, request := range []*procedures.Request{greedy, modest} {
		if _, _, err := s.AskSource(t.Context(), synth.Demo(), request); err != nil {
			t.Fatal(err)
		}
	}
	if r := greedy; r.Threads != 2 || r.Memory != 100<<20 || r.MaxMemberships != 100<<20/16 || r.Timeout != time.Minute || r.Arguments["threads"] != int64(1000) {
		t.Errorf("the greedy call ran as %+v", r)
	}
	if r := modest; r.Threads != 1 || r.Memory != 20<<20 || r.MaxMemberships != 1e5 || r.Timeout != 30*time.Second {
		t.Errorf("the modest call ran as %+v", r)
	}
	_, _, err := s.AskSource(t.Context(), synth.Demo(), detect(t, map[string]any{"max_memberships": 1}))
	if fault.KindOf(err) != fault.Limit || !strings.Contains(err.Error(), "at most 1m0s, 100 MiB and 6,553,600 memberships") {
		t.Errorf("got %v", err)
	}
}

type brokenSource struct{}

func (brokenSource) Open(context.Context) (connector.Reader, error) { panic("broken") }

func TestAPanicEndsOnlyItsCall(t *testing.T) {
	s := New(Config{Limits: Limits{Calls: 1, QueueTime: time.Millisecond}})
	if _, _, err := s.AskSource(t.Context(), brokenSource{}, detect(t, nil)); err == nil || !strings.Contains(err.Error(), "a fault in kith") {
		t.Errorf("got %v", err)
	}
	occupy(t, s)
}

func TestWarmCopiesStayWithinTheirBudget(t *testing.T) {
	held, err := procedures.Hold(t.Context(), synth.Demo(), false, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	size := footprint(int64(held.Graph.Len()), int64(held.Graph.Edges()))
	key := func(graph string) warmKey { return warmKey{origin: stored.Postgres, graph: graph} }
	w := newWarmGraphs(2 * size)
	for _, graph := range []string{"a", "b", "c"} {
		if err := w.add(key(graph), held, false); err != nil {
			t.Fatal(err)
		}
		w.use(key("a"))
	}
	if count, bytes := w.usage(); count != 2 || bytes != 2*size || w.use(key("b")) != nil {
		t.Errorf("%d copies take %d bytes; want the least recently used gone", count, bytes)
	}
	if err := newWarmGraphs(size-1).add(key("a"), held, false); fault.KindOf(err) != fault.Limit {
		t.Errorf("a graph beyond the budget got %v", err)
	}
}
