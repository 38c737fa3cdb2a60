// Package plugin_test calls the procedures over Bolt, on a server that loads the built jar.
package plugin_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"kith/internal/dev/devneo"
	"kith/internal/testkit"
)

// These tests have a server to themselves, since its configuration says where the sidecar is.
var (
	server     devneo.Lazy
	configure  sync.Once
	address    string // of the sidecar
	secretFile string
)

// overridden is in dbms.kith.secret, over which the file wins.
const overridden = "not-the-sidecars-secret"

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "kith-plugin-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	defer server.Stop()
	secretFile = filepath.Join(dir, "secret")
	m.Run()
}

type user struct {
	devneo.Client
	t   *testing.T
	url string
}

// denver has users 30 to 47 in three cliques of six, each within 100 m and 3 km from the next.
const denver = `
UNWIND range(30, 47) AS i
CREATE (:User {userId: i, home: point({latitude: 39.74 + 0.03 * (7 - i / 6), longitude: -104.99 + 0.0002 * (i % 6)}), tags: [['healer', 'tank'][i % 2]]})
WITH count(*) AS created
MATCH (a:User), (b:User) WHERE a.userId < b.userId AND a.userId / 6 = b.userId / 6 CREATE (a)-[:FRIEND]->(b)`

// withoutSidecar returns a user of a database that holds only the Denver users.
func withoutSidecar(t *testing.T) user {
	t.Helper()
	configure.Do(func() {
		address = fmt.Sprintf("127.0.0.1:%d", testkit.FreePort(t))
		server.Options = devneo.Options{SidecarURL: "http://" + address + "/", Secret: overridden, Settings: []string{"dbms.kith.secret_file=" + filepath.ToSlash(secretFile)}}
	})
	u := user{t: t, url: server.URL(t)}
	u.Client = devneo.Connect(t, u.url)
	must(t, os.WriteFile(secretFile, []byte(testkit.Secret+"\n"), 0o600))
	u.Rows("MATCH (n) WHERE NOT n:KithSchema DETACH DELETE n")
	u.Rows(denver)
	return u
}

// connect also starts the sidecar, with these further arguments, and defines the graph friends.
func connect(t *testing.T, arguments ...string) user {
	t.Helper()
	u := withoutSidecar(t)
	testkit.Serve(t, append([]string{"--http-listen", address, "--db", u.url}, arguments...)...)
	u.Rows("CALL kith.graph.define('friends', {label: 'User', id: 'userId', location: 'home', relationship: 'FRIEND', keywords: 'tags'})")
	return u
}

var must = testkit.Must

// gives compares a statement's rows with how they print.
func (u user) gives(cypher, want string, parameters ...any) {
	u.t.Helper()
	if got := fmt.Sprint(u.Rows(cypher, parameters...)); got != want {
		u.t.Errorf("%s\n got %.500s\nwant %.500s", cypher, got, want)
	}
}

// refuses checks that a statement fails with one line that has these words, and no secret or Java in it.
func (u user) refuses(cypher, words string, parameters ...any) {
	u.t.Helper()
	_, err := u.Try(cypher, parameters...)
	if said := fmt.Sprint(err); !strings.Contains(said, words) || strings.Contains(said, "\n") || strings.Contains(said, testkit.Secret) || strings.Contains(said, "Caused by") {
		u.t.Errorf("%s\n got %v\nwant %s", cypher, err, words)
	}
}
