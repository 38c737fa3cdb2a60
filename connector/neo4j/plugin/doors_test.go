package plugin_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"kith/internal/dev/devpg"
	"kith/internal/synth"
	"kith/internal/testkit"
	"kith/procedures"
)

func kith(t *testing.T, arguments ...string) string {
	t.Helper()
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), testkit.Binary(t), arguments...)
	command.Env, command.Stderr = testkit.Environ(), &complaints
	said, err := command.Output()
	if err != nil {
		t.Fatalf("kith %s: %v\n%s", arguments[0], err, &complaints)
	}
	return string(said)
}

func TestEveryDoorStoresTheSameAnswer(t *testing.T) {
	postgres, dir := devpg.NewDatabase(t), t.TempDir()
	u := connect(t, "--install", "--db", postgres)
	must(t, synth.WriteCSV(dir, synth.Source{Nodes: 1200, Seed: 2}))
	files := []string{"--nodes", filepath.Join(dir, "nodes.csv"), "--edges", filepath.Join(dir, "edges.csv")}
	question, city := []string{"detect", "-k", "3", "--distance", "1km"}, []string{"--db", u.url, "--graph", "city"}
	kith(t, slices.Concat([]string{"load"}, city, files)...)
	var want [][]any
	for line := range strings.Lines(kith(t, slices.Concat(question, files, []string{"--format", "jsonl"})...)) {
		var row procedures.Row
		must(t, json.Unmarshal([]byte(line), &row))
		want = append(want, []any{row.ID, row.Family, row.Members, *row.Diameter})
	}
	if len(want) < 20 {
		t.Fatalf("only %d communities to compare", len(want))
	}
	for _, more := range []string{"", ", tileSize: '4km'", ", warm: true"} {
		u.gives("CALL kith.detect.stream('city', {k: 3, distance: '1km'"+more+"}) YIELD communityId, familyId, members, diameter", fmt.Sprint(want))
	}
	u.gives("CALL kith.detect.estimate('city', {k: 3, distance: '1km', tileSize: '4km'}) YIELD nodes, tiles RETURN nodes, tiles > 1", "[[1200 true]]")

	u.Rows("CALL kith.detect.write('city', {result: 'plugin', k: 3, distance: '1km', writeProperty: 'plugin'})")
	kith(t, slices.Concat(question, city, []string{"--write", "command", "--write-property", "command"})...)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+address+"/v1/detect/write",
		strings.NewReader(`{"database": "neo4j", "graph": "city", "result": "http", "options": {"k": 3, "distance": 1000, "write_property": "http"}}`))
	must(t, err)
	request.Header.Set("Authorization", "Bearer "+testkit.Secret)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	must(t, response.Body.Close())

	// The scheduled run has everything to write again.
	first := u.Value("CALL kith.detect.write('city', {result: 'schedule', k: 3, distance: '1km', writeProperty: 'schedule'}) YIELD runId")
	u.Rows("MATCH (c:KithCommunity {result: 'schedule'}) DETACH DELETE c")
	u.Rows("MATCH (u:Kith_city) REMOVE u.schedule")
	u.gives("CALL kith.schedule('schedule', '@yearly') YIELD timeZone, nextRunAt RETURN timeZone, nextRunAt > datetime()", "[[UTC true]]")
	u.Rows("MATCH (r:KithResult {name: 'schedule'}) SET r.nextRunAt = datetime()")
	testkit.Eventually(t, "the scheduled run", func() bool {
		return u.Value("CALL kith.result.list() YIELD result, currentRunId WHERE result = 'schedule' RETURN currentRunId") != first
	})

	for _, door := range []string{"plugin", "command", "http", "schedule"} {
		u.gives(`MATCH (:KithResult {name: $door})-[:CURRENT]->()-[found:FOUND]->(c)
			RETURN c.id, c.familyId, COLLECT { MATCH (c)<-[:MEMBER_OF]-(u) RETURN u.id ORDER BY toString(u.id) }, c.diameter ORDER BY found.rank`, fmt.Sprint(want), "door", door)
		u.gives("MATCH (u:Kith_city) WHERE u[$door] IS NOT NULL OR u.plugin IS NOT NULL RETURN DISTINCT u[$door] = u.plugin", "[[true]]", "door", door)
	}

	u.Rows("CALL kith.detect.write('city', {result: 'plugin', k: 3, distance: '1km', store: 'postgres', tileSize: '4km'})")
	kith(t, slices.Concat(question, city, []string{"--write", "command", "--write-db", postgres})...)
	for _, door := range []string{"plugin", "command"} {
		rows, _ := devpg.Connect(t, postgres).Query(t.Context(), `SELECT community_id, family_id, array_agg(node_id ORDER BY node_id COLLATE "C"), diameter
			FROM kith.communities JOIN kith.members USING (result, community_id) WHERE result = $1 GROUP BY 1, 2, 4, size ORDER BY size DESC, 1`, door)
		got, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) ([]any, error) { return row.Values() })
		if must(t, err); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("in PostgreSQL, from the %s:\n got %.300s\nwant %.300s", door, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
	if said := kith(t, "doctor", "--db", u.url); !strings.Contains(said, "it reaches the sidecar") {
		t.Errorf("kith doctor said:\n%s", said)
	}
}
