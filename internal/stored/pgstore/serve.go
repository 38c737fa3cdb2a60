package pgstore

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"kith/connector/postgis"
	"kith/internal/schedule"
)

const (
	// mostRuns bounds the runs that one sidecar leads at once. Each holds a connection, for its snapshot.
	mostRuns = 4
	// fetchEvery is how long a job may lie in the queue of an idle sidecar.
	fetchEvery = 100 * time.Millisecond
	// tendEvery is well within the shortest lease.
	tendEvery = 300 * time.Millisecond
	tidyEvery = 10 * time.Second
)

// Serve works submitted and scheduled runs until ctx ends. Then it hands back what it was doing, for another
// sidecar or its own next start to go on with. It outlasts a database that is down.
func (s *Store) Serve(ctx context.Context) error {
	host, _ := os.Hostname() // only for those who look at the queue
	name := fmt.Sprintf("%.60s:%d:%s", host, os.Getpid(), rand.Text()[:8])
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[runJob]) error {
		s.workRun(ctx, job.Args.ticket)
		return nil
	}))
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[tileJob]) error {
		s.workTile(ctx, job.Args.ticket, name)
		return nil
	}))
	client, err := river.NewClient(riverpgxv5.New(s.pool), &river.Config{
		ID: name, Schema: "kith", Workers: workers, Logger: slog.New(warningsOnly{s.host.Logger().Handler()}),
		Queues: map[string]river.QueueConfig{
			runJob{}.Kind(): {MaxWorkers: mostRuns},
			// A tile keeps a core of the database busy, and then some of ours. Taking more would keep them from other sidecars.
			tileJob{}.Kind(): {MaxWorkers: min(4, max(1, runtime.GOMAXPROCS(0)/2))},
		},
		PollOnly: true, FetchPollInterval: fetchEvery, FetchCooldown: time.Millisecond,
		// Leases, and each request's own time limit, do the work of River's rescuer and timeout.
		JobTimeout: -1, LeaderElectionDisabled: true,
	})
	if err != nil {
		return err
	}

	started, complaint := false, ""
	for tidied := time.Now(); ctx.Err() == nil; _ = pause(ctx, tendEvery) {
		if !started {
			err = client.Start(ctx)
			started = err == nil
		}
		if started {
			err = s.tend(ctx, name)
		}
		if err == nil && time.Since(tidied) > tidyEvery {
			tidied, err = time.Now(), execute(ctx, s.pool, "tidy")
		}
		if err == nil {
			complaint = ""
		} else if text := postgis.Explain(err).Error(); text != complaint && ctx.Err() == nil {
			complaint = text
			s.host.Logger().Warn("stored runs are held up", "error", text)
		}
	}
	ctx, stop := lastWords(ctx)
	defer stop()
	_ = execute(ctx, s.pool, "leave work", name) // otherwise it is missed within a lease
	if started {
		select {
		case <-client.Stopped():
		case <-ctx.Done():
		}
	}
	return nil
}

// tend says that this sidecar is alive, queues the runs that are due, and finds a worker for those that have none.
func (s *Store) tend(ctx context.Context, name string) error {
	if err := execute(ctx, s.pool, "report for work", name); err != nil {
		return err
	}
	return errors.Join(s.queueDueRuns(ctx), execute(ctx, s.pool, "dispatch runs"))
}

// dueSchedule is a schedule that is due, or whose first due time has yet to be worked out.
type dueSchedule struct {
	Result      int32
	Cron, Zone  string
	ScheduledAt time.Time
	Due         *time.Time
	Now         time.Time // on the database's clock, which all sidecars share
}

// queueDueRuns queues one run for each schedule, however many times it has come due.
func (s *Store) queueDueRuns(ctx context.Context) error {
	due, err := collect(ctx, s.pool, pgx.RowToStructByPos[dueSchedule], "due schedules")
	for _, d := range due {
		parsed, refusal := schedule.Parse(d.Cron, d.Zone)
		if refusal != nil {
			err = errors.Join(err, execute(ctx, s.pool, "refuse schedule", d.Result, d.ScheduledAt, message(refusal)))
			continue
		}
		after := d.Now
		if d.Due == nil {
			after = d.ScheduledAt
		}
		err = errors.Join(err, execute(ctx, s.pool, "advance schedule", d.Result, d.ScheduledAt, d.Due, parsed.Next(after)))
	}
	return err
}

// warningsOnly keeps River's routine messages out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
