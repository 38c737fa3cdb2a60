package graph

import (
	"math"
	"slices"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/internal/parallel"
)

// Node is one row of a graph's nodes.
type Node struct {
	ID       string
	Location geo.Point
	Located  bool
	Keywords []string // "tag", or "tag:3" with a weight
	Score    float64
	Scored   bool
}

// Builder collects rows and makes a Graph of them. It copies what it keeps, so callers may reuse buffers.
type Builder struct {
	// Mutual keeps only the pairs that are linked both ways.
	Mutual bool
	// CountsAt, if set, limits the counts of dropped edges to those whose first end is where it says, so that
	// the counts of overlapping tiles add up.
	CountsAt func(geo.Point) bool

	space    geo.Space
	ids      idTable
	points   []geo.Point // X is NaN where there is no location
	scores   []float64
	keywords keywordCollector
	edges    [][]edge // in blocks, so that growing never copies
	dropped  Dropped
}

type edge struct{ source, target int32 }

// maxNodes leaves a bit of a node number free for an edge's direction.
const maxNodes = 1 << 30

// NewBuilder returns a Builder for locations in space.
func NewBuilder(space geo.Space) *Builder {
	return &Builder{space: space, edges: [][]edge{make([]edge, 0, 64)}}
}

// AddNode adds a node. It fails on an empty or repeated id and on an impossible location.
func (b *Builder) AddNode(node Node) error {
	if node.ID == "" {
		return fault.Invalid.Errorf("a node has an empty id; give every node one")
	}
	if _, repeated := b.ids.find(node.ID); repeated {
		return fault.Invalid.Errorf("duplicate node id %q; give each node one row, or reduce check-ins by setting `locate` to latest or frequent", node.ID)
	}
	if b.ids.len() == maxNodes {
		return fault.Limit.Errorf("more than %d nodes at once; set `tile_size`", maxNodes)
	}
	if !node.Located {
		node.Location = geo.Point{X: math.NaN(), Y: math.NaN()}
	} else if err := b.space.Check(node.Location); err != nil {
		return fault.Invalid.Errorf("node %q: %w", node.ID, err)
	}
	v := b.ids.add(node.ID)
	b.points = append(b.points, node.Location)
	b.keywords.add(v, node.Keywords)
	if node.Scored {
		b.padScores(int(v))
		b.scores = append(b.scores, node.Score)
	}
	return nil
}

func (b *Builder) padScores(length int) {
	for len(b.scores) < length {
		b.scores = append(b.scores, math.NaN())
	}
}

// AddEdge adds an edge between nodes added before. It drops and counts self-loops and edges to other nodes.
// The error is always nil; it is there so that a Builder can stand wherever rows are received.
func (b *Builder) AddEdge(source, target string) error {
	u, knownSource := b.ids.find(source)
	v, knownTarget := b.ids.find(target)
	switch {
	case !knownSource || !knownTarget:
		b.dropped.UnknownEnds++
	case u == v:
		if b.counts(u) {
			b.dropped.SelfLoops++
		}
	default:
		block := &b.edges[len(b.edges)-1]
		if len(*block) == cap(*block) {
			b.edges = append(b.edges, make([]edge, 0, min(2*cap(*block), 1<<17)))
			block = &b.edges[len(b.edges)-1]
		}
		*block = append(*block, edge{u, v})
	}
	return nil
}

func (b *Builder) counts(v int32) bool { return b.CountsAt == nil || b.CountsAt(b.points[v]) }

// Build returns the graph of the rows so far. More rows may be added and Build called again.
func (b *Builder) Build() *Graph {
	order := b.ids.sorted()
	g := &Graph{space: b.space, dropped: b.dropped}
	parallel.Chunks(0, 2, 1, func(_, half, _ int) {
		if half == 0 {
			b.link(g, order)
		} else {
			b.describe(g, order)
		}
	})
	return g
}

func (b *Builder) describe(g *Graph, order []int32) {
	g.setIDs(order, b.ids.id)
	g.keywords = b.keywords.table(order)
	g.points = Gather(b.points, order)
	g.vecs = make([]geo.Vec, len(order))
	for v, p := range g.points {
		if math.IsNaN(p.X) {
			g.points[v], g.vecs[v].X = geo.Point{}, math.NaN()
		} else {
			g.vecs[v] = b.space.Embed(p)
		}
	}
	if b.scores != nil {
		b.padScores(len(order))
		g.scores = Gather(b.scores, order)
	}
}

// link fills g's adjacency. Until the lists are sorted, an entry's low bit says which way its row pointed.
func (b *Builder) link(g *Graph, order []int32) {
	n := len(order)
	rank, next := make([]int32, n), make([]int, n)
	for _, block := range b.edges {
		for _, e := range block {
			next[e.source]++
			next[e.target]++
		}
	}
	offsets := make([]int, n+1)
	for i, v := range order {
		rank[v] = int32(i)
		offsets[i+1], next[v] = offsets[i]+next[v], offsets[i]
	}
	targets := make([]int32, offsets[n])
	for _, block := range b.edges {
		for _, e := range block {
			targets[next[e.source]] = rank[e.target] << 1
			targets[next[e.target]] = rank[e.source]<<1 | 1
			next[e.source]++
			next[e.target]++
		}
	}
	parallel.Chunks(0, n, 1024, func(_, start, end int) {
		for v := start; v < end; v++ {
			slices.Sort(targets[offsets[v]:offsets[v+1]])
		}
	})
	g.Adjacency = Adjacency{offsets, targets}
	b.simplify(g, order)
}

// simplify leaves one entry for each neighbour, and counts the rows that this drops.
func (b *Builder) simplify(g *Graph, order []int32) {
	kept := 0
	for v := range int32(g.Len()) {
		list, counts := g.Neighbors(v), b.counts(order[v])
		g.Offsets[v] = kept
		for start, end := 0, 0; start < len(list); start = end {
			w := list[start] >> 1
			for end++; end < len(list) && list[end]>>1 == w; {
				end++
			}
			keep := !b.Mutual || list[end-1] != list[start]
			if keep {
				g.Targets[kept] = w
				kept++
			}
			if (!keep || end-start > 1) && counts && v < w {
				g.dropped.RepeatedEdges += int64(end - start - 1)
				if !keep {
					g.dropped.OneWayEdges++
				}
			}
		}
	}
	rows := len(g.Targets)
	if g.Offsets[g.Len()], g.Targets = kept, g.Targets[:kept]; kept < rows*3/4 {
		g.Targets = slices.Clone(g.Targets)
	}
}
