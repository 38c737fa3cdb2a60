package neo4j

import (
	"maps"
	"slices"
	"strconv"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/internal/bolt"
	"kith/internal/spelling"
)

// Definition says which nodes and relationships make a graph.
type Definition struct {
	Label string
	// Relationships are the types that count as edges. A graph with none can only be clustered.
	Relationships []string
	// These name properties of the nodes. A location is a point in Location, or numbers in Lat and Lon, or in
	// X and Y. Keywords is a list, or text split by semicolons. All but ID may be empty.
	ID, Location, Lat, Lon, X, Y, Keywords, Score string

	// Space and IntegerKeys are what the data was when it was defined. Keys are otherwise strings.
	Space       geo.Space
	IntegerKeys bool
}

var definitionKeys = []string{"label", "id", "relationship", "location", "lat", "lon", "x", "y", "keywords", "score"}

// properties returns the fields that name properties, by their keys in a definition.
func (d *Definition) properties() map[string]*string {
	return map[string]*string{
		"id": &d.ID, "location": &d.Location, "lat": &d.Lat, "lon": &d.Lon, "x": &d.X, "y": &d.Y, "keywords": &d.Keywords, "score": &d.Score,
	}
}

// Reads reports whether the graph is made from a property.
func (d Definition) Reads(property string) bool {
	for _, name := range d.properties() {
		if *name == property && property != "" {
			return true
		}
	}
	return false
}

func parseDefinition(given map[string]any) (Definition, error) {
	var d Definition
	fields := d.properties()
	fields["label"] = &d.Label
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(definitionKeys, key) {
			return d, spelling.Unknown("definition key", key, definitionKeys)
		}
		names, err := namesIn(key, given[key])
		switch {
		case err != nil:
			return d, err
		case key == "relationship":
			d.Relationships = slices.Compact(slices.Sorted(slices.Values(names)))
		case len(names) > 1:
			return d, fault.Invalid.Errorf("the definition's %s is a list; give one name", key)
		case len(names) == 1:
			*fields[key] = names[0]
		}
	}
	switch {
	case d.Label == "" || d.ID == "":
		return d, fault.Invalid.Errorf("a definition needs label, the nodes' label, and id, the property that is their key")
	case (d.Lat == "") != (d.Lon == "") || (d.X == "") != (d.Y == ""):
		return d, fault.Invalid.Errorf("a definition's lat and lon go together, as do x and y; give both")
	case d.Location != "" && d.Lat+d.X != "" || d.Lat != "" && d.X != "":
		return d, fault.Invalid.Errorf("give the location one way: location, lat and lon, or x and y")
	}
	return d, nil
}

func namesIn(key string, value any) ([]string, error) {
	names, isText := texts(value)
	if !isText {
		return nil, fault.Invalid.Errorf("the definition's %s is not text; give a name in quotes", key)
	}
	for _, name := range names {
		if err := bolt.CheckName("the definition's "+key, name); err != nil {
			return nil, err
		}
	}
	return names, nil
}

// texts reads nothing, a string, or a list of strings.
func texts(value any) (list []string, isText bool) {
	switch value := value.(type) {
	case nil:
		return nil, true
	case string:
		return []string{value}, true
	case []string:
		return value, true
	case []any:
		for _, item := range value {
			text, isText := item.(string)
			if !isText {
				return nil, false
			}
			list = append(list, text)
		}
		return list, true
	}
	return nil, false
}

// given is the inverse of parseDefinition.
func (d Definition) given() map[string]any {
	given := map[string]any{"label": d.Label}
	for key, name := range d.properties() {
		if *name != "" {
			given[key] = *name
		}
	}
	if len(d.Relationships) > 0 {
		given["relationship"] = d.Relationships
	}
	return given
}

// stored returns the properties of the graph's KithGraph node. The plugin reads integerKeys.
func (d Definition) stored(graph string) map[string]any {
	stored := d.given()
	stored["name"], stored["space"], stored["integerKeys"] = graph, d.Space.String(), d.IntegerKeys
	return stored
}

func restoreDefinition(stored map[string]any) (Definition, error) {
	given := maps.Clone(stored)
	maps.DeleteFunc(given, func(key string, _ any) bool { return !slices.Contains(definitionKeys, key) })
	d, err := parseDefinition(given)
	if d.IntegerKeys = stored["integerKeys"] == true; stored["space"] == geo.Plane.String() {
		d.Space = geo.Plane
	}
	return d, err
}

// Key returns the value that the node with this id has in its key property, if a node can have that id.
func (d Definition) Key(id string) (key any, possible bool) {
	if !d.IntegerKeys {
		return id, true
	}
	number, err := strconv.ParseInt(id, 10, 64)
	return number, err == nil && strconv.FormatInt(number, 10) == id
}
