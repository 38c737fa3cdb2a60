// Package devneo runs throwaway Neo4j servers with the plugin, for development and tests. They are Neo4j's own
// server, from Maven Central, on loopback and with a password.
package devneo

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// Options says how to start a server.
type Options struct {
	Root string // the top folder of the checkout
	// SidecarURL and Secret configure the plugin. Without them its procedures say what is missing.
	SidecarURL, Secret string
	Settings           []string // further lines of neo4j.conf
	Detach             bool     // outlive the process that starts it, until Stop
	Brief              bool     // it will not live long enough to repay Java's optimising compiler
}

// Server is a running Neo4j.
type Server struct {
	URL string // password included
	PID int

	dir    string
	exited chan struct{}
}

const settings = `server.default_listen_address=127.0.0.1
server.bolt.enabled=true
server.bolt.listen_address=%[1]s
server.bolt.advertised_address=%[1]s
server.http.enabled=false
server.https.enabled=false
server.bolt.telemetry.enabled=false
dbms.usage_report.enabled=false
dbms.security.auth_enabled=true
dbms.security.procedures.unrestricted=kith.*
server.config.strict_validation.enabled=true
server.memory.pagecache.size=512m
db.tx_log.preallocate=false
db.tx_log.rotation.retention_policy=keep_none
`

// startLimit is far beyond a start on a busy machine.
const startLimit = 5 * time.Minute

// Start starts a new, empty server, whose home is the folder neo4j in dir. It ends any that was there.
func Start(ctx context.Context, dir string, options Options) (*Server, error) {
	built, err := Build(ctx, options.Root)
	if err != nil {
		return nil, err
	}
	if err := Stop(dir); err != nil {
		return nil, err
	}
	home, err := homeIn(dir)
	if err != nil {
		return nil, err
	}
	address, err := freeAddress()
	if err != nil {
		return nil, err
	}
	if err := furnish(home, address, built.Plugin, options); err != nil {
		return nil, err
	}
	s := &Server{dir: dir, exited: make(chan struct{})}
	if err := s.launch(home, built.ClassPath, options); err != nil {
		return nil, err
	}
	password := rand.Text()
	if err := s.setPassword(ctx, address, password); err != nil {
		said, _ := os.ReadFile(filepath.Join(home, "console.log"))
		return nil, errors.Join(fmt.Errorf("starting Neo4j: %w\n%s", err, said[max(0, len(said)-4000):]), s.Stop())
	}
	s.URL = "neo4j://neo4j:" + password + "@" + address
	return s, nil
}

func homeIn(dir string) (string, error) { return filepath.Abs(filepath.Join(dir, "neo4j")) }

func furnish(home, address, plugin string, options Options) error {
	conf := fmt.Sprintf(settings, address)
	if options.SidecarURL != "" {
		conf += "dbms.kith.url=" + options.SidecarURL + "\n"
	}
	if options.Secret != "" {
		conf += "dbms.kith.secret=" + options.Secret + "\n"
	}
	jar, err := os.ReadFile(plugin)
	return errors.Join(err,
		os.MkdirAll(filepath.Join(home, "conf"), 0o700),
		os.MkdirAll(filepath.Join(home, "plugins"), 0o700),
		os.WriteFile(filepath.Join(home, "conf", "neo4j.conf"), []byte(conf+strings.Join(options.Settings, "\n")), 0o600),
		os.WriteFile(filepath.Join(home, "plugins", filepath.Base(plugin)), jar, 0o600))
}

// launch runs the command that `neo4j console` would, which puts the plugins directory first on the class path.
func (s *Server) launch(home, classPath string, options Options) error {
	log, err := os.Create(filepath.Join(home, "console.log"))
	if err != nil {
		return err
	}
	defer log.Close()
	java := exec.Command("java", "-Xmx2g", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Dfile.encoding=UTF-8",
		"--add-opens=java.base/java.nio=ALL-UNNAMED", "--add-opens=java.base/java.io=ALL-UNNAMED", "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
		"org.neo4j.server.CommunityEntryPoint", homeFlag+home, "--config-dir="+filepath.Join(home, "conf"), "--console-mode")
	if options.Brief {
		java.Args = slices.Insert(java.Args, 1, "-XX:TieredStopAtLevel=1")
	}
	java.Env = append(os.Environ(), "CLASSPATH="+filepath.Join(home, "plugins", "*")+string(filepath.ListSeparator)+classPath)
	java.Dir, java.Stdout, java.Stderr, java.SysProcAttr = home, log, log, lifetime(options.Detach)
	if err := java.Start(); err != nil {
		return err
	}
	s.PID = java.Process.Pid
	go func() {
		_ = java.Wait() // the log says why it ended
		close(s.exited)
	}()
	if err := os.WriteFile(filepath.Join(home, pidFile), []byte(strconv.Itoa(s.PID)), 0o600); err != nil {
		return errors.Join(err, java.Process.Kill())
	}
	return nil
}

// setPassword waits for the server, and replaces the password that a new one has, which allows nothing else.
func (s *Server) setPassword(ctx context.Context, address, password string) error {
	ctx, cancel := context.WithTimeout(ctx, startLimit)
	defer cancel()
	driver, err := neo4j.NewDriverWithContext("bolt://"+address, neo4j.BasicAuth("neo4j", "neo4j", ""))
	if err != nil {
		return err
	}
	defer driver.Close(ctx)
	for {
		unready := driver.VerifyConnectivity(ctx)
		if unready == nil {
			break
		}
		select {
		case <-s.exited:
			return errors.New("the server ended")
		case <-ctx.Done():
			return errors.Join(ctx.Err(), unready)
		case <-time.After(100 * time.Millisecond):
		}
	}
	_, err = neo4j.ExecuteQuery(ctx, driver, "ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $password",
		map[string]any{"password": password}, neo4j.EagerResultTransformer, neo4j.ExecuteQueryWithDatabase("system"))
	return err
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	return listener.Addr().String(), nil
}
