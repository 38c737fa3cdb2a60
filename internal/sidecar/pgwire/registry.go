package pgwire

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"net"
	"strconv"
	"strings"
	"time"

	"kith/algo/fault"
	"kith/connector/postgis"
)

const (
	// heartbeat must stay well under the 30 seconds after which kith._connect tries a sidecar last.
	heartbeat = 10 * time.Second
	retry     = time.Second

	// The secret is sent as a parameter, so that it does not show in pg_stat_activity.
	upsertEntry = `
		WITH gone AS (DELETE FROM kith._sidecars WHERE id IN (
			SELECT id FROM kith._sidecars WHERE id <> $1 AND seen_at < now() - interval '1 minute' FOR UPDATE SKIP LOCKED))
		INSERT INTO kith._sidecars (id, host, port, tls, secret)
		VALUES ($1, coalesce(nullif($2, ''), host(inet_client_addr()), '127.0.0.1'), $3, $4, $5)
		ON CONFLICT (id) DO UPDATE SET host = excluded.host, seen_at = now()`
)

// entry is the door's row in kith._sidecars.
type entry struct {
	id     string
	host   string // empty for the address that the database sees
	port   int
	secret []byte
}

func newEntry(config Config, listening *net.TCPAddr, secret []byte) (entry, error) {
	var id [16]byte
	_, _ = rand.Read(id[:]) // it never fails
	e := entry{id: hex.EncodeToString(id[:]), host: strings.Trim(config.Advertise, "[]"), port: listening.Port, secret: secret}
	if host, port, err := net.SplitHostPort(config.Advertise); err == nil {
		number, err := strconv.ParseUint(port, 10, 16)
		if err != nil || number == 0 {
			return e, fault.Invalid.Errorf("--sql-advertise has no usable port in %q; give a host, or host:port", config.Advertise)
		}
		e.host, e.port = host, int(number)
	}
	if e.host == "" && !listening.IP.IsUnspecified() {
		e.host = listening.IP.String()
	}
	return e, nil
}

// register writes the door's row. It cannot be cancelled, or the row might appear after its deletion.
func (d *Door) register() error {
	ctx, cancel := context.WithTimeout(context.Background(), heartbeat/2)
	defer cancel()
	e := d.entry
	_, err := d.config.Database.Pool().Exec(ctx, upsertEntry, e.id, e.host, e.port, d.config.TLS != nil, e.secret)
	return postgis.Explain(err)
}

// stayRegistered keeps the door's row fresh until ctx ends, and then deletes it.
func (d *Door) stayRegistered(ctx context.Context) {
	for failing := false; ctx.Err() == nil; {
		err := d.register()
		if err != nil && !failing {
			d.config.Logger.Warn("cannot tell the database where to send table functions; will keep trying", "error", err)
		}
		pause := heartbeat
		if failing = err != nil; failing {
			pause = retry
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*retry)
	defer cancel()
	// A row that stays costs callers a refused connection until another sidecar sweeps it.
	_, _ = d.config.Database.Pool().Exec(ctx, "DELETE FROM kith._sidecars WHERE id = $1", d.entry.id)
}
