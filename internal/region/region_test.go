package region_test

import (
	"slices"
	"testing"

	"kith/algo/geo"
	"kith/internal/region"
)

const ringWithHole = "POLYGON((0 0,10 0,10 10,0 10,0 0),(4 4,6 4,6 6,4 6,4 4))"

var regions = map[string]struct{ inside, outside []geo.Point }{
	"179,-1,-179,1":    {[]geo.Point{{X: 180}, {X: -180}, {X: 179, Y: 1}, {X: -179}}, []geo.Point{{}, {X: -178.9}, {X: 180, Y: 1.1}}},
	"[170, 0, 180, 1]": {[]geo.Point{{X: -180}}, []geo.Point{{X: -179.99}}},
	ringWithHole:       {[]geo.Point{{}, {X: 10, Y: 5}, {X: 4, Y: 5}, {X: 1, Y: 1}}, []geo.Point{{X: 5, Y: 5}, {X: 11, Y: 5}}},
	"SRID=4326;POLYGON((179 0,181 0,180 2,179 0))": {[]geo.Point{{X: -179.5, Y: 0.5}, {X: 179.5, Y: 0.5}}, []geo.Point{{X: -179.1, Y: 1.9}, {}}},
	`{"type":"FeatureCollection","features":[{"geometry":{"type":"MultiPolygon","coordinates":[[[[0,0],[2,0],[0,2],[0,0]]],[[[5,5],[7,5],[5,7],[5,5]]]]}}]}`: {
		[]geo.Point{{X: 1, Y: 1}, {X: 5.5, Y: 5.5}}, []geo.Point{{X: 1.5, Y: 1.5}, {X: 3, Y: 3}},
	},
}

func pulled(r *region.Region, p geo.Point) bool {
	return slices.ContainsFunc(r.Boxes(geo.Sphere, 0.01), func(b geo.Box) bool { return b.Contains(p) })
}

func TestWhatIsInside(t *testing.T) {
	for text, want := range regions {
		r, err := region.Parse(text)
		if err != nil || r.Check(geo.Sphere) != nil {
			t.Fatalf("%s: %v", text, err)
		}
		for _, p := range slices.Concat(want.inside, want.outside) {
			if inside := slices.Contains(want.inside, p); r.Contains(geo.Sphere, p) != inside || inside && !pulled(r, p) {
				t.Errorf("%s: %v should be inside: %v; boxes %v", text, p, inside, r.Boxes(geo.Sphere, 0.01))
			}
		}
	}
}

// A database is asked only for the boxes, so they must hold whatever the region does.
func FuzzBoxesHoldTheRegion(f *testing.F) {
	for text, want := range regions {
		f.Add(text, want.inside[0].X, want.inside[0].Y)
	}
	f.Add("200,0,190,1", -165.0, 0.5)
	f.Add(`{"type":"Polygon","coordinates":[[[0,0],[2,0],[2,2],[0,2]]]}`, 1.0, 1.0)
	f.Fuzz(func(t *testing.T, text string, x, y float64) {
		_, _ = region.ParseSpot(text)
		r, err := region.Parse(text)
		p := geo.Point{X: x, Y: y}
		if err == nil && r.Check(geo.Sphere) == nil && geo.Sphere.Check(p) == nil && r.Contains(geo.Sphere, p) && !pulled(r, p) {
			t.Errorf("%v is inside, and not in %v", p, r.Boxes(geo.Sphere, 0.01))
		}
	})
}
