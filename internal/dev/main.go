//go:build unix

// Dev runs throwaway databases for the Makefile, from the top of the checkout:
//
//	dev up               PostGIS, Neo4j and a sidecar, until dev down
//	dev down
//	dev with COMMAND     PostGIS and Neo4j of the command's own, for as long as it runs
//	dev briefly COMMAND  the same, with a Neo4j that warms up quickly and never reaches full speed
//	dev plugin           only fetch Neo4j and build the plugin
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"kith/internal/dev/devneo"
	"kith/internal/dev/devpg"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "dev:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, arguments []string) error {
	switch command := append(arguments, "")[0]; {
	case command == "up":
		return up(ctx)
	case command == "down":
		return down()
	case (command == "with" || command == "briefly") && len(arguments) > 1:
		return with(ctx, arguments[1:], devneo.Options{Brief: command == "briefly"})
	case command == "plugin":
		_, err := devneo.Build(ctx, ".")
		return err
	}
	return errors.New("usage: dev up | down | with COMMAND... | briefly COMMAND... | plugin")
}

// servers are the URLs of a pair of throwaway databases.
type servers struct{ postgres, neo4j string }

func (s servers) environment() []string {
	return []string{"KITH_POSTGRES=" + s.postgres, "KITH_NEO4J=" + s.neo4j}
}

// startServers starts both at once. Whether it fails or not, stopServers ends them.
func startServers(ctx context.Context, dir string, options devneo.Options) (s servers, err error) {
	var group errgroup.Group
	group.Go(func() error {
		cluster, err := devpg.Start(ctx, dir)
		if err == nil {
			s.postgres = cluster.URL
		}
		return err
	})
	group.Go(func() error {
		options.Root = "."
		server, err := devneo.Start(ctx, dir, options)
		if err == nil {
			s.neo4j = server.URL
		}
		return err
	})
	err = group.Wait()
	return s, err
}

func stopServers(dir string) error {
	cluster, err := devpg.Open(dir)
	if err == nil {
		err = cluster.Stop()
	} else if errors.Is(err, os.ErrNotExist) {
		err = nil
	}
	return errors.Join(err, devneo.Stop(dir))
}

func with(ctx context.Context, arguments []string, options devneo.Options) (err error) {
	dir, err := os.MkdirTemp("", "kith-dev-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stopServers(dir), os.RemoveAll(dir)) }()
	s, err := startServers(ctx, dir, options)
	if err != nil {
		return err
	}
	command := exec.CommandContext(ctx, arguments[0], arguments[1:]...)
	command.Stdout, command.Stderr, command.Env = os.Stdout, os.Stderr, append(os.Environ(), s.environment()...)
	command.Cancel, command.WaitDelay = func() error { return command.Process.Signal(os.Interrupt) }, 10*time.Second
	if err := command.Run(); err != nil {
		return fmt.Errorf("%s: %w", arguments[0], err)
	}
	return nil
}
