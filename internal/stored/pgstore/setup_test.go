package pgstore

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"kith/algo/community"
	"kith/algo/fault"
	"kith/connector"
	"kith/connector/postgis"
	"kith/internal/dev/devpg"
	"kith/internal/stored"
	"kith/internal/testkit"
	"kith/procedures"
)

// tester is a *testing.T, a *testing.B or a *rapid.T.
type tester interface {
	Helper()
	Context() context.Context
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

type options = map[string]any

// site is a database with kith installed and no dblink, and the host of its store.
type site struct {
	*Store
	url string
	// elsewhere is the source of every graph that is not in the database.
	elsewhere connector.Source
}

func newSite(t testing.TB) *site { return installAt(t, devpg.NewDatabase(t, devpg.WithoutDblink)) }

func installAt(t testing.TB, url string) *site {
	s := connectTo(t, url)
	must(t, s.db.Install(t.Context()))
	return s
}

func connectTo(t testing.TB, url string) *site {
	db, err := postgis.Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	s := &site{url: url}
	s.Store = New(db, s)
	return s
}

func (s *site) Source(ctx context.Context, origin stored.Origin, graph string) (connector.Source, error) {
	if origin != stored.Postgres {
		return s.elsewhere, nil
	}
	return s.db.Source(ctx, graph)
}

func (*site) Admit(context.Context, *procedures.Request) (func(), error) { return func() {}, nil }
func (*site) Finished(stored.Run)                                        {}
func (*site) Logger() *slog.Logger                                       { return slog.New(slog.DiscardHandler) }

// serve works the queue in this process until stop is called, or the test ends.
func (s *site) serve(t testing.TB) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- s.Serve(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		must(t, <-ended)
	})
	t.Cleanup(stop)
	s.await(t, "SELECT kith._has_sidecar()")
	return stop
}

// newVillages makes a site whose graph g has this many groups of four friends, 100 apart along x.
// Village v holds the people 10v+1 to 10v+4.
func newVillages(t testing.TB, count int) *site { return newSite(t).withVillages(t, count) }

func (s *site) withVillages(t testing.TB, count int) *site {
	s.exec(t, fmt.Sprintf(`
		CREATE TABLE people (id bigint PRIMARY KEY, x float8, y float8, tags text, community text, family text, visits int DEFAULT 0);
		CREATE TABLE ties (a bigint, b bigint);
		CREATE INDEX ON people (x); CREATE INDEX ON ties (a);
		INSERT INTO people SELECT 10 * v + i, 100 * v + 20 + i %% 2, 20 + i / 3, 'tank' FROM generate_series(0, %d) v, generate_series(1, 4) i;
		INSERT INTO ties SELECT p.id, q.id FROM people p JOIN people q ON p.id / 10 = q.id / 10 AND p.id < q.id;`, count-1))
	s.exec(t, defineVillages)
	return s
}

const (
	defineVillages = `SELECT kith.define_graph('g', nodes => 'people', id => 'id', x => 'x', y => 'y', keywords => 'tags',
		edges => 'ties', source => 'a', target => 'b')`
	writeVillages = "CALL kith.detect_write('g', result => 'r', k => 2, distance => 5)"
)

// detect is the recipe that finds the villages, with further options.
func detect(more options) stored.Recipe {
	arguments := options{"k": 2, "distance": 5}
	for name, value := range more {
		arguments[name] = value
	}
	return stored.Recipe{Origin: stored.Postgres, Graph: "g", Call: procedures.Detect, Arguments: arguments}
}

func (s *site) write(t tester, result string, recipe stored.Recipe) stored.Run {
	t.Helper()
	run, err := s.Write(t.Context(), result, recipe, nil)
	must(t, err)
	return run
}

func (s *site) refresh(t tester) stored.Run {
	t.Helper()
	run, err := s.Refresh(t.Context(), "r", nil)
	must(t, err)
	return run
}

func (s *site) submit(t tester) int64 {
	t.Helper()
	run, err := s.Submit(t.Context(), "r")
	must(t, err)
	return run
}

// queue has a sidecar write the result r.
func (s *site) queue(t tester, recipe stored.Recipe) (run int64) {
	t.Helper()
	text, err := toJSON(recipe)
	must(t, err)
	must(t, s.pool.QueryRow(t.Context(), query("queue run"), "r", text, "submit").Scan(&run))
	return run
}

func (s *site) try(t tester, statements string) error {
	_, err := s.pool.Exec(t.Context(), statements)
	return err
}

func (s *site) exec(t tester, statements string) {
	t.Helper()
	must(t, s.try(t, statements))
}

// rows returns a query's rows, sorted, each with its values joined by spaces.
func (s *site) rows(t tester, query string, arguments ...any) []string {
	t.Helper()
	lines, err := s.tryRows(t.Context(), query, arguments...)
	must(t, err)
	return lines
}

func (s *site) tryRows(ctx context.Context, query string, arguments ...any) ([]string, error) {
	rows, _ := s.pool.Query(ctx, query, arguments...)
	lines, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		values, err := row.Values()
		return line(values...), err
	})
	slices.Sort(lines)
	return lines, err
}

