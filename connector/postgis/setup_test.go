package postgis

import (
	"crypto/rand"
	"testing"

	"kith/connector"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

// fixture is a database with kith installed, and its installer's connection.
type fixture struct {
	*Database
	url string
}

func install(t testing.TB) fixture {
	t.Helper()
	f := connectTo(t, devpg.NewDatabase(t))
	must(t, f.Install(t.Context()))
	return f
}

func connectTo(t testing.TB, url string) fixture {
	t.Helper()
	db, err := Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return fixture{db, url}
}

func (f fixture) try(t testing.TB, statements string) error {
	_, err := f.pool.Exec(t.Context(), statements)
	return Explain(err)
}

func (f fixture) exec(t testing.TB, statements string) {
	t.Helper()
	must(t, f.try(t, statements))
}

func (f fixture) text(t testing.TB, query string) (value string) {
	t.Helper()
	must(t, f.pool.QueryRow(t.Context(), "SELECT coalesce(("+query+")::text, 'null')").Scan(&value))
	return value
}

func (f fixture) graph(t testing.TB, name string) *Source {
	t.Helper()
	source, err := f.Graph(t.Context(), name)
	must(t, err)
	return source
}

func (f fixture) open(t testing.TB, name string) *Reader {
	t.Helper()
	return conformance.Open(t, f.graph(t, name)).(*Reader)
}

func (f fixture) load(t testing.TB, name string, from connector.Source) {
	t.Helper()
	_, _, err := f.Load(t.Context(), name, from, "")
	must(t, err)
}

func (f fixture) keep(t *testing.T, from connector.Source) connector.Source {
	name := rand.Text()
	f.load(t, name, from)
	return f.graph(t, name)
}

var must, refused = testkit.Must, testkit.Refused
