package procedures

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// Held is a graph in memory. It is a connector.Source that Run answers from without reading anything.
type Held struct {
	Graph  *graph.Graph
	ReadAt time.Time

	mutual bool
	counts survey
	// byX returns the located nodes from west to east.
	byX func() []int32
}

// InMemory makes a source of a graph.
func InMemory(g *graph.Graph) *Held {
	return &Held{Graph: g, ReadAt: time.Now(), counts: surveyOf(g, Tile{Whole: true}), byX: sync.OnceValue(func() []int32 {
		nodes := g.Select(g.Located)
		slices.SortFunc(nodes, func(a, b int32) int { return cmp.Compare(g.Point(a).X, g.Point(b).X) })
		return nodes
	})}
}

// Hold reads the whole of a source. Requests to it must agree with it on mutual, since directions are not kept.
func Hold(ctx context.Context, source connector.Source, mutual bool, locate connector.Locate, watch Watcher) (*Held, error) {
	reader, err := source.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return hold(ctx, reader, connector.Selection{Edges: true, Keywords: true, Scores: true, Locate: locate}, mutual, watch)
}

func hold(ctx context.Context, reader connector.Reader, what connector.Selection, mutual bool, watch Watcher) (*Held, error) {
	readAt, builder := time.Now(), graph.NewBuilder(reader.Space())
	builder.Mutual = mutual
	if err := reader.Pull(ctx, what, &watchedBuilder{Builder: builder, watch: watch}); err != nil {
		return nil, err
	}
	held := InMemory(builder.Build())
	held.ReadAt, held.mutual = readAt, mutual
	return held, ctx.Err()
}

// Open implements connector.Source.
func (h *Held) Open(context.Context) (connector.Reader, error) { return heldReader{h}, nil }

func (h *Held) suits(r *Request) error {
	if r.Mutual != h.mutual && r.Call != Clusters {
		return fault.Invalid.Errorf("the graph in memory was read with `mutual` %v; ask the same, or read it again", h.mutual)
	}
	return nil
}

type heldReader struct{ *Held }

func (r heldReader) Space() geo.Space { return r.Graph.Space() }
func (r heldReader) Close() error     { return nil }

func (r heldReader) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	g := r.Graph
	for v := range int32(g.Len()) {
		if err := cmp.Or(ctx.Err(), to.AddNode(g.Node(v))); err != nil {
			return err
		}
	}
	for v := int32(0); what.Edges && int(v) < g.Len(); v++ {
		for _, w := range g.Neighbors(v) {
			if v < w || r.mutual {
				if err := cmp.Or(ctx.Err(), to.AddEdge(g.ID(v), g.ID(w))); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// inside returns the nodes in any of the boxes, or all located ones if those are nil, in ascending order.
func (h *Held) inside(boxes []geo.Box) []int32 {
	g := h.Graph
	if boxes == nil {
		return g.Select(g.Located)
	}
	var nodes []int32
	for _, box := range boxes {
		byX := h.byX()
		start, _ := slices.BinarySearchFunc(byX, box.MinX, func(v int32, x float64) int { return cmp.Compare(g.Point(v).X, x) })
		for ; start < len(byX) && g.Point(byX[start]).X <= box.MaxX; start++ {
			if box.Contains(g.Point(byX[start])) {
				nodes = append(nodes, byX[start])
			}
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// memory is a Held as a supplier.
type memory struct{ *Held }

func (m memory) supply(_ context.Context, _ *run, what connector.Selection, tile Tile) (*graph.Graph, survey, error) {
	if tile.Whole {
		return m.Graph, m.counts, nil
	}
	return m.Graph.Subgraph(m.inside(what.Boxes)), survey{}, nil // a tiled run counts the whole graph once
}

func (m memory) Find(_ context.Context, id string, _ connector.Selection) (graph.Node, bool, error) {
	if v, found := m.Graph.Find(id); found {
		return m.Graph.Node(v), true, nil
	}
	return graph.Node{}, false, nil
}

func (m memory) Size(context.Context) (nodes, edges int64, err error) {
	return m.counts.nodes, m.counts.edges, nil
}

func (m memory) Census(_ context.Context, what connector.Selection, side float64) (connector.Census, error) {
	counts := map[connector.Cell]int64{}
	for _, v := range m.inside(what.Boxes) {
		p := m.Graph.Point(v)
		if max(math.Abs(p.X), math.Abs(p.Y))/side > 1<<52 {
			return connector.Census{}, fault.Invalid.Errorf("tiles that small cannot be told apart at node %.80q; raise `tile_size`", m.Graph.ID(v))
		}
		counts[connector.Cell{Column: int64(math.Floor(p.X / side)), Row: int64(math.Floor(p.Y / side))}]++
	}
	var census connector.Census
	for cell, nodes := range counts {
		cell.Nodes = nodes
		census.Cells = append(census.Cells, cell)
	}
	return census, nil
}
