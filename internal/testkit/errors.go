package testkit

import (
	"strings"
	"testing"

	"kith/algo/fault"
)

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Refused checks that an error is of a kind, on one line, and has these words.
func Refused(t testing.TB, err error, kind fault.Kind, words string) {
	t.Helper()
	if err == nil || fault.KindOf(err) != kind || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v of kind %d, want one line of kind %d with %q", err, fault.KindOf(err), kind, words)
	}
}
