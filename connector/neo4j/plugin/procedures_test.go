package plugin_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"kith/internal/stored"
	"kith/internal/testkit"
	"kith/procedures"
)

func TestEveryCallInEveryMode(t *testing.T) {
	u := connect(t)
	const nearby = "[42 43 44 45 46 47]"
	for _, c := range []struct{ call, config string }{
		{"detect", "k: 4, distance: '1km', within: [-105, 39.7, -104.9, 39.75]"},
		{"search", "node: 42, k: 5, distance: 500, cohesion: 'truss', timeout: duration('PT5M'), top: null"},
		{"nearest", "location: point({latitude: 39.7, longitude: -105, height: 1600}), k: 5, need: {healer: 2}"},
		{"clusters", "distance: '200m', minSize: 6, within: 'POLYGON((-105 39.7, -104.9 39.7, -104.9 39.75, -105 39.75, -105 39.7))'"},
	} {
		call := func(mode, more string) string {
			return fmt.Sprintf("CALL kith.%s.%s('friends', {%s%s}) ", c.call, mode, c.config, more)
		}
		u.gives(call("stream", "")+`YIELD size, members, center, diameter, radius
			RETURN size, members, valueType(members[0]), round(center.latitude, 4), round(center.longitude, 4), round(diameter), radius IS NOT NULL`,
			fmt.Sprintf("[[6 %s INTEGER NOT NULL 39.74 -104.9895 86 %v]]", nearby, c.call == "nearest"))
		u.gives(call("stats", "")+"YIELD communities, memberships, dropped RETURN communities, memberships, dropped.selfLoops", "[[1 6 0]]")
		u.gives(call("write", ", result: 'r'")+"YIELD state, communities, finishedAt RETURN state, communities, finishedAt <= datetime.realtime()", "[[succeeded 1 true]]")
		u.gives("MATCH (:KithResult {name: 'r'})-[:CURRENT]->()-[:FOUND]->()<-[:MEMBER_OF]-(u) WITH u ORDER BY u.userId RETURN collect(u.userId)", "[["+nearby+"]]")
		u.gives(call("estimate", "")+"YIELD nodes, tiles, memoryBytes RETURN nodes >= 6, tiles, memoryBytes > 0", "[[true 1 true]]")
	}
	u.gives("CALL kith.detect.stream('friends', {k: 6, distance: '1km'})", "[]")
	u.gives("CALL kith.detect.stats('friends', {k: 4, distance: '1km', minSize: 7}) YIELD hint RETURN hint CONTAINS 'minSize'", "[[true]]")
	u.gives("CALL kith.result.list() YIELD result, graph, question, config RETURN result, graph, question, config.minSize", "[[r friends clusters 6]]")
}

func TestKeysKeepTheirType(t *testing.T) {
	u := connect(t)
	for _, keys := range [][]any{{"007", "7", "Zoë\u2028北京\n100%s"}, {int64(-1), int64(1<<53 + 1), int64(1<<63 - 1)}} {
		u.Rows("MATCH (n:Odd) DETACH DELETE n")
		u.Rows("UNWIND $keys AS key CREATE (:Odd {`the key`: key, at: point({x: 3, y: 4})})", "keys", keys)
		u.Rows("MATCH (a:Odd), (b:Odd) CREATE (a)-[:`KNOWS OF`]->(b)")
		u.Rows("CALL kith.graph.define('odd & 100%s', {label: 'Odd', id: 'the key', location: 'at', relationship: ['KNOWS OF']})")
		for _, call := range []string{"search.stream('odd & 100%s', {k: 2, distance: 0, node: $key})", "nearest.stream('odd & 100%s', {k: 2, location: point({x: 0, y: 0})})"} {
			u.gives("CALL kith."+call+" YIELD members, center RETURN members = $keys, center = point({x: 3, y: 4})", "[[true true]]", "keys", keys, "key", keys[1])
		}
	}
	u.Rows("CALL kith.graph.drop('odd & 100%s')")
	u.refuses("CALL kith.graph.drop('odd & 100%s')", `unknown graph "odd & 100%s"`)
	u.gives("CALL kith.graph.list() YIELD graph, definition RETURN graph, definition.id", "[[friends userId]]")
}

