// Package graph holds an undirected simple graph with locations and keywords, compactly and read-only.
//
// Nodes are numbered in the byte order of their ids. So a sorted list of numbers is a sorted list of ids,
// and nothing computed on a Graph can depend on the order in which its rows arrived.
package graph

import (
	"math"
	"sort"

	"kith/algo/geo"
)

// Graph is safe for concurrent use. Make one with a Builder.
type Graph struct {
	Adjacency
	space    geo.Space
	idText   string
	idEnds   []int // id v is idText[idEnds[v]:idEnds[v+1]]
	points   []geo.Point
	vecs     []geo.Vec // X is NaN where there is no location
	scores   []float64 // nil when no node has one
	keywords keywordTable
	dropped  Dropped
}

// Dropped counts the rows that took no part in a run, by reason.
type Dropped struct {
	SelfLoops     int64 `json:"self_loops"`
	RepeatedEdges int64 `json:"repeated_edges"`       // in either direction
	UnknownEnds   int64 `json:"unknown_node_edges"`   // edges that name a node which is not there
	OneWayEdges   int64 `json:"one_way_edges"`        // with mutual
	Unlocated     int64 `json:"unlocated_nodes"`      // in a spatial question
	AtOrigin      int64 `json:"nodes_at_origin"`      // at latitude 0, longitude 0, with drop_origin
	OutsideRegion int64 `json:"nodes_outside_region"` // read, but not in the region
}

// Add adds o's counts to d.
func (d *Dropped) Add(o Dropped) {
	d.SelfLoops += o.SelfLoops
	d.RepeatedEdges += o.RepeatedEdges
	d.UnknownEnds += o.UnknownEnds
	d.OneWayEdges += o.OneWayEdges
	d.Unlocated += o.Unlocated
	d.AtOrigin += o.AtOrigin
	d.OutsideRegion += o.OutsideRegion
}

// Space returns the surface that the locations lie on.
func (g *Graph) Space() geo.Space { return g.space }

// Dropped returns the edges that were left out while building.
func (g *Graph) Dropped() Dropped { return g.dropped }

// ID returns the id of node v.
func (g *Graph) ID(v int32) string { return g.idText[g.idEnds[v]:g.idEnds[v+1]] }

// IDs returns the ids of the nodes.
func (g *Graph) IDs(nodes []int32) []string {
	ids := make([]string, len(nodes))
	for i, v := range nodes {
		ids[i] = g.ID(v)
	}
	return ids
}

// Find returns the node with this id.
func (g *Graph) Find(id string) (v int32, found bool) {
	i := sort.Search(g.Len(), func(i int) bool { return g.ID(int32(i)) >= id })
	return int32(i), i < g.Len() && g.ID(int32(i)) == id
}

// Located reports whether v has a location.
func (g *Graph) Located(v int32) bool { return !math.IsNaN(g.vecs[v].X) }

// Point returns the location of v, if it has one.
func (g *Graph) Point(v int32) geo.Point { return g.points[v] }

// Vecs returns every node's embedded location, which callers must not change. Any comparison with that of a
// node without a location is false.
func (g *Graph) Vecs() []geo.Vec { return g.vecs }

// Score returns the score of v, or NaN if it has none.
func (g *Graph) Score(v int32) float64 {
	if g.scores == nil {
		return math.NaN()
	}
	return g.scores[v]
}

// Node returns v as a Builder takes it.
func (g *Graph) Node(v int32) Node {
	node := Node{ID: g.ID(v), Location: g.points[v], Located: g.Located(v), Keywords: g.keywordTexts(v)}
	if score := g.Score(v); !math.IsNaN(score) {
		node.Score, node.Scored = score, true
	}
	return node
}

// Select returns the nodes that keep accepts, in order.
func (g *Graph) Select(keep func(v int32) bool) []int32 {
	var nodes []int32
	for v := range int32(g.Len()) {
		if keep(v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// Subgraph returns the graph that the nodes, given in ascending order, induce.
func (g *Graph) Subgraph(nodes []int32) *Graph {
	sub := &Graph{
		Adjacency: *g.Induced(nodes),
		space:     g.space,
		points:    Gather(g.points, nodes),
		vecs:      Gather(g.vecs, nodes),
		keywords:  g.keywords.gather(nodes),
		dropped:   g.dropped,
	}
	if g.scores != nil {
		sub.scores = Gather(g.scores, nodes)
	}
	sub.setIDs(nodes, g.ID)
	return sub
}

func (g *Graph) setIDs(nodes []int32, id func(int32) string) {
	var text []byte
	g.idEnds = make([]int, len(nodes)+1)
	for i, v := range nodes {
		text = append(text, id(v)...)
		g.idEnds[i+1] = len(text)
	}
	g.idText = string(text)
}

// Gather returns the values of the nodes, in their order.
func Gather[T any](values []T, nodes []int32) []T {
	picked := make([]T, len(nodes))
	for i, v := range nodes {
		picked[i] = values[v]
	}
	return picked
}
