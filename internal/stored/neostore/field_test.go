package neostore

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kith/algo/fault"
	"kith/internal/bolt"
	"kith/internal/stored"
	"kith/internal/testkit"
	"kith/procedures"
)

// Field case 9.
func TestTwoWritesBesideAnApplication(t *testing.T) {
	f := newFixture(t).crowds(10, 100)
	var stop atomic.Bool
	var application, writers sync.WaitGroup
	updates := make(chan struct{}, 1)
	application.Go(func() {
		for !stop.Load() {
			_, err := f.user.Try("MATCH (u:" + bolt.Quote(f.name) + ") WITH u ORDER BY u.id DESC SET u.seen = timestamp()")
			if err != nil && !driver.IsRetryable(err) {
				t.Error(err)
			}
			select {
			case updates <- struct{}{}:
			default:
			}
		}
	})
	<-updates
	for _, property := range []string{"first", "second"} {
		writers.Go(func() {
			if _, err := f.Write(t.Context(), f.name+property, f.recipe("write_property", property), nil); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	stop.Store(true)
	application.Wait()
	same(t, "nodes with both labels and two memberships", f.value("MATCH (u:P) WHERE u.first = u.second AND COUNT { (u)-[:MEMBER_OF]->() } = 2 RETURN count(u)"), 1000)
}

// The case above may pass without a deadlock. Here one is certain.
func TestADeadlockIsRetried(t *testing.T) {
	f, ctx := newFixture(t).crowds(1, 2), t.Context()
	session := f.user.NewSession(ctx, driver.SessionConfig{})
	defer session.Close(ctx)
	application, err := session.BeginTransaction(ctx)
	must(t, err)
	touch := func(cypher string) {
		result, err := application.Run(ctx, strings.ReplaceAll(cypher, ":P", ":"+bolt.Quote(f.name)), nil)
		_, err = driver.CollectWithContext(ctx, result, err)
		must(t, err)
	}
	// Neo4j rolls back the transaction with fewer locks.
	f.cypher("UNWIND range(1, 100) AS i CREATE (:Ballast)")
	touch("MATCH (n:Ballast) SET n.seen = true")
	touch("MATCH (u:P {id: 1}) SET u.seen = true")
	batch := bolt.Batches{Cypher: "UNWIND $rows AS id MATCH (u:" + bolt.Quote(f.name) + " {id: id}) SET u.written = coalesce(u.written, 0) + 1"}
	written := make(chan error)
	go func() { written <- f.client.Run(ctx, batch, 2, func(i int) any { return i }) }()
	testkit.Eventually(t, "the batch to wait", func() bool {
		return len(f.cypher("SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN 1")) > 0
	})
	touch("MATCH (u:P {id: 0}) SET u.seen = true")
	must(t, application.Commit(ctx))
	must(t, <-written)
	same(t, "times written", f.value("MATCH (u:P) RETURN collect(u.written)"), []int{1, 1})
}

// Field case 10.
func TestManyLabelsUnderAMemoryCap(t *testing.T) {
	f := newFixture(t).crowds(100, 2000)
	var done, largest int64
	_, err := f.Write(t.Context(), f.name, f.recipe(), func(p procedures.Progress) {
		if p.Stage == procedures.Writing {
			done, largest = p.Done, max(largest, p.Done-done)
		}
	})
	must(t, err)
	if largest >= bolt.BatchSize {
		t.Errorf("a batch of %d fitted, so the cap is too high for this test", largest)
	}
	same(t, "labelled members", f.value("MATCH CURRENT<-[:MEMBER_OF]-(u) WHERE u.community = c.id RETURN count(u)"), 200_000)

	tooBig := bolt.Batches{Cypher: "UNWIND $rows AS row UNWIND range(1, 1000000) AS i CREATE ()"}
	refused(t, f.client.Run(t.Context(), tooBig, 2, func(i int) any { return i }), fault.Limit, "db.memory.transaction.max")
}

// Field case 11. The test runs itself again as the writer, which kills itself.
func TestKilledWriter(t *testing.T) {
	if url := os.Getenv("DOOMED_WRITER_URL"); url != "" {
		f := join(t, url, os.Getenv("DOOMED_WRITER_NAME"))
		f.BatchSize = 100
		self, err := os.FindProcess(os.Getpid())
		must(t, err)
		// One batch of communities comes before the five of memberships.
		_, err = f.Refresh(t.Context(), f.name, afterBatch(1+2, func() {
			must(t, self.Kill())
			select {}
		}))
		t.Fatalf("the writer survived: %v", err)
	}
	f := newFixture(t).crowds(5, 100)
	f.write()
	before := f.current()
	f.shift()

	writer := exec.Command(os.Args[0], "-test.run=^TestKilledWriter$")
	writer.Env = append(os.Environ(), "DOOMED_WRITER_URL="+f.url, "DOOMED_WRITER_NAME="+f.name)
	if said, err := writer.CombinedOutput(); err == nil || len(said) > 0 {
		t.Fatalf("the writer was not killed: %v\n%s", err, said)
	}
	const memberships = "MATCH (:P)-[m:MEMBER_OF]->() RETURN count(m)"
	same(t, "memberships, with two batches of the dead run", f.value(memberships), 700)
	f.stillCurrent(before)

	// The next run waits for as long as the dead one may be alive.
	f.Grace = 0
	next := make(chan error)
	go func() {
		_, err := f.Refresh(t.Context(), f.name, nil)
		next <- err
	}()
	testkit.Eventually(t, "the next run", func() bool { return len(f.history()) == 3 })
	same(t, "states", f.history(), []stored.State{stored.Queued, stored.Running, stored.Succeeded})
	f.expire()
	must(t, <-next)
	runs, err := f.Runs(t.Context(), f.name)
	if must(t, err); runs[1].State != stored.Failed || !strings.Contains(runs[1].Error, "died") {
		t.Errorf("the dead run: %+v", runs[1])
	}
	same(t, "memberships and communities afterwards", []any{f.value(memberships), f.communityNodes()}, []int{500, 5})
}

// expire makes the running run's last heartbeat old.
func (f *fixture) expire() {
	f.cypher("MATCH (run:KithRun {result: $name, state: 'running'}) SET run.heartbeatAt = datetime() - duration('PT1H')")
}

// Field case 12.
func TestNewcomerInADeletedMembersPlace(t *testing.T) {
	// The swap comes before the members are looked up, and then after.
	for batches := range 2 {
		f := newFixture(t).crowds(1, 3)
		swap := func() {
			// Neo4j hands a deleted node's element id on only after a while. Rewriting the node is the same to a writer.
			f.cypher("MATCH (u:P {id: 1}) SET u = {id: 99}")
			f.cypher("MATCH (u:P {id: 2}) DETACH DELETE u CREATE (:P {id: 98})")
		}
		_, err := f.Write(t.Context(), f.name, f.recipe(), afterBatch(batches, swap))
		must(t, err)
		same(t, "labels and memberships", f.cypher("MATCH (u:P) RETURN u.id, u.community IS NOT NULL, COUNT { (u)--() } ORDER BY u.id"),
			[][]any{{0, true, 1}, {98, false, 0}, {99, false, 0}})
	}
}

func TestAFrozenWriterCannotPublishAfterItsSuccessor(t *testing.T) {
	// It freezes before a batch of memberships, and then just before publishing.
	for _, batches := range []int{1, 2} {
		f := newFixture(t).crowds(2, 3)
		frozen := join(t, f.url, f.name)
		frozen.Heartbeat = time.Hour
		var successor [][]any
		_, err := frozen.Write(t.Context(), f.name, f.recipe("write_property", nil, "family_property", nil), afterBatch(batches, func() {
			f.expire()
			f.shift()
			f.write()
			successor = f.current()
		}))
		refused(t, err, fault.Unexpected, "was stopped: the process that was working it died")
		f.stillCurrent(successor)
		same(t, "communities", f.communityNodes(), 2)
	}
}

func TestReadersSeeWholeRunsOfCompetingWriters(t *testing.T) {
	f := newFixture(t).crowds(5, 20)
	f.write()
	ctx, stop := context.WithCancel(t.Context())
	var reader, writers sync.WaitGroup
	reader.Go(func() {
		for ctx.Err() == nil {
			records, err := f.user.Try(`MATCH (:KithResult {name: $name})-[:CURRENT]->(run)-[:FOUND]->(c)<-[:MEMBER_OF]-(u)
				RETURN count(DISTINCT run), count(u), count(DISTINCT c.y)`, "name", f.name)
			if err != nil {
				t.Error(err)
				return
			}
			same(t, "runs, members and places", records[0].Values, []int{1, 100, 1})
		}
	})
	for range 2 {
		other := join(t, f.url, f.name)
		other.BatchSize = 30
		other.host.admit = func(context.Context) error {
			_, err := f.user.Try("MATCH (u:" + bolt.Quote(f.name) + ") SET u.home = point({x: u.home.x, y: u.home.y + 1})")
			return err
		}
		writers.Go(func() {
			for range 3 {
				if _, err := other.Refresh(t.Context(), f.name, nil); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	stop()
	reader.Wait()
	same(t, "the last run saw every shift", f.value("MATCH CURRENT RETURN min(c.y)"), 6)
	same(t, "lineages", f.value("MATCH CURRENT RETURN max(c.lineageId)"), 5)
}

func TestAWriteThatWaitsForALockCanBeStopped(t *testing.T) {
	f := newFixture(t).crowds(1, 2)
	session := f.user.NewSession(t.Context(), driver.SessionConfig{})
	defer session.Close(t.Context())
	application, err := session.BeginTransaction(t.Context())
	must(t, err)
	result, err := application.Run(t.Context(), "MATCH (u:"+bolt.Quote(f.name)+") SET u.seen = true", nil)
	_, err = driver.CollectWithContext(t.Context(), result, err)
	must(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		_, err := f.Write(ctx, f.name, f.recipe(), nil)
		ended <- err
	}()
	testkit.Eventually(t, "progress to show the write", func() bool {
		return len(f.cypher("MATCH (run:KithRun {result: $name, state: 'running', stage: 'write'}) WHERE 0.67 < run.progress < 1 RETURN run.id")) > 0
	})
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	same(t, "states", f.history(), []stored.State{stored.Cancelled})
}
