package devneo

import (
	"context"
	"net/url"
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// Client is a user's own connection, through the bare driver, that lasts as long as a test.
type Client struct {
	neo4j.DriverWithContext
	t testing.TB
}

// Connect opens a URL that holds its user and password.
func Connect(t testing.TB, address string) Client {
	t.Helper()
	u, err := url.Parse(address)
	if err != nil {
		t.Fatal("not the URL of a Neo4j server")
	}
	password, _ := u.User.Password()
	driver, err := neo4j.NewDriverWithContext(u.Scheme+"://"+u.Host, neo4j.BasicAuth(u.User.Username(), password, ""))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = driver.Close(context.Background()) })
	return Client{driver, t}
}

// Try runs a statement once, in a transaction of its own. Its parameters are names and values, in turn.
func (c Client) Try(cypher string, parameters ...any) ([]*neo4j.Record, error) {
	ctx, named := context.Background(), map[string]any{}
	for i := 0; i < len(parameters); i += 2 {
		named[parameters[i].(string)] = parameters[i+1]
	}
	session := c.NewSession(ctx, neo4j.SessionConfig{})
	defer session.Close(ctx)
	result, err := session.Run(ctx, cypher, named)
	return neo4j.CollectWithContext(ctx, result, err)
}

// Rows is Try that fails the test on an error, and returns only the values.
func (c Client) Rows(cypher string, parameters ...any) [][]any {
	c.t.Helper()
	records, err := c.Try(cypher, parameters...)
	if err != nil {
		c.t.Fatalf("%v\nin: %s", err, cypher)
	}
	rows := make([][]any, len(records))
	for i, record := range records {
		rows[i] = record.Values
	}
	return rows
}

// Value is Rows for a statement that returns one value.
func (c Client) Value(cypher string, parameters ...any) any {
	c.t.Helper()
	rows := c.Rows(cypher, parameters...)
	if len(rows) != 1 || len(rows[0]) != 1 {
		c.t.Fatalf("got %v, want one value\nin: %s", rows, cypher)
	}
	return rows[0][0]
}
