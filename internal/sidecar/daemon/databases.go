package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/internal/databases"
	"kith/internal/sidecar"
	"kith/internal/stored"
)

const (
	retryPause    = time.Second
	pingTime      = 3 * time.Second
	sweepInterval = time.Minute
)

// sleep reports whether the whole time passed before ctx ended.
func sleep(ctx context.Context, duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-ctx.Done():
		return false
	}
}

// connect waits for databases that start alongside the sidecar, and installs if asked to.
func connect(ctx context.Context, config Config) (databases.Set, error) {
	deadline := time.Now().Add(config.Wait)
	set, _, err := databases.OpenAll(ctx, config.URLs...)
	for tries := 0; fault.KindOf(err) == fault.Unavailable && time.Now().Before(deadline); tries++ {
		if tries == 0 {
			config.Logger.Warn("waiting for a database", "error", err, "at_most", config.Wait.String())
		}
		if !sleep(ctx, retryPause) {
			return nil, ctx.Err()
		}
		set, _, err = databases.OpenAll(ctx, config.URLs...)
	}
	if err != nil {
		return nil, err
	}
	for _, database := range set {
		if config.Install {
			err = database.Install(ctx)
		}
		if postgres, ok := database.(*postgis.Database); ok && err == nil {
			err = postgres.CheckSchema(ctx)
		}
		if err != nil {
			return nil, errors.Join(err, set.Close())
		}
	}
	return set, nil
}

// keepServing works a store's runs through restarts of its database.
func keepServing(ctx context.Context, log *slog.Logger, store stored.Store) error {
	for pause := retryPause; ; pause = min(2*pause, 10*retryPause) {
		if err := store.Serve(ctx); ctx.Err() == nil {
			log.Error("stored runs are not being worked; trying again", "error", err)
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

func sweep(ctx context.Context, service *sidecar.Service) error {
	for sleep(ctx, sweepInterval) {
		service.Sweep(ctx)
	}
	return nil
}

// problems is shown without the secret, so it gives no address or cause.
func problems(ctx context.Context, set databases.Set) (found []string) {
	for origin, database := range set {
		ctx, cancel := context.WithTimeout(ctx, pingTime)
		if database.Ping(ctx) != nil {
			found = append(found, fmt.Sprintf("%s cannot be reached", origin))
		}
		cancel()
	}
	slices.Sort(found)
	return found
}