// Field cases 3, 4, 7 and 16, without indexes and with them.
func TestFieldCases(t *testing.T) {
	u := connect(t)
	u.Rows(`CREATE (a:Isle {id: 'a', at: point({longitude: 179.9995, latitude: 0})})-[:A]->(:Isle {id: 'b', at: point({longitude: -179.9995, latitude: 0})})
		-[:B]->(:Isle {id: 'c', at: point({longitude: 180, latitude: 0.0005})})-[:C]->(a)`)
	u.Rows("UNWIND range(1, 300) AS i CREATE (:Isle {id: toString(i), at: point({longitude: 0, latitude: 0})})")
	u.Rows("CALL kith.graph.define('isles', {label: 'Isle', id: 'id', location: 'at', relationship: ['A', 'B', 'C']})")
	for range 2 {
		u.gives("CALL kith.detect.stream('isles', {k: 2, distance: '500m', within: [179, -1, -179, 1]}) YIELD members, center RETURN members, abs(center.longitude) > 179.999", "[[[a b c] true]]")
		u.gives("CALL kith.search.stream('isles', {node: 'b', k: 2, distance: '500m'}) YIELD members", "[[[a b c]]]")
		u.gives("CALL kith.nearest.stream('isles', {k: 2, lat: 0, lon: 72}) YIELD members, radius RETURN members, round(radius / 1e6)", "[[[a b c] 12]]")
		u.Rows("CREATE POINT INDEX isles IF NOT EXISTS FOR (n:Isle) ON (n.at)")
		u.Rows("CALL db.awaitIndex('isles')")
	}
	for _, call := range []string{"stats('isles', {distance: 1})", "write('isles', {distance: 1, result: 'r'})"} {
		u.gives("CALL kith.clusters."+call+" YIELD warnings RETURN warnings[0] CONTAINS 'dropOrigin'", "[[true]]")
	}
}

func TestWrongCallsSayWhy(t *testing.T) {
	u := connect(t)
	for call, words := range map[string]string{
		"detect.stream('friends', {k: 4, distanse: '1km'})":                            `unknown option "distanse"; did you mean distance?`,
		"detect.stats('friends', {k: 4, distance: '1km', min_size: 3})":                "did you mean minSize?",
		"detect.stream('freinds', {k: 4, distance: '1km'})":                            "did you mean friends?",
		"detect.stream('friends', {k: 0, distance: '1km'})":                            "k: it must be at least 1",
		"detect.stream('friends', {k: 4, distance: 0.0 / 0.0})":                        "distance: expected a number",
		"detect.stream('friends', null)":                                               "detect needs k",
		"detect.stream(null, {})":                                                      `"graph" is missing`,
		"detect.stream('friends', {k: 4, distance: '1km', writeProperty: 'c'})":        "writeProperty",
		"detect.write('friends', {k: 4, distance: '1km'})":                             `"result" is missing`,
		"detect.write('friends', {k: 4, distance: '1km', reslt: 'r'})":                 `"result" is missing`,
		"detect.stream('friends', {k: 4, distance: '1km', url: 'http://127.0.0.1:1'})": `unknown option "url"`,
		"search.stream('friends', {node: 999, k: 4, distance: '1km'})":                 "999",
		"nearest.stream('friends', {k: 4, location: point({x: 1, y: 2})})":             "x",
		"graph.define('g', {label: 'Usr', id: 'userId'})":                              `the label "Usr" matches no node; did you mean User?`,
		"graph.define('g', {label: 'User', id: 'userId', locaton: 'home'})":            "did you mean location?",
		"graph.define('g', {label: 'User', id: 'tags'})":                               "a key is an integer or a string",
		"refresh('nothing')": "unknown result",
		"cancel(-5)":         "no run -5",
		"detect.write('friends', {k: 4, distance: '1km', result: 'r', writeProperty: 'home'})": "writeProperty would overwrite",
	} {
		u.refuses("CALL kith."+call, words)
	}
	u.refuses("MATCH (u:User) CALL kith.search.stream('friends', {node: u, k: 4, distance: 1}) YIELD size RETURN size", "such as its key")
	u.refuses("MATCH (u:User) SET u.seen = true WITH count(*) AS n CALL kith.detect.write('friends', {k: 4, distance: '1km', result: 'r'}) YIELD state RETURN state", "commit them")
	u.Rows("CREATE (:User {userId: 42})")
	u.refuses("CALL kith.detect.stream('friends', {k: 4, distance: '1km'})", `the key "userId" is not unique`)
}

