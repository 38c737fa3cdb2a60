package schema_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"kith/internal/conformance"
	"kith/internal/dev/devpg"
	"kith/internal/testkit"
	"kith/procedures"
)

var sqlBlock = regexp.MustCompile("(?ms)^ *```sql\n(.*?)^ *```")

// Every sql block of the manual runs as an ordinary role, each page in a database of its own. Each question in
// one must find something, and the same as the command line does.
func TestExamples(t *testing.T) {
	// The examples name roles, which belong to a cluster.
	cluster := devpg.NewCluster(t)
	t.Setenv("KITH_POSTGRES", cluster.URL)
	devpg.Exec(t, cluster.URL, "CREATE ROLE analyst LOGIN; CREATE ROLE dashboard LOGIN; CREATE ROLE modeller LOGIN")
	pages, err := filepath.Glob(filepath.Join(testkit.Root(t), "docs", "*.md"))
	must(t, err)
	readme, err := filepath.Glob(filepath.Join(testkit.Root(t), "README.md"))
	must(t, err)
	compared := 0
	for _, page := range append(readme, pages...) {
		text, err := os.ReadFile(page)
		must(t, err)
		blocks := sqlBlock.FindAllStringSubmatch(string(text), -1)
		if len(blocks) == 0 {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			url := serveApp(t)
			for _, block := range blocks {
				psql(t, url, block[1])
				for _, asked := range questionsIn(block[1]) {
					compared += asked.compare(t, url)
				}
			}
		})
	}
	if compared == 0 && !t.Failed() {
		t.Error("no question was found in the manual")
	}
}

func TestStoredResultsNeedNoDblink(t *testing.T) {
	url := serveApp(t, devpg.WithoutDblink)
	const example = "CALL kith.detect_write('friends', result => 'neighbours', k => 4, distance => '1km');"
	psql(t, url, example)
	if questionsIn(example)[0].compare(t, url) != 1 {
		t.Error("the result was not compared")
	}
}

func serveApp(t *testing.T, options ...devpg.Option) string {
	url := devpg.NewDatabase(t, options...)
	kith(t, "install", "--db", url)
	app, err := os.ReadFile("testdata/app.sql")
	must(t, err)
	devpg.Exec(t, url, string(app))
	testkit.Serve(t, "--db", url)
	return url
}

// question is a call of a table function or of a procedure that writes.
type question struct {
	text, call string
	arguments  []string
}

var (
	callStart = regexp.MustCompile(`kith\.(detect|search|nearest|clusters)(_write)?\(`)
	comment   = regexp.MustCompile(`(?m)(^|\s)-- .*$`)
	// A column of another table, as in a lateral join, has no one value to give the command line.
	columnReference = regexp.MustCompile(`^[a-z]+\.[a-z_]+(::\w+)?$`)
)

func questionsIn(block string) (questions []question) {
	block = comment.ReplaceAllString(block, "")
	for _, match := range callStart.FindAllStringSubmatchIndex(block, -1) {
		q := question{call: block[match[2]:match[3]]}
		quoted, depth, start := false, 1, match[1]
		for i := start; depth > 0; i++ {
			switch c := block[i]; {
			case c == '\'':
				quoted = !quoted
			case quoted:
			case c == '(':
				depth++
			case c == ')':
				depth--
			}
			if depth == 0 || depth == 1 && !quoted && block[i] == ',' {
				q.arguments, q.text, start = append(q.arguments, strings.TrimSpace(block[start:i])), block[match[0]:i+1], i+1
			}
		}
		questions = append(questions, q)
	}
	return questions
}

// compare returns the number of comparisons that it could make.
func (q question) compare(t *testing.T, url string) int {
	conn := devpg.Connect(t, url)
	defer conn.Close(t.Context())
	flags, query := []string{q.call, "--db", url, "--format", "jsonl"}, "SELECT community_id FROM "+q.text
	for i, argument := range q.arguments {
		name, expression, named := strings.Cut(argument, " => ")
		if i == 0 {
			name, expression = "graph", argument
		} else if !named {
			t.Fatalf("name the arguments of %s", q.text)
		}
		if columnReference.MatchString(expression) {
			return 0
		}
		value := "(" + expression + ")::text"
		if name == "within" || name == "location" {
			value = "ST_AsGeoJSON(" + expression + ", 17)"
		}
		must(t, conn.QueryRow(t.Context(), "SELECT "+value).Scan(&value))
		switch name = strings.TrimSpace(name); name {
		case "result":
			query = "SELECT community_id FROM kith.communities WHERE result = " + expression
		case "warm", "write_property", "family_property", "keep_runs":
		default:
			flags = append(flags, procedures.CommandLine.Spell(name)+"="+value)
		}
	}
	var want []string
	for line := range strings.Lines(kith(t, flags...)) {
		var row procedures.Row
		must(t, json.Unmarshal([]byte(line), &row))
		want = append(want, row.ID)
	}
	rows, _ := conn.Query(t.Context(), query)
	got, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(t, err)
	if len(want) == 0 {
		t.Errorf("%s finds nothing in testdata/app.sql", q.text)
	}
	conformance.Same(t, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
	return 1
}

func psql(t testing.TB, url, script string) {
	t.Helper()
	path, err := devpg.Program("psql")
	must(t, err)
	command := exec.CommandContext(t.Context(), path, "--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--output", os.DevNull, url)
	command.Stdin = strings.NewReader(script)
	if said, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s\n%s", err, said, script)
	}
}

func kith(t testing.TB, arguments ...string) string {
	t.Helper()
	var said strings.Builder
	command := exec.CommandContext(t.Context(), testkit.Binary(t), arguments...)
	command.Env, command.Stderr = testkit.Environ(), &said
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("kith %s: %v: %s", arguments[0], err, &said)
	}
	return string(printed)
}

var must = testkit.Must
