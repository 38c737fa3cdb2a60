package files

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkbhex"
	"github.com/twpayne/go-geom/encoding/wkbhex"
	"github.com/twpayne/go-geom/encoding/wkt"

	"kith/algo/geo"
)

var (
	wktPoint = regexp.MustCompile(`^(?i)(?:SRID=(\d+);\s*)?(POINT\b.{0,200}|POINT[ZM].{0,200})$`)
	// The type is checked before decoding, because other geometries declare lengths that would be allocated.
	wkbPoint = regexp.MustCompile(`^(?i)(?:01(?:010000[0-9a-f]0|e9030000)|00[0-9a-f]0000001)[0-9a-f]{32,72}$`)
	geometry = regexp.MustCompile(`^(?i)(SRID=|(MULTI)?(POINT|LINESTRING|POLYGON)[ ZM]*(\(|EMPTY)|\{|0[01][0-9a-f]{16}|[-+(\[\d., ]+\d\.\d)`)
)

func looksLikeGeometry(field string) bool { return geometry.MatchString(field) }

// parsePoint reads a point in WKT, hexadecimal WKB or GeoJSON. Unless it is on the plane, its coordinates
// must be longitude and latitude.
func parsePoint(field string, plane bool) (at geo.Point, located bool, err error) {
	if isMissing(field) {
		return at, false, nil
	}
	if field[0] == '{' {
		return parseGeoJSONPoint(field)
	}
	var decoded geom.T
	srid := ""
	if parts := wktPoint.FindStringSubmatch(field); parts != nil {
		srid = parts[1]
		decoded, _ = wkt.Unmarshal(parts[2])
	} else if wkbPoint.MatchString(field) {
		if decoded, err = ewkbhex.Decode(field); err != nil {
			decoded, _ = wkbhex.Decode(field)
		} else if decoded.SRID() != 0 {
			srid = fmt.Sprint(decoded.SRID())
		}
	}
	point, isPoint := decoded.(*geom.Point)
	switch {
	case !isPoint:
		return at, false, fmt.Errorf("the location %.60q is not a point; write POINT(lon lat), or give lat and lon columns", field)
	case srid != "" && srid != "4326" && !plane:
		return at, false, notDegrees("SRID " + srid)
	case point.Empty():
		return at, false, nil
	}
	return geo.Point{X: point.X(), Y: point.Y()}, true, nil
}

func notDegrees(system string) error {
	return fmt.Errorf("the coordinates are in %.80s, not WGS 84 longitude and latitude; convert them, or set `plane` to use them as x and y", system)
}

// isDegrees reports whether the name of a coordinate system is one of those of WGS 84 longitude and latitude.
func isDegrees(system string) bool {
	return strings.HasSuffix(system, "CRS84") || strings.HasSuffix(system, ":4326") || strings.HasSuffix(system, "/4326")
}

func parseGeoJSONPoint(field string) (at geo.Point, located bool, err error) {
	var point struct {
		Type        string
		Coordinates []*float64 // a null must not be read as zero
	}
	err = json.Unmarshal([]byte(field), &point)
	switch xy := point.Coordinates; {
	case point.Type != "Point":
		return at, false, fmt.Errorf("the geometry is %.40q, not a Point; give each node one point, such as the centroid", point.Type)
	case err == nil && (len(xy) == 0 || len(xy) > 1 && xy[0] == nil && xy[1] == nil):
		return at, false, nil
	case err != nil || len(xy) < 2 || xy[0] == nil || xy[1] == nil:
		return at, false, fmt.Errorf("the point %.80q needs two numbers as its coordinates", strings.Join(strings.Fields(field), " "))
	}
	return geo.Point{X: *point.Coordinates[0], Y: *point.Coordinates[1]}, true, nil
}
