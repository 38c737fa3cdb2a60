package graph

import (
	"slices"
	"sync"
)

// Adjacency is the bare structure of an undirected simple graph on the nodes 0 to Len()-1.
type Adjacency struct {
	// Node v's neighbours are Targets[Offsets[v]:Offsets[v+1]]. An edge stands in the lists of both its ends.
	Offsets []int
	Targets []int32
}

// Len returns the number of nodes.
func (a *Adjacency) Len() int { return max(len(a.Offsets)-1, 0) }

// Edges returns the number of edges.
func (a *Adjacency) Edges() int { return len(a.Targets) / 2 }

// Degree returns the number of v's neighbours.
func (a *Adjacency) Degree(v int32) int { return a.Offsets[v+1] - a.Offsets[v] }

// Neighbors returns v's neighbours, which callers must not change. In a Graph they ascend.
func (a *Adjacency) Neighbors(v int32) []int32 { return a.Targets[a.Offsets[v]:a.Offsets[v+1]] }

// places holds zeroed tables from node to position, so that Induced costs only what it touches.
var places = sync.Pool{New: func() any { return new([]int32) }}

// Induced returns the subgraph on the nodes, in which nodes[i] is numbered i. Lists keep their order.
func (a *Adjacency) Induced(nodes []int32) *Adjacency {
	table := places.Get().(*[]int32)
	defer places.Put(table)
	if len(*table) < a.Len() {
		*table = make([]int32, a.Len())
	}
	place := *table
	ends := 0
	for i, v := range nodes {
		place[v], ends = int32(i)+1, ends+a.Degree(v)
	}
	// Room for every edge is wasted on a few nodes with many far friends, and growing is dear for most of a graph.
	if 2*len(nodes) < a.Len() {
		ends = min(ends, 16*len(nodes))
	}
	sub := &Adjacency{Offsets: make([]int, len(nodes)+1), Targets: make([]int32, 0, ends)}
	for i, v := range nodes {
		neighbors := a.Neighbors(v)
		end := len(sub.Targets)
		targets := slices.Grow(sub.Targets, len(neighbors))[:end+len(neighbors)]
		for _, w := range neighbors {
			// Writing always and advancing sometimes avoids a branch that cannot be predicted.
			targets[end] = place[w] - 1
			end += int(uint32(-place[w]) >> 31)
		}
		sub.Targets, sub.Offsets[i+1] = targets[:end], end
	}
	for _, v := range nodes {
		place[v] = 0
	}
	return sub
}

// Components returns the connected components that have an edge, each in ascending order.
func (a *Adjacency) Components() [][]int32 { return a.ComponentsWithout(nil) }

// ComponentsWithout is Components after some nodes are removed. Those left with no edge by that are components
// of their own.
func (a *Adjacency) ComponentsWithout(removed []int32) [][]int32 {
	component := make([]int32, a.Len())
	for _, v := range removed {
		component[v] = -1
	}
	var sizes []int
	var queue []int32
	total := 0
	for start := range int32(a.Len()) {
		if component[start] != 0 || a.Degree(start) == 0 {
			continue
		}
		number := int32(len(sizes) + 1)
		component[start], queue = number, append(queue[:0], start)
		for head := 0; head < len(queue); head++ {
			for _, w := range a.Neighbors(queue[head]) {
				if component[w] == 0 {
					component[w], queue = number, append(queue, w)
				}
			}
		}
		sizes, total = append(sizes, len(queue)), total+len(queue)
	}
	parts, room := make([][]int32, len(sizes)), make([]int32, total)
	for i, size := range sizes {
		parts[i], room = room[:0:size], room[size:]
	}
	for v, number := range component {
		if number > 0 {
			parts[number-1] = append(parts[number-1], int32(v))
		}
	}
	return parts
}
