package procedures

import (
	"context"
	"time"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// supplier is where a run gets its graphs: a database, or a graph in memory.
type supplier interface {
	// supply returns a graph with at least the selected nodes, and what its rows in the tile come to.
	supply(ctx context.Context, run *run, what connector.Selection, tile Tile) (*graph.Graph, survey, error)
	Find(ctx context.Context, id string, what connector.Selection) (graph.Node, bool, error)
	Size(ctx context.Context) (nodes, edges int64, err error)
	Census(ctx context.Context, what connector.Selection, side float64) (connector.Census, error)
}

type database struct{ connector.SpatialReader }

func (d database) supply(ctx context.Context, run *run, what connector.Selection, tile Tile) (*graph.Graph, survey, error) {
	builder := graph.NewBuilder(d.Space())
	if builder.Mutual = run.Mutual; !tile.Whole {
		builder.CountsAt = tile.owns
	}
	if what.Boxes == nil || len(what.Boxes) > 0 {
		if err := d.Pull(ctx, what, &watchedBuilder{Builder: builder, watch: run.watch}); err != nil {
			return nil, survey{}, err
		}
	}
	g := builder.Build()
	return g, surveyOf(g, tile), nil
}

// watchedBuilder tells a watcher how many rows have come.
type watchedBuilder struct {
	*graph.Builder
	watch Watcher
	rows  int64
}

func (b *watchedBuilder) count() {
	if b.rows%(1<<14) == 0 {
		b.watch.Tell(Pulling, b.rows, 0)
	}
	b.rows++
}

func (b *watchedBuilder) AddNode(node graph.Node) error {
	b.count()
	return b.Builder.AddNode(node)
}

func (b *watchedBuilder) AddEdge(source, target string) error {
	b.count()
	return b.Builder.AddEdge(source, target)
}

// survey is what the rows of a graph, or of its part in one tile, come to.
type survey struct {
	nodes, edges, unlocated, atOrigin int64
	dropped                           graph.Dropped
}

func atOrigin(g *graph.Graph, v int32) bool {
	return g.Space() == geo.Sphere && g.Point(v) == geo.Point{} && g.Located(v)
}

func surveyOf(g *graph.Graph, tile Tile) survey {
	s := survey{dropped: g.Dropped()}
	if tile.Whole {
		s.edges = int64(g.Edges())
	}
	for v := range int32(g.Len()) {
		if !tile.owns(g.Point(v)) {
			continue
		}
		if s.nodes++; !g.Located(v) {
			s.unlocated++
		} else if atOrigin(g, v) {
			s.atOrigin++
		}
		if !tile.Whole {
			for _, w := range g.Neighbors(v) {
				if v < w {
					s.edges++
				}
			}
		}
	}
	return s
}

// load returns the graph of the selected nodes that take part, and counts those in the tile.
func (run *run) load(ctx context.Context, what connector.Selection, tile Tile) (*graph.Graph, error) {
	started := time.Now()
	g, counts, err := run.supplier.supply(ctx, run, what, tile)
	if err != nil {
		return nil, err
	}
	run.summary.LoadMS += millisecondsSince(started)
	run.note(counts)
	return run.restrict(g, tile), nil
}

func (run *run) note(counts survey) {
	s := &run.summary
	s.Nodes, s.Edges = s.Nodes+counts.nodes, s.Edges+counts.edges
	s.Dropped.Add(counts.dropped)
	if run.spatial() {
		s.Dropped.Unlocated += counts.unlocated
	}
	if run.DropOrigin {
		s.Dropped.AtOrigin += counts.atOrigin
	} else if counts.atOrigin > 1 && run.spatial() && (run.within == nil || run.within.Contains(run.space, geo.Point{})) {
		s.warn("%d nodes are at latitude 0, longitude 0, which usually stands for an unknown location; they are kept, and `drop_origin` leaves them out", counts.atOrigin)
	}
}

// restrict leaves out the nodes outside the region, and those at the origin if asked to.
func (run *run) restrict(g *graph.Graph, tile Tile) *graph.Graph {
	if run.within == nil && !run.DropOrigin {
		return g
	}
	started := time.Now()
	defer func() { run.summary.ComputeMS += millisecondsSince(started) }()
	return g.Subgraph(g.Select(func(v int32) bool {
		switch {
		case run.DropOrigin && atOrigin(g, v):
			return false
		case run.within == nil:
			return true
		case !g.Located(v):
			return false
		}
		inside := run.within.Contains(run.space, g.Point(v))
		if !inside && tile.owns(g.Point(v)) {
			run.summary.Dropped.OutsideRegion++
		}
		return inside
	}))
}

// near narrows a selection to the nodes within a distance of a box, and in the region.
func (run *run) near(what connector.Selection, box geo.Box, distance float64) connector.Selection {
	around := run.space.Around(box, distance*(1+padding))
	if what.Boxes = nil; run.within != nil {
		for _, a := range around {
			for _, b := range run.within.Boxes(run.space, padding) {
				if both, meet := a.Intersection(b); meet {
					what.Boxes = append(what.Boxes, both)
				}
			}
		}
	}
	if what.Boxes == nil {
		what.Boxes = around
	}
	return what
}

// surroundings selects the nodes that can share a community with the node of a search.
func (run *run) surroundings(ctx context.Context) (connector.Selection, error) {
	started := time.Now()
	what := run.selection(Tile{Whole: true})
	node, found, err := run.supplier.Find(ctx, run.Node, what)
	run.summary.LoadMS += millisecondsSince(started)
	switch {
	case err != nil:
		return what, err
	case !found:
		return what, fault.NotFound.Errorf("there is no node %.80q in the graph; check `node`: ids are text, so 007 is not 7", run.Node)
	case !run.Given("distance"):
		return what, nil
	}
	if node.Located {
		if err := run.space.Check(node.Location); err != nil {
			return what, fault.Invalid.Errorf("node %.80q: %w", run.Node, err)
		}
		at := geo.BoxAt(node.Location)
		return run.near(what, at, run.closeness().Reach(run.space, at)), nil
	}
	run.summary.Hint = "node " + quote(run.Node) + " has no location, so it is in no community that needs one"
	what.Boxes = []geo.Box{} // nothing needs reading
	return what, nil
}
