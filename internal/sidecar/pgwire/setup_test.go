package pgwire

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"kith/connector"
	"kith/connector/postgis"
	"kith/internal/dev/devpg"
	"kith/internal/sidecar"
	"kith/internal/stored"
	"kith/internal/testkit"
)

// fixture is a database with kith installed, and a session of its installer.
type fixture struct {
	*session
	url string
	db  *postgis.Database
}

func install(t testing.TB, url string) *fixture {
	t.Helper()
	db, err := postgis.Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	must(t, db.Install(t.Context()))
	return &fixture{connect(t, url), url, db}
}

func (f *fixture) load(name string, from connector.Source) {
	f.t.Helper()
	_, _, err := f.db.Load(f.t.Context(), name, from, "")
	must(f.t, err)
}

// open serves until the test ends or stop is called. The service has one slot, so a call that lingers shows.
func (f *fixture) open(config Config) (door *Door, stop func()) {
	f.t.Helper()
	config.Listen, config.Database, config.Logger = "127.0.0.1:0", f.db, slog.New(slog.DiscardHandler)
	config.Service = sidecar.New(sidecar.Config{
		Databases: map[stored.Origin]connector.Database{stored.Postgres: f.db}, Limits: sidecar.Limits{Calls: 1}, Logger: config.Logger})
	door, err := Listen(config)
	must(f.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- door.Serve(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		must(f.t, <-served)
	})
	f.t.Cleanup(func() { _ = door.Close(); stop() })
	return door, stop
}

// session is one connection, and the messages that it was sent.
type session struct {
	*pgx.Conn
	t    testing.TB
	said []string
}

func connect(t testing.TB, url string) *session {
	t.Helper()
	s := &session{t: t}
	config, err := pgx.ParseConfig(url)
	must(t, err)
	config.DefaultQueryExecMode, config.RuntimeParams["client_encoding"] = pgx.QueryExecModeSimpleProtocol, "UTF8"
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { s.said = append(s.said, n.Severity+": "+n.Message) }
	s.Conn, err = pgx.ConnectConfig(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { _ = s.Close(context.Background()) })
	return s
}

func (f *fixture) role(memberOf ...string) (string, *session) {
	name, url := devpg.NewRole(f.t, f.url, memberOf...)
	return name, connect(f.t, url)
}

// try returns the last statement's rows as psql -At would, with spaces between the values.
func (s *session) try(statements string) (string, error) {
	results, err := s.PgConn().Exec(s.t.Context(), statements).ReadAll()
	if err != nil {
		return "", err
	}
	var lines []string
	for _, row := range results[len(results)-1].Rows {
		var values []string
		for _, value := range row {
			values = append(values, string(value))
		}
		lines = append(lines, strings.Join(values, " "))
	}
	return strings.Join(lines, "\n"), nil
}

func (s *session) run(statements string) string {
	s.t.Helper()
	rows, err := s.try(statements)
	must(s.t, err)
	return rows
}

func (s *session) expect(statements, want string) {
	s.t.Helper()
	if got := s.run(statements); got != want {
		s.t.Errorf("%s\n got %.400q\nwant %.400q", statements, got, want)
	}
}

func (s *session) await(query string) {
	s.t.Helper()
	testkit.Eventually(s.t, query, func() bool { return s.run("SELECT EXISTS ("+query+")") == "t" })
}

func (s *session) refused(statements, state, words string) {
	s.t.Helper()
	_, err := s.try(statements)
	checkError(s.t, err, state, words)
}

func checkError(t testing.TB, err error, state, words string) {
	t.Helper()
	if said, ok := errors.AsType[*pgconn.PgError](err); !ok || said.Code != state || !strings.Contains(said.Message, words) {
		t.Errorf("got %v, want %s with %q", err, state, words)
	}
}

func (s *session) heard(words string) {
	s.t.Helper()
	if !strings.Contains(strings.Join(s.said, "\n"), words) {
		s.t.Errorf("heard %q, want %q", s.said, words)
	}
	s.said = nil
}

var must = testkit.Must

// trio is a graph g of three friends on the antimeridian.
const trio = `CREATE TABLE people (id, lat, lon) AS VALUES (1, 0, 179.9995), (2, 0, -179.9995), (3, 0.0005, 180);
	CREATE TABLE links (source, target) AS VALUES (1, 2), (2, 3), (3, 1); SELECT kith.define_graph('g', 'people', edges => 'links');`

const detectTrio = "SELECT members FROM kith.detect('g', k => 2, distance => 500)"
