// Package pgwire is the sidecar's door for SQL's table functions. It speaks PostgreSQL's protocol, because dblink
// is the one way out of a managed database. The other end is kith._ask.
package pgwire

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"encoding/hex"
	"log/slog"
	"net"
	"sync"

	wire "github.com/jeroenrinzema/psql-wire"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/internal/sidecar"
)

// largestMessage holds one of kith._send's pieces. Each call allocates a buffer this large.
const largestMessage = 32 << 10

// Config says where a door listens and whom it serves.
type Config struct {
	Listen string
	// Advertise is the host, or host:port, at which the database reaches the door. By default that is where it
	// listens or, if it listens everywhere, the address that the database sees the sidecar connect from.
	Advertise string
	TLS       *tls.Config // nil for none
	Database  *postgis.Database
	Service   *sidecar.Service
	Logger    *slog.Logger
}

// Door answers table functions.
type Door struct {
	config   Config
	listener *listener
	server   *wire.Server
	entry    entry
}

// Listen opens the door's port, and tells the database of it.
func Listen(config Config) (*Door, error) {
	socket, err := net.Listen("tcp", config.Listen)
	if err != nil {
		return nil, fault.Invalid.Errorf("cannot listen for SQL calls: %w; choose another --sql-listen", err)
	}
	d := &Door{config: config, listener: newListener(socket)}
	if d.entry, err = newEntry(config, socket.Addr().(*net.TCPAddr), []byte(rand.Text())); err == nil {
		d.server, err = wire.NewServer(d.handle, wire.SessionAuthStrategy(wire.ClearTextPassword(d.admit)),
			wire.TLSConfig(config.TLS), wire.MessageBufferSize(largestMessage), wire.Logger(slog.New(slog.DiscardHandler)))
	}
	if err != nil {
		_ = socket.Close()
		return nil, err
	}
	if config.TLS != nil {
		// This makes the library turn away a client that skips TLS. It asks for no client certificate.
		d.server.ClientAuth = tls.RequireAndVerifyClientCert
	}
	_ = d.register() // Serve tries again, and logs why
	return d, nil
}

// Addr returns where the door listens.
func (d *Door) Addr() net.Addr { return d.listener.Addr() }

// Serve keeps the door known to the database, and answers until ctx ends and the calls in flight have too.
func (d *Door) Serve(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	var registry sync.WaitGroup
	registry.Go(func() {
		d.stayRegistered(ctx)
		_ = d.listener.Close()
	})
	err := d.server.Serve(d.listener)
	stop()
	registry.Wait()
	d.listener.open.Wait()
	_ = d.server.Close() // nothing is left for it to wait for
	return err
}

// Close cuts the calls in flight.
func (d *Door) Close() error {
	d.listener.cut()
	_ = d.listener.Close() // Serve may have done so
	return nil
}

// admit checks that the password is the user's name, signed as kith._sign does. That name is the digest of the
// one request that the connection may make.
func (d *Door) admit(ctx context.Context, _, user, password string) (context.Context, bool, error) {
	valid := subtle.ConstantTimeCompare([]byte(password), []byte(sign(d.entry.secret, user))) == 1
	if !valid {
		d.config.Logger.Warn("refused a SQL connection with a wrong password", "from", wire.RemoteAddress(ctx).String())
	}
	return ctx, valid, nil
}

func sign(secret []byte, message string) string {
	inner := sha256.Sum256([]byte(string(secret) + message))
	return digest([]byte(string(secret) + string(inner[:])))
}

func digest(message []byte) string {
	sum := sha256.Sum256(message)
	return hex.EncodeToString(sum[:])
}
