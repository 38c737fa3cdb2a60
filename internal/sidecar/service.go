// Package sidecar is the long-running side of kith: it admits calls, holds warm graphs and counts what it does.
// The packages below it are its front doors, and the wiring that opens them.
package sidecar

import (
	"context"
	"log/slog"
	"runtime/debug"
	"time"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/stored"
	"kith/procedures"
)

// Service answers calls for every front door, and is the host of the stores. It is safe for concurrent use.
type Service struct {
	config Config
	// Stored runs have slots of their own, so that a night's refreshes cannot starve a dashboard.
	calls, runs *gate
	// writers keeps those who wait for a stored run from each holding a database connection meanwhile.
	writers *gate
	warm    *warmGraphs
	metrics *metrics
}

var _ stored.Host = (*Service)(nil)

// New returns a service.
func New(config Config) *Service {
	config = config.withDefaults()
	s := &Service{
		config:  config,
		calls:   newGate("calls", config.Calls, config.Queue, config.QueueTime),
		runs:    newGate("stored runs", config.Runs, 0, 0),
		writers: newGate("stored runs", config.Runs, config.Queue, config.QueueTime),
		warm:    newWarmGraphs(config.WarmMemory),
	}
	s.metrics = newMetrics(s)
	return s
}

// Logger returns the service's log.
func (s *Service) Logger() *slog.Logger { return s.config.Logger }

// Database returns one of the databases that the service is connected to.
func (s *Service) Database(origin stored.Origin) (connector.Database, error) {
	if database, connected := s.config.Databases[origin]; connected {
		return database, nil
	}
	if origin == stored.Files {
		return nil, fault.Invalid.Errorf("the result was computed from files, which are not kept; run the command that wrote it again")
	}
	return nil, fault.Invalid.Errorf("this kith is not connected to a %s database; give its URL with a further --db", origin)
}

// Source returns a graph in one of the databases, or the files.
func (s *Service) Source(ctx context.Context, origin stored.Origin, graph string) (connector.Source, error) {
	if origin == stored.Files && s.config.Files != nil {
		return s.config.Files, nil
	}
	database, err := s.Database(origin)
	if err != nil {
		return nil, err
	}
	return database.Source(ctx, graph)
}

// Ask answers a request about a graph, from its warm copy if the request says so. The answer keeps its place
// among the admitted calls until release is called, which must be done unless there is an error.
func (s *Service) Ask(ctx context.Context, origin stored.Origin, graph string, request *procedures.Request) (outcome *procedures.Outcome, release func(), err error) {
	return s.answer(ctx, request, func() (connector.Source, error) {
		if request.Warm {
			return s.held(ctx, warmKey{origin: origin, graph: graph, mutual: request.Mutual, locate: request.Locate}, false)
		}
		return s.Source(ctx, origin, graph)
	})
}

// AskSource is Ask on exactly this source.
func (s *Service) AskSource(ctx context.Context, source connector.Source, request *procedures.Request) (outcome *procedures.Outcome, release func(), err error) {
	return s.answer(ctx, request, func() (connector.Source, error) { return source, nil })
}

func (s *Service) answer(ctx context.Context, request *procedures.Request, open func() (connector.Source, error)) (outcome *procedures.Outcome, release func(), err error) {
	if option, given := request.Writes(); given {
		return nil, nil, fault.Invalid.Errorf("`%s` applies only when the answer is stored; leave it out, or write a result", option)
	}
	release, err = s.call(ctx, request.Call, func() error {
		source, err := open()
		if err != nil {
			return err
		}
		s.config.fit(request)
		if request.Timeout == 0 || request.Timeout > s.config.CallTime {
			request.Timeout = s.config.CallTime
		}
		outcome, err = procedures.Run(ctx, request, ration(source, s.config.Share()), nil)
		return s.config.explainLimit(err)
	})
	return outcome, release, err
}

// Estimate says what a request about a graph would take within a call's share.
func (s *Service) Estimate(ctx context.Context, origin stored.Origin, graph string, request *procedures.Request) (procedures.Estimation, error) {
	source, err := s.Source(ctx, origin, graph)
	if err != nil {
		return procedures.Estimation{}, err
	}
	return s.EstimateSource(ctx, source, request)
}

// EstimateSource is Estimate on exactly this source.
func (s *Service) EstimateSource(ctx context.Context, source connector.Source, request *procedures.Request) (estimation procedures.Estimation, err error) {
	release, err := s.call(ctx, "estimate", func() (err error) {
		s.config.fit(request)
		estimation, err = procedures.Estimate(ctx, request, source)
		return err
	})
	if err == nil {
		release()
	}
	return estimation, err
}

// call does work in one of the slots for calls, which it keeps until release unless work fails.
func (s *Service) call(ctx context.Context, name string, work func() error) (release func(), err error) {
	began := time.Now()
	if release, err = s.calls.enter(ctx); err == nil {
		if err = s.Guard(work); err != nil {
			release()
			release = nil
		}
	}
	s.metrics.called(name, err, time.Since(began))
	return release, err
}

// Guard turns a panic in work into an error, so that one call cannot end the process.
func (s *Service) Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.Logger().Error("panic", "cause", cause, "stack", string(debug.Stack()))
			err = fault.Unexpected.Errorf("a fault in kith ended this call; please report it, with the sidecar's log")
		}
	}()
	return work()
}

// Admit waits until there is room for a stored run or one of its tiles, and fits the request to its share.
func (s *Service) Admit(ctx context.Context, request *procedures.Request) (release func(), err error) {
	s.config.fit(request)
	return s.runs.enter(ctx)
}

// AwaitRun does work that waits for a stored run, once few enough others are doing so.
func (s *Service) AwaitRun(ctx context.Context, work func() error) error {
	release, err := s.writers.enter(ctx)
	if err != nil {
		return err
	}
	defer release()
	return s.Guard(work)
}

// Finished counts a stored run.
func (s *Service) Finished(run stored.Run) { s.metrics.ran(run) }
