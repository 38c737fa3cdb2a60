// Package testkit holds what the tests of several packages share.
package testkit

import (
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// Root returns the top folder of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	if startErr != nil {
		t.Fatal(startErr)
	}
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod at or above %s", startDir)
	return ""
}

// startDir is read before any test can change directory.
var startDir, startErr = os.Getwd()

// Data returns the folder of a real graph under $KITH_DATA, and skips the test when that is unset.
func Data(t testing.TB, graph string) string {
	t.Helper()
	data := os.Getenv("KITH_DATA")
	if data == "" {
		t.Skipf("set KITH_DATA to a folder that holds %s/nodes.csv and edges.csv to run this on real data", graph)
	}
	if !filepath.IsAbs(data) {
		data = filepath.Join(Root(t), data)
	}
	dir := filepath.Join(data, graph)
	if _, err := os.Stat(dir); err != nil {
		t.Fatalf("KITH_DATA is set, but: %v", err)
	}
	return dir
}

// FreePort returns a loopback port that nothing listens on now. Where a server can take port 0, prefer that.
func FreePort(t testing.TB) int {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// patience is far more than any wait needs, so that a busy machine fails no test.
const patience = 2 * time.Minute

// Eventually waits until holds returns true, and fails the test if it never does.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; !holds(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up after %v waiting for: %s", patience, what)
		}
		time.Sleep(pause)
	}
}
