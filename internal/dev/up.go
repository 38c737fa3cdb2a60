//go:build unix

package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"kith/internal/dev/devneo"
)

const (
	dir     = ".dev"
	binary  = dir + "/kith"
	envFile = dir + "/env"
	logFile = dir + "/sidecar.log"
	// pidFile is also locked for as long as the sidecar lives, so a reused process id is never mistaken for it.
	pidFile = dir + "/sidecar.pid"
)

const welcome = `PostGIS, Neo4j and the sidecar are up, on loopback. To use them:

  set -a; . .dev/env; set +a
  psql "$KITH_POSTGRES"
  .dev/kith doctor --db "$KITH_POSTGRES" --db "$KITH_NEO4J"

The sidecar logs to .dev/sidecar.log. make down stops all three and deletes their data.`

func up(ctx context.Context) (err error) {
	if _, running := sidecarPID(); running {
		fmt.Println(welcome)
		return nil
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, down())
		}
	}()
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	fmt.Println("Starting PostGIS, Neo4j and the sidecar. The first time, Maven fetches Neo4j.")
	if said, err := exec.CommandContext(ctx, "go", "build", "-o", binary, "./cmd/kith").CombinedOutput(); err != nil {
		return fmt.Errorf("building kith: %w\n%s", err, said)
	}
	// The plugin must know the sidecar's address first; holding the port keeps the databases from taking it.
	reserved, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	address, secret := reserved.Addr().String(), rand.Text()
	s, err := startServers(ctx, dir, devneo.Options{SidecarURL: "http://" + address, Secret: secret, Detach: true})
	if err := errors.Join(err, reserved.Close()); err != nil {
		return err
	}
	if err := startSidecar(ctx, s, address, secret); err != nil {
		said, _ := os.ReadFile(logFile) // it only adds to the cause
		return fmt.Errorf("starting the sidecar: %w\n%s", err, said)
	}
	variables := append(s.environment(), "KITH_SIDECAR=http://"+address, "KITH_SECRET="+secret)
	if err := os.WriteFile(envFile, []byte(strings.Join(variables, "\n")+"\n"), 0o600); err != nil {
		return err
	}
	fmt.Println(welcome)
	return nil
}

func startSidecar(ctx context.Context, s servers, address, secret string) error {
	log, err := os.Create(logFile)
	if err != nil {
		return err
	}
	defer log.Close()
	lock, err := os.Create(pidFile)
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return err
	}
	environment := slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "KITH_") })
	environment = append(environment, "KITH_DB="+s.postgres+" "+s.neo4j, "KITH_SECRET="+secret, "KITH_HTTP_LISTEN="+address)
	serve := exec.Command(binary, "serve", "--install", "--sql-listen", "127.0.0.1:0", "--grace", "2s")
	serve.Env, serve.Stdout, serve.Stderr, serve.ExtraFiles = environment, log, log, []*os.File{lock}
	serve.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := serve.Start(); err != nil {
		return err
	}
	if _, err := fmt.Fprint(lock, serve.Process.Pid); err != nil {
		return errors.Join(err, serve.Process.Kill())
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	ended := make(chan error, 1)
	go func() { ended <- serve.Wait() }()
	for {
		health := exec.CommandContext(ctx, binary, "health")
		if health.Env = environment; health.Run() == nil {
			return nil
		}
		select {
		case err := <-ended:
			return fmt.Errorf("it ended: %w", err)
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(200 * time.Millisecond):
		}
	}
}

func sidecarPID() (pid int, running bool) {
	lock, err := os.Open(pidFile)
	if err != nil {
		return 0, false
	}
	defer lock.Close()
	text, _ := os.ReadFile(pidFile) // unreadable gives no number
	pid, err = strconv.Atoi(string(text))
	return pid, err == nil && syscall.Flock(int(lock.Fd()), syscall.LOCK_SH|syscall.LOCK_NB) != nil
}

func down() error {
	var failure error
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		pid, running := sidecarPID()
		if running {
			failure = syscall.Kill(pid, signal)
		}
		for deadline := time.Now().Add(10 * time.Second); running && time.Now().Before(deadline); _, running = sidecarPID() {
			time.Sleep(20 * time.Millisecond)
		}
	}
	return errors.Join(failure, stopServers(dir), os.RemoveAll(envFile), os.RemoveAll(pidFile))
}
