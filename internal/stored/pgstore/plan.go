package pgstore

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"kith/connector"
	"kith/connector/postgis"
	"kith/procedures"
)

// A large graph is tiled even when it fits in memory, so that a refresh can skip what has not changed and
// workers can share the rest. Smaller tiles would spend their time on margins and round trips.
const (
	leastTiledNodes = 100_000
	leastTileNodes  = 8192
	roughlyTiles    = 1024
)

// planTiles returns the tiles, largest first so that workers finish together, and a digest of each, or 0.
func planTiles(ctx context.Context, request *procedures.Request, reader connector.Reader) (plan procedures.Plan, digests []int64, err error) {
	spatial, isSpatial := reader.(connector.SpatialReader)
	if isSpatial && request.Tileable() && !request.Partial {
		most, err := mostTileNodes(ctx, request, spatial)
		if err != nil {
			return plan, nil, err
		}
		if plan, err = procedures.PlanTiles(ctx, request, spatial, most); err != nil {
			return plan, nil, err
		}
	}
	if len(plan.Tiles) == 0 || plan.Tiles[0].Whole {
		return procedures.Plan{Tiles: []procedures.Tile{{Whole: true}}}, []int64{0}, nil
	}
	slices.SortStableFunc(plan.Tiles, func(a, b procedures.Tile) int { return cmp.Compare(b.Nodes, a.Nodes) })
	digester, canDigest := reader.(*postgis.Reader)
	if !canDigest {
		return plan, make([]int64, len(plan.Tiles)), nil
	}
	selections := make([]connector.Selection, len(plan.Tiles))
	for i, tile := range plan.Tiles {
		if selections[i], err = request.Selection(reader.Space(), tile); err != nil {
			return plan, nil, err
		}
	}
	digests, err = digester.Digests(ctx, selections)
	return plan, digests, err
}

// mostTileNodes is a power of two, so that it stays the same while a graph grows a little. It is 0 to leave
// tiling to the memory budget and tile_size.
func mostTileNodes(ctx context.Context, request *procedures.Request, reader connector.SpatialReader) (int64, error) {
	if request.Given("tile_size") || request.Top > 0 { // top searches a whole graph without listing its communities
		return 0, nil
	}
	if tables, isPostGIS := reader.(*postgis.Reader); isPostGIS && !tables.PullsByIndex() { // each tile would scan them
		return 0, nil
	}
	nodes, _, err := reader.Size(ctx)
	if err != nil || nodes < leastTiledNodes {
		return 0, err
	}
	return max(leastTileNodes, int64(1)<<bits.Len64(uint64(nodes/roughlyTiles))), nil
}
