package files

import (
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"unicode/utf8"
)

// jsonRows presents GeoJSON features, or plain objects, as rows. Writers leave out properties that are null, so
// the columns are those of the first few hundred objects, and optional ones may still join later.
type jsonRows struct {
	*objectStream
	table   *table
	roles   []role
	columns map[string]bool
	ahead   []placedObject
	row     []string
}

type placedObject struct {
	values object
	line   int
}

var optionalRoles = []role{keywordsRole, scoreRole, timeRole}

func openJSON(t *table, in *input, from io.Reader, of schema) error {
	j := &jsonRows{objectStream: newObjectStream(in, from, t.Plane), table: t, roles: of.roles(), columns: map[string]bool{}}
	t.rows = j
	for len(j.ahead) < sampleRows && j.offset < maxRowBytes {
		values, err := j.properties()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		j.ahead = append(j.ahead, placedObject{values, j.line})
		j.addColumns(slices.Sorted(maps.Keys(values)))
	}
	if len(j.ahead) == 0 {
		j.addColumns([]string{"id", "geometry", "source", "target"})
	}
	for _, r := range optionalRoles {
		if name := t.named[r]; name != "" && findNamed(t.header, name) == nil && len(j.ahead) == sampleRows {
			j.addColumns([]string{name})
		}
	}
	t.layout = t.match(t.header, j.roles)
	for _, o := range j.ahead {
		row, _ := j.fields(nil, o.values) // an error is reported when the row's turn comes
		t.sample = append(t.sample, row)
	}
	return nil
}

// addColumns returns the names that are new.
func (j *jsonRows) addColumns(names []string) []string {
	known := len(j.table.header)
	for _, name := range names {
		if !j.columns[name] && len(j.columns) < maxColumns {
			j.columns[name], j.table.header = true, append(j.table.header, name)
		}
	}
	return j.table.header[known:]
}

// properties returns the next object's values. A feature's geometry counts as one. So does its own id, which
// is often just its row number, unless a property is plainly the node's id.
func (j *jsonRows) properties() (object, error) {
	o, err := j.nextObject()
	isFeature := string(o["type"]) == `"Feature"` || o["geometry"] != nil && o["properties"] != nil
	if err != nil || !isFeature {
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
	if o["id"] != nil && properties["id"] == nil {
		if j.table.IDColumn == "id" || !slices.ContainsFunc(slices.Collect(maps.Keys(properties)), namesID) {
			properties["id"] = o["id"]
		}
	}
	return properties, nil
}

func (j *jsonRows) next() (_ []string, err error) {
	var values object
	if len(j.ahead) > 0 {
		values, j.line, j.ahead = j.ahead[0].values, j.ahead[0].line, j.ahead[1:]
	} else if values, err = j.properties(); err != nil {
		return nil, err
	}
	for name := range values {
		if !j.columns[name] {
			if err := j.join(j.addColumns(slices.Sorted(maps.Keys(values)))); err != nil {
				return nil, err
			}
			break
		}
	}
	j.row, err = j.fields(j.row[:0], values)
	return j.row, err
}

// join gives late columns the roles that had none. A location comes too late, since the space is settled.
func (j *jsonRows) join(names []string) error {
	t := j.table
	found := t.match(names, j.roles)
	for _, r := range optionalRoles {
		if found.has(r) && !t.has(r) {
			t.layout[r] = []int{len(t.header) - len(names) + found[r][0]}
		}
	}
	if found.locates() && !t.locates() {
		return t.errorf("only now does an object have a location; put one that has first, or give the others null coordinates")
	}
	return nil
}

func (j *jsonRows) fields(row []string, values object) ([]string, error) {
	t := j.table
	row = append(row, make([]string, len(t.header))...)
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
			row[column] = string(raw)
		case !utf8.Valid(raw): // decoding would replace the bytes that tell the code page
			row[column] = string(raw[1 : len(raw)-1])
		default:
			_ = json.Unmarshal(raw, &row[column]) // it has been parsed once already
		}
	}
	return row, nil
}
