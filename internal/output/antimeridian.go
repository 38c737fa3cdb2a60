package output

import (
	"math"
	"slices"

	"github.com/twpayne/go-geom"
)

// cutAtAntimeridian brings a hull whose longitudes run past ±180 back into range, in two parts if it crosses
// there, as RFC 7946 asks.
func cutAtAntimeridian(hull geom.T) geom.T {
	var path []geom.Coord
	for pair := range slices.Chunk(hull.FlatCoords(), 2) {
		path = append(path, pair)
	}
	_, isRing := hull.(*geom.Polygon)
	bounds := hull.Bounds()
	var parts [][]geom.Coord
	for turn := math.Floor((bounds.Min(0) + 180) / 360); len(parts) == 0 || turn*360-180 < bounds.Max(0); turn++ {
		part := clip(clip(path, turn*360-180, 1, isRing), turn*360+180, -1, isRing)
		for i, at := range part {
			part[i] = geom.Coord{at.X() - turn*360, at.Y()}
		}
		parts = append(parts, part)
	}
	switch {
	case len(path) == 1:
		return geom.NewPoint(geom.XY).MustSetCoords(parts[0][0])
	case !isRing && len(parts) == 1:
		return geom.NewLineString(geom.XY).MustSetCoords(parts[0])
	case !isRing:
		return geom.NewMultiLineString(geom.XY).MustSetCoords(parts)
	case len(parts) == 1:
		return geom.NewPolygon(geom.XY).MustSetCoords(parts)
	}
	var polygons [][][]geom.Coord
	for _, ring := range parts {
		polygons = append(polygons, [][]geom.Coord{ring})
	}
	return geom.NewMultiPolygon(geom.XY).MustSetCoords(polygons)
}

// clip keeps what lies on a meridian or to one side of it: east for 1, west for -1.
func clip(path []geom.Coord, meridian, side float64, isRing bool) (kept []geom.Coord) {
	for i, at := range path {
		if from := path[max(i-1, 0)]; (from.X()-meridian)*(at.X()-meridian) < 0 {
			share := (meridian - from.X()) / (at.X() - from.X())
			kept = append(kept, geom.Coord{meridian, from.Y() + share*(at.Y()-from.Y())})
		}
		if (at.X()-meridian)*side >= 0 {
			kept = append(kept, at)
		}
	}
	if isRing && !slices.Equal(kept[0], kept[len(kept)-1]) {
		kept = append(kept, kept[0])
	}
	return kept
}
