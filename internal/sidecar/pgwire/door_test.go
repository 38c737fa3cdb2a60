package pgwire

import (
	"crypto/tls"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sync/errgroup"

	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

func TestWithoutASidecarOrDblink(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	f.run(trio)
	f.refused(detectTrio, "08001", "no kith sidecar is running")
	// A sidecar that was killed leaves its row, with nothing at the port.
	_, stopDead := f.open(Config{Advertise: fmt.Sprint("127.0.0.1:", testkit.FreePort(t))})
	f.refused(detectTrio, "08001", "is down or out of the database's reach (Connection refused)")
	_, stopLive := f.open(Config{})
	f.expect(detectTrio, "{1,2,3}")
	stopDead()
	stopLive()
	f.refused(detectTrio, "08001", "no kith sidecar is running")
	devpg.Exec(t, devpg.AsSuperuser(f.url), "DROP EXTENSION dblink")
	f.refused(detectTrio, "0A000", "CREATE EXTENSION dblink")
}

// endless has a graph that takes hours to read, and one with 3^60 communities: its nodes come in threes, and
// share a keyword with everybody outside their own.
const endless = `CREATE VIEW slow AS SELECT 1 AS id, 0 AS x, 0 AS y FROM pg_sleep(10000); SELECT kith.define_graph('slow', 'slow');
	CREATE TABLE pairs AS SELECT source, target FROM generate_series(0, 179) source, generate_series(0, 179) target WHERE source <> target;
	CREATE TABLE hard AS SELECT source AS id, array_agg(least(source, target) || '-' || greatest(source, target)) AS keywords
		FROM pairs WHERE source / 3 <> target / 3 GROUP BY source;
	SELECT kith.define_graph('hard', 'hard', edges => 'pairs');`

func TestCancellingStopsTheWork(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	f.run(trio + endless)
	door, _ := f.open(Config{})
	const (
		pull     = "SELECT kith.clusters('slow', 1)"
		compute  = "SELECT kith.detect('hard', 2, closeness => 'jaccard', similarity => 0.001, diverse => 5, strategy => 'stream', max_memberships => 9e15::bigint)"
		sleeping = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep' AND application_name = 'kith'"
	)
	f.refused("SET statement_timeout = '500ms'; "+compute, "57014", "statement timeout")
	f.expect(detectTrio, "{1,2,3}") // which needs the one slot
	f.expect("SELECT dblink_get_connections()", "")

	interrupt := func(how func(caller *session), state, words string) {
		caller, ended := connect(t, f.url), make(chan error)
		go func() {
			_, err := caller.try(pull)
			ended <- err
		}()
		f.await(sleeping)
		how(caller)
		checkError(t, <-ended, state, words)
		f.await("SELECT WHERE NOT EXISTS (" + sleeping + ")")
	}
	interrupt(func(caller *session) { f.run(fmt.Sprintf("SELECT pg_cancel_backend(%d)", caller.PgConn().PID())) }, "57014", "user request")
	interrupt(func(caller *session) { f.run(fmt.Sprintf("SELECT pg_terminate_backend(%d)", caller.PgConn().PID())) }, "57P01", "terminating")
	f.expect(detectTrio, "{1,2,3}")
	interrupt(func(*session) { _ = door.Close() }, "08006", "went down during the call")
}

func TestAConnectionIsGoodForOneRequest(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	door, _ := f.open(Config{})
	const list = `{"action": "list"}`
	dial := func(password string) (*pgconn.PgConn, error) {
		return pgconn.Connect(t.Context(), fmt.Sprintf("postgres://%s:%s@%s/kith?sslmode=disable", digest([]byte(list)), password, door.Addr()))
	}
	for _, password := range []string{"", "guess", sign(door.entry.secret, "another request"), string(door.entry.secret)} {
		_, err := dial(password)
		checkError(t, err, "28P01", "password")
	}
	conn, err := dial(sign(door.entry.secret, digest([]byte(list))))
	must(t, err)
	defer conn.Close(t.Context())
	for request, accepted := range map[string]bool{list: true, `{"action": "list", "role": 10}`: false} {
		if _, err := conn.Exec(t.Context(), base64.StdEncoding.EncodeToString([]byte(request))).ReadAll(); (err == nil) != accepted {
			t.Errorf("%s gave %v", request, err)
		}
	}
}

func TestTLS(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	f.run(trio)
	// This server is only a source of a certificate for 127.0.0.1.
	issuer := httptest.NewTLSServer(nil)
	issuer.Close()
	root, err := os.CreateTemp("/tmp", "kith-root-*.pem") // where the database's user can read it
	must(t, err)
	defer os.Remove(root.Name())
	must(t, pem.Encode(root, &pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw}))
	must(t, root.Chmod(0o644))
	must(t, root.Close())

	door, stop := f.open(Config{TLS: &tls.Config{Certificates: issuer.TLS.Certificates}})
	f.expect(detectTrio, "{1,2,3}")
	if _, err := pgconn.Connect(t.Context(), fmt.Sprintf("postgres://u:%s@%s/kith?sslmode=disable", sign(door.entry.secret, "u"), door.Addr())); err == nil {
		t.Error("a connection without TLS was accepted")
	}
	f.expect("SELECT kith.verify_sidecars('"+root.Name()+"'); "+detectTrio, "{1,2,3}")
	stop()
	f.open(Config{})
	f.refused(detectTrio, "08001", "SSL was required")
	f.expect("SELECT kith.verify_sidecars(NULL); "+detectTrio, "{1,2,3}")
}

func TestManyCallersAtOnce(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	f.run(trio)
	f.open(Config{})
	var callers errgroup.Group
	for range 50 {
		caller := connect(t, f.url)
		callers.Go(func() error {
			rows, err := caller.try(detectTrio)
			if err == nil && rows != "{1,2,3}" {
				err = fmt.Errorf("got %q", rows)
			}
			return err
		})
	}
	must(t, callers.Wait())
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(`{"role": 10, "action": "stream", "options": {"k": 1e400}}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		_, _ = decode(text, digest(text)) // must not panic
		if _, err := decode(text, digest(append(text, ' '))); !errors.Is(err, errNotSigned) {
			t.Errorf("another request's digest gave %v", err)
		}
	})
}
