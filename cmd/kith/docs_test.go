package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mvdan.cc/sh/v3/syntax"

	"kith/internal/dev/devneo"
	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

// pages returns the text of the README and of each page of the manual, by name.
func pages(t *testing.T) map[string]string {
	root, texts := testkit.Root(t), map[string]string{}
	manual, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	top, _ := filepath.Glob(filepath.Join(root, "*.md"))
	for _, path := range append(manual, top...) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(text)
	}
	return texts
}

func codeBlocks(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?ms)^ *```"+language+"\n(.*?)^ *```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, strings.ReplaceAll(match[1], "go run ./cmd/kith", "kith"))
	}
	return blocks
}

// TestShellExamplesRun runs each page's sh blocks in order, beside a generated nodes.csv and edges.csv.
func TestShellExamplesRun(t *testing.T) {
	city := t.TempDir()
	succeed(t, "generate", "--nodes-count", "3000", "--out", city)
	for name, page := range pages(t) {
		script := strings.Join(codeBlocks(page, "sh"), "")
		if script == "" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			bash := exec.CommandContext(t.Context(), "bash", "-exo", "pipefail", "-c", script)
			bash.Dir = t.TempDir()
			for _, dir := range []string{bash.Dir, filepath.Join(bash.Dir, "data")} {
				if err := os.CopyFS(dir, os.DirFS(city)); err != nil {
					t.Fatal(err)
				}
			}
			bash.Env = exampleEnvironment(t, script)
			if said, err := bash.CombinedOutput(); err != nil {
				t.Errorf("%v, after:\n%s", err, said[max(0, len(said)-2000):])
			}
		})
	}
}

// exampleEnvironment provides the servers that a script names, as make up would.
func exampleEnvironment(t *testing.T, script string) []string {
	environment := append(testkit.Environ(), "PATH="+filepath.Dir(testkit.Binary(t))+string(filepath.ListSeparator)+os.Getenv("PATH"))
	if strings.Contains(script, "KITH_NEO4J") {
		environment = append(environment, "KITH_NEO4J="+devneo.URL(t))
	}
	if !strings.Contains(script, "KITH_POSTGRES") {
		return environment
	}
	database := devpg.NewDatabase(t)
	if strings.Contains(script, "KITH_SIDECAR") {
		environment = append(environment, "KITH_SIDECAR="+testkit.Serve(t, "--install", "--db", database).URL, "KITH_SECRET="+testkit.Secret)
	}
	return append(environment, "KITH_POSTGRES="+database)
}

// TestOtherShellExamplesParse covers the bash blocks, which need what a test does not have.
func TestOtherShellExamplesParse(t *testing.T) {
	for name, page := range pages(t) {
		for _, block := range codeBlocks(page, "bash") {
			checkCommands(t, name, block)
		}
	}
}

// checkCommands fails if a script calls kith with a command, flag or argument that it does not take.
func checkCommands(t *testing.T, where, script string) {
	t.Helper()
	parsed, err := syntax.NewParser().Parse(strings.NewReader(script), where)
	if err != nil {
		t.Error(err)
		return
	}
	for node := range syntax.Preorder(parsed) {
		call, isCall := node.(*syntax.CallExpr)
		if !isCall || len(call.Args) == 0 || filepath.Base(call.Args[0].Lit()) != "kith" {
			continue
		}
		var words []string
		for _, word := range call.Args[1:] {
			words = append(words, script[word.Pos().Offset():word.End().Offset()])
		}
		if slices.Contains(words, "--help") || slices.Contains(words, "--version") {
			continue
		}
		command, rest, err := newRoot().Find(words)
		if err == nil {
			err = command.ParseFlags(rest)
		}
		if err == nil {
			err = command.ValidateArgs(command.Flags().Args())
		}
		if err != nil {
			t.Errorf("%s: kith %s: %v", where, strings.Join(words, " "), err)
		}
	}
}
