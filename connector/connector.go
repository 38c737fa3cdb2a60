// Package connector says what a source of graphs provides. The packages below it read files, PostGIS and
// Neo4j. A connector knows no algorithm: it narrows a pull to boxes, and the caller decides the rest.
package connector

import (
	"context"

	"kith/algo/geo"
	"kith/algo/graph"
)

// Source is a graph that lives somewhere.
type Source interface {
	// Open begins a read. Where the source has snapshots, everything one Reader returns is from one.
	Open(ctx context.Context) (Reader, error)
}

// Reader reads a graph. It is not safe for concurrent use.
type Reader interface {
	Space() geo.Space
	// Pull streams the selected nodes, and then the selected edges. Edges come as they are stored, with their
	// direction, repeats and self-loops.
	Pull(ctx context.Context, what Selection, to Receiver) error
	Close() error
}

// SpatialReader is a Reader that can read a part of its graph without reading the rest, any number of times.
// A plain Reader is pulled once, whole.
type SpatialReader interface {
	Reader
	// Find returns the node with exactly this id, with at least its location. Only what.Locate applies.
	Find(ctx context.Context, id string, what Selection) (node graph.Node, found bool, err error)
	// Size returns the numbers of node and edge rows. It is quick, and may be an estimate.
	Size(ctx context.Context) (nodes, edges int64, err error)
	// Census counts the selected nodes in the cells of a grid whose side is a power of two. It fails on an
	// impossible location among them, as adding the node to a graph would.
	Census(ctx context.Context, what Selection, side float64) (Census, error)
}

// Receiver takes rows; a *graph.Builder is one. The strings and slices that it is given are valid only until
// it returns, and an error from it ends the pull.
type Receiver interface {
	AddNode(node graph.Node) error
	AddEdge(source, target string) error
}

// Selection says which rows, and which of their columns, to pull.
type Selection struct {
	// Boxes selects the nodes located in any of them, and the edges among those nodes. A few nodes just
	// outside may come too. Nil selects every node, located or not, and every edge.
	Boxes []geo.Box
	// Pulled is the Boxes of the previous pull, which lie inside this one's. The nodes and edges that it
	// brought are left out, so that growing rings bring each row once.
	Pulled []geo.Box

	Edges, Keywords, Scores bool

	// Locate reduces a node's several rows to one. Empty leaves it to the graph's definition.
	Locate Locate
}

// Locate is a rule for choosing among a node's locations. Ties go to the smaller latitude or y, then to the
// smaller longitude or x. The node gets the keywords of all its rows, and their largest score.
type Locate string

// The rules for check-ins.
const (
	Latest   Locate = "latest"
	Frequent Locate = "frequent"
)

// Census is where a graph's nodes are.
type Census struct {
	Cells     []Cell // those that hold a node
	Unlocated int64  // counted only when the selection has no boxes
}

// Cell holds the nodes for which floor(x/side) is Column and floor(y/side) is Row.
type Cell struct {
	Column, Row int64
	Nodes       int64
}
