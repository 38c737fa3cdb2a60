package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"kith/internal/testkit"
)

func TestFileScripts(t *testing.T) {
	testscript.Run(t, scripts(t, "testdata/files", nil))
}

// scripts runs the scripts in dir, with kith on the path and the files of testdata/village at hand.
func scripts(t *testing.T, dir string, variables []string) testscript.Params {
	bin := filepath.Dir(testkit.Binary(t))
	return testscript.Params{
		Dir:  dir,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"fails": fails},
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(filepath.ListSeparator)+env.Getenv("PATH"))
			env.Vars = append(env.Vars, variables...)
			return os.CopyFS(env.WorkDir, os.DirFS("testdata/village"))
		},
	}
}

// fails CODE PATTERN COMMAND... requires that exit code, nothing on standard output, and one matching line on
// standard error.
func fails(ts *testscript.TestScript, negated bool, arguments []string) {
	if negated || len(arguments) < 3 {
		ts.Fatalf("usage: fails CODE PATTERN COMMAND...")
	}
	exit, failed := errors.AsType[*exec.ExitError](ts.Exec(arguments[2], arguments[3:]...))
	if !failed || !regexp.MustCompile("^"+arguments[0]+"$").MatchString(strconv.Itoa(exit.ExitCode())) {
		ts.Fatalf("got %v, want exit code %s", exit, arguments[0])
	}
	said := ts.ReadFile("stderr")
	if strings.Count(said, "\n") != 1 || !regexp.MustCompile("^kith: .*"+arguments[1]).MatchString(said) || ts.ReadFile("stdout") != "" {
		ts.Fatalf("want no output, and one line of error that matches %s", arguments[1])
	}
}

// kith prepares a run of the built program, deaf to the environment's KITH_ variables.
func kith(t *testing.T, arguments ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), testkit.Binary(t), arguments...)
	command.Env = testkit.Environ()
	return command
}

func succeed(t *testing.T, arguments ...string) string {
	t.Helper()
	var said bytes.Buffer
	command := kith(t, arguments...)
	command.Stderr = &said
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("kith %s: %v\n%s", arguments[0], err, &said)
	}
	return string(printed)
}