func line(values ...any) string { return strings.TrimSuffix(fmt.Sprintln(values...), "\n") }

func (s *site) expect(t tester, query string, want ...string) {
	t.Helper()
	same(t, query, s.rows(t, query), want)
}

// await waits until a query returns true. It outlasts a restart.
func (s *site) await(t testing.TB, format string, args ...any) {
	t.Helper()
	query := fmt.Sprintf(format, args...)
	testkit.Eventually(t, query, func() bool {
		lines, err := s.tryRows(t.Context(), query)
		if fault.KindOf(postgis.Explain(err)) != fault.Unavailable {
			must(t, err)
		}
		return slices.Equal(lines, []string{"true"})
	})
}

// awaitEnd waits for a run to end, and checks how.
func (s *site) awaitEnd(t testing.TB, run int64, state stored.State) {
	t.Helper()
	s.await(t, "SELECT finished_at IS NOT NULL FROM kith.runs WHERE run_id = %d", run)
	if got := s.rows(t, "SELECT state, error FROM kith.runs WHERE run_id = $1", run)[0]; !strings.HasPrefix(got, string(state)) {
		t.Fatalf("run %d: %s; want it %s", run, got, state)
	}
}

// hold runs a statement in a transaction that stays open, with its locks, until release is called.
func (s *site) hold(t testing.TB, statement string) (release func()) {
	t.Helper()
	conn := devpg.Connect(t, s.url)
	_, err := conn.Exec(t.Context(), "BEGIN; "+statement)
	must(t, err)
	release = func() { _, _ = conn.Exec(context.Background(), "COMMIT") } // a restart may have done it
	t.Cleanup(release)
	return release
}

// awaitBlocked waits until this many sessions wait for a lock on a table.
func (s *site) awaitBlocked(t testing.TB, table string, sessions int) {
	t.Helper()
	s.await(t, `SELECT count(*) >= %d FROM pg_locks WHERE relation = '%s'::regclass AND NOT granted
		AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`, sessions, table)
}

// fresh computes a recipe with no store and no tiles.
func (s *site) fresh(t tester, recipe stored.Recipe) *procedures.Outcome {
	t.Helper()
	arguments := maps.Clone(recipe.Arguments)
	delete(arguments, "tile_size")
	request, err := procedures.Parse(recipe.Call, arguments, procedures.SQL)
	must(t, err)
	source, err := s.Source(t.Context(), recipe.Origin, recipe.Graph)
	must(t, err)
	outcome, err := procedures.Run(t.Context(), request, source, nil)
	must(t, err)
	return outcome
}

// shows checks that the views hold exactly an outcome.
func (s *site) shows(t tester, result string, want *procedures.Outcome) {
	t.Helper()
	var communities, members, labels []string
	for i := range want.Communities {
		row := want.Row(i)
		var diameter any
		if row.Diameter != nil {
			diameter = *row.Diameter
		}
		communities = append(communities, line(row.ID, row.Family, row.Size, row.Edges, row.Density, diameter))
		for _, id := range row.Members {
			members = append(members, line(row.ID, id))
		}
	}
	for _, l := range community.Labels(want.Communities) {
		labels = append(labels, line(want.Graph.ID(l.Node), l.Community, l.Family, l.Communities))
	}
	sum := want.Summary
	for query, want := range map[string][]string{
		"SELECT community_id, family_id, size, edges, density, diameter FROM kith.communities WHERE result = $1": communities,
		"SELECT community_id, node_id FROM kith.members WHERE result = $1":                                       members,
		"SELECT node_id, community_id, family_id, communities FROM kith.labels WHERE result = $1":                labels,
		"SELECT communities, families, nodes_covered, memberships FROM kith.runs WHERE result = $1 AND is_current": {
			line(sum.Communities, sum.Families, sum.NodesCovered, sum.Memberships)},
	} {
		same(t, query, s.rows(t, query, result), want)
	}
}

// isTidy checks that nothing is stored but what is published.
func (s *site) isTidy(t tester) {
	t.Helper()
	s.expect(t, `SELECT (SELECT count(*) FROM kith._tile_parts WHERE NOT published), (SELECT count(*) FROM kith._tiles), count(*)
		FROM (SELECT bundle_id FROM kith._bundle_nodes UNION SELECT bundle_id FROM kith._bundle_communities) b
		WHERE bundle_id >> 32 NOT IN (SELECT part_id FROM kith._tile_parts)`, "0 0 0")
}

func same(t tester, what string, got, want []string) {
	t.Helper()
	if want = slices.Sorted(slices.Values(want)); !slices.Equal(got, want) {
		i := 0
		for i < min(len(got), len(want)) && got[i] == want[i] {
			i++
		}
		t.Fatalf("%s: %d rows, want %d; from row %d\n got %q\nwant %q", what, len(got), len(want), i, got[i:min(i+5, len(got))], want[i:min(i+5, len(want))])
	}
}

func must(t tester, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// failsWith checks that an error is one line with these words.
func failsWith(t tester, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v, want an error with %q", err, words)
	}
}
