package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/algo/fault"
	"kith/internal/databases"
	"kith/internal/sidecar"
	"kith/internal/sidecar/daemon"
)

const defaultHTTPListen = "127.0.0.1:8470"

func newServe() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the sidecar, which answers SQL, Cypher and HTTP calls and works the schedules",
		Long: `Run the sidecar, which answers SQL, Cypher and HTTP calls and works the schedules.

HTTP callers, the Neo4j plugin among them, must show the secret in KITH_SECRET or --secret-file.
SQL callers need none. Any number of sidecars may share one database.`,
		Example: `  kith serve --db postgres://localhost/app
  KITH_SECRET=$(openssl rand -hex 24) kith serve --db postgres://localhost/app --db neo4j://localhost`,
	}
	config := daemon.Config{Limits: sidecar.DefaultLimits(), Version: buildVersion()}
	urls, flags := addDatabases(command), command.Flags()
	flags.BoolVar(&config.Install, "install", false, "first create or upgrade the schema, as kith install does")
	flags.DurationVar(&config.Wait, "wait", 30*time.Second, "how long to wait at the start for a database that is not up yet")
	flags.StringVar(&config.HTTPListen, "http-listen", defaultHTTPListen, "the `address` of the HTTP API; port 0 picks a free one")
	flags.StringVar(&config.SQLListen, "sql-listen", "127.0.0.1:8471", "the `address` that PostgreSQL's table functions call, or "+daemon.Off)
	flags.StringVar(&config.SQLAdvertise, "sql-advertise", "", "that `address` as PostgreSQL reaches it, if it differs")
	secretFile := flags.String("secret-file", "", "a `file` that holds the HTTP secret, instead of KITH_SECRET")
	certificate := flags.String("tls-cert", "", "a PEM certificate `file`; with it both listeners use TLS")
	key := flags.String("tls-key", "", "the certificate's private key `file`")
	flags.DurationVar(&config.Grace, "grace", 20*time.Second, "how long calls in flight get to end at a shutdown")
	logFormat := addChoice(command, flagsSection, "log-format", "how to log", "text", "json")
	logLevel := addChoice(command, flagsSection, "log-level", "the least that is logged", "info", "debug", "warn", "error")
	section(command, limitsSection, func(flags *pflag.FlagSet) { addLimits(flags, &config.Limits) })

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		config.URLs, config.Logger = *urls, newLogger(logFormat.word, logLevel.word)
		if err := checkLimits(config.Limits); err != nil {
			return err
		}
		if config.Secret, err = readSecret(*secretFile); err != nil {
			return err
		}
		if config.TLS, err = loadTLS(*certificate, *key); err != nil {
			return err
		}
		if config.Limits.Threads < runtime.GOMAXPROCS(0) {
			runtime.GOMAXPROCS(config.Limits.Threads)
		}
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), config.Limits.Memory+config.Limits.WarmMemory))
		return daemon.Run(command.Context(), config)
	}
	return command
}

func addLimits(flags *pflag.FlagSet, limits *sidecar.Limits) {
	flags.IntVar(&limits.Calls, "calls", limits.Calls, "how many calls are worked on at once")
	flags.IntVar(&limits.Runs, "runs", limits.Runs, "how many stored runs, or tiles of them, are worked on at once")
	flags.IntVar(&limits.Queue, "queue", limits.Queue, "how many calls may wait before more are refused")
	flags.DurationVar(&limits.QueueTime, "queue-time", limits.QueueTime, "how long a call may wait before it is refused")
	flags.DurationVar(&limits.CallTime, "call-time", limits.CallTime, "the longest that a call may run, whatever timeout it asks for")
	flags.Var((*byteSize)(&limits.Memory), "memory", "shared equally among the calls and runs at work")
	flags.Var((*byteSize)(&limits.WarmMemory), "warm-memory", "for warm graphs, on top of that")
	flags.IntVar(&limits.Threads, "threads", limits.Threads, "how many cores to use")
	flags.Lookup("threads").DefValue = "all"
}

func checkLimits(l sidecar.Limits) error {
	const most, leastShare = 1 << 16, 16 << 20
	switch {
	case min(l.Calls, l.Runs, l.Queue, l.Threads) < 1 || max(l.Calls, l.Runs, l.Queue, l.Threads) > most:
		return fault.Invalid.Errorf("`calls`, `runs`, `queue` and `threads` must each be from 1 to %d", most)
	case min(l.QueueTime, l.CallTime) <= 0:
		return fault.Invalid.Errorf("`queue_time` and `call_time` must be above 0")
	case l.Share() < leastShare:
		return fault.Invalid.Errorf("`memory` leaves each of %d calls and runs under %s; raise it, or lower `calls` or `runs`", l.Calls+l.Runs, humanize.IBytes(leastShare))
	}
	return nil
}

type byteSize int64

func (b *byteSize) String() string { return humanize.IBytes(uint64(*b)) }
func (b *byteSize) Type() string   { return "bytes" }

func (b *byteSize) Set(text string) error {
	size, err := humanize.ParseBytes(text)
	if err != nil || size == 0 || size > 1<<53 {
		return errors.New("expected a size such as 512MB or 4GiB")
	}
	*b = byteSize(size)
	return nil
}

// readSecret has no flag for the secret itself, since any user of the machine can read a command line.
func readSecret(path string) (string, error) {
	if path == "" {
		return strings.TrimSpace(os.Getenv("KITH_SECRET")), nil
	}
	content, err := os.ReadFile(path)
	secret := strings.TrimSpace(string(content))
	if err == nil && (secret == "" || printable(secret) != secret) {
		err = fmt.Errorf("%s must hold one line of text", path)
	}
	if err != nil {
		return "", fault.Invalid.Errorf("`secret_file`: %w", err)
	}
	return secret, nil
}

func loadTLS(certificate, key string) (*tls.Config, error) {
	if certificate == "" && key == "" {
		return nil, nil
	}
	if certificate == "" || key == "" {
		return nil, fault.Invalid.Errorf("`tls_cert` and `tls_key` go together; give both")
	}
	pair, err := tls.LoadX509KeyPair(certificate, key)
	if err != nil {
		return nil, fault.Invalid.Errorf("`tls_cert` and `tls_key`: %w", err)
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, nil
}

func newLogger(format, level string) *slog.Logger {
	var least slog.Level
	must(least.UnmarshalText([]byte(level)))
	options := &slog.HandlerOptions{Level: least, ReplaceAttr: func(_ []string, attribute slog.Attr) slog.Attr {
		switch value := attribute.Value.Any().(type) {
		case string, error:
			return slog.String(attribute.Key, databases.Redact(fmt.Sprint(value)))
		}
		return attribute
	}}
	if format == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}
