package devneo

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"sync"
	"testing"

	"kith/internal/testkit"
)

// URL returns the server that $KITH_NEO4J names, or else, much more slowly, a new one for this test. Test
// packages share its one database, so each test takes its labels and names from Unique.
func URL(t testing.TB) string {
	t.Helper()
	var own Lazy
	t.Cleanup(own.Stop)
	return own.SharedURL(t)
}

// Unique returns a name that no other test has.
func Unique(prefix string) string { return prefix + "_" + rand.Text()[:10] }

// Lazy is a server for the tests of one package. The first that needs it starts it, and TestMain stops it.
type Lazy struct {
	Options Options

	once   sync.Once
	dir    string
	server *Server
	err    error
}

// URL returns the server's URL. Outside CI, a program that is not installed only skips the test.
func (l *Lazy) URL(t testing.TB) string {
	t.Helper()
	root := testkit.Root(t)
	l.once.Do(func() {
		if l.dir, l.err = os.MkdirTemp("", "kith-neo4j-"); l.err == nil {
			l.Options.Root, l.Options.Brief = root, true
			l.server, l.err = Start(context.Background(), l.dir, l.Options)
		}
	})
	if errors.Is(l.err, ErrNotInstalled) && os.Getenv("CI") != "true" {
		t.Skip(l.err)
	}
	if l.err != nil {
		t.Fatal(l.err)
	}
	return l.server.URL
}

// SharedURL is URL, unless $KITH_NEO4J names a server.
func (l *Lazy) SharedURL(t testing.TB) string {
	t.Helper()
	if shared := os.Getenv("KITH_NEO4J"); shared != "" {
		return shared
	}
	return l.URL(t)
}

// Stop ends the server, if it was started.
func (l *Lazy) Stop() {
	if l.dir == "" {
		return
	}
	if err := errors.Join(Stop(l.dir), os.RemoveAll(l.dir)); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
}
