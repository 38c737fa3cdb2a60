package neo4j

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j/dbtype"

	"kith/algo/geo"
	"kith/connector"
	"kith/internal/bolt"
)

// The statements that read a graph are put together here, from its definition. Names are quoted, and every
// value is a parameter.

// property returns a property of the node that a variable holds, or null if the definition names none.
func property(variable, name string) string {
	if name == "" {
		return "null"
	}
	return variable + "." + bolt.Quote(name)
}

func (d Definition) pattern(variable string) string {
	return "(" + variable + ":" + bolt.Quote(d.Label) + ")"
}

func (d Definition) coordinates(variable string) (x, y string) {
	if d.Location != "" {
		return property(variable, d.Location) + ".x", property(variable, d.Location) + ".y"
	}
	return property(variable, cmp.Or(d.Lon, d.X)), property(variable, cmp.Or(d.Lat, d.Y))
}

// place returns the two values that locate takes.
func (d Definition) place() (first, second string) {
	if d.Location != "" {
		return property("n", d.Location), "null"
	}
	return d.coordinates("n")
}

// wellTyped is true of a node whose coordinates can be read and are in the graph's space, and never null.
func (d Definition) wellTyped(variable string) string {
	if d.Location == "" {
		x, y := d.coordinates(variable)
		return fmt.Sprintf("(%s IS :: INTEGER NOT NULL | FLOAT NOT NULL AND %s IS :: INTEGER NOT NULL | FLOAT NOT NULL)", x, y)
	}
	flat, raised := referenceSystems(d.Space)
	return fmt.Sprintf("CASE WHEN %[1]s IS :: POINT NOT NULL THEN %[1]s.srid IN [%d, %d] ELSE false END", property(variable, d.Location), flat, raised)
}

// inBox compares exactly as geo.Box.Contains does, so that growing rings neither miss nor repeat a node.
func (d Definition) inBox(variable, box string) string {
	x, y := d.coordinates(variable)
	return fmt.Sprintf("%[2]s >= %[1]s.west AND %[2]s <= %[1]s.east AND %[3]s >= %[1]s.south AND %[3]s <= %[1]s.north", box, x, y)
}

func (d Definition) inAny(variable, boxes string) string {
	return "any(other IN " + boxes + " WHERE " + d.inBox(variable, "other") + ")"
}

// match binds n to each selected node, once even where boxes overlap. An index serves the first condition.
func (d Definition) match(what connector.Selection) string {
	if what.Boxes == nil {
		return "MATCH " + d.pattern("n") + " WHERE true"
	}
	seek := d.inBox("n", "box")
	if d.Location != "" {
		seek = "point.withinBBox(" + property("n", d.Location) + ", box.low, box.high) AND " + seek
	}
	return "UNWIND $seeks AS box MATCH " + d.pattern("n") + " WHERE " + seek + " AND NOT " + d.inAny("n", "$boxes[..box.number]")
}

// wasPulled is true of a node that the previous pull brought, and never null.
func (d Definition) wasPulled(variable string) string {
	return "CASE WHEN " + d.wellTyped(variable) + " THEN " + d.inAny(variable, "$pulled") + " ELSE false END"
}

func (d Definition) nodeColumns(what connector.Selection) string {
	first, second := d.place()
	keywords, score := "null", "null"
	if what.Keywords {
		keywords = property("n", d.Keywords)
	}
	if what.Scores {
		score = property("n", d.Score)
	}
	return fmt.Sprintf(" RETURN %s AS id, %s AS first, %s AS second, %s AS keywords, %s AS score", property("n", d.ID), first, second, keywords, score)
}

func (d Definition) nodesQuery(what connector.Selection) string {
	cypher := d.match(what)
	if len(what.Pulled) > 0 {
		cypher += " AND NOT " + d.wasPulled("n")
	}
	return cypher + d.nodeColumns(what)
}

// edgesQuery returns each node's targets as one list, since a row costs the driver many times what a value does.
func (d Definition) edgesQuery(what connector.Selection) string {
	types := make([]string, len(d.Relationships))
	for i, name := range d.Relationships {
		types[i] = bolt.Quote(name)
	}
	wanted := "true"
	if what.Boxes != nil {
		wanted = "CASE WHEN " + d.wellTyped("m") + " THEN " + d.inAny("m", "$boxes") + " ELSE false END"
	}
	if len(what.Pulled) > 0 {
		wanted += " AND NOT (" + d.wasPulled("n") + " AND " + d.wasPulled("m") + ")"
	}
	return fmt.Sprintf("%s WITH n, [(n)-[:%s]->%s WHERE %s | %s] AS targets WHERE size(targets) > 0 RETURN %s, targets",
		d.match(what), strings.Join(types, "|"), d.pattern("m"), wanted, property("m", d.ID), property("n", d.ID))
}

