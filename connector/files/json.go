package files

import (
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"unicode/utf8"
)

// jsonRows presents GeoJSON features, or plain objects, as rows. The columns are the properties of the first
// object. A property that only later objects have joins them if it is for a role that had no column.
type jsonRows struct {
	*objectStream
	table   *table
	roles   []role
	columns map[string]int
	first   object // read ahead for its names
	row     []string
}

func openJSON(t *table, in *input, from io.Reader, of schema) error {
	j := &jsonRows{objectStream: newObjectStream(in, from, t.Plane), table: t, roles: of.roles(), columns: map[string]int{}}
	t.rows = j
	var err error
	if j.first, err = j.properties(); errors.Is(err, io.EOF) {
		t.header = []string{"id", "geometry", "source", "target"}
	} else if err != nil {
		return err
	}
	t.header = append(t.header, slices.Sorted(maps.Keys(j.first))...)
	// Writers leave out the properties that are null, so these may yet appear.
	for _, r := range []role{keywordsRole, scoreRole, timeRole} {
		if name := t.named[r]; name != "" && findNamed(t.header, name) == nil {
			t.header = append(t.header, name)
		}
	}
	for column, name := range t.header {
		j.columns[name] = column
	}
	t.layout, t.headerPlace = t.match(t.header, j.roles), j.place()
	return nil
}

// properties returns the next object's values. A feature's geometry counts as one, and so does its id unless
// a property is the id.
func (j *jsonRows) properties() (object, error) {
	o, err := j.nextObject()
	if err != nil || string(o["type"]) != `"Feature"` {
		return o, err
	}
	var properties object
	if raw := o["properties"]; raw != nil && json.Unmarshal(raw, &properties) != nil {
		return nil, j.table.errorf("the feature's properties are not an object")
	}
	if properties == nil {
		properties = object{}
	}
	properties["geometry"] = o["geometry"]
	if _, shadowed := properties["id"]; !shadowed && o["id"] != nil {
		properties["id"] = o["id"]
	}
	return properties, nil
}

func (j *jsonRows) next() (_ []string, err error) {
	values := j.first
	if j.first = nil; values == nil {
		if values, err = j.properties(); err != nil {
			return nil, err
		}
	}
	t := j.table
	for name := range values {
		if _, known := j.columns[name]; !known && len(j.columns) < maxColumns {
			j.addColumns(values)
		}
	}
	j.row = append(j.row[:0], make([]string, len(t.header))...)
	for _, r := range j.roles {
		if !t.has(r) {
			continue
		}
		column := t.layout[r][0]
		switch raw := values[t.header[column]]; {
		case len(raw) == 0 || string(raw) == "null":
		case raw[0] != '"' && r != keywordsRole && r != locationRole && !isNumber(string(raw)):
			return nil, t.errorf("the %s is %.40q; give a string or a number", r, raw)
		case raw[0] != '"':
			j.row[column] = string(raw)
		case !utf8.Valid(raw): // decoding would replace the bytes that tell the code page
			j.row[column] = string(raw[1 : len(raw)-1])
		default:
			_ = json.Unmarshal(raw, &j.row[column]) // it has been parsed once already
		}
	}
	return j.row, nil
}

func (j *jsonRows) addColumns(values object) {
	t := j.table
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, known := j.columns[name]; !known {
			j.columns[name], t.header = len(t.header), append(t.header, name)
			found := t.match([]string{name}, j.roles)
			for _, r := range []role{keywordsRole, scoreRole, timeRole} {
				if found.has(r) && !t.has(r) {
					t.layout[r] = []int{len(t.header) - 1}
				}
			}
		}
	}
}
