package testkit

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Secret is the secret of every sidecar that Serve starts.
const Secret = "a-secret-for-tests-only"

// Sidecar is a running `kith serve`.
type Sidecar struct {
	URL     string // of the HTTP API
	Process *os.Process

	logPath string
	exited  chan struct{}
	exit    error
}

// Serve starts `kith serve` on free loopback ports with these further arguments, and waits until it listens.
// It is killed when the test ends, and its log is shown if the test failed.
func Serve(t testing.TB, arguments ...string) *Sidecar {
	t.Helper()
	return ServeWithSecret(t, Secret, arguments...)
}

// ServeWithSecret is Serve with another secret, or with none.
func ServeWithSecret(t testing.TB, secret string, arguments ...string) *Sidecar {
	t.Helper()
	s := &Sidecar{logPath: filepath.Join(t.TempDir(), "sidecar.log"), exited: make(chan struct{})}
	log, err := os.Create(s.logPath)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	fixed := []string{"serve", "--http-listen", "127.0.0.1:0", "--sql-listen", "127.0.0.1:0", "--log-format", "json"}
	command := exec.Command(Binary(t), append(fixed, arguments...)...)
	command.Env = append(Environ(), "KITH_SECRET="+secret)
	command.Stdout, command.Stderr = log, log
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	s.Process = command.Process
	go func() {
		s.exit = command.Wait()
		close(s.exited)
	}()
	t.Cleanup(func() {
		_ = s.Process.Kill() // it may have ended already
		<-s.exited
		if t.Failed() {
			t.Logf("the sidecar's log:\n%s", s.Log())
		}
	})
	Eventually(t, "the sidecar to listen", func() bool {
		select {
		case <-s.exited:
			t.Fatalf("kith serve ended: %v", s.exit)
		default:
		}
		s.URL = announcedURL(s.Log())
		return s.URL != ""
	})
	return s
}

// Log returns what the sidecar has logged so far, as JSON lines.
func (s *Sidecar) Log() string {
	log, _ := os.ReadFile(s.logPath) // unreadable is as good as empty here
	return string(log)
}

// Wait waits for the process to end, and returns an error unless its exit code was 0.
func (s *Sidecar) Wait() error {
	<-s.exited
	return s.exit
}

func announcedURL(log string) string {
	for line := range bytes.Lines([]byte(log)) {
		var entry struct{ Msg, HTTP string }
		if json.Unmarshal(line, &entry) == nil && entry.Msg == "serving" {
			return entry.HTTP
		}
	}
	return ""
}

// Environ returns the environment without the variables that would set kith's flags.
func Environ() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "KITH_") })
}