// censusQuery gives each cell's count. What is in no cell has a null column, with one node that has a bad location
// if there is any.
func (d Definition) censusQuery(what connector.Selection) string {
	x, y := d.coordinates("n")
	first, second := d.place()
	absent := first + " IS NULL"
	if d.Location == "" {
		absent = fmt.Sprintf("(%[1]s IS NULL AND %[2]s IS :: INTEGER | FLOAT OR %[2]s IS NULL AND %[1]s IS :: INTEGER | FLOAT)", first, second)
	}
	return fmt.Sprintf(`%s
WITH n, CASE WHEN %s THEN %s ELSE false END AS placed
RETURN CASE WHEN placed THEN floor(%s / $side) END AS column, CASE WHEN placed THEN floor(%s / $side) END AS row,
  count(*), min(CASE WHEN NOT placed AND NOT %s THEN elementId(n) END)`,
		d.match(what), d.wellTyped("n"), d.inBox("n", "$world"), x, y, absent)
}

// straysQuery returns a node in $seeks, for boxes that cover the other coordinate system.
func (d Definition) straysQuery() string {
	return "UNWIND $seeks AS box MATCH " + d.pattern("n") + " WHERE point.withinBBox(" + property("n", d.Location) + ", box.low, box.high)" +
		d.nodeColumns(connector.Selection{}) + " LIMIT 1"
}

func (d Definition) findQuery() string {
	return "MATCH " + d.pattern("n") + " WHERE " + property("n", d.ID) + " = $key" + d.nodeColumns(connector.Selection{}) + " LIMIT 2"
}

// widest is the largest coordinate that geo.Plane accepts.
const widest = 1e30

// world returns the box of every possible location.
func world(space geo.Space) geo.Box {
	if space == geo.Plane {
		return geo.Box{MinX: -widest, MinY: -widest, MaxX: widest, MaxY: widest}
	}
	return geo.Box{MinX: -180, MinY: -90, MaxX: 180, MaxY: 90}
}

func referenceSystems(space geo.Space) (flat, raised uint32) {
	if space == geo.Plane {
		return cartesian2D, cartesian3D
	}
	return geographic2D, geographic3D
}

func (d Definition) params(what connector.Selection) bolt.Params {
	return bolt.Params{"boxes": bounds(what.Boxes), "pulled": bounds(what.Pulled), "seeks": d.seeks(what.Boxes)}
}

// seeks returns the index look-ups for boxes. A point is only ever within a box of its own reference system, so
// each box is sought twice: among 2D points, and among 3D points of any height.
func (d Definition) seeks(boxes []geo.Box) []any {
	flat, raised := referenceSystems(d.Space)
	seeks := []any{}
	for i, box := range boxes {
		seek := func(low, high any) {
			fields := sides(box)
			fields["number"], fields["low"], fields["high"] = i, low, high
			seeks = append(seeks, fields)
		}
		b, possible := box.Intersection(world(d.Space))
		if d.Location == "" {
			seek(nil, nil)
		} else if possible {
			seek(dbtype.Point2D{X: b.MinX, Y: b.MinY, SpatialRefId: flat}, dbtype.Point2D{X: b.MaxX, Y: b.MaxY, SpatialRefId: flat})
			seek(dbtype.Point3D{X: b.MinX, Y: b.MinY, Z: -math.MaxFloat64, SpatialRefId: raised},
				dbtype.Point3D{X: b.MaxX, Y: b.MaxY, Z: math.MaxFloat64, SpatialRefId: raised})
		}
	}
	return seeks
}

func bounds(boxes []geo.Box) []any {
	list := make([]any, len(boxes))
	for i, box := range boxes {
		list[i] = sides(box)
	}
	return list
}

func sides(box geo.Box) map[string]any {
	return map[string]any{"west": box.MinX, "south": box.MinY, "east": box.MaxX, "north": box.MaxY}
}
