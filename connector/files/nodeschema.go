package files

import (
	"slices"

	"kith/algo/fault"
	"kith/connector"
)

type nodeSchema struct{ *settings }

func (nodeSchema) roles() []role {
	return []role{idRole, latRole, lonRole, xRole, yRole, locationRole, keywordsRole, scoreRole, timeRole}
}

func (s nodeSchema) isHeader(fields []string, l *layout) bool {
	// Columns given by number are found in any line that is wide enough.
	numbered := slices.ContainsFunc(s.named[:sourceRole], func(name string) bool { return position(name) >= 0 })
	if numbered && (slices.ContainsFunc(fields, isNumber) || s.isRow(fields, l) || !l.namesAny(fields)) {
		return false
	}
	located := l.has(latRole) && l.has(lonRole) || l.has(xRole) && l.has(yRole)
	return located || l.has(idRole) && (l.has(locationRole) || l.has(keywordsRole))
}

// namesAny reports whether a line could be a header although its columns were given by number: it has a word
// where a coordinate belongs, or a usual name anywhere.
func (l *layout) namesAny(fields []string) bool {
	return slices.ContainsFunc(fields, func(field string) bool { return synonymsByName[plainName(field)] != nil }) ||
		slices.ContainsFunc([]role{latRole, xRole, locationRole}, func(r role) bool { return !isMissing(l.field(fields, r)) })
}

func (nodeSchema) isRow(fields []string, l *layout) bool {
	switch {
	case l.has(latRole):
		return isNumber(l.field(fields, latRole)) && isNumber(l.field(fields, lonRole))
	case l.has(xRole):
		return isNumber(l.field(fields, xRole)) && isNumber(l.field(fields, yRole))
	case l.has(locationRole):
		_, located, _ := parsePoint(l.field(fields, locationRole), true)
		return located
	}
	return len(fields) > 1 && fields[0] != "" && (fields[0][0] == '#' || fields[0][0] == '%')
}

func (s nodeSchema) withoutHeader(t *table, lines []line) (start, error) {
	i := slices.IndexFunc(lines, func(l line) bool { return !l.comment })
	if i < 0 {
		return start{}, fault.Invalid.Errorf("%s is empty; it needs a header such as id,lat,lon and a row for each node", t.headerPlace)
	}
	first := asRow(t, lines[i])
	first.layout = s.match(first.fields, s.roles())
	switch fields := first.fields; {
	case position(s.IDColumn) >= 0:
	case len(fields) == 5 && isDate(fields[1]) && isNumber(fields[2]) && isNumber(fields[3]) && first.delimiter != ',':
		first.layout = layout{idRole: {0}, timeRole: {1}, latRole: {2}, lonRole: {3}} // SNAP's check-ins
	case first.layout.found() == 0 && slices.ContainsFunc(fields, isNumber):
		return start{}, fault.Invalid.Errorf("%s: no header, so latitude cannot be told from longitude; add one such as id,lat,lon, or number the columns with `id_column`, `lat_column` and `lon_column`", t.placeOf(first.line))
	default:
		first.isHeader = true // choosing the columns will say which one it lacks
	}
	return first, nil
}

// chooseNodeLocation keeps one way of giving a location, which settles the space.
func (t *table) chooseNodeLocation() error {
	var chosen []role
	both := func(way []role) bool { return t.has(way[0]) && t.has(way[1]) }
	degrees, plane := locationWays[0], locationWays[1]
	switch named := t.namedLocations(); {
	case len(named) > 0:
		chosen = named[0]
	case both(degrees) && both(plane) && !t.Plane:
		return t.headerErrorf("there are both lat, lon and x, y columns; choose with `lat_column` or `x_column`")
	case both(plane) && (t.Plane || !t.has(latRole) && !t.has(lonRole)):
		chosen = plane
	case both(degrees):
		chosen = degrees
	case t.has(locationRole) && t.holdsPoints():
		chosen = locationWays[2]
	case t.has(latRole) || t.has(lonRole):
		chosen = degrees
	case t.has(xRole) || t.has(yRole):
		chosen = plane
	}
	if t.Plane && slices.Contains(chosen, latRole) {
		return t.headerErrorf("`plane` does not go with latitude and longitude; name the columns with `x_column` and `y_column`")
	}
	for _, r := range slices.Concat(locationWays...) {
		if !slices.Contains(chosen, r) {
			t.layout[r] = nil
		}
	}
	return t.require(append([]role{idRole}, chosen...)...)
}

// holdsPoints tells a column of points from one of place names under the same header.
func (t *table) holdsPoints() bool {
	for _, row := range t.sample {
		if field := t.field(row, locationRole); !isMissing(field) {
			return looksLikeGeometry(field)
		}
	}
	return true
}

// chooseNodeColumns checks the columns that a pull reads.
func (t *table) chooseNodeColumns(what connector.Selection) error {
	// In a table of check-ins, id is the row's own and user_id the node's.
	id := t.header[t.layout[idRole][0]]
	if i := slices.IndexFunc(t.header, func(other string) bool { return other != id && namesID(other) }); i >= 0 && t.IDColumn == "" && namesID(id) {
		if what.Locate != "" {
			return t.headerErrorf("both %q and %q could be the id column; choose with `id_column`", id, t.header[i])
		}
		t.warn("%s: %q is read as the id, and not %q; otherwise set `id_column`", t.headerPlace, id, t.header[i])
	}
	if !t.locates() && (!what.Keywords || !t.has(keywordsRole)) {
		return t.headerErrorf("no location among the columns %s; name them with `lat_column` and `lon_column`, `x_column` and `y_column`, or `location_column`", listed(t.header))
	}
	if !t.locates() && len(t.header) > t.found()+1 {
		t.warn("%s: no location among the columns %s; if there is one, name it with `lat_column` and `lon_column`", t.headerPlace, listed(t.header))
	}
	for _, column := range []struct {
		role         role
		read, needed bool
	}{{keywordsRole, what.Keywords, false}, {scoreRole, what.Scores, false}, {timeRole, what.Locate == connector.Latest, true}} {
		r := column.role
		if t.named[r] != "" || column.read && (column.needed || t.has(r)) {
			if err := t.require(r); err != nil {
				return err
			}
		}
	}
	return nil
}
