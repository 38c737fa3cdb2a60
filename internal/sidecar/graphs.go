package sidecar

import (
	"context"
	"slices"
	"time"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/stored"
	"kith/procedures"
)

// Graph is a defined graph, and its warm copy if there is one.
type Graph struct {
	connector.GraphInfo
	Warm *WarmCopy `json:"warm,omitempty"`
}

// WarmCopy describes a graph that is held in memory.
type WarmCopy struct {
	Nodes  int64     `json:"nodes"`
	Edges  int64     `json:"edges"`
	Bytes  int64     `json:"memory_bytes"`
	ReadAt time.Time `json:"read_at"`
	AgeMS  float64   `json:"age_ms"`
}

// Graphs lists a database's graphs. It lets go of the warm copies of those that were dropped or defined anew,
// which can happen without the sidecar's knowledge.
func (s *Service) Graphs(ctx context.Context, origin stored.Origin) ([]Graph, error) {
	database, err := s.Database(origin)
	if err != nil {
		return nil, err
	}
	defined, err := database.Graphs(ctx)
	if err != nil {
		return nil, err
	}
	s.warm.keepOnly(origin, defined)
	graphs := make([]Graph, len(defined))
	for i, info := range defined {
		graphs[i] = Graph{GraphInfo: info, Warm: s.warm.describe(origin, info.Name)}
	}
	return graphs, nil
}

// Graph returns one of Graphs.
func (s *Service) Graph(ctx context.Context, origin stored.Origin, name string) (Graph, error) {
	graphs, err := s.Graphs(ctx, origin)
	if err != nil {
		return Graph{}, err
	}
	if i := slices.IndexFunc(graphs, func(g Graph) bool { return g.Name == name }); i >= 0 {
		return graphs[i], nil
	}
	return Graph{}, fault.NotFound.Errorf("there is no graph %.80q; define it first", name)
}

// Warm reads a graph into memory, afresh if it was there. Calls go on using the old copy meanwhile.
func (s *Service) Warm(ctx context.Context, origin stored.Origin, graph string) (Graph, error) {
	release, err := s.call(ctx, "warm", func() error {
		_, err := s.held(ctx, warmKey{origin: origin, graph: graph}, true)
		return err
	})
	if err != nil {
		return Graph{}, err
	}
	release()
	return s.Graph(ctx, origin, graph)
}

// Cool lets go of a graph's warm copies, if it has any.
func (s *Service) Cool(origin stored.Origin, graph string) { s.warm.drop(origin, graph) }

// Sweep lets go of outdated warm copies that nobody has asked for since.
func (s *Service) Sweep(ctx context.Context) {
	if count, _ := s.warm.usage(); count == 0 {
		return
	}
	for origin := range s.config.Databases {
		if _, err := s.Graphs(ctx, origin); err != nil && ctx.Err() == nil {
			s.Logger().Warn("cannot check the warm graphs", "database", origin, "error", err)
		}
	}
}

// held returns a warm copy, reading it first if there is none or if reload is set.
func (s *Service) held(ctx context.Context, key warmKey, reload bool) (*procedures.Held, error) {
	graph, err := s.Graph(ctx, key.origin, key.graph)
	if err != nil {
		return nil, err
	}
	key.definedAt = graph.DefinedAt.UnixNano()
	if held := s.warm.use(key); held != nil && !reload {
		return held, nil
	}
	leave, err := s.warm.loading.enter(ctx)
	if err != nil {
		return nil, err
	}
	defer leave()
	if held := s.warm.use(key); held != nil && !reload {
		return held, nil
	}
	source, err := s.Source(ctx, key.origin, key.graph)
	if err != nil {
		return nil, err
	}
	if err := s.warm.checkSize(ctx, key.graph, source); err != nil {
		return nil, err
	}
	held, err := procedures.Hold(ctx, source, key.mutual, key.locate, nil)
	if err != nil {
		return nil, err
	}
	return held, s.warm.add(key, held, reload)
}
