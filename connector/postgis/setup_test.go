package postgis

import (
	"crypto/rand"
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
)

// fixture is a database with kith installed, and its installer's connection.
type fixture struct {
	*Database
	url string
}

func install(t testing.TB, options ...devpg.Option) fixture {
	t.Helper()
	f := connectTo(t, devpg.NewDatabase(t, options...))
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

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refused checks that an error is of a kind, on one line, and has these words.
func refused(t testing.TB, err error, kind fault.Kind, words string) {
	t.Helper()
	if err == nil || fault.KindOf(err) != kind || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v (kind %d), want kind %d with %q", err, fault.KindOf(err), kind, words)
	}
}
