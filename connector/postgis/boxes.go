package postgis

import (
	"fmt"
	"math"
	"strings"

	"github.com/golang/geo/s2"

	"kith/algo/geo"
)

// A box becomes two conditions. One is loose, and an index serves it. The other is exact on the very coordinates
// that are pulled, so that rings neither miss nor repeat a node.

// coordinates returns the expressions for a row's x and y, or longitude and latitude.
func (r *Reader) coordinates() (x, y string) {
	location := r.Columns.Location
	if location == nil {
		if x, y := r.coordinateColumns(); x != nil {
			return x.of("n") + "::float8", y.of("n") + "::float8"
		}
		return "NULL::float8", "NULL::float8"
	}
	stored := location.of("n") + "::" + r.PostGIS + ".geometry"
	point := stored
	if r.srid != 0 && r.srid != wgs84 {
		point = fmt.Sprintf("%s.ST_Transform(%s, %d)", r.PostGIS, stored, wgs84)
	}
	_, fixed := location.srid()
	coordinate := func(axis string) string {
		value := fmt.Sprintf("%s.ST_%s(%s)", r.PostGIS, axis, point)
		if fixed && location.isPointsOnly() {
			return value
		}
		return fmt.Sprintf(`CASE WHEN %[1]s.ST_IsEmpty(%[2]s) IS NOT FALSE THEN NULL
			WHEN %[1]s.ST_SRID(%[2]s) = %[3]d AND %[1]s.ST_GeometryType(%[2]s) = 'ST_Point' THEN %[4]s
			ELSE kith._odd_location(%[5]s::text, %[1]s.GeometryType(%[2]s), %[1]s.ST_SRID(%[2]s), %[3]d) END`,
			r.PostGIS, stored, r.srid, value, r.Columns.ID.of("n"))
	}
	return coordinate("X"), coordinate("Y")
}

func (r *Reader) coordinateColumns() (x, y *column) {
	if r.Columns.X != nil {
		return r.Columns.X, r.Columns.Y
	}
	return r.Columns.Lon, r.Columns.Lat
}

// inBoxes is the exact condition. It is never null.
func inBoxes(x, y string, boxes []geo.Box) string {
	return "coalesce(" + anyBox(boxes, func(b geo.Box) string {
		return fmt.Sprintf("%s BETWEEN %s AND %s AND %s BETWEEN %s AND %s", x, float(b.MinX), float(b.MaxX), y, float(b.MinY), float(b.MaxY))
	}) + ", false)"
}

// nearBoxes is the loose condition.
func (r *Reader) nearBoxes(boxes []geo.Box) string { return anyBox(boxes, r.nearBox) }

func anyBox(boxes []geo.Box, condition func(geo.Box) string) string {
	conditions := []string{"false"}
	for _, box := range boxes {
		conditions = append(conditions, condition(box))
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

const (
	// farthest is beyond any possible coordinate, and within the float4 of an index.
	farthest = 1e31
	// slack, in degrees, is about 10 m. It covers the rounding in projections and in geography's distances.
	slack = 1e-4
	// widestCap, in radians, is the radius beyond which a cap holds too much for an index to help.
	widestCap = 1.2
)

func (r *Reader) nearBox(b geo.Box) string {
	location := r.Columns.Location
	switch {
	case location == nil:
		if x, y := r.coordinateColumns(); x != nil {
			return between(x, b.MinX, b.MaxX) + " AND " + between(y, b.MinY, b.MaxY)
		}
		return "false"
	case location.Type == "geography":
		return r.nearCap(b)
	case r.srid == 0 || r.srid == wgs84:
		return r.overlaps(r.PostGIS+".ST_MakeEnvelope", b, farthest, farthest)
	}
	return r.overlaps("kith._projected_box", geo.Box{MinX: b.MinX - slack, MinY: b.MinY - slack, MaxX: b.MaxX + slack, MaxY: b.MaxY + slack}, 180, 90)
}

func (r *Reader) overlaps(envelope string, b geo.Box, mostX, mostY float64) string {
	return fmt.Sprintf("%s OPERATOR(%s.&&) %s(%s, %s, %s, %s, %d)", r.Columns.Location.of("n"), r.PostGIS, envelope,
		float(clamp(b.MinX, mostX)), float(clamp(b.MinY, mostY)), float(clamp(b.MaxX, mostX)), float(clamp(b.MaxY, mostY)), r.srid)
}

// nearCap asks for the cap around a box, since the sides of a geography polygon would be great circles.
func (r *Reader) nearCap(b geo.Box) string {
	rect := s2.RectFromLatLng(s2.LatLngFromDegrees(clamp(b.MinY, 90), 0)).AddPoint(s2.LatLngFromDegrees(clamp(b.MaxY, 90), 0))
	rect.Lng.Lo, rect.Lng.Hi = clamp(b.MinX, 180)/180*math.Pi, clamp(b.MaxX, 180)/180*math.Pi
	bound := rect.CapBound()
	if bound.Radius().Radians() > widestCap {
		return "true"
	}
	center := s2.LatLngFromPoint(bound.Center())
	metres := (bound.Radius().Radians()*1.01 + slack/180*math.Pi) * geo.EarthRadius
	return fmt.Sprintf("%[1]s.ST_DWithin(%[2]s, %[1]s.ST_Transform(%[1]s.ST_Point(%[3]s, %[4]s, %[5]d), %[6]d)::%[1]s.geography, %[7]s, false)",
		r.PostGIS, r.Columns.Location.of("n"), float(center.Lng.Degrees()), float(center.Lat.Degrees()), wgs84, r.srid, float(metres))
}

// between compares a column in its own type, so that a B-tree on it serves.
func between(c *column, low, high float64) string {
	low, high = clamp(low, farthest), clamp(high, farthest)
	switch {
	case c.isInteger():
		return fmt.Sprintf("%s BETWEEN %.0f AND %.0f", c.of("n"), math.Floor(low-math.Abs(low)*1e-15), math.Ceil(high+math.Abs(high)*1e-15))
	case c.Type == "numeric":
		return fmt.Sprintf("%s BETWEEN %.17e AND %.17e", c.of("n"), low-math.Abs(low)*1e-15, high+math.Abs(high)*1e-15)
	}
	return fmt.Sprintf("%s BETWEEN %s AND %s", c.of("n"), float(low), float(high))
}

func clamp(value, most float64) float64 { return max(-most, min(value, most)) }