func TestCypherHasEveryOptionAndColumn(t *testing.T) {
	u := connect(t)
	for _, call := range procedures.Calls() {
		// No option takes empty text, so a complaint under its own name shows that it arrived.
		for _, option := range call.Options {
			name := procedures.Cypher.Spell(option.Name)
			u.refuses("CALL kith."+call.Name+".write('friends', $config)", "("+name+": ", "config", map[string]any{"result": "r", name: ""})
		}
		for mode, answer := range map[string]any{"stream": procedures.Row{}, "stats": procedures.Summary{}, "write": stored.Run{}, "estimate": procedures.Estimation{}} {
			found := u.Rows("SHOW PROCEDURES YIELD name, mode, returnDescription WHERE name = $name RETURN mode, [c IN returnDescription | c.name]", "name", "kith."+call.Name+"."+mode)
			if len(found) != 1 || (found[0][0] == "WRITE") != (mode == "write") {
				t.Fatalf("kith.%s.%s is %v", call.Name, mode, found)
			}
			for _, field := range reflect.VisibleFields(reflect.TypeOf(answer)) {
				column, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				if renamed, is := map[string]string{"id": "community_id", "family": "family_id"}[column]; is {
					column = renamed
				}
				if !field.Anonymous && !slices.Contains(found[0][1].([]any), any(procedures.Cypher.Spell(column))) {
					t.Errorf("kith.%s.%s has no column for %s", call.Name, mode, column)
				}
			}
		}
	}

	reference, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "cypher.md"))
	must(t, err)
	for _, row := range u.Rows("SHOW PROCEDURES YIELD name, returnDescription WHERE name STARTS WITH 'kith.' RETURN name, [c IN returnDescription | c.name]") {
		name := row[0].(string)
		if _, err := procedures.LookUp(strings.Split(name, ".")[1]); err != nil && !strings.Contains(string(reference), "`"+name+"(") {
			t.Errorf("docs/cypher.md lacks %s", name)
		}
		for _, column := range row[1].([]any) {
			if !strings.Contains(string(reference), fmt.Sprintf("`%s`", column)) {
				t.Errorf("docs/cypher.md lacks the column %s of %s", column, name)
			}
		}
	}
}

var (
	cypherBlock = regexp.MustCompile("(?ms)^ *```cypher\n(.*?)^ *```")
	// mayBeEmpty matches the examples whose rows depend on timing.
	mayBeEmpty = regexp.MustCompile(`kith\.progress`)
)

// TestDocsExamples runs each page's Cypher in order, on the Denver users and the graph friends.
func TestDocsExamples(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(testkit.Root(t), "docs", "*.md"))
	readme, _ := filepath.Glob(filepath.Join(testkit.Root(t), "README.md"))
	examples := 0
	for _, path := range append(pages, readme...) {
		page, err := os.ReadFile(path)
		must(t, err)
		var statements []string
		for _, block := range cypherBlock.FindAllSubmatch(page, -1) {
			statements = append(statements, strings.Split(strings.TrimSuffix(strings.TrimSpace(string(block[1])), ";"), ";\n")...)
		}
		if examples += len(statements); len(statements) == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			u := connect(t)
			for _, cypher := range statements {
				rows := u.Rows(cypher)
				if answers := strings.Contains(cypher, ".stream(") || strings.Contains(cypher, "RETURN") || strings.Contains(cypher, "YIELD"); answers && len(rows) == 0 && !mayBeEmpty.MatchString(cypher) {
					t.Errorf("no rows from %s", cypher)
				}
				if promised := "Ana, Ben, Cai and Dee"; strings.Contains(cypher, promised) {
					if got, _ := json.Marshal(rows[0][0]); len(rows) != 1 || string(got) != `["Ana","Ben","Cai","Dee"]` {
						t.Errorf("got %v, where the page promises %s", rows, promised)
					}
				}
			}
		})
	}
	if examples == 0 {
		t.Error("the docs have no Cypher")
	}
}
