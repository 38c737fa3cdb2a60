package daemon_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"kith/internal/dev/devneo"
	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

// stopDuringACall asks the sidecar to stop while a call waits for the graph.
func (c *client) stopDuringACall() (answered <-chan answer, resume func()) {
	resume = c.stall()
	answered = c.begin(c.Context(), "POST /v1/detect/stats")
	c.awaitMetric(`kith_active{work="call"} 1`)
	testkit.Must(c.T, c.Process.Signal(syscall.SIGTERM))
	testkit.Eventually(c.T, "new calls to be turned away", func() bool { return c.send(c.Context(), "GET /readyz", "").err != nil })
	return answered, resume
}

func TestShutdownLetsCallsFinish(t *testing.T) {
	c := start(t, devpg.NewDatabase(t), "--grace", "5m")
	answered, resume := c.stopDuringACall()
	resume()
	if got := <-answered; got.status != 200 {
		t.Errorf("got %+v", got)
	}
	testkit.Must(t, c.Wait())
}

func TestShutdownCutsCallsAfterTheGrace(t *testing.T) {
	c := start(t, devpg.NewDatabase(t), "--grace", "100ms")
	answered, _ := c.stopDuringACall()
	if got := <-answered; got.status != 503 || !strings.Contains(got.body, "the sidecar stopped") {
		t.Errorf("got %+v", got)
	}
	testkit.Must(t, c.Wait())
}

func (c *client) health(arguments ...string) error {
	_, address, _ := strings.Cut(c.URL, "://")
	command := exec.Command(testkit.Binary(c.T), append([]string{"health", "--http-listen", address}, arguments...)...)
	command.Env = testkit.Environ()
	return command.Run()
}

func TestSurvivesItsDatabaseRestarting(t *testing.T) {
	cluster := devpg.NewCluster(t)
	c := start(t, cluster.URL)
	c.want("POST /v1/detect/write", `{"graph": "friends", "result": "near", "options": {"k": 3, "distance": "1km"}}`, 200, `succeeded`)
	testkit.Must(t, c.health())

	testkit.Must(t, cluster.Crash(t.Context()))
	c.want("GET /readyz", "", 503, `postgres cannot be reached`)
	c.want("POST /v1/detect/stats", detectFriends, 503, `"kind":"unavailable"`)
	testkit.Must(t, c.health("--live"))
	if c.health() == nil {
		t.Error("kith health passes with the database down")
	}

	testkit.Must(t, cluster.Resume(t.Context()))
	testkit.Eventually(t, "a run to be accepted", func() bool { return c.send(t.Context(), "POST /v1/results/submit", `{"result": "near"}`).status == 200 })
	testkit.Eventually(t, "it to be worked", func() bool { return strings.Count(c.get("/v1/runs"), `"succeeded"`) == 2 })
	c.want("POST /v1/detect/stats", detectFriends, 200, `"communities":2,`)
}

func TestWithoutASecretNobodyIsLetIn(t *testing.T) {
	c := &client{T: t, Sidecar: testkit.ServeWithSecret(t, "", "--install", "--db", devpg.NewDatabase(t))}
	if got := c.send(t.Context(), "GET /v1/graphs", ""); got.status != 401 || !strings.Contains(c.Log(), "set KITH_SECRET") {
		t.Errorf("got %+v", got)
	}
}

func TestTLSAndASecretInAFile(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // only for its certificate, and a client that trusts it
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	dir := t.TempDir()
	certificateFile, keyFile, secretFile := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem"), filepath.Join(dir, "secret")
	testkit.Must(t, errors.Join(err,
		os.WriteFile(certificateFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600),
		os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600),
		os.WriteFile(secretFile, []byte("from-a-file\n"), 0o600)))
	c := &client{T: t, Sidecar: testkit.Serve(t, "--install", "--db", devpg.NewDatabase(t), "--tls-cert", certificateFile, "--tls-key", keyFile, "--secret-file", secretFile)}
	testkit.Must(t, c.health("--tls-cert", certificateFile))

	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, c.URL+"/v1/graphs", nil)
	testkit.Must(t, err)
	request.Header.Set("Authorization", "Bearer from-a-file")
	response, err := lender.Client().Do(request)
	testkit.Must(t, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || response.TLS.Version < tls.VersionTLS12 {
		t.Errorf("got %+v", response)
	}
}

func TestServesNeo4jAlone(t *testing.T) {
	c := &client{T: t, secret: testkit.Secret, Sidecar: testkit.Serve(t, "--db", devneo.URL(t))}
	for route, status := range map[string]int{"GET /readyz": 200, "GET /v1/graphs": 200, "GET /v1/results": 200, "GET /v1/graphs?database=postgres": 400} {
		if got := c.send(t.Context(), route, ""); got.status != status {
			t.Errorf("%s: got %+v", route, got)
		}
	}
}
