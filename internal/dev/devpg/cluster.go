// Package devpg runs throwaway PostgreSQL clusters with PostGIS, for development and tests. They listen on
// loopback, ask for a password, and are never a cluster that was there before.
package devpg

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"
)

const (
	// Role is the ordinary role that kith uses. It can create tables and roles. Were it named kith,
	// the default search path would put its tables in the schema kith.
	Role      = "kith_dev"
	superuser = "postgres"
	// marker is the cluster_name that tells a throwaway cluster from anybody's own.
	marker    = "kith-throwaway"
	template  = "kith_template"
	stateFile = "postgres.json"
)

// Cluster is a throwaway cluster. It outlives the process that started it.
type Cluster struct {
	URL          string // of Role, password included
	SuperuserURL string
	// Home holds the data and the log. It is a temporary folder, since under root the server runs as another
	// user, who may not be able to reach the folder given to Start.
	Home string

	dir string
}

// Start makes and starts a cluster, and records it in dir. One recorded there already is used instead.
func Start(ctx context.Context, dir string) (*Cluster, error) {
	if c, err := Open(dir); err == nil {
		if c.Resume(ctx) == nil {
			return c, nil
		}
		if err := c.Stop(); err != nil {
			return nil, err
		}
	}
	home, err := serverFolder("kith-postgres-")
	if err != nil {
		return nil, err
	}
	c := &Cluster{Home: home, dir: dir}
	if err := c.create(ctx); err != nil {
		return nil, errors.Join(err, c.Stop())
	}
	return c, nil
}

// Open returns the cluster recorded in dir, running or not. Without one, the error is fs.ErrNotExist.
func Open(dir string) (*Cluster, error) {
	state, err := os.ReadFile(filepath.Join(dir, stateFile))
	if err != nil {
		return nil, err
	}
	c := &Cluster{dir: dir}
	if err := json.Unmarshal(state, c); err != nil || !strings.HasPrefix(filepath.Base(c.Home), "kith-postgres-") {
		return nil, fmt.Errorf("%s does not describe a throwaway cluster; delete it", filepath.Join(dir, stateFile))
	}
	return c, nil
}

func (c *Cluster) create(ctx context.Context) error {
	// Both roles have this password, so that tests need only the ordinary role's URL.
	password, passwordFile := rand.Text(), filepath.Join(c.Home, "password")
	if err := writeServerFile(passwordFile, password); err != nil {
		return err
	}
	err := c.run(ctx, "initdb", "--pgdata", c.data(), "--username", superuser, "--pwfile", passwordFile,
		"--auth", "scram-sha-256", "--encoding", "UTF8", "--locale", "C", "--no-sync")
	if err != nil {
		return err
	}
	port, err := freePort()
	if err != nil {
		return err
	}
	c.URL = fmt.Sprintf("postgres://%s:%s@127.0.0.1:%d/kith?sslmode=disable", Role, password, port)
	c.SuperuserURL = AsSuperuser(c.URL)
	if err := writeServerFile(filepath.Join(c.data(), "postgresql.auto.conf"), fmt.Sprintf(settings, port, marker)); err != nil {
		return err
	}
	if err := errors.Join(c.record(), c.Resume(ctx)); err != nil {
		return err
	}
	return c.furnish(ctx, password)
}

// Without fsync a commit still survives the server's crash, though not the machine's.
const settings = `
listen_addresses = '127.0.0.1'
port = %d
unix_socket_directories = ''
cluster_name = '%s'
max_connections = 300
shared_buffers = 256MB
max_wal_size = 2GB
fsync = off
`

func (c *Cluster) furnish(ctx context.Context, password string) error {
	maintenance := withDatabase(c.SuperuserURL, "postgres")
	err := execute(ctx, maintenance, "CREATE ROLE "+Role+" LOGIN CREATEROLE PASSWORD '"+password+"'", "CREATE DATABASE "+template)
	if err != nil {
		return err
	}
	if err := execute(ctx, withDatabase(c.SuperuserURL, template), "CREATE EXTENSION postgis", "CREATE EXTENSION dblink"); err != nil {
		return fmt.Errorf("%w; install PostGIS (Debian: postgresql-15-postgis-3)", err)
	}
	// A session on the template would stop it from being copied.
	return execute(ctx, maintenance, "ALTER DATABASE "+template+" ALLOW_CONNECTIONS false",
		"CREATE DATABASE kith TEMPLATE "+template+" OWNER "+Role)
}

func (c *Cluster) record() error {
	state, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(c.dir, 0o755), os.WriteFile(filepath.Join(c.dir, stateFile), state, 0o600))
}

// Resume starts the server on its old port, unless it is running.
func (c *Cluster) Resume(ctx context.Context) error {
	if c.running(ctx) {
		return nil
	}
	log := filepath.Join(c.Home, "log")
	if err := c.run(ctx, "pg_ctl", "start", "--wait", "--pgdata", c.data(), "--log", log); err != nil {
		said, _ := os.ReadFile(log)
		return fmt.Errorf("%w\n%s", err, said[max(0, len(said)-2000):])
	}
	return nil
}

// Crash stops the server at once, with no checkpoint, and keeps its data.
func (c *Cluster) Crash(ctx context.Context) error {
	if !c.running(ctx) {
		return nil
	}
	return c.run(ctx, "pg_ctl", "stop", "--wait", "--mode", "immediate", "--pgdata", c.data())
}

// Restart crashes the server and starts it again.
func (c *Cluster) Restart(ctx context.Context) error {
	if err := c.Crash(ctx); err != nil {
		return err
	}
	return c.Resume(ctx)
}

// Stop ends the server and deletes its data.
func (c *Cluster) Stop() error {
	if err := c.Crash(context.Background()); err != nil {
		return err
	}
	return errors.Join(os.RemoveAll(c.Home), os.RemoveAll(filepath.Join(c.dir, stateFile)))
}

func (c *Cluster) data() string { return filepath.Join(c.Home, "data") }

func (c *Cluster) running(ctx context.Context) bool {
	return c.run(ctx, "pg_ctl", "status", "--pgdata", c.data()) == nil
}

func execute(ctx context.Context, url string, statements ...string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

func freePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil
}
