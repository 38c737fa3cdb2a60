// Package daemon wires up `kith serve`: it connects, opens the doors, works stored runs, and stops gracefully.
package daemon

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/internal/sidecar"
	"kith/internal/sidecar/httpapi"
	"kith/internal/sidecar/pgwire"
	"kith/internal/stored"
)

// Off is the SQLListen that keeps that door shut.
const Off = "off"

// Config is a sidecar's settings.
type Config struct {
	URLs []string
	// Install has each database's schema created or upgraded first.
	Install bool
	// Wait is how long to keep trying a database that is not up yet.
	Wait time.Duration
	// Grace is how long calls in flight get to end at a shutdown. Keep it below the supervisor's patience.
	Grace time.Duration

	HTTPListen, SQLListen, SQLAdvertise string
	Secret                              string
	TLS                                 *tls.Config

	Limits  sidecar.Limits
	Logger  *slog.Logger
	Version string
}

// Run serves until ctx ends.
func Run(ctx context.Context, config Config) error {
	listener, err := net.Listen("tcp", config.HTTPListen)
	if err != nil {
		return fault.Invalid.Errorf("%w; choose another address with `http_listen`", err)
	}
	defer listener.Close()
	set, err := connect(ctx, config)
	if err != nil {
		return err
	}
	defer set.Close()

	service := sidecar.New(sidecar.Config{Databases: set, Limits: config.Limits, Logger: config.Logger})
	stores := set.Stores(service)
	handler, err := httpapi.New(httpapi.Config{
		Service: service, Stores: stores, Secret: config.Secret, Version: config.Version,
		Ready: func(asked context.Context) []string { return problems(asked, set) },
	})
	if err != nil {
		return err
	}
	announcement := []any{"version", config.Version, "databases", slices.Sorted(maps.Keys(set)), "http", config.httpURL(listener.Addr())}
	exposed := !isLoopback(listener.Addr())
	parts := []func(context.Context) error{
		func(ctx context.Context) error { return serveHTTP(ctx, config, listener, handler) },
		func(ctx context.Context) error { return sweep(ctx, service) },
	}
	if database, connected := set[stored.Postgres].(*postgis.Database); connected && config.SQLListen != Off {
		door, err := pgwire.Listen(pgwire.Config{
			Listen: config.SQLListen, Advertise: config.SQLAdvertise, TLS: config.TLS, Database: database, Service: service, Logger: config.Logger,
		})
		if err != nil {
			return err
		}
		announcement, exposed = append(announcement, "sql", door.Addr().String()), exposed || !isLoopback(door.Addr())
		parts = append(parts, func(ctx context.Context) error {
			defer afterGrace(ctx, config.Grace, func() { _ = door.Close() })() // nothing is left to do if that fails
			return door.Serve(ctx)
		})
	}
	for origin, store := range stores {
		parts = append(parts, func(ctx context.Context) error {
			return keepServing(ctx, config.Logger.With("database", origin), store)
		})
	}
	config.warn(exposed)
	config.Logger.Info("serving", announcement...)
	defer config.Logger.Info("stopped")
	return runAll(ctx, parts)
}

func (c Config) httpURL(address net.Addr) string {
	if c.TLS != nil {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}

func isLoopback(address net.Addr) bool { return address.(*net.TCPAddr).IP.IsLoopback() }

func (c Config) warn(exposed bool) {
	const shortestGood = 16
	if c.Secret == "" {
		c.Logger.Warn("no secret is set, so the HTTP API and the Neo4j plugin are refused; set KITH_SECRET or --secret-file to use them")
	} else if len(c.Secret) < shortestGood {
		c.Logger.Warn("the secret is short enough to guess; make one with: openssl rand -hex 24")
	}
	if exposed && c.TLS == nil {
		c.Logger.Warn("listening beyond loopback without TLS; set --tls-cert and --tls-key unless the network is private")
	}
}

// runAll runs the parts until ctx ends or one of them does, and waits for them all.
func runAll(ctx context.Context, parts []func(context.Context) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	failures := make([]error, len(parts))
	var group sync.WaitGroup
	for i, part := range parts {
		group.Go(func() {
			defer stop()
			if err := part(ctx); !errors.Is(err, context.Canceled) {
				failures[i] = err
			}
		})
	}
	group.Wait()
	return errors.Join(failures...)
}

// afterGrace calls cut once ctx has been over for the grace period, unless spare is called first.
func afterGrace(ctx context.Context, grace time.Duration, cut func()) (spare func()) {
	spared, spare := context.WithCancel(context.Background())
	context.AfterFunc(ctx, func() {
		if sleep(spared, grace) {
			cut()
		}
	})
	return spare
}

func serveHTTP(ctx context.Context, config Config, listener net.Listener, handler http.Handler) error {
	calls, cancelCalls := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelCalls()
	defer afterGrace(ctx, config.Grace, cancelCalls)()
	server := &http.Server{
		Handler: handler, BaseContext: func(net.Listener) context.Context { return calls },
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, IdleTimeout: 5 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(config.Logger.Handler(), slog.LevelWarn),
	}
	if config.TLS != nil {
		listener = tls.NewListener(listener, config.TLS)
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	config.Logger.Info("stopping", "grace", config.Grace.String())
	// Cancelled calls get a moment more, to tell their callers why.
	closing, cancel := context.WithTimeout(context.Background(), config.Grace+2*time.Second)
	defer cancel()
	if server.Shutdown(closing) != nil {
		return server.Close()
	}
	return nil
}
