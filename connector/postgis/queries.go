package postgis

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"kith/algo/fault"
	"kith/connector"
)

// The queries of a pull. Users' names enter them only as quoted identifiers and their values only through quote.
// The node table is always n and the edge table e.

// keywordSeparator joins a node's keywords on the wire. It is ASCII's unit separator.
const keywordSeparator = "\x1f"

// nodesQuery returns the selected nodes as nodeColumns.
func (r *Reader) nodesQuery(what connector.Selection) (string, error) {
	rows, err := r.nodeRows(what, "")
	query := "SELECT id, x, y, keywords, score FROM (" + rows + ") n"
	if len(what.Pulled) > 0 {
		query += " WHERE NOT " + inBoxes("x", "y", what.Pulled)
	}
	return query, err
}

// nodeRows returns a query for one row a node in the boxes, with its key in its own type and then nodeColumns.
// Only, if not empty, is a condition on the key.
func (r *Reader) nodeRows(what connector.Selection, only string) (string, error) {
	key := r.Columns.ID.of("n")
	x, y := r.coordinates()
	keywords, score := "NULL::text", "NULL::float8"
	if what.Keywords && r.Columns.Keywords != nil {
		keywords = keywordsOf(r.Columns.Keywords)
	}
	if what.Scores && r.Columns.Score != nil {
		score = r.Columns.Score.of("n") + "::float8"
	}
	near, inside := cmp.Or(only, "true"), "true"
	if what.Boxes != nil {
		near, inside = r.nearBoxes(what.Boxes), inBoxes("x", "y", what.Boxes)
	}
	columns := fmt.Sprintf("%s AS key, %[1]s::text AS id, %s AS x, %s AS y, %s AS keywords, %s AS score", key, x, y, keywords, score)

	var rank string
	switch locate := cmp.Or(what.Locate, r.Locate); {
	case locate == "":
		fence := ""
		if what.Boxes != nil {
			fence = " OFFSET 0" // or the coordinates would be worked out anew for each comparison
		}
		return fmt.Sprintf("SELECT * FROM (SELECT %s FROM %s n WHERE %s%s) n WHERE %s", columns, r.Nodes, near, fence, inside), nil
	case locate == connector.Frequent:
		rank = fmt.Sprintf("count(*) OVER (PARTITION BY %s, %s, %s)", key, x, y)
	case r.Columns.Time == nil:
		return "", fault.Invalid.Errorf("`locate` latest needs to know when; define the graph with time_column, the column that says so")
	default:
		rank = r.Columns.Time.of("n")
	}
	// A node's chosen row may lie in the boxes only if one of its rows does, but choosing needs all of them.
	if what.Boxes != nil {
		near = fmt.Sprintf("%s IN (SELECT %[1]s FROM %s n WHERE %s)", key, r.Nodes, near)
	}
	chosen := func(coordinate string) string {
		return "(array_agg(" + coordinate + " ORDER BY rank DESC NULLS LAST, y, x) FILTER (WHERE x IS NOT NULL AND y IS NOT NULL))[1] AS " + coordinate
	}
	return fmt.Sprintf(`SELECT * FROM (SELECT key, id, %s, %s, string_agg(DISTINCT keywords, chr(31)) AS keywords, max(score) AS score
		FROM (SELECT %s, %s AS rank FROM %s n WHERE %s OFFSET 0) n GROUP BY key, id) n WHERE %s`,
		chosen("x"), chosen("y"), columns, rank, r.Nodes, near, inside), nil
}

