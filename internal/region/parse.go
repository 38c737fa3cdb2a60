// Package region reads the points and areas that callers give, and decides what is inside an area.
package region

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/geojson"
	"github.com/twpayne/go-geom/encoding/wkt"

	"kith/algo/fault"
	"kith/algo/geo"
)

// Frame says what the caller's coordinates are.
type Frame int

// The frames. Unstated coordinates are taken to be like the graph's.
const (
	Unstated Frame = iota
	Geographic
	Cartesian
)

func (f Frame) check(space geo.Space, what string) error {
	switch {
	case f == Geographic && space == geo.Plane:
		return fault.Invalid.Errorf("%s is in latitude and longitude, but the graph has plain x,y; give x and y, with no SRID", what)
	case f == Cartesian && space == geo.Sphere:
		return fault.Invalid.Errorf("%s is in x and y, but the graph has latitudes and longitudes; give those", what)
	}
	return nil
}

// Spot is a point as a caller gave it.
type Spot struct {
	geo.Point
	Frame Frame
}

// In returns the spot as a location in space.
func (s Spot) In(space geo.Space) (geo.Point, error) {
	if err := s.Frame.check(space, "the point"); err != nil {
		return s.Point, err
	}
	if err := space.Check(s.Point); err != nil {
		return s.Point, fmt.Errorf("the point: %w", err)
	}
	return s.Point, nil
}

// ParseSpot reads a WKT, EWKT or GeoJSON point, or a JSON object with latitude and longitude or x and y.
func ParseSpot(text string) (Spot, error) {
	var named struct{ Latitude, Longitude, Lat, Lon, X, Y *float64 }
	if json.Unmarshal([]byte(text), &named) == nil {
		switch {
		case named.Latitude != nil && named.Longitude != nil:
			return Spot{geo.Point{X: *named.Longitude, Y: *named.Latitude}, Geographic}, nil
		case named.Lat != nil && named.Lon != nil:
			return Spot{geo.Point{X: *named.Lon, Y: *named.Lat}, Geographic}, nil
		case named.X != nil && named.Y != nil:
			return Spot{geo.Point{X: *named.X, Y: *named.Y}, Cartesian}, nil
		}
	}
	shapes, frame, err := parseShapes(text)
	if err != nil {
		return Spot{}, fmt.Errorf("expected a point such as POINT(-104.99 39.74): %w", err)
	}
	if len(shapes) == 1 {
		if point, isPoint := shapes[0].(*geom.Point); isPoint && !point.Empty() {
			return Spot{geo.Point{X: point.X(), Y: point.Y()}, frame}, nil
		}
	}
	return Spot{}, fmt.Errorf("expected one point such as POINT(-104.99 39.74), not %.80q", text)
}

// Parse reads west,south,east,north, or polygons as WKT, EWKT or GeoJSON.
func Parse(text string) (*Region, error) {
	const form = "expected west,south,east,north, or a polygon as WKT or GeoJSON"
	if corners, isBox := parseCorners(text); isBox {
		if corners.MinY > corners.MaxY {
			return nil, errors.New("south is above north; the order is west,south,east,north")
		}
		return &Region{areas: []area{{bounds: corners}}}, nil
	}
	shapes, frame, err := parseShapes(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", form, err)
	}
	region := &Region{frame: frame}
	for _, shape := range shapes {
		if !region.add(shape) {
			return nil, fmt.Errorf("%s, not %.80q", form, text)
		}
	}
	if len(region.areas) == 0 {
		return nil, fmt.Errorf("%s; this one is empty", form)
	}
	return region, nil
}

func parseCorners(text string) (geo.Box, bool) {
	var corners []float64
	for item := range strings.SplitSeq(strings.Trim(text, "[]"), ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil || math.IsNaN(number) {
			return geo.Box{}, false
		}
		corners = append(corners, number)
	}
	if len(corners) != 4 {
		return geo.Box{}, false
	}
	return geo.Box{MinX: corners[0], MinY: corners[1], MaxX: corners[2], MaxY: corners[3]}, true
}

var sridPrefix = regexp.MustCompile(`^(?i:SRID)=(\d+);`)

func parseShapes(text string) ([]geom.T, Frame, error) {
	if strings.HasPrefix(text, "{") {
		shapes, err := parseGeoJSON([]byte(text))
		return shapes, Unstated, err
	}
	frame := Unstated
	if prefix := sridPrefix.FindStringSubmatch(text); prefix != nil {
		if text = text[len(prefix[0]):]; prefix[1] == "4326" {
			frame = Geographic
		} else if prefix[1] != "0" {
			return nil, frame, fmt.Errorf("SRID %.20s is not supported here; transform it to 4326", prefix[1])
		}
	}
	shape, err := wkt.Unmarshal(text)
	if err != nil {
		firstLine, _, _ := strings.Cut(err.Error(), "\n")
		return nil, frame, errors.New(firstLine)
	}
	return []geom.T{shape}, frame, nil
}

// parseGeoJSON returns the geometries of a geometry, a feature or a collection of features.
func parseGeoJSON(text []byte) ([]geom.T, error) {
	type feature struct{ Geometry json.RawMessage }
	var object struct {
		feature
		Type     string
		Features []feature
	}
	if err := json.Unmarshal(text, &object); err != nil {
		return nil, err
	}
	features := object.Features
	if object.Type == "Feature" {
		features = []feature{object.feature}
	} else if object.Type != "FeatureCollection" {
		features = []feature{{text}}
	}
	shapes := make([]geom.T, len(features))
	for i, feature := range features {
		if err := geojson.Unmarshal(feature.Geometry, &shapes[i]); err != nil {
			return nil, err
		}
	}
	return shapes, nil
}
