package daemon_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

// Everyone in a town knows everyone else in it. One id is beyond a float's precision.
const towns = `
CREATE TABLE people (id bigint PRIMARY KEY, home geometry(Point, 4326), tags text[]);
INSERT INTO people SELECT id, ST_Point(-105 + id % 10 * 0.001, 39.7, 4326), '{healer}' FROM unnest('{1,2,3,4,9007199254740993}'::bigint[]) id;
INSERT INTO people SELECT id, ST_Point(2.35 + id % 10 * 0.001, 48.85, 4326), '{tank}' FROM generate_series(11, 14) id;
CREATE TABLE friendships AS SELECT p.id AS a, q.id AS b FROM people p JOIN people q ON p.id < q.id AND p.tags = q.tags`

const (
	defineFriends = `{"graph": "friends", "definition": {"nodes": "people", "id": "id", "location": "home", "keywords": "tags", "edges": "friendships", "source": "a", "target": "b"}}`
	detectFriends = `{"graph": "friends", "options": {"k": 3, "distance": "1km"}}`
)

// client calls a sidecar, and checks each answer against the sidecar's own OpenAPI description.
type client struct {
	*testing.T
	*testkit.Sidecar
	database    string
	secret      string
	description *openapi3.T
}

// start serves a database that holds the graph friends.
func start(t *testing.T, database string, arguments ...string) *client {
	devpg.Exec(t, database, towns)
	c := &client{T: t, database: database, secret: testkit.Secret, Sidecar: testkit.Serve(t, append(arguments, "--install", "--db", database)...)}
	var err error
	if c.description, err = openapi3.NewLoader().LoadFromData([]byte(c.get("/openapi.json"))); err != nil {
		t.Fatal(err)
	}
	c.want("POST /v1/graphs", defineFriends, 200, `"name":"friends"`)
	return c
}

type answer struct {
	status int
	body   string
	err    error
}

func (c *client) send(ctx context.Context, route, body string) answer {
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(ctx, method, c.URL+path, strings.NewReader(body))
	if err != nil {
		return answer{err: err}
	}
	request.Header.Set("Authorization", "Bearer "+c.secret)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer{err: err}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return answer{response.StatusCode, string(text), err}
}

func (c *client) get(path string) string { return c.send(c.Context(), "GET "+path, "").body }

// begin sends detectFriends without waiting for the answer.
func (c *client) begin(ctx context.Context, route string) <-chan answer {
	answered := make(chan answer, 1)
	go func() { answered <- c.send(ctx, route, detectFriends) }()
	return answered
}

// want requires a status, and a body that matches the pattern, in which a dot matches a line break too.
func (c *client) want(route, body string, status int, pattern string) {
	c.Helper()
	got := c.send(c.Context(), route, body)
	if got.err != nil || got.status != status || !regexp.MustCompile("(?s)"+pattern).MatchString(got.body) {
		c.Fatalf("%s %.200s: got %d %s %v, want %d %s", route, body, got.status, got.body, got.err, status, pattern)
	}
	method, path, _ := strings.Cut(route, " ")
	path, _, _ = strings.Cut(path, "?")
	if item := c.description.Paths.Value(path); item != nil && item.GetOperation(method) != nil {
		c.checkAgainst(item.GetOperation(method).Responses, got)
	}
}

func (c *client) checkAgainst(responses *openapi3.Responses, got answer) {
	c.Helper()
	described := responses.Status(got.status)
	if described == nil {
		described = responses.Default()
	}
	for _, media := range described.Value.Content {
		for line := range strings.Lines(got.body) {
			var value any
			err := json.Unmarshal([]byte(line), &value)
			if err == nil {
				err = media.Schema.Value.VisitJSON(value)
			}
			if err != nil {
				c.Errorf("%s is not as described: %v", line, err)
			}
		}
	}
}

func (c *client) awaitMetric(line string) {
	c.Helper()
	testkit.Eventually(c.T, "the metric "+line, func() bool { return strings.Contains(c.get("/metrics"), line+"\n") })
}

// stall makes every read of the graph wait until resume.
func (c *client) stall() (resume func()) {
	locker := devpg.Connect(c.T, c.database)
	if _, err := locker.Exec(c.Context(), "BEGIN; LOCK friendships"); err != nil {
		c.Fatal(err)
	}
	return func() { _ = locker.Close(c.Context()) }
}
