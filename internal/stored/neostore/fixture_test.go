package neostore

import (
	"context"
	"fmt"
	"log/slog"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"kith/connector"
	"kith/connector/neo4j"
	"kith/internal/bolt"
	"kith/internal/dev/devneo"
	"kith/internal/stored"
	"kith/internal/testkit"
	"kith/procedures"
)

// These tests have a server to themselves: any other sidecar would take their queued runs, and all of them
// run under a low cap on transaction memory.
var server = devneo.Lazy{Options: devneo.Options{Settings: []string{"db.memory.transaction.max=4m"}}}

func TestMain(m *testing.M) {
	defer server.Stop()
	m.Run()
}

// host is a process with room for any work.
type host struct {
	db    *neo4j.Database
	files connector.Source
	// admit, if set, is called in each run before its pull.
	admit func(ctx context.Context) error

	mutex    sync.Mutex
	finished []stored.Run
}

func (h *host) Source(ctx context.Context, origin stored.Origin, graph string) (connector.Source, error) {
	if origin == stored.Files {
		return h.files, nil
	}
	return h.db.Source(ctx, graph)
}

func (h *host) Admit(ctx context.Context, _ *procedures.Request) (func(), error) {
	if h.admit != nil {
		return func() {}, h.admit(ctx)
	}
	return func() {}, nil
}

func (h *host) Finished(run stored.Run) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.finished = append(h.finished, run)
}

func (h *host) Logger() *slog.Logger { return slog.Default() }

// fixture has a name of its own, for a label, a graph and a result.
type fixture struct {
	testing.TB
	*Store
	host *host
	user devneo.Client
	url  string
	name string
}

func newFixture(t testing.TB) *fixture {
	t.Helper()
	return join(t, server.URL(t), devneo.Unique("a `Person` "))
}

// join returns another process's view of a name.
func join(t testing.TB, url, name string) *fixture {
	t.Helper()
	db, err := neo4j.Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	f := &fixture{TB: t, host: &host{db: db}, user: devneo.Connect(t, url), url: url, name: name}
	f.Store = New(db, f.host)
	f.Heartbeat, f.Poll = 50*time.Millisecond, 50*time.Millisecond
	return f
}

var must, refused = testkit.Must, testkit.Refused

func same(t testing.TB, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s:\n got %.600s\nwant %.600s", what, fmt.Sprint(got), fmt.Sprint(want))
	}
}

// cypher runs a statement in which :P stands for the label, and CURRENT for the path to the communities, c.
func (f *fixture) cypher(cypher string, parameters ...any) [][]any {
	f.Helper()
	cypher = strings.NewReplacer(":P", ":"+bolt.Quote(f.name),
		"CURRENT", "(:KithResult {name: $name})-[:CURRENT]->(run:KithRun)-[found:FOUND]->(c:KithCommunity)").Replace(cypher)
	return f.user.Rows(cypher, append(parameters, "name", f.name)...)
}

func (f *fixture) value(cypher string, parameters ...any) any {
	f.Helper()
	return f.cypher(cypher, parameters...)[0][0]
}

// crowds defines a graph without edges, of so many crowds on one point each. Keys count from 0.
func (f *fixture) crowds(count, size int) *fixture {
	f.Helper()
	f.cypher(`UNWIND range(0, $count * $size - 1) AS i
		CALL (i) { CREATE (:P {id: i, home: point({x: 100 * (i / $size), y: 0})}) } IN TRANSACTIONS OF 2000 ROWS`, "count", count, "size", size)
	must(f, f.db.DefineGraph(f.Context(), f.name, map[string]any{"label": f.name, "id": "id", "location": "home"}))
	return f
}

// recipe finds the crowds. The further arguments are names and values, in turn.
func (f *fixture) recipe(more ...any) stored.Recipe {
	arguments := map[string]any{"distance": 1, "min_size": 2, "write_property": "community", "family_property": "my `family`"}
	for i := 0; i < len(more); i += 2 {
		arguments[more[i].(string)] = more[i+1]
	}
	return stored.Recipe{Origin: stored.Neo4j, Graph: f.name, Call: procedures.Clusters, Arguments: arguments}
}

func (f *fixture) write(more ...any) stored.Run {
	f.Helper()
	run, err := f.Write(f.Context(), f.name, f.recipe(more...), nil)
	must(f, err)
	return run
}

// shift moves every crowd, so that no community can keep its node.
func (f *fixture) shift() {
	f.cypher("MATCH (u:P) SET u.home = point({x: u.home.x, y: u.home.y + 1})")
}

// current is what a reader sees: each community's run, id, place and members.
func (f *fixture) current() [][]any {
	f.Helper()
	return f.cypher("MATCH CURRENT RETURN run.id, c.id, c.y, COLLECT { MATCH (c)<-[:MEMBER_OF]-(u) RETURN u.id ORDER BY u.id } ORDER BY found.rank")
}

func (f *fixture) stillCurrent(before [][]any) {
	f.Helper()
	if now := f.current(); len(before) == 0 || !reflect.DeepEqual(now, before) {
		f.Errorf("readers see %.300s, and saw %.300s", fmt.Sprint(now), fmt.Sprint(before))
	}
}

func (f *fixture) communityNodes() any {
	return f.value("MATCH (c:KithCommunity {result: $name}) RETURN count(c)")
}

// await waits for a run to be in a state, and returns it.
func (f *fixture) await(id int64, state stored.State) (run stored.Run) {
	f.Helper()
	testkit.Eventually(f, fmt.Sprintf("run %d to be %s", id, state), func() bool {
		run, _ = f.run(f.Context(), id)
		return run.State == state
	})
	return run
}

func (f *fixture) history() (states []stored.State) {
	f.Helper()
	runs, err := f.Runs(f.Context(), f.name)
	must(f, err)
	for _, run := range runs {
		states = append(states, run.State)
	}
	return states
}

// serve is a sidecar until the test ends, or until stop is called.
func (f *fixture) serve() (stop func()) {
	ctx, cancel := context.WithCancel(f.Context())
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := f.Serve(ctx); err != nil {
			f.Error(err)
		}
	})
	f.Cleanup(serving.Wait)
	return func() {
		cancel()
		serving.Wait()
	}
}

// afterBatch returns a watcher that acts once, when so many batches have been written; at 0, just before the first.
func afterBatch(batches int, act func()) procedures.Watcher {
	return func(p procedures.Progress) {
		if p.Stage == procedures.Writing {
			if batches--; batches == -1 {
				act()
			}
		}
	}
}
