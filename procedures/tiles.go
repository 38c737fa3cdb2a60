package procedures

// A community and all its supersets lie within reach of its first member. So a tile that is pulled with that
// margin finds exactly the communities whose first member it owns, and none is lost or doubled.

import (
	"context"
	"errors"
	"strings"
	"time"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/antichain"
)

// Selection returns what a tile pulls, margin included.
func (r *Request) Selection(space geo.Space, tile Tile) (connector.Selection, error) {
	run, err := r.in(space)
	if err != nil {
		return connector.Selection{}, err
	}
	return run.selection(tile), nil
}

func (run *run) selection(tile Tile) connector.Selection {
	what := run.columns()
	if !tile.Whole {
		box := tile.box(run.space)
		return run.near(what, box, run.closeness().Reach(run.space, box))
	}
	if run.within != nil {
		what.Boxes = run.within.Boxes(run.space, padding)
	}
	return what
}

// RunTile returns the communities that a tile owns, for Pick to finish. The counts in its summary add up over
// the tiles of a plan, except those of families and nodes covered. A Whole tile also gets a hint if it is empty.
func RunTile(ctx context.Context, r *Request, reader connector.SpatialReader, tile Tile, watch Watcher) (*Outcome, error) {
	ctx, cancel := r.limitTime(ctx)
	defer cancel()
	run, err := newRun(r, reader, watch)
	if err != nil {
		return nil, err
	}
	run.summary.Tiles = 1
	g, communities, err := run.tile(ctx, tile)
	if err != nil {
		return nil, explainTimeout(ctx, err)
	}
	if !tile.Whole && len(communities) == 0 {
		return &Outcome{Call: r.Call, Graph: g, Summary: run.summary}, nil
	}
	return run.conclude(ctx, g, communities), nil
}

func (run *run) tile(ctx context.Context, tile Tile) (*graph.Graph, []community.Community, error) {
	g, err := run.load(ctx, run.selection(tile), tile)
	if err != nil {
		return nil, nil, err
	}
	var owns func(int32) bool
	if !tile.Whole {
		owns = func(first int32) bool { return tile.owns(g.Point(first)) }
	}
	started := time.Now()
	communities, _, err := run.list(ctx, g, owns)
	if run.Top > 0 {
		communities = communities[:min(run.Top, len(communities))]
	}
	run.summary.ComputeMS += millisecondsSince(started)
	return g, communities, err
}

// tiled works the tiles one after another, keeping of each only what its communities hold.
func (run *run) tiled(ctx context.Context, plan Plan) (*Outcome, error) {
	run.summary.Tiles, run.summary.Warnings = int64(len(plan.Tiles)), plan.Summary.Warnings
	if held, inMemory := run.supplier.(memory); inMemory {
		run.note(held.counts)
	} else {
		run.note(survey{nodes: plan.Summary.Nodes, unlocated: plan.Summary.Dropped.Unlocated})
	}
	merged := merger{builder: graph.NewBuilder(run.space), numbers: map[string]int32{}}
	watch := run.watch
	run.watch = nil
	for i, tile := range plan.Tiles {
		watch.Tell(Computing, int64(i), int64(len(plan.Tiles)))
		g, communities, err := run.tile(ctx, tile)
		if err == nil {
			err = merged.add(g, communities)
		}
		tooMany := false
		if err == nil && run.Top == 0 {
			err = antichain.CheckLimit(merged.memberships, run.MaxMemberships)
			tooMany = err != nil
		}
		if run.Partial && (tooMany || err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded)) {
			run.markPartial(ctx, err)
			break
		} else if err != nil {
			return nil, err
		}
	}
	started := time.Now()
	g, communities := merged.finish()
	communities, err := run.Pick(run.grace(ctx), communities)
	if err != nil {
		return nil, err
	}
	if run.summary.ComputeMS += millisecondsSince(started); len(communities) == 0 && !run.summary.Partial {
		run.summary.Hint = run.plainHint()
	}
	return run.conclude(ctx, g, communities), nil
}

// merger gathers tiles' communities into one graph of their members.
type merger struct {
	builder     *graph.Builder
	numbers     map[string]int32 // in order of arrival
	communities []community.Community
	memberships int64
}

func (m *merger) add(g *graph.Graph, communities []community.Community) error {
	numbers := make([]int32, g.Len()) // + 1
	var members []int32
	for _, c := range communities {
		for i, v := range c.Members {
			if numbers[v] == 0 {
				number, err := m.number(g, v)
				if err != nil {
					return err
				}
				numbers[v], members = number+1, append(members, v)
			}
			c.Members[i] = numbers[v] - 1
		}
		m.communities, m.memberships = append(m.communities, c), m.memberships+int64(len(c.Members))
	}
	for _, v := range members {
		for _, w := range g.Neighbors(v) {
			if v < w && numbers[w] != 0 {
				if err := m.builder.AddEdge(g.ID(v), g.ID(w)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (m *merger) number(g *graph.Graph, v int32) (int32, error) {
	if number, known := m.numbers[g.ID(v)]; known {
		return number, nil
	}
	number := int32(len(m.numbers))
	m.numbers[strings.Clone(g.ID(v))] = number // a copy, so that the tile's graph can be freed
	return number, m.builder.AddNode(g.Node(v))
}

func (m *merger) finish() (*graph.Graph, []community.Community) {
	g, final := m.builder.Build(), make([]int32, len(m.numbers))
	for v := range int32(g.Len()) {
		final[m.numbers[g.ID(v)]] = v
	}
	for _, c := range m.communities {
		for i, number := range c.Members {
			c.Members[i] = final[number]
		}
	}
	return g, m.communities
}
