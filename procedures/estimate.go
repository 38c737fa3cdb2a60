package procedures

import (
	"context"

	"kith/connector"
)

// Estimation is the size of a run, known before it starts. Counts from a database may come from its statistics.
type Estimation struct {
	Nodes int64 `json:"nodes"`
	Edges int64 `json:"edges"`
	Tiles int64 `json:"tiles"`
	// MemoryBytes is for the graph, or its largest tile. The answer comes on top, at about 12 bytes a membership.
	MemoryBytes int64 `json:"memory_bytes"`
}

// Peak bytes while a graph is read, built and searched, with the collector's headroom.
const (
	bytesPerNode = 260
	bytesPerEdge = 44
	bytesAtRest  = 40 << 20
)

func (r *Request) bytesPerNode(nodes, edges int64) int64 {
	if r.Call == Clusters {
		return 3 * bytesPerNode
	}
	return bytesPerNode + bytesPerEdge*edges/max(nodes, 1)
}

// capacity returns how many nodes fit the memory budget, in a graph of these proportions.
func (r *Request) capacity(nodes, edges int64) int64 {
	return max(r.Memory-bytesAtRest, r.Memory/4) / r.bytesPerNode(nodes, edges)
}

// Estimate returns the size of a run without computing anything. For nearest it is an upper bound.
func Estimate(ctx context.Context, r *Request, source connector.Source) (Estimation, error) {
	ctx, cancel := r.limitTime(ctx)
	defer cancel()
	estimation, err := withRun(ctx, r, source, nil, func(run *run) (Estimation, error) { return run.estimate(ctx) })
	return estimation, explainTimeout(ctx, err)
}

func (run *run) estimate(ctx context.Context) (Estimation, error) {
	allNodes, allEdges, err := run.supplier.Size(ctx)
	if err != nil {
		return Estimation{}, err
	}
	nodes, err := run.nodesPulled(ctx, allNodes)
	if err != nil {
		return Estimation{}, err
	}
	plan, err := run.plan(ctx, 0)
	if err != nil {
		return Estimation{}, err
	}
	atOnce := nodes
	if _, inMemory := run.supplier.(memory); inMemory {
		atOnce = allNodes
	} else if len(plan.Tiles) > 0 && !plan.Tiles[0].Whole {
		atOnce = 0
		for _, tile := range plan.Tiles {
			atOnce = max(atOnce, min(withMargin(tile, run.margin()), nodes))
		}
	}
	edges := int64(float64(allEdges) * (float64(nodes) / float64(max(allNodes, 1))))
	if run.Call == Clusters {
		edges = 0
	}
	return Estimation{nodes, edges, int64(len(plan.Tiles)), bytesAtRest + atOnce*run.bytesPerNode(allNodes, allEdges)}, nil
}

// nodesPulled counts the nodes that a region or a search narrows the run to.
func (run *run) nodesPulled(ctx context.Context, all int64) (nodes int64, err error) {
	what := run.selection(Tile{Whole: true})
	if run.Call == Search {
		if what, err = run.surroundings(ctx); err != nil {
			return 0, err
		}
	}
	if what.Boxes == nil {
		return all, nil
	} else if len(what.Boxes) == 0 {
		return 0, nil
	}
	const oneCell = 1 << 60
	census, err := run.supplier.Census(ctx, what, oneCell)
	return countNodes(census.Cells), err
}
