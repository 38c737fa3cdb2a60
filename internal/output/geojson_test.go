package output_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/geojson"
	"github.com/twpayne/go-geom/encoding/wkt"
	"pgregory.net/rapid"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/output"
	"kith/internal/shape"
	"kith/procedures"
)

func features(t testing.TB, outcome *procedures.Outcome) []*geojson.Feature {
	var collection geojson.FeatureCollection
	must(t, json.Unmarshal([]byte(written(t, "geojson", outcome, output.Options{})), &collection))
	return collection.Features
}

func onSphere(t testing.TB, coordinates ...float64) *procedures.Outcome {
	var group []graph.Node
	for i := 0; i < len(coordinates); i += 2 {
		group = append(group, at(fmt.Sprint(i), coordinates[i], coordinates[i+1]))
	}
	return answer(t, geo.Sphere, group)
}

func TestGeoJSONProperties(t *testing.T) {
	outcome := town(t)
	f, row := features(t, outcome)[2], outcome.Row(2)
	_, nested := f.Properties["center"]
	if f.ID != row.ID || f.Properties["lat"] != *row.Center.Lat || f.Properties["family"] != row.Family || fmt.Sprint(f.Properties["members"]) != "[g h]" || nested {
		t.Errorf("got %+v", f)
	}
	if f := features(t, unlocated(t))[0]; f.Geometry != nil || f.Properties["size"] != 14.0 {
		t.Errorf("without locations: got %+v", f)
	}
}

func TestGeoJSONGeometries(t *testing.T) {
	for want, outcome := range map[string]*procedures.Outcome{
		"POINT (1 2)":                    onSphere(t, 1, 2, 1, 2),
		"POINT (-180 2)":                 onSphere(t, 180, 2, -180, 2),
		"LINESTRING (0 0, 2 0)":          onSphere(t, 0, 0, 1, 0, 2, 0),
		"POLYGON ((0 0, 2 0, 0 2, 0 0))": onSphere(t, 0, 0, 0, 2, 2, 0, 0.5, 0.5),
		"LINESTRING (179 0, 180 1)":      onSphere(t, 179, 0, -180, 1),
		"LINESTRING (500 0, 600 0)":      answer(t, geo.Plane, []graph.Node{at("a", 500, 0), at("b", 600, 0)}),

		"MULTILINESTRING ((179 0, 180 1), (-180 1, -179 2))":                                onSphere(t, 179, 0, -179, 2),
		"MULTIPOLYGON (((179 0, 180 0, 180 1, 179 0)), ((-180 0, -179 0, -180 1, -180 0)))": onSphere(t, 179, 0, -179, 0, 180, 1),
	} {
		if got, err := wkt.Marshal(features(t, outcome)[0].Geometry); err != nil || got != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}

func TestCuttingKeepsTheArea(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		var coordinates []float64
		latitude := rapid.SampledFrom([]float64{0, -60, 87}).Draw(r, "latitude")
		for range rapid.IntRange(3, 7).Draw(r, "members") {
			east := rapid.SampledFrom([]float64{178, 179.5, 180, -180, -179.9, -177}).Draw(r, "longitude")
			coordinates = append(coordinates, east, latitude+float64(rapid.IntRange(0, 3).Draw(r, "north")))
		}
		outcome := onSphere(t, coordinates...)
		cut := features(t, outcome)[0].Geometry
		if box := cut.Bounds(); box.Min(0) < -180 || box.Max(0) > 180 {
			r.Fatalf("longitudes out of range in %v", cut)
		}
		// The area is signed, so this also checks that rings run anticlockwise.
		if hull, isPolygon := shape.Hull(outcome.Graph, &outcome.Communities[0]).(*geom.Polygon); isPolygon {
			if area := cut.(interface{ Area() float64 }).Area(); area < -1e-9 || math.Abs(area-hull.Area()) > 1e-9 {
				r.Fatalf("%v was cut to %v", hull, cut)
			}
		}
	})
}
