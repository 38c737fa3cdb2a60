package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kith/internal/testkit"
)

var village = []string{"--nodes", "testdata/village/nodes.csv", "--edges", "testdata/village/edges.csv", "-k", "3", "--distance", "1km"}

func TestAClosedPipeIsNoError(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	reader.Close()
	var said bytes.Buffer
	command := kith(t, append([]string{"detect"}, village...)...)
	command.Stdout, command.Stderr = writer, &said
	if err := command.Run(); err != nil || said.Len() > 0 {
		t.Errorf("%v, saying %q", err, &said)
	}
}

func TestCtrlCCancelsAndLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	var said bytes.Buffer
	command := kith(t, "clusters", "--nodes", "-", "--distance", "1km", "--out", filepath.Join(dir, "found.csv"))
	command.Stderr = &said
	neverWritten, err := command.StdinPipe()
	if err == nil {
		defer neverWritten.Close()
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	entries := func() int { found, _ := os.ReadDir(dir); return len(found) }
	testkit.Eventually(t, "the draft of the answer to be opened", func() bool { return entries() == 1 })
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = command.Wait() // the exit code is checked below
	if code := command.ProcessState.ExitCode(); code != 1 || !strings.HasSuffix(said.String(), "kith: interrupted\n") || entries() != 0 {
		t.Errorf("exit code %d, saying %q, leaving %d files", code, &said, entries())
	}
}
