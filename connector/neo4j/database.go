// Package neo4j reads graphs from Neo4j 5: the nodes of a label, and the relationships among them. Definitions
// are kept in the same database, as nodes labelled KithGraph. The folder plugin holds the Cypher procedures.
package neo4j

import (
	"cmp"
	"context"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	driver "github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/bolt"
)

// Database is one database of a Neo4j server. It is safe for concurrent use.
type Database struct {
	client bolt.Client
}

var _ connector.Database = (*Database)(nil)

const (
	urlForm = "neo4j://user:password@host:7687/database"
	// reachLimit bounds the wait for a server that neither answers nor refuses.
	reachLimit = 15 * time.Second
)

var schemes = []string{"neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc"}

// Connect opens a URL such as neo4j://user:password@host:7687/database, with any of the driver's schemes. A user
// or password that it lacks comes from NEO4J_USERNAME or NEO4J_PASSWORD. Without a database it is the user's home.
func Connect(ctx context.Context, address string) (*Database, error) {
	server, database, login, err := parseURL(address)
	if err != nil {
		return nil, err
	}
	connections, err := driver.NewDriverWithContext(server, login, func(c *config.Config) {
		c.UserAgent = "kith"
		c.ReadBufferSize = 64 << 10
		c.ConnectionLivenessCheckTimeout = time.Second // a restart leaves dead connections in the pool
	})
	if err != nil {
		return nil, fault.Invalid.Errorf("the Neo4j URL: %w", err)
	}
	db := &Database{bolt.Client{Driver: connections, Database: database}}
	if err := db.Ping(ctx); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// parseURL never quotes the URL: a password with a stray slash or hash could be in any part of it.
func parseURL(address string) (server, database string, login driver.AuthToken, err error) {
	u, err := url.Parse(address)
	if err != nil || !slices.Contains(schemes, u.Scheme) || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery, "@") || u.Fragment != "" {
		return "", "", login, fault.Invalid.Errorf("the Neo4j URL is not like %s; percent-encode the password, or set NEO4J_PASSWORD", urlForm)
	}
	query := u.Query()
	database = cmp.Or(strings.Trim(u.Path, "/"), query.Get("database"))
	if query.Del("database"); len(query) > 0 {
		return "", "", login, fault.Invalid.Errorf("the Neo4j URL takes no parameter but database; write it like %s", urlForm)
	}
	password, _ := u.User.Password()
	login = driver.NoAuth()
	if password = cmp.Or(password, os.Getenv("NEO4J_PASSWORD")); password != "" {
		login = driver.BasicAuth(cmp.Or(u.User.Username(), os.Getenv("NEO4J_USERNAME"), "neo4j"), password, "")
	}
	return u.Scheme + "://" + u.Host, database, login, nil
}

// Driver returns the driver that db uses. Closing db closes it.
func (db *Database) Driver() driver.DriverWithContext { return db.client.Driver }

// Name returns the database that the URL named, which is empty for the user's home database.
func (db *Database) Name() string { return db.client.Database }

// Ping checks that the database answers.
func (db *Database) Ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, reachLimit,
		fault.Unavailable.Errorf("Neo4j at %s does not answer; check the URL, and that the server is up", db.client.Driver.Target().Host))
	defer cancel()
	_, err := db.client.Query(ctx, "RETURN 1", nil)
	return err
}

// Confirm returns an error unless id is the one that db.info() gives in this database. The plugin sends its
// caller's, so that a call made in one database is never answered from another.
func (db *Database) Confirm(ctx context.Context, id string) error {
	rows, err := db.client.Query(ctx, "CALL db.info() YIELD id, name RETURN id, name", nil)
	if err != nil || rows[0][0] == id {
		return err
	}
	return fault.Invalid.Errorf("the kith sidecar serves the database %q at %s, and this call comes from another; call it there, or start the sidecar on this database",
		rows[0][1], db.client.Driver.Target().Host)
}

// Close ends every connection.
func (db *Database) Close() error { return db.client.Driver.Close(context.Background()) }
