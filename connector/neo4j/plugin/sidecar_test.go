package plugin_test

import (
	"archive/zip"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kith/internal/dev/devneo"
	"kith/internal/testkit"
)

const detect = "CALL kith.detect.stream('friends', {k: 4, distance: '1km'})"

func TestAMissingSidecarOrSecretIsNamed(t *testing.T) {
	u := withoutSidecar(t)
	u.refuses(detect, "the kith sidecar at "+address+" does not answer")
	testkit.ServeWithSecret(t, overridden, "--http-listen", address, "--db", u.url)
	u.refuses(detect, "set dbms.kith.secret in neo4j.conf")
	must(t, os.WriteFile(secretFile, []byte(testkit.Secret+"\nand more"), 0o600))
	u.refuses(detect, "one line")
	must(t, os.Remove(secretFile))
	u.refuses(detect, "cannot read dbms.kith.secret_file")

	if shown := fmt.Sprint(u.Rows("SHOW SETTINGS 'dbms.kith.secret' YIELD *"), u.Rows("CALL dbms.listConfig('dbms.kith')")); !strings.Contains(shown, "dbms.kith.secret") || strings.Contains(shown, overridden) {
		t.Errorf("the settings are shown as %s", shown)
	}
}

func TestACallFromAnotherDatabaseIsRefused(t *testing.T) {
	u, other := withoutSidecar(t), devneo.URL(t)
	// That server has no secret file, whether or not it has a secret and a sidecar.
	if _, err := devneo.Connect(t, other).Try("CALL kith.graph.list()"); strings.Contains(fmt.Sprint(err), "cannot read") {
		t.Errorf("without dbms.kith.secret_file: %v", err)
	}
	testkit.Serve(t, "--http-listen", address, "--db", other)
	u.refuses(detect, "this call comes from another")
	u.refuses("CALL kith.graph.list()", "this call comes from another")
}

// standIn answers at the sidecar's address, in ways that a real one cannot be made to at a chosen moment.
func standIn(t *testing.T, handler http.HandlerFunc) {
	listener, err := net.Listen("tcp", address)
	must(t, err)
	server := &http.Server{Handler: handler}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
}

const row = `{"row": {"id": "c1", "size": 1, "members": ["42"]}}` + "\n"

func TestABrokenAnswerIsNeverTakenForAWholeOne(t *testing.T) {
	for body, words := range map[string]string{
		row: "stopped before the end of its answer",
		row + `{"error": {"kind": "limit", "message": "too many"}}`: "too many",
		"<html>It works!</html>":                                    "is not kith",
		`{"hello": "world"}`:                                        "is not kith",
	} {
		t.Run(words, func(t *testing.T) {
			u := withoutSidecar(t)
			u.Rows("CREATE (:KithGraph {name: 'friends', integerKeys: true})")
			standIn(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) })
			u.refuses(detect, words)
		})
	}
}

// terminate runs a statement, and terminates its transaction once ready returns.
func (u user) terminate(cypher string, ready func()) {
	u.t.Helper()
	ended := make(chan error)
	go func() {
		_, err := u.Try(cypher)
		ended <- err
	}()
	ready()
	u.Rows("TERMINATE TRANSACTION $id", "id", u.Value("SHOW TRANSACTIONS YIELD transactionId, currentQuery WHERE currentQuery = $query RETURN transactionId", "query", cypher))
	if err := <-ended; !strings.Contains(fmt.Sprint(err), "terminated") {
		u.t.Errorf("got %v", err)
	}
}

func TestLeavingAStreamHangsUp(t *testing.T) {
	u := withoutSidecar(t)
	u.Rows("CREATE (:KithGraph {name: 'friends', integerKeys: true})")
	rows, asked, hungUp := make(chan int, 1), make(chan bool, 1), make(chan bool, 1)
	standIn(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		for range <-rows {
			_, _ = io.WriteString(w, row)
			_ = http.NewResponseController(w).Flush()
		}
		asked <- true
		<-r.Context().Done()
		hungUp <- true
	})
	for _, sent := range []int{0, 3} {
		rows <- sent
		u.terminate(detect, func() { <-asked })
		<-hungUp
	}
	rows <- 3
	u.gives(detect+" YIELD members RETURN members LIMIT 1", "[[[42]]]")
	<-hungUp
}

func TestTerminatingOrCancellingStopsARun(t *testing.T) {
	u := connect(t)
	const write = "CALL kith.detect.write('friends', {k: 4, distance: '1km', result: 'a&b=c', writeProperty: 'community'})"
	u.Rows(write)
	u.Rows("MATCH (u:User) REMOVE u.community")
	// The application's locks hold every run up.
	session := u.NewSession(t.Context(), neo4j.SessionConfig{})
	defer session.Close(t.Context())
	application, err := session.BeginTransaction(t.Context())
	must(t, err)
	result, err := application.Run(t.Context(), "MATCH (u:User) SET u.seen = true", nil)
	_, err = neo4j.CollectWithContext(t.Context(), result, err)
	must(t, err)
	await := func(cypher, want string) {
		testkit.Eventually(t, cypher+" to give "+want, func() bool { return fmt.Sprint(u.Rows(cypher)) == want })
	}
	writing := func() {
		await("CALL kith.progress() YIELD state, stage, progress RETURN state, stage, 0.5 < progress < 1", "[[running write true]]")
	}

	u.terminate(write, writing)
	await("CALL kith.runs('a&b=c') YIELD state", "[[cancelled] [succeeded]]")
	submitted := u.Value("CALL kith.submit('a&b=c')")
	writing()
	u.Rows("CALL kith.cancel($run)", "run", submitted)
	u.gives("CALL kith.runs() YIELD state", "[[cancelled] [cancelled] [succeeded]]")
	u.gives("CALL kith.progress()", "[]")
}

func TestTheJarHoldsOnlyThePlugin(t *testing.T) {
	withoutSidecar(t)
	built, err := devneo.Build(t.Context(), testkit.Root(t))
	must(t, err)
	jar, err := zip.OpenReader(built.Plugin)
	must(t, err)
	defer jar.Close()
	for _, file := range jar.File {
		if !strings.HasPrefix(file.Name, "kith/") && !strings.HasPrefix(file.Name, "META-INF/") {
			t.Errorf("the jar holds %s", file.Name)
		}
	}
}
