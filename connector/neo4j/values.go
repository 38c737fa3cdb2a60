package neo4j

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j/dbtype"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
)

// The reference systems of Neo4j's points.
const (
	geographic2D = 4326
	geographic3D = 4979
	cartesian2D  = 7203
	cartesian3D  = 9157
)

// exactFloats is how far floats hold every integer.
const exactFloats = 1 << 53

// IDOf is the inverse of Key. Some drivers write every number as a float, so a whole float counts as an integer,
// as it does in Cypher.
func (d Definition) IDOf(key any) (string, error) {
	if number, isFloat := key.(float64); isFloat && number == math.Trunc(number) && math.Abs(number) <= exactFloats {
		key = int64(number)
	}
	switch key := key.(type) {
	case nil:
		return "", fault.Invalid.Errorf("a node labelled %q has no %q; give every one a key, or take the label off it", d.Label, d.ID)
	case int64:
		if d.IntegerKeys {
			return strconv.FormatInt(key, 10), nil
		}
	case string:
		if !d.IntegerKeys {
			return key, nil
		}
	default:
		return "", fault.Invalid.Errorf("a node labelled %q has %s as its %q; a key is an integer or a string", d.Label, show(key), d.ID)
	}
	kind := "strings"
	if d.IntegerKeys {
		kind = "integers"
	}
	return "", fault.Invalid.Errorf("a node labelled %q has %s as its %q, but the graph's keys are %s; give all keys one type, and define the graph again",
		d.Label, show(key), d.ID, kind)
}

// NotUnique returns the error for a key that several nodes have.
func (d Definition) NotUnique(id string) error {
	return fault.Invalid.Errorf("the key %q is not unique: duplicate node id %.80q among the nodes labelled %q; mend those, or choose another property as id", d.ID, id, d.Label)
}

// node reads a row of the columns that nodeColumns gives.
func (d Definition) node(row []any) (node graph.Node, err error) {
	if node.ID, err = d.IDOf(row[0]); err != nil {
		return node, err
	}
	if node.Location, node.Located, err = d.locate(row[1], row[2]); err != nil {
		return node, fault.Invalid.Errorf("node %.80q: %w", node.ID, err)
	}
	var isText bool
	if joined, isOne := row[3].(string); isOne {
		node.Keywords = strings.Split(joined, ";")
	} else if node.Keywords, isText = texts(row[3]); !isText {
		return node, fault.Invalid.Errorf("node %.80q: %q is %s; keywords are a list of strings, or one string split by semicolons", node.ID, d.Keywords, show(row[3]))
	}
	if node.Score, node.Scored = asNumber(row[4]); row[4] != nil && !node.Scored {
		return node, fault.Invalid.Errorf("node %.80q: %q is %s; a score is a number, so convert it with toFloat", node.ID, d.Score, show(row[4]))
	}
	return node, nil
}

// locate reads a point and nothing, or an x and a y.
func (d Definition) locate(first, second any) (at geo.Point, located bool, err error) {
	if d.Location == "" {
		x, hasX := asNumber(first)
		y, hasY := asNumber(second)
		if first != nil && !hasX || second != nil && !hasY {
			return at, false, fmt.Errorf("its coordinates are %s and %s; they must be numbers, so convert them with toFloat", show(first), show(second))
		}
		at, located = geo.Point{X: x, Y: y}, hasX && hasY
	} else if first != nil {
		var space geo.Space
		if at, space, located = asPoint(first); !located {
			return at, false, fmt.Errorf("%q is %s, not a point; convert it with point(), or define the graph with lat and lon", d.Location, show(first))
		}
		if space != d.Space {
			return at, false, fmt.Errorf("%q is %s, but the graph's points are %s; give all one coordinate system, and define the graph again",
				d.Location, systems[space], systems[d.Space])
		}
	}
	if !located {
		return geo.Point{}, false, nil
	}
	return at, true, d.Space.Check(at)
}

var systems = map[geo.Space]string{geo.Sphere: "geographic (WGS-84)", geo.Plane: "Cartesian"}

// asPoint ignores heights, so 2D and 3D points can mix.
func asPoint(value any) (at geo.Point, space geo.Space, isPoint bool) {
	var system uint32
	switch p := value.(type) {
	case dbtype.Point2D:
		at, system = geo.Point{X: p.X, Y: p.Y}, p.SpatialRefId
	case dbtype.Point3D:
		at, system = geo.Point{X: p.X, Y: p.Y}, p.SpatialRefId
	default:
		return at, space, false
	}
	if system == geographic2D || system == geographic3D {
		return at, geo.Sphere, true
	}
	return at, geo.Plane, true
}

// Point returns a location as a value for Neo4j.
func Point(space geo.Space, at geo.Point) dbtype.Point2D {
	if space == geo.Plane {
		return dbtype.Point2D{X: at.X, Y: at.Y, SpatialRefId: cartesian2D}
	}
	return dbtype.Point2D{X: at.X, Y: at.Y, SpatialRefId: geographic2D}
}

func asNumber(value any) (float64, bool) {
	if integer, isInteger := value.(int64); isInteger {
		return float64(integer), true
	}
	number, isFloat := value.(float64)
	return number, isFloat
}

// show returns a value for an error message.
func show(value any) string {
	switch value := value.(type) {
	case nil:
		return "null"
	case string:
		return fmt.Sprintf("the text %.80q", value)
	}
	return fmt.Sprintf("%.80s", strings.Join(strings.Fields(fmt.Sprint(value)), " "))
}
