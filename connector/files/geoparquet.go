package files

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// followGeoParquet finds the points where a file's metadata says they are, and checks their coordinate system.
func (t *table) followGeoParquet(metadata string) error {
	var geo struct {
		Primary string `json:"primary_column"`
		Columns map[string]struct{ CRS json.RawMessage }
	}
	if t.has(latRole) || t.has(xRole) || t.has(sourceRole) {
		return nil
	}
	if err := json.Unmarshal([]byte(metadata), &geo); err != nil {
		return t.headerErrorf("the GeoParquet metadata is damaged: %w", err)
	}
	column := geo.Primary
	switch x, y := slices.Index(t.header, column+".x"), slices.Index(t.header, column+".y"); {
	case t.has(locationRole):
		column = t.header[t.layout[locationRole][0]]
	case x >= 0 && y >= 0 && t.Plane:
		t.layout[xRole], t.layout[yRole] = []int{x}, []int{y}
	case x >= 0 && y >= 0:
		t.layout[lonRole], t.layout[latRole] = []int{x}, []int{y}
	case t.LocationColumn == "" && column != "":
		t.layout[locationRole] = findNamed(t.header, column)
	}
	if system := systemName(geo.Columns[column].CRS); !t.Plane && !isDegrees(system) {
		return t.headerErrorf("%w", notDegrees(strconv.Quote(system)))
	}
	return nil
}

// systemName reads a coordinate system's name, or its description in PROJJSON. None means degrees.
func systemName(crs []byte) string {
	var described struct {
		Name string
		ID   struct{ Authority, Code any }
	}
	switch {
	case len(crs) == 0 || string(crs) == "null":
		return "CRS84"
	case json.Unmarshal(crs, &described) != nil:
		return strings.Trim(string(crs), `"`)
	case described.ID.Code == nil:
		return described.Name
	}
	return fmt.Sprint(described.ID.Authority, ":", described.ID.Code)
}
