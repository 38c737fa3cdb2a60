// Package postgis reads graphs from users' own tables in PostgreSQL, and installs and checks kith's schema there.
//
// Nothing is kept in a session, neither settings nor named statements, so it works through PgBouncer in
// transaction mode.
package postgis

import (
	"context"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"kith/algo/fault"
	"kith/connector"
	schema "kith/sql"
)

const (
	// connectTimeout applies unless the URL has connect_timeout. Shorter would fail on a server waking from sleep.
	connectTimeout = 5 * time.Second
	// connections applies unless the URL has pool_max_conns. They are opened as needed. Each read holds one,
	// so with too few, calls wait for each other.
	connections = 32
)

// Database is a PostgreSQL database with PostGIS.
type Database struct{ pool *pgxpool.Pool }

var _ connector.Database = (*Database)(nil)

// Connect reaches a database. What the URL leaves out comes from where psql finds it: PGPASSWORD and the other
// PG variables, .pgpass and the service file.
func Connect(ctx context.Context, url string) (*Database, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The driver's message quotes the URL, and cannot find the password in one that is malformed.
		return nil, fault.Invalid.Errorf("cannot use the PostgreSQL URL; write postgres://user@host:5432/database, percent-encode any password, and check its parameters and the files they name")
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = connections
	}
	config.MaxConnIdleTime = time.Minute
	config.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	config.ConnConfig.RuntimeParams["client_encoding"] = "UTF8"
	if config.ConnConfig.RuntimeParams["application_name"] == "" {
		config.ConnConfig.RuntimeParams["application_name"] = "kith"
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, Explain(err)
	}
	db := &Database{pool}
	if err := db.Ping(ctx); err != nil {
		pool.Close()
		return nil, err
	}
	return db, nil
}

// Pool returns the database's connections.
func (db *Database) Pool() *pgxpool.Pool { return db.pool }

// Ping checks that the database answers.
func (db *Database) Ping(ctx context.Context) error { return Explain(db.pool.Ping(ctx)) }

// Close waits for open readers, and disconnects.
func (db *Database) Close() error {
	db.pool.Close()
	return nil
}

// Install creates or upgrades the schema kith.
func (db *Database) Install(ctx context.Context) error {
	return Explain(schema.Install(ctx, db.pool.Config().ConnConfig))
}

// InstallScript returns what Install runs on a new database. It needs no connection.
func (*Database) InstallScript() (string, error) { return schema.Script() }

// CheckSchema returns an error unless the schema kith is installed, at this binary's version.
func (db *Database) CheckSchema(ctx context.Context) error {
	var version int64
	if err := db.pool.QueryRow(ctx, "SELECT kith._version()").Scan(&version); err != nil {
		return Explain(err)
	}
	return schema.CheckVersion(version)
}
