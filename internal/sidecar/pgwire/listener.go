package pgwire

import (
	"bufio"
	"context"
	"errors"
	"net"
	"sync"
	"time"
)

const (
	// silence is how long a peer may take to send its request, or to take a part of the answer.
	silence = 30 * time.Second
	// mostConnections bounds the memory that peers can tie up. Any more wait to be accepted.
	mostConnections = 512
)

// listener gives each connection a context that ends when the peer hangs up. The protocol library does not read
// while a handler runs, so it would not notice.
type listener struct {
	net.Listener
	ctx   context.Context
	cut   context.CancelFunc
	slots chan struct{}
	open  sync.WaitGroup
}

func newListener(socket net.Listener) *listener {
	l := &listener{Listener: socket, slots: make(chan struct{}, mostConnections)}
	l.ctx, l.cut = context.WithCancel(context.Background())
	return l
}

func (l *listener) Accept() (net.Conn, error) {
	l.slots <- struct{}{}
	socket, err := l.Listener.Accept()
	for err != nil && !errors.Is(err, net.ErrClosed) {
		time.Sleep(100 * time.Millisecond) // out of file descriptors, most likely, which passes
		socket, err = l.Listener.Accept()
	}
	if err != nil {
		<-l.slots
		return nil, err
	}
	c := &connection{Conn: socket, incoming: make(chan []byte, 8), outgoing: bufio.NewWriterSize(socket, 32<<10)}
	c.ctx, c.hangUp = context.WithCancel(l.ctx)
	c.idle = time.AfterFunc(silence, c.hangUp)
	l.open.Add(1)
	context.AfterFunc(c.ctx, func() {
		c.idle.Stop()
		_ = socket.Close()
		<-l.slots
		l.open.Done()
	})
	go c.readAhead()
	return c, nil
}

type connection struct {
	net.Conn
	ctx      context.Context
	hangUp   context.CancelFunc
	idle     *time.Timer // runs except during a call
	incoming chan []byte
	unread   []byte
	outgoing *bufio.Writer // the library writes each row by itself
	request  []byte        // the pieces so far
}

func (c *connection) readAhead() {
	defer c.hangUp()
	for {
		chunk := make([]byte, 8<<10)
		n, err := c.Conn.Read(chunk)
		if err != nil {
			return
		}
		select {
		case c.incoming <- chunk[:n]:
		case <-c.ctx.Done():
			return
		}
	}
}

func (c *connection) Read(into []byte) (int, error) {
	if len(c.unread) == 0 {
		if err := c.flush(); err != nil {
			return 0, err
		}
		select {
		case c.unread = <-c.incoming:
		case <-c.ctx.Done():
			return 0, net.ErrClosed
		}
	}
	n := copy(into, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *connection) Write(from []byte) (int, error) { return c.outgoing.Write(from) }

// flush fails from the moment of hanging up, though the socket closes a little later.
func (c *connection) flush() error {
	if c.ctx.Err() != nil {
		return net.ErrClosed
	}
	return c.outgoing.Flush()
}

func (c *connection) Close() error {
	defer c.hangUp()
	return c.flush()
}

// peer is how a handler, which the library tells only the remote address, finds its connection.
type peer struct {
	net.Addr
	*connection
}

func (c *connection) RemoteAddr() net.Addr { return peer{c.Conn.RemoteAddr(), c} }