func keywordsOf(c *column) string {
	switch value := c.of("n"); {
	case strings.HasSuffix(c.Type, "[]"):
		return "array_to_string(" + value + ", chr(31))"
	case strings.HasPrefix(c.Type, "json"):
		return fmt.Sprintf(`CASE jsonb_typeof(%s::jsonb)
			WHEN 'array' THEN (SELECT string_agg(word, chr(31)) FROM jsonb_array_elements_text(%[1]s::jsonb) word)
			WHEN 'object' THEN (SELECT string_agg(word || ':' || CASE jsonb_typeof(weight) WHEN 'number' THEN weight::text ELSE '1' END, chr(31))
				FROM jsonb_each(%[1]s::jsonb) AS pairs (word, weight) WHERE weight NOT IN ('false', 'null'))
			ELSE replace(%[1]s::jsonb #>> '{}', ';', chr(31)) END`, value)
	default:
		return "replace(" + value + "::text, ';', chr(31))"
	}
}

// edgesQuery returns the selected edges as edgeColumns.
func (r *Reader) edgesQuery(what connector.Selection) (string, error) {
	return r.edgesQueryBy(what, false)
}

// edgesQueryBy is edgesQuery that, with scan, passes over all edges instead of looking up each node's.
//
// The planner often takes a dense box for a nearly empty one, and a plain join then compares every edge with
// every node. It takes an unnested array for a few rows whatever its length, and that always gives a safe
// plan: look-ups where there is an index, and otherwise, or under IS TRUE, one hash table.
func (r *Reader) edgesQueryBy(what connector.Selection, scan bool) (string, error) {
	if r.Edges == "" {
		return "SELECT NULL::text AS source, NULL::text AS target WHERE false", nil
	}
	source, target := r.Columns.Source, r.Columns.Target
	query := fmt.Sprintf("SELECT %s::text AS source, %s::text AS target FROM %s e", source.of("e"), target.of("e"), r.Edges)
	if what.Boxes == nil && len(what.Pulled) == 0 {
		return query, nil
	}
	among := func(end *column, condition string) string {
		value, key := end.of("e"), "key"
		if !sameKeys(end, r.Columns.ID) {
			value, key = value+"::text", `id COLLATE "default"`
		}
		return fmt.Sprintf("%s IN (SELECT unnest(ARRAY(SELECT %s FROM picked WHERE %s)))", value, key, condition)
	}
	var conditions []string
	if what.Boxes != nil {
		first, second := source, target
		if first.Indexed != nil && !*first.Indexed {
			first, second = second, first
		}
		conditions = []string{among(first, "true"), "(" + among(second, "true") + ") IS TRUE"}
		if scan || first.Indexed != nil && !*first.Indexed {
			conditions[0] = "(" + conditions[0] + ") IS TRUE"
		}
	}
	if len(what.Pulled) > 0 {
		before := inBoxes("x", "y", what.Pulled)
		conditions = append(conditions, "("+among(source, before)+" AND "+among(target, before)+") IS NOT TRUE")
	}
	rows, err := r.nodeRows(connector.Selection{Boxes: what.Boxes, Locate: what.Locate}, "")
	return "WITH picked AS MATERIALIZED (" + rows + ") " + query + " WHERE " + strings.Join(conditions, " AND "), err
}

var canonicalUUID = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// hasID returns the condition for a node's rows, in a form that an index on the key serves. 007 is not 7.
func (r *Reader) hasID(id string) string {
	key := r.Columns.ID
	number, err := strconv.ParseInt(id, 10, 64)
	switch {
	case key.isInteger() && (err != nil || strconv.FormatInt(number, 10) != id),
		key.Type == "uuid" && !canonicalUUID.MatchString(id),
		strings.ContainsRune(id, 0) || !utf8.ValidString(id):
		return "false"
	case key.isInteger():
		return key.of("n") + " = " + quote(id) + "::int8"
	case key.Type == "uuid":
		return key.of("n") + " = " + quote(id)
	}
	return key.of("n") + "::text = " + quote(id)
}

var literalEscapes = strings.NewReplacer(`\`, `\\`, `'`, `''`)

// quote returns text as a literal that means the same under any setting of standard_conforming_strings.
func quote(text string) string { return "E'" + literalEscapes.Replace(text) + "'" }

// float returns a number as a constant that the server reads back exactly.
func float(number float64) string {
	return "'" + strconv.FormatFloat(number, 'g', -1, 64) + "'::float8"
}
