package pgstore

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"strings"

	"kith/algo/graph"
	"kith/connector"
	"kith/procedures"
)

// A row of a tile costs the database several times what a row of one whole pull does. So a process that has
// much of a graph to do, and room for it, pulls once and cuts the tiles from a replica.
const (
	leastReplicatedShare = 0.3
	replicaBytesPerNode  = 250
	replicaBytesPerEdge  = 16
	replicaShareOfMemory = 3 // the rest is for a tile, and the collector
)

// replica holds the rows of a graph's located nodes as they came, so that a tile's fingerprint and counts are
// the same from it as from the database.
type replica struct {
	connector.SpatialReader
	nodes   []graph.Node
	numbers map[string]int32
	targets [][]int32
	byX     []int32
	picked  []bool
}

// readerFor returns the quickest reader for doing some of a plan's tiles here.
func readerFor(ctx context.Context, request *procedures.Request, reader connector.Reader, plan procedures.Plan, tasks []task) (connector.Reader, error) {
	spatial, isSpatial := reader.(connector.SpatialReader)
	if !isSpatial || len(tasks) < 3 {
		return reader, nil
	}
	var wanted, planned int64
	for _, task := range tasks {
		wanted += task.tile.Nodes
	}
	for _, tile := range plan.Tiles {
		planned += tile.Nodes
	}
	nodes, edges, err := spatial.Size(ctx)
	if err != nil || float64(wanted) < leastReplicatedShare*float64(planned) ||
		nodes*replicaBytesPerNode+edges*replicaBytesPerEdge > request.Memory/replicaShareOfMemory {
		return reader, err
	}
	what, err := request.Selection(reader.Space(), procedures.Tile{Whole: true})
	if err != nil {
		return nil, err
	}
	r := &replica{SpatialReader: spatial, numbers: make(map[string]int32, planned), nodes: make([]graph.Node, 0, planned)}
	if err := spatial.Pull(ctx, what, r); err != nil {
		return nil, err
	}
	slices.SortFunc(r.byX, func(a, b int32) int { return cmp.Compare(r.nodes[a].Location.X, r.nodes[b].Location.X) })
	r.numbers, r.picked = nil, make([]bool, len(r.nodes))
	return r, nil
}

func (r *replica) AddNode(node graph.Node) error {
	if !node.Located {
		return nil
	}
	if earlier, repeated := r.numbers[node.ID]; repeated { // a builder has the words for that
		builder := graph.NewBuilder(r.Space())
		return cmp.Or(builder.AddNode(r.nodes[earlier]), builder.AddNode(node))
	}
	node.ID, node.Keywords = strings.Clone(node.ID), slices.Clone(node.Keywords)
	for i, keyword := range node.Keywords {
		node.Keywords[i] = strings.Clone(keyword)
	}
	v := int32(len(r.nodes))
	r.numbers[node.ID], r.nodes, r.byX, r.targets = v, append(r.nodes, node), append(r.byX, v), append(r.targets, nil)
	return nil
}

func (r *replica) AddEdge(source, target string) error {
	if v, known := r.numbers[source]; known {
		if w, known := r.numbers[target]; known {
			r.targets[v] = append(r.targets[v], w)
		}
	}
	return nil
}

// Pull serves the boxes of a tile. The columns are those that were replicated.
func (r *replica) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	var picked []int32
	for _, box := range what.Boxes {
		west := sort.Search(len(r.byX), func(i int) bool { return r.nodes[r.byX[i]].Location.X >= box.MinX })
		for _, v := range r.byX[west:] {
			if at := r.nodes[v].Location; at.X > box.MaxX {
				break
			} else if box.Contains(at) && !r.picked[v] {
				r.picked[v], picked = true, append(picked, v)
			}
		}
	}
	defer func() {
		for _, v := range picked {
			r.picked[v] = false
		}
	}()
	for _, v := range picked {
		if err := to.AddNode(r.nodes[v]); err != nil {
			return err
		}
	}
	for _, v := range picked {
		for _, w := range r.targets[v] {
			if !r.picked[w] {
				continue
			}
			if err := to.AddEdge(r.nodes[v].ID, r.nodes[w].ID); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}
