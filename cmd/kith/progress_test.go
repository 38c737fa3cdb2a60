package main

import (
	"strings"
	"testing"
	"time"

	"kith/procedures"
)

func TestProgressInALogIsPlainLines(t *testing.T) {
	var log strings.Builder
	m := &meter{out: &log}
	for _, progress := range []procedures.Progress{{Stage: procedures.Pulling, Done: 12345}, {Stage: procedures.Computing, Done: 1, Total: 4}, {Stage: procedures.Writing}} {
		m.watch(progress)
		m.draw(70 * time.Second)
	}
	if want := "kith: reading, 1m10s: 12,345 so far\nkith: computing, 1m10s: 25%\nkith: writing, 1m10s\n"; log.String() != want {
		t.Errorf("got %q, want %q", &log, want)
	}
}

func TestProgressOnATerminalIsOneLineThatIsCleared(t *testing.T) {
	var screen strings.Builder
	m := &meter{out: &screen, terminal: true}
	m.watch(procedures.Progress{Stage: procedures.Computing, Done: 1, Total: 2})
	m.draw(time.Second)
	m.clear()
	drawn := screen.String()
	if !strings.Contains(drawn, "computing") || !strings.Contains(drawn, "50%") || strings.Contains(drawn, "\n") || !strings.HasSuffix(drawn, " \r") {
		t.Errorf("drew %q", drawn)
	}
}

func TestQuickWorkShowsNoProgress(t *testing.T) {
	var log strings.Builder
	m := &meter{out: &log, delay: time.Hour}
	m.start()()
	if log.Len() > 0 {
		t.Errorf("drew %q", &log)
	}
}
