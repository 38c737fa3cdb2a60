package sidecar

import (
	"cmp"
	"log/slog"
	"runtime"
	"time"

	"github.com/dustin/go-humanize"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/stored"
	"kith/procedures"
)

// Config is what a Service works with.
type Config struct {
	Databases map[stored.Origin]connector.Database
	// Files is the graph of a recipe whose origin is files. Only the command line has one.
	Files connector.Source
	Limits
	Logger *slog.Logger
}

// Limits bound a Service. Zero stands for the value in DefaultLimits.
type Limits struct {
	// Calls is how many calls are worked on at once. More of them shorten the queue, and shrink each one's share.
	Calls int
	// Runs is how many stored runs, or tiles of them, are worked on at once.
	Runs int
	// Queue is how many calls may wait, and QueueTime for how long. Too little refuses a dashboard's burst; too
	// much leaves its users staring at a spinner.
	Queue     int
	QueueTime time.Duration
	// CallTime is the longest that a call may hold a slot, whatever timeout it asks for. Stored runs set their own.
	CallTime time.Duration
	// Memory is shared equally among Calls and Runs. A small share means more tiles, and refusals of large answers.
	Memory int64
	// WarmMemory bounds the warm graphs, on top of Memory. The least recently used make way.
	WarmMemory int64
	// Threads is the most that one computation may use.
	Threads int
}

// DefaultLimits suit a machine with 8 GB.
func DefaultLimits() Limits {
	return Limits{
		Calls: 4, Runs: 2, Queue: 256, QueueTime: time.Minute, CallTime: time.Hour,
		Memory: 4 << 30, WarmMemory: 1 << 30, Threads: runtime.GOMAXPROCS(0),
	}
}

func (c Config) withDefaults() Config {
	d := DefaultLimits()
	c.Limits = Limits{
		Calls: cmp.Or(c.Calls, d.Calls), Runs: cmp.Or(c.Runs, d.Runs),
		Queue: cmp.Or(c.Queue, d.Queue), QueueTime: cmp.Or(c.QueueTime, d.QueueTime), CallTime: cmp.Or(c.CallTime, d.CallTime),
		Memory: cmp.Or(c.Memory, d.Memory), WarmMemory: cmp.Or(c.WarmMemory, d.WarmMemory), Threads: cmp.Or(c.Threads, d.Threads),
	}
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	return c
}

// Share returns the memory that one computation may use.
func (l Limits) Share() int64 { return l.Memory / int64(l.Calls+l.Runs) }

// bytesPerMembership allows for a member's four bytes as found, in the answer, and as garbage not yet collected.
const bytesPerMembership = 16

func (l Limits) memberships() int64 { return max(1, l.Share()/bytesPerMembership) }

// fit lowers what a request asks for to its share. Its Arguments stay as given, since recipes are made of them.
func (l Limits) fit(request *procedures.Request) {
	request.Threads = min(cmp.Or(request.Threads, l.Threads), l.Threads)
	request.MaxMemberships = min(request.MaxMemberships, l.memberships())
	request.Memory = min(request.Memory, l.Share())
}

// explainLimit spares the caller raising an option in vain.
func (l Limits) explainLimit(err error) error {
	if fault.KindOf(err) != fault.Limit {
		return err
	}
	return fault.Limit.Errorf("%w (this sidecar allows a call at most %v, %s and %s memberships)",
		err, l.CallTime, humanize.IBytes(uint64(l.Share())), humanize.Comma(l.memberships()))
}
