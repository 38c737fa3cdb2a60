package procedures

// Tiles are cells of a quadtree on the coordinates, with sides that are powers of two. So they stay where they
// are from one night to the next, and a tile can be recognised when its rows have not changed.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"kith/algo/geo"
	"kith/connector"
)

// Tile is a part of space, which owns the communities whose first member is in it.
type Tile struct {
	// Whole marks the one tile of a graph that is not cut.
	Whole bool `json:"whole,omitempty"`
	// The tile is where floor(x/2^Scale) is Column and floor(y/2^Scale) is Row.
	Scale  int   `json:"scale"`
	Column int64 `json:"column"`
	Row    int64 `json:"row"`
	// Nodes is about how many nodes are in it, without its margin.
	Nodes int64 `json:"nodes"`
}

// Key names the tile's place.
func (t Tile) Key() string {
	if t.Whole {
		return "whole"
	}
	return fmt.Sprintf("%d/%d/%d", t.Scale, t.Column, t.Row)
}

func (t Tile) side() float64 { return math.Ldexp(1, t.Scale) }

func (t Tile) owns(p geo.Point) bool {
	return t.Whole || math.Floor(p.X/t.side()) == float64(t.Column) && math.Floor(p.Y/t.side()) == float64(t.Row)
}

func (t Tile) box(space geo.Space) geo.Box {
	x, y := float64(t.Column)*t.side(), float64(t.Row)*t.side()
	box := geo.Box{MinX: x, MinY: y, MaxX: x + t.side(), MaxY: y + t.side()}
	if space == geo.Sphere {
		box, _ = box.Intersection(geo.Box{MinX: -180, MinY: -90, MaxX: 180, MaxY: 90})
	}
	return box
}

// Plan is how a request is cut into tiles.
type Plan struct {
	Tiles []Tile
	// Summary holds what no tile counts: the nodes without a location, and warnings.
	Summary Summary
}

// Tileable reports whether the request can be worked in tiles.
func (r *Request) Tileable() bool {
	return (r.Call == Detect || r.Call == Clusters) && r.Given("distance")
}

// PlanTiles cuts a request into tiles that respect its tile size and memory budget, and that have no more than
// mostNodes each where the distance allows. Zero sets no such bound.
func PlanTiles(ctx context.Context, r *Request, reader connector.SpatialReader, mostNodes int64) (Plan, error) {
	run, err := newRun(r, reader, nil)
	if err != nil {
		return Plan{}, err
	}
	return run.plan(ctx, mostNodes)
}

// planner splits tiles until they are small enough.
type planner struct {
	*run
	Plan
	finest, widest      int // scales
	mostNodes, capacity int64
}

func (run *run) plan(ctx context.Context, mostNodes int64) (Plan, error) {
	nodes, edges, err := run.supplier.Size(ctx)
	if err != nil {
		return Plan{}, err
	}
	p := &planner{run: run, capacity: run.capacity(nodes, edges), widest: math.MaxInt}
	if _, inMemory := run.supplier.(memory); inMemory {
		p.capacity = math.MaxInt64 // it has been read already, so tiles would save nothing
	}
	p.mostNodes = min(p.capacity, cmp.Or(mostNodes, math.MaxInt64))
	if !run.Tileable() || nodes <= p.mostNodes && !run.Given("tile_size") {
		return Plan{Tiles: []Tile{{Whole: true, Nodes: nodes}}}, nil
	}
	scale := p.chooseScales()
	census, err := run.supplier.Census(ctx, run.selection(Tile{Whole: true}), math.Ldexp(1, scale))
	if err != nil {
		return Plan{}, err
	}
	if total := countNodes(census.Cells); total <= p.mostNodes && !run.Given("tile_size") {
		return Plan{Tiles: []Tile{{Whole: true, Nodes: total}}}, nil
	}
	p.Summary.Nodes, p.Summary.Dropped.Unlocated = census.Unlocated, census.Unlocated
	levels := 0
	for _, cell := range census.Cells {
		for max(cell.Column, -1-cell.Column, cell.Row, -1-cell.Row)>>levels > 0 {
			levels++
		}
	}
	err = p.split(ctx, census.Cells, scale, levels)
	return p.Plan, err
}

