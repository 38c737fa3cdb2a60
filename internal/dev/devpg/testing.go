package devpg

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Option changes the database that NewDatabase makes.
type Option int

// The options.
const (
	WithoutDblink     Option = iota
	WithoutExtensions        // neither PostGIS nor dblink
)

// NewDatabase gives a test a database of its own, with PostGIS and dblink, and returns the URL of its owner,
// Role. It is made on the throwaway cluster that $KITH_POSTGRES names, or else, more slowly, on a new one.
func NewDatabase(t testing.TB, options ...Option) string {
	t.Helper()
	shared := os.Getenv("KITH_POSTGRES")
	if shared == "" {
		shared = NewCluster(t).URL
	} else if err := checkThrowaway(t.Context(), shared); err != nil {
		t.Fatalf("KITH_POSTGRES: %v; use make test, or unset it", err)
	}
	name, from := uniqueName("test"), template
	if slices.Contains(options, WithoutExtensions) {
		from = "template0"
	}
	maintenance, own := withDatabase(AsSuperuser(shared), "postgres"), withDatabase(shared, name)
	Exec(t, maintenance, "CREATE DATABASE "+name+" TEMPLATE "+from+" OWNER "+Role)
	t.Cleanup(func() { Exec(t, maintenance, "DROP DATABASE "+name+" WITH (FORCE)") })
	if slices.Contains(options, WithoutDblink) {
		Exec(t, AsSuperuser(own), "DROP EXTENSION IF EXISTS dblink")
	}
	return own
}

func checkThrowaway(ctx context.Context, url string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	var name string
	if err := conn.QueryRow(ctx, "SHOW cluster_name").Scan(&name); err != nil {
		return err
	}
	if name != marker {
		return errors.New("it is not a throwaway cluster, and tests touch no other")
	}
	return nil
}

// NewCluster gives a test a cluster of its own, which it may crash and restart.
func NewCluster(t testing.TB) *Cluster {
	t.Helper()
	c, err := Start(t.Context(), t.TempDir())
	require(t, err)
	t.Cleanup(func() { require(t, c.Stop()) })
	return c
}

// NewRole makes a login role that is a member of the given ones. It returns its name, and database's URL for it.
func NewRole(t testing.TB, database string, memberOf ...string) (name, roleURL string) {
	t.Helper()
	name = uniqueName("role")
	roleURL = withUser(database, name)
	password, _ := parse(roleURL).User.Password()
	statement := "CREATE ROLE " + name + " LOGIN PASSWORD '" + password + "'"
	if len(memberOf) > 0 {
		statement += " IN ROLE " + strings.Join(memberOf, ", ")
	}
	Exec(t, AsSuperuser(database), statement)
	return name, roleURL
}

// Exec runs statements on a connection of their own, and fails the test at the first error.
func Exec(t testing.TB, url string, statements ...string) {
	t.Helper()
	require(t, execute(context.Background(), url, statements...))
}

// Connect opens a connection that lasts as long as the test.
func Connect(t testing.TB, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	require(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

// AsSuperuser returns the superuser's URL for a database of a throwaway cluster.
func AsSuperuser(database string) string { return withUser(database, superuser) }

func withUser(database, name string) string {
	u := parse(database)
	password, _ := u.User.Password()
	u.User = url.UserPassword(name, password)
	return u.String()
}

func withDatabase(database, name string) string {
	u := parse(database)
	u.Path = "/" + name
	return u.String()
}

func parse(database string) *url.URL {
	u, err := url.Parse(database)
	if err != nil {
		panic("devpg: not the URL of a throwaway cluster")
	}
	return u
}

func uniqueName(prefix string) string { return prefix + "_" + strings.ToLower(rand.Text()[:12]) }

// require fails the test on an error. Outside CI, a program that is not installed only skips it.
func require(t testing.TB, err error) {
	t.Helper()
	if errors.Is(err, ErrNotInstalled) && os.Getenv("CI") != "true" {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
}
