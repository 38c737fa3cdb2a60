package geo_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"kith/algo/geo"
	"kith/internal/oracle"
)

func circleOf(space geo.Space, points ...geo.Point) geo.Circle {
	var vecs []geo.Vec
	for _, p := range points {
		vecs = append(vecs, space.Embed(p))
	}
	return space.SmallestCircle(vecs)
}

func TestDegenerateCircles(t *testing.T) {
	const metresPerDegree = geo.EarthRadius * math.Pi / 180
	for name, c := range map[string]struct {
		space  geo.Space
		points []geo.Point
		want   geo.Circle
	}{
		"one point thrice":        {geo.Sphere, []geo.Point{{X: 8, Y: 47}, {X: 8, Y: 47}, {X: 8, Y: 47}}, geo.Circle{Center: geo.Point{X: 8, Y: 47}}},
		"one pole":                {geo.Sphere, []geo.Point{{X: 10, Y: 90}, {X: -70, Y: 90}}, geo.Circle{Center: geo.Point{X: 0, Y: 90}}},
		"both antimeridians":      {geo.Sphere, []geo.Point{{X: 180, Y: 5}, {X: -180, Y: 5}}, geo.Circle{Center: geo.Point{X: 180, Y: 5}}},
		"across the antimeridian": {geo.Sphere, []geo.Point{{X: 179, Y: 0}, {X: -179, Y: 0}}, geo.Circle{Center: geo.Point{X: 180, Y: 0}, Diameter: 2 * metresPerDegree}},
		"collinear":               {geo.Plane, []geo.Point{{X: 1, Y: 0}, {X: 9, Y: 0}, {X: 4, Y: 0}, {X: -1, Y: 0}}, geo.Circle{Center: geo.Point{X: 4, Y: 0}, Diameter: 10}},
		"far from zero":           {geo.Plane, []geo.Point{{X: 1e12, Y: 0}, {X: 1e12 + 6, Y: 8}, {X: 1e12 + 6, Y: 0}}, geo.Circle{Center: geo.Point{X: 1e12 + 3, Y: 4}, Diameter: 10}},
	} {
		got := circleOf(c.space, c.points...)
		if got.Center != c.want.Center || !(math.Abs(got.Diameter-c.want.Diameter) < 1e-5) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestManyPointsOnOneCircle(t *testing.T) {
	oracle.ForSeeds(t, 200, func(random *rand.Rand) {
		var points []geo.Point
		for range 50 + random.IntN(500) {
			y, x := math.Sincos(2 * math.Pi * random.Float64())
			points = append(points, geo.Point{X: 3 + x, Y: y})
		}
		if got := circleOf(geo.Plane, points...); math.Abs(got.Diameter-2) > 1e-11 {
			t.Errorf("got %+v", got)
		}
	})
}

func TestACircleCoversPointsThatNoHemisphereHolds(t *testing.T) {
	for _, points := range [][]geo.Point{{{X: 0, Y: 0}, {X: 180, Y: 0}}, {{X: 0, Y: 90}, {X: 0, Y: -20}, {X: 120, Y: -20}, {X: -120, Y: -20}}} {
		circle := circleOf(geo.Sphere, points...)
		for _, p := range points {
			if away := geo.Sphere.Distance(geo.Sphere.Embed(p), geo.Sphere.Embed(circle.Center)); !(away <= circle.Diameter/2+1e-3) {
				t.Errorf("%v is outside %+v", p, circle)
			}
		}
	}
}

func TestAroundHoldsEverythingWithinItsMargin(t *testing.T) {
	oracle.ForSeeds(t, 20000, func(random *rand.Rand) {
		at := geo.Point{X: oracle.Pick(random, 180, -180, 179.9, 360*random.Float64()-180), Y: oracle.Pick(random, 90, -89.9, 0, 180*random.Float64()-90)}
		margin := math.Pow(10, 7.3*random.Float64())
		from := s2.Point{Vector: geo.Sphere.Embed(at)}
		towards := s2.PointFromCoords(random.NormFloat64(), random.NormFloat64(), random.NormFloat64())
		p := geo.Sphere.Point(s2.InterpolateAtDistance(s1.Angle(0.9999*margin/geo.EarthRadius), from, towards).Vector)
		if boxes := geo.Sphere.Around(geo.BoxAt(at), margin); !slices.ContainsFunc(boxes, func(b geo.Box) bool { return b.Contains(p) }) {
			t.Errorf("%v is within %v m of %v, and not in %v", p, margin, at, boxes)
		}
	})
}
