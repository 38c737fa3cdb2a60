package devpg

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"
)

const bouncerSettings = `
[databases]
* = host=%s port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
server_round_robin = 1
max_client_conn = 300
default_pool_size = 30
logfile = log
`

// NewPgBouncer puts PgBouncer, in transaction mode, before a database for the length of a test, and returns
// the URL that goes through it.
func NewPgBouncer(t testing.TB, database string) string {
	t.Helper()
	home, err := serverFolder("kith-pgbouncer-")
	require(t, err)
	t.Cleanup(func() { require(t, os.RemoveAll(home)) })
	port, err := freePort()
	require(t, err)
	u := parse(database)
	password, _ := u.User.Password()
	require(t, writeServerFile(filepath.Join(home, "users"), fmt.Sprintf("%q %q\n", u.User.Username(), password)))
	require(t, writeServerFile(filepath.Join(home, "pgbouncer.ini"), fmt.Sprintf(bouncerSettings, u.Hostname(), u.Port(), port)))

	// The test's context ends, and so kills the process, just before the clean-ups run.
	command, err := serverCommand(t.Context(), home, "pgbouncer", "pgbouncer.ini")
	require(t, err)
	require(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() })

	u.Host = fmt.Sprintf("127.0.0.1:%d", port)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if err = execute(t.Context(), u.String(), "SELECT 1"); err == nil {
			return u.String()
		}
		if time.Now().After(deadline) {
			said, _ := os.ReadFile(filepath.Join(home, "log"))
			t.Fatalf("PgBouncer did not start: %v\n%s", err, said)
		}
	}
}
