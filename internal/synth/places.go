package synth

import (
	"slices"

	"kith/algo/geo"
)

// land is rectangles, in whole degrees, that lie inside the continents.
var land = []struct{ west, south, east, north int }{
	{-120, 36, -90, 46}, {-110, 31, -83, 36}, {-90, 36, -78, 41}, {-120, 46, -96, 54}, {-104, 21, -99, 31}, // North America
	{-72, -14, -41, -5}, {-75, -5, -61, 7}, {-68, -27, -50, -14}, {-70, -37, -59, -27}, // South America
	{-8, 38, -1, 43}, {0, 44, 28, 49}, {7, 49, 28, 53}, {28, 48, 60, 58}, // Europe
	{-10, 8, 35, 16}, {14, -16, 34, 8}, {19, -30, 30, -16}, {-5, 27, 9, 33}, // Africa
	{31, 37, 46, 40}, {44, 32, 70, 36}, {74, 19, 84, 30}, {76, 12, 79, 19}, {100, 24, 117, 40}, {99, 15, 105, 24}, {60, 42, 128, 54}, // Asia
	{120, -31, 146, -21}, {141, -37, 149, -31}, // Australia
}

// sitesPerDegree keeps cities at least 20 km apart, so that adding some does not thicken the others.
const sitesPerDegree = 2

// sites returns count places for cities, in an order that depends on the seed alone. Once the land is full, at
// about 30 million people, the rest of the globe is used.
func (s Source) sites(count int) []geo.Point {
	var dry, wet []geo.Point
	for south := -58; south < 58; south++ {
		for west := -180; west < 180; west++ {
			sites := &wet
			if slices.ContainsFunc(land, func(r struct{ west, south, east, north int }) bool {
				return r.west <= west && west < r.east && r.south <= south && south < r.north
			}) {
				sites = &dry
			} else if count < 10_000 {
				continue
			}
			for i := range sitesPerDegree * sitesPerDegree {
				*sites = append(*sites, geo.Point{
					X: float64(west) + (float64(i%sitesPerDegree)+0.5)/sitesPerDegree,
					Y: float64(south) + (float64(i/sitesPerDegree)+0.5)/sitesPerDegree,
				})
			}
		}
	}
	random := s.random(-1, layoutStream)
	for _, sites := range [][]geo.Point{dry, wet} {
		random.Shuffle(len(sites), func(i, j int) { sites[i], sites[j] = sites[j], sites[i] })
	}
	return append(dry, wet...)[:count]
}
