package shape_test

import (
	"math/rand/v2"
	"testing"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/xy"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/internal/oracle"
	"kith/internal/shape"
)

func hullOf(t *testing.T, c *oracle.Case) geom.T {
	g := c.Graph(t)
	all, err := community.Describe(t.Context(), g, [][]int32{g.Select(func(int32) bool { return true })}, 1)
	if err != nil {
		t.Fatal(err)
	}
	return shape.Hull(g, &all[0])
}

func TestAHullIsConvexAndHoldsEveryMember(t *testing.T) {
	oracle.ForSeeds(t, 500, func(random *rand.Rand) {
		c := oracle.Grid(random, 1+random.IntN(30), 1+random.IntN(8), 0)
		c.Nodes[0].Located = true
		hull := hullOf(t, c)
		ring := hull.FlatCoords()
		if _, isPolygon := hull.(*geom.Polygon); !isPolygon {
			ring = append(append(ring, ring...), ring[:2]...)
		}
		for _, node := range c.Nodes {
			p := geom.Coord{node.Location.X, node.Location.Y}
			for i := 0; node.Located && i+3 < len(ring); i += 2 {
				if xy.OrientationIndex(ring[i:i+2], ring[i+2:i+4], p) < 0 || !hull.Bounds().OverlapsPoint(geom.XY, p) {
					t.Errorf("%v is outside %v", p, hull.FlatCoords())
				}
			}
		}
	})
}

func TestAHullAcrossTheAntimeridianIsNarrow(t *testing.T) {
	c := oracle.Grid(rand.New(rand.NewPCG(1, 1)), 30, 8, 0)
	c.Wrap(geo.Point{X: 180}, 0.001, 8)
	if hull := hullOf(t, c); hull.Bounds().Max(0)-hull.Bounds().Min(0) > 0.0081 || hull.SRID() != 4326 {
		t.Errorf("got %v in SRID %d", hull.FlatCoords(), hull.SRID())
	}
}
