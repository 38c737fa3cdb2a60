package cohesion

// The k-truss for one k. Needs ascending neighbour lists.
//
// An edge only has to show k-2 triangles, so it looks for them along its shorter end's list and stops when it
// has enough. When one of those falls, it goes on from where it stopped. A clique then costs about k steps an
// edge, not one for each of its triangles, and a hub's list is never walked for its edges.

import (
	"context"
	"slices"

	"kith/algo/graph"
)

// trussEdge is an edge's search for triangles.
type trussEdge struct {
	short, long int32 // its ends, by degree
	looked      int32 // how far along short's list
	triangles   int32 // that still stand among those looked at
}

type trussPeeler struct {
	g       *graph.Adjacency
	need    int32
	edgeAt  []int32 // for each entry of g.Targets; -1 once the edge has fallen
	edges   []trussEdge
	falling []int32
}

// pollEvery is how many nodes or edges are handled between looks at the context.
const pollEvery = 256

// peelTruss returns the edges that are in need triangles of such edges.
func peelTruss(ctx context.Context, g *graph.Adjacency, need int) (*graph.Adjacency, error) {
	if need == 0 || g.Len() == 0 {
		return g, ctx.Err()
	}
	p := &trussPeeler{g: g, need: int32(need), edgeAt: numberEdges(g), edges: make([]trussEdge, g.Edges())}
	if err := p.count(ctx); err != nil {
		return nil, err
	}
	for i := 0; i < len(p.falling); i++ { //nolint:intrange // fall appends to the list
		if i%pollEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p.fall(p.falling[i])
	}
	if len(p.falling) == 0 {
		return g, nil
	}
	left := &graph.Adjacency{Offsets: make([]int, g.Len()+1), Targets: make([]int32, 0, 2*(g.Edges()-len(p.falling)))}
	for v := range g.Len() {
		for at := g.Offsets[v]; at < g.Offsets[v+1]; at++ {
			if p.edgeAt[at] >= 0 {
				left.Targets = append(left.Targets, g.Targets[at])
			}
		}
		left.Offsets[v+1] = len(left.Targets)
	}
	return left, nil
}

// numberEdges returns the number of the edge at each entry of g.Targets.
func numberEdges(g *graph.Adjacency) []int32 {
	edgeAt, next := make([]int32, len(g.Targets)), slices.Clone(g.Offsets)
	edges := int32(0)
	for v := range g.Len() {
		for at := next[v]; at < g.Offsets[v+1]; at++ {
			w := g.Targets[at]
			edgeAt[at], edgeAt[next[w]] = edges, edges
			next[w]++
			edges++
		}
	}
	return edgeAt
}

// shorter orders nodes by degree, and then by number.
func shorter(g *graph.Adjacency, a, b int32) bool {
	return g.Degree(a) < g.Degree(b) || g.Degree(a) == g.Degree(b) && a < b
}

func (p *trussPeeler) count(ctx context.Context) error {
	g := p.g
	markedBy := make([]int32, g.Len())
	for long := range int32(g.Len()) {
		if long%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, w := range g.Neighbors(long) {
			markedBy[w] = long + 1
		}
		for i, short := range g.Neighbors(long) {
			if !shorter(g, short, long) {
				continue
			}
			edge := trussEdge{short: short, long: long}
			for _, apex := range g.Neighbors(short) {
				edge.looked++
				if markedBy[apex] == long+1 {
					if edge.triangles++; edge.triangles == p.need {
						break
					}
				}
			}
			number := p.edgeAt[g.Offsets[long]+i]
			if p.edges[number] = edge; edge.triangles < p.need {
				p.falling = append(p.falling, number)
			}
		}
	}
	return nil
}

// find returns the entry for w in v's list, or -1.
func (p *trussPeeler) find(v, w int32) int {
	if i, found := slices.BinarySearch(p.g.Neighbors(v), w); found {
		return p.g.Offsets[v] + i
	}
	return -1
}

// sides returns the other two edges of the triangle that an edge makes with entry i of its short end's list.
func (p *trussPeeler) sides(edge *trussEdge, i int32) (a, b int32, stands bool) {
	at := p.g.Offsets[edge.short] + int(i)
	if a = p.edgeAt[at]; a < 0 {
		return 0, 0, false
	}
	if at = p.find(edge.long, p.g.Targets[at]); at < 0 {
		return 0, 0, false
	}
	return a, p.edgeAt[at], p.edgeAt[at] >= 0
}

func (p *trussPeeler) fall(number int32) {
	edge := &p.edges[number]
	p.edgeAt[p.find(edge.short, edge.long)], p.edgeAt[p.find(edge.long, edge.short)] = -1, -1
	// A falling edge has looked at its whole list, so it knows how many triangles it takes with it.
	for i := int32(0); edge.triangles > 0; i++ {
		if a, b, stands := p.sides(edge, i); stands {
			edge.triangles--
			p.lose(a, edge.long)
			p.lose(b, edge.short)
		}
	}
}

// lose tells an edge that its triangle with apex has fallen.
func (p *trussPeeler) lose(number, apex int32) {
	edge := &p.edges[number]
	list := p.g.Neighbors(edge.short)
	if apex > list[edge.looked-1] {
		return
	}
	if edge.triangles--; edge.triangles < p.need-1 {
		return
	}
	for int(edge.looked) < len(list) {
		_, _, stands := p.sides(edge, edge.looked)
		if edge.looked++; stands {
			edge.triangles++
			return
		}
	}
	p.falling = append(p.falling, number)
}