func (run *run) inCoordinates(distance float64) float64 {
	if run.space == geo.Sphere {
		return distance / (geo.EarthRadius * math.Pi / 180)
	}
	return distance
}

// margin returns how far a tile at the equator reads beyond its sides, in coordinates.
func (run *run) margin() float64 {
	return run.inCoordinates(run.closeness().Reach(run.space, geo.Box{}))
}

// chooseScales bounds the tiles' scales, and returns the one to count nodes at first.
func (p *planner) chooseScales() int {
	// A tile much narrower than its margin would only read the same nodes more often.
	p.finest = int(math.Ceil(math.Log2(max(p.margin(), 1e-6))))
	first := p.finest + 6
	if p.space == geo.Sphere {
		first = max(p.finest, -3)
	} else if p.margin() == 0 {
		first = 0
	}
	if p.Given("tile_size") {
		p.widest = int(math.Round(math.Log2(max(p.inCoordinates(p.tileSize), 1e-6))))
		p.finest = min(p.finest, p.widest)
	}
	return min(first, p.widest)
}

func countNodes(cells []connector.Cell) (nodes int64) {
	for _, cell := range cells {
		nodes += cell.Nodes
	}
	return nodes
}

// withMargin estimates the nodes that a tile pulls, as if its surroundings were as dense as it is.
func withMargin(tile Tile, margin float64) int64 {
	wider := min(1+2*margin/tile.side(), 3)
	return int64(float64(tile.Nodes) * wider * wider)
}

// split plans the tiles that lie that many levels above the cells, which were counted at scale.
func (p *planner) split(ctx context.Context, cells []connector.Cell, scale, levels int) error {
	byTile := func(a, b connector.Cell) int {
		return cmp.Or(cmp.Compare(a.Column>>levels, b.Column>>levels), cmp.Compare(a.Row>>levels, b.Row>>levels))
	}
	slices.SortFunc(cells, byTile)
	for start, end := 0, 0; start < len(cells); start = end {
		for end < len(cells) && byTile(cells[start], cells[end]) == 0 {
			end++
		}
		inside := cells[start:end]
		tile := Tile{Scale: scale + levels, Column: inside[0].Column >> levels, Row: inside[0].Row >> levels, Nodes: countNodes(inside)}
		var err error
		switch pulled := withMargin(tile, p.margin()); {
		case tile.Scale <= p.finest || tile.Scale <= p.widest && pulled <= p.mostNodes && !p.circlesAPole(tile):
			if p.Tiles = append(p.Tiles, tile); pulled > p.capacity && p.Summary.Warnings == nil {
				p.Summary.warn("about %d nodes lie too close together to be split, which may take more than `memory`; a smaller `distance` allows smaller tiles", pulled)
			}
		case levels > 0:
			err = p.split(ctx, inside, scale, levels-1)
		default:
			err = p.recount(ctx, tile)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// circlesAPole reports whether a tall tile's margin takes in a pole, and with it every longitude of all its latitudes.
func (p *planner) circlesAPole(tile Tile) bool {
	box := tile.box(p.space)
	return p.space == geo.Sphere && tile.side() > 4 && max(-box.MinY, box.MaxY)+p.inCoordinates(p.closeness().Reach(p.space, box))*(1+padding) >= 90
}

// recount plans a tile that is too full from a finer census of it.
func (p *planner) recount(ctx context.Context, tile Tile) error {
	levels := min(tile.Scale-p.finest, 8)
	census, err := p.supplier.Census(ctx, p.near(p.columns(), tile.box(p.space), 0), math.Ldexp(1, tile.Scale-levels))
	if err != nil {
		return err
	}
	cells := slices.DeleteFunc(census.Cells, func(cell connector.Cell) bool {
		return cell.Column>>levels != tile.Column || cell.Row>>levels != tile.Row
	})
	return p.split(ctx, cells, tile.Scale-levels, levels-1)
}
