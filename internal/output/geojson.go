package output

import (
	"bufio"
	"bytes"
	"fmt"

	"github.com/twpayne/go-geom/encoding/geojson"

	"kith/algo/geo"
	"kith/internal/shape"
	"kith/procedures"
)

type feature struct {
	Type       string            `json:"type"`
	ID         string            `json:"id"`
	Geometry   *geojson.Geometry `json:"geometry"`
	Properties properties        `json:"properties"`
}

// properties has the centre's coordinates at the top level, where GIS programs make columns of them.
type properties struct {
	procedures.Row
	*procedures.Center
	Nested *struct{} `json:"center,omitempty"` // hides the Row's
}

// writeGeoJSON writes a FeatureCollection with a feature on each line.
func writeGeoJSON(w *bufio.Writer, outcome *procedures.Outcome, _ Options) (err error) {
	fmt.Fprint(w, `{"type":"FeatureCollection",`)
	if outcome.Summary.Partial {
		fmt.Fprint(w, `"partial":true,`)
	}
	fmt.Fprint(w, `"features":[`)
	var line bytes.Buffer
	encoder, separator := newEncoder(&line), "\n"
	for i := range outcome.Communities {
		row := outcome.Row(i)
		f := feature{Type: "Feature", ID: row.ID, Properties: properties{Row: row, Center: row.Center}}
		if hull := shape.Hull(outcome.Graph, &outcome.Communities[i]); hull != nil {
			if outcome.Graph.Space() == geo.Sphere {
				hull = cutAtAntimeridian(hull)
			}
			if f.Geometry, err = geojson.Encode(hull); err != nil {
				return err
			}
		}
		line.Reset()
		line.WriteString(separator)
		if err := encoder.Encode(f); err != nil {
			return err
		}
		if _, err := w.Write(bytes.TrimSuffix(line.Bytes(), []byte("\n"))); err != nil {
			return err
		}
		separator = ",\n"
	}
	_, err = fmt.Fprint(w, "\n]}\n")
	return err
}
