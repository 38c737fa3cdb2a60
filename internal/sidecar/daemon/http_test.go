package daemon_test

import (
	"context"
	"strings"
	"testing"

	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

func TestQuestions(t *testing.T) {
	c := start(t, devpg.NewDatabase(t))
	c.want("POST /v1/detect/stream", detectFriends, 200, `^\{"row":\{[^\n]*"size":5,[^\n]*\n\{"row":\{[^\n]*"members":\["11","12","13","14"\][^\n]*\n\{"summary":\{"communities":2,[^\n]*\n$`)
	c.want("POST /v1/detect/stats", detectFriends, 200, `^\{"communities":2,.*"nodes_covered":9`)
	c.want("POST /v1/detect/estimate", detectFriends, 200, `"tiles":1,"memory_bytes":[1-9]`)
	c.want("POST /v1/search/stats", `{"graph": "friends", "options": {"node": 9007199254740993, "k": 3, "distance": 1000}}`, 200, `"nodes_covered":5`)
	c.want("POST /v1/nearest/stream", `{"graph": "friends", "options": {"location": {"latitude": 48, "longitude": 2}, "k": 3, "need": {"healer": 2}}}`, 200, `"members":\["2","3","4","9007199254740993"\].*"radius":\d{7}`)
	c.want("POST /v1/clusters/stats", `{"graph": "friends", "dialect": "cypher", "options": {"distance": "1km", "minSize": 5}}`, 200, `"communities":1,`)
	c.awaitMetric(`kith_calls_total{call="detect",outcome="ok"} 2`)
	c.awaitMetric(`kith_active{work="call"} 0`)

	for _, wrong := range []struct {
		route, body string
		status      int
		pattern     string
	}{
		{"POST /v1/detect/stream", `{"graph": "enemies", "options": {"k": 3, "distance": 1}}`, 404, `"kind":"not_found".*enemies`},
		{"POST /v1/detect/stream", `{"graph": "friends", "options": {"k": 0, "distance": 1}}`, 400, `"kind":"invalid","message":"k: it must be at least 1`},
		{"POST /v1/detect/stats", `{"graph": "friends", "dialect": "cypher", "options": {"k": 3, "distance": 1000, "maxMemberships": 1}}`, 422, `"kind":"limit".*maxMemberships`},
		{"POST /v1/detect/stats", `{"graph": "friends", "options": {"k": 3, "distance": 1, "keep_runs": 1}}`, 400, `keep_runs applies only when the answer is stored`},
		{"POST /v1/detect/stats", `{"graph": "friends", "option": {}}`, 400, `did you mean options`},
		{"POST /v1/detect/stats", `{"graph": 7}`, 400, `must be a JSON string`},
		{"POST /v1/detect/write", detectFriends, 400, `result.* is missing`},
		{"POST /v1/detect/stats", `{"graph": "friends"`, 400, `one JSON object`},
		{"POST /v1/detect/stats", `{"graph": "` + strings.Repeat("g", 8<<20) + `"}`, 413, `over 8 MiB`},
		{"GET /v1/graphs?database=neo4j", ``, 400, `not connected to a neo4j database`},
		{"GET /v1/detect/stats", ``, 405, `takes POST`},
		{"POST /v1/detect/stat", `{}`, 404, `did you mean /v1/detect/stats`},
	} {
		c.want(wrong.route, wrong.body, wrong.status, wrong.pattern)
	}

	for _, c.secret = range []string{"", "wrong", testkit.Secret + "x"} {
		c.want("GET /v1/graphs", "", 401, `"kind":"denied"`)
	}
	c.want("GET /healthz", "", 200, `ok`)
	c.want("GET /readyz", "", 200, `ok`)
	if log := c.Log(); !strings.Contains(log, `"route":"POST /v1/search/stats","outcome":"ok"`) || strings.Contains(log, testkit.Secret) || strings.Contains(log, "9007199254740993") {
		t.Error("the log should name each request, and hold neither the secret nor a node's id")
	}
}

func TestStoredResults(t *testing.T) {
	c := start(t, devpg.NewDatabase(t))
	const result = `{"result": "near"}`
	c.want("GET /v1/results", "", 200, `^\{"results":\[\]\}`)
	c.want("POST /v1/detect/write", `{"graph": "friends", "result": "near", "options": {"k": 3, "distance": "1km"}}`, 200, `"state":"succeeded".*"communities":2,`)
	devpg.Exec(t, c.database, "DELETE FROM people WHERE id = 11")
	c.want("POST /v1/results/refresh", result, 200, `"state":"succeeded".*"communities":1,`)
	c.want("POST /v1/results/submit", result, 200, `^\{"run_id":3\}`)
	testkit.Eventually(t, "the submitted run", func() bool { return strings.Count(c.get("/v1/runs?result=near"), `"succeeded"`) == 3 })
	c.want("GET /v1/runs", "", 200, `^\{"runs":\[\{"run_id":3,`)
	c.awaitMetric(`kith_runs_total{state="succeeded"} 3`)

	resume := c.stall()
	c.want("POST /v1/results/submit", result, 200, `^\{"run_id":4\}`)
	c.want("POST /v1/runs/cancel", `{"run_id": 4}`, 200, `4`)
	testkit.Eventually(t, "the run to be cancelled", func() bool { return strings.Contains(c.get("/v1/runs"), `"cancelled"`) })
	resume()

	c.want("POST /v1/results/schedule", `{"result": "near", "cron": "0 3 * * *", "time_zone": "Europe/Paris"}`, 200, `near`)
	c.want("GET /v1/results", "", 200, `"schedule":"0 3 \* \* \*","time_zone":"Europe/Paris"`)
	c.want("POST /v1/results/unschedule", result, 200, `near`)
	c.want("GET /v1/results", "", 200, `"current_run_id":3\}`)
	c.want("POST /v1/results/drop", result, 200, `near`)
	c.want("POST /v1/results/refresh", result, 404, `near`)
}

func TestWarmGraphs(t *testing.T) {
	c := start(t, devpg.NewDatabase(t))
	const graph, warmly = `{"graph": "friends"}`, `{"graph": "friends", "options": {"k": 3, "distance": "1km", "warm": true}}`
	c.want("POST /v1/detect/stats", warmly, 200, `"nodes_covered":9,.*"graph_age_ms"`)
	devpg.Exec(t, c.database, "DELETE FROM people WHERE id = 1")
	c.want("POST /v1/detect/stats", warmly, 200, `"nodes_covered":9,`)
	c.want("POST /v1/detect/stats", detectFriends, 200, `"nodes_covered":8,`)
	c.want("GET /v1/graphs", "", 200, `"warm":\{"nodes":9,"edges":16,.*"age_ms"`)
	c.want("POST /v1/graphs/warm", graph, 200, `"warm":\{"nodes":8,`)
	c.want("POST /v1/detect/stats", warmly, 200, `"nodes_covered":8,`)

	// Defining the graph anew, behind the sidecar's back and in the same words, ends the copy.
	devpg.Exec(t, c.database, "DELETE FROM people WHERE id = 2",
		"SELECT kith.define_graph('friends', nodes => 'people', id => 'id', location => 'home', keywords => 'tags', edges => 'friendships', source => 'a', target => 'b')")
	c.want("POST /v1/detect/stats", warmly, 200, `"nodes_covered":4,`)
	c.awaitMetric("kith_warm_graphs 1")
	c.want("POST /v1/graphs/cool", graph, 200, `"name":"friends"`)
	c.awaitMetric("kith_warm_graphs 0")

	c.want("POST /v1/graphs/warm", graph, 200, `"warm"`)
	devpg.Exec(t, c.database, "SELECT kith.drop_graph('friends')")
	c.want("POST /v1/detect/stats", warmly, 404, `friends`)
	c.awaitMetric("kith_warm_graphs 0")
	c.want("POST /v1/graphs", defineFriends, 200, `friends`)
	c.want("POST /v1/graphs/drop", graph, 200, `friends`)
	c.want("GET /v1/graphs", "", 200, `^\{"graphs":\[\]\}`)
}

func TestABusySidecarRefusesAndACallerWhoLeavesMakesRoom(t *testing.T) {
	c := start(t, devpg.NewDatabase(t), "--calls", "1", "--queue", "1")
	resume := c.stall()
	leaving, leave := context.WithCancel(t.Context())
	c.begin(leaving, "POST /v1/detect/stream")
	c.awaitMetric(`kith_active{work="call"} 1`)
	second := c.begin(t.Context(), "POST /v1/detect/stats")
	c.awaitMetric(`kith_waiting{work="call"} 1`)
	c.want("POST /v1/detect/stats", detectFriends, 429, `"kind":"busy".*try again later`)
	leave()
	c.awaitMetric(`kith_calls_total{call="detect",outcome="cancelled"} 1`)
	resume()
	if got := <-second; got.status != 200 {
		t.Errorf("the call that waited got %+v", got)
	}
}

func TestACallThatWouldOutgrowItsShareIsTiledOrRefused(t *testing.T) {
	c := start(t, devpg.NewDatabase(t), "--memory", "96MiB", "--warm-memory", "16MiB")
	devpg.Exec(t, c.database, "INSERT INTO people SELECT 100 + i, ST_Point(i % 400 * 0.1, i / 400 * 0.1, 4326) FROM generate_series(0, 139999) i",
		"CREATE INDEX ON people USING gist (home)", "ANALYZE people")
	c.want("POST /v1/detect/stats", detectFriends, 200, `"communities":2,.*"tiles":([2-9]|\d\d)`)
	c.want("POST /v1/search/stats", `{"graph": "friends", "options": {"node": 11, "k": 3, "distance": "9000km"}}`, 422, `share of memory.*16 MiB`)
	c.want("POST /v1/nearest/stats", `{"graph": "friends", "options": {"lat": 0, "lon": 0, "k": 9}}`, 422, `share of memory.*max_distance`)
	c.want("POST /v1/graphs/warm", `{"graph": "friends"}`, 422, `--warm-memory`)
}

func TestFiftyCallersAtOnce(t *testing.T) {
	c := start(t, devpg.NewDatabase(t))
	var answers []<-chan answer
	for range 50 {
		answers = append(answers, c.begin(t.Context(), "POST /v1/detect/stats"))
	}
	for _, answered := range answers {
		if got := <-answered; got.status != 200 || !strings.Contains(got.body, `"communities":2,`) {
			t.Errorf("got %+v", got)
		}
	}
}
