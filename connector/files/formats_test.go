package files_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"kith/connector"
	"kith/connector/files"
)

var features = []string{
	`{"type": "Feature", "id": 1, "geometry": {"type": "Point", "coordinates": [2.25, 48.5, 35]}, "properties": null}`,
	`{"properties": {}, "geometry": {"coordinates": [151, -33.75], "type": "Point"}, "id": "2", "type": "Feature"}`,
	`{"type": "Feature", "id": 3, "geometry": null}`,
}

func collection(before string, features ...string) string {
	return "{" + before + "\"features\": [\n" + strings.Join(features, ",\n") + "\n], \"type\": \"FeatureCollection\"}\n"
}

func feature(properties, geometry string) string {
	return `{"type": "Feature", "properties": {` + properties + `}, "geometry": ` + geometry + `}`
}

func TestJSON(t *testing.T) {
	const point = `{"type": "Point", "coordinates": [1, 2]}`
	system := func(name string) string { return `"crs": {"type": "name", "properties": {"name": "` + name + `"}}, ` }
	examples{
		"a collection":       {nodes: collection(system("urn:ogc:def:crs:OGC:1.3:CRS84"), features...)},
		"a feature a line":   {nodes: strings.Join(features, "\n")},
		"a text sequence":    {nodes: "\x1e" + strings.Join(features, "\n\x1e")},
		"marked and gzipped": {nodes: gzipped("\ufeff" + collection("", features...))},
		"objects":            {nodes: `[{"id": 1, "lat": 48.5, "lon": "2.25"}, {"id": 2, "lat": -33.75, "lon": 151}, {"id": 3}]`, edges: `{"source": 1, "target": 2}{"source": 2, "target": "3"}`},
		"edges as features":  {edges: collection("", feature(`"from": 1, "to": 2`, `{"type": "LineString"}`), feature(`"from": 2, "to": 3`, "null"))},
		"no edges":           {edges: "[]", want: "1@2.25,48.5 2@151,-33.75 3"},
		"a misspelt type":    {nodes: swap(strings.Join(features[:2], "")+`{"id": 3}`, "Feature", "feature")},
		"long ids":           oneNode(feature(`"id": 9007199254740993`, point), "9007199254740993@1,2"),
		"later properties":   oneNode(collection("", feature(`"id": "a"`, point), feature(`"id": "b", "tags": ["x", "y"], "score": 1.5`, point)), "a@1,2 b@1,2[x|y]=1.5"),
		"a later location":   oneNode(`{"id": 1, "tags": "a"}`+"\n"+`{"id": 2, "lat": 1, "lon": 2}`, "1[a] 2@2,1"),
		"late keywords":      {nodes: strings.Repeat(feature(`"id": "a"`, point), 300) + feature(`"id": "a", "tags": "x"`, point), edges: noEdges, locate: connector.Frequent, want: "a@1,2[x]"},
		"a late location":    {nodes: strings.Repeat(`{"id": 1, "tags": "a"}`+"\n", 300) + `{"id": 2, "lat": 1, "lon": 2}`, locate: connector.Frequent, refusal: "nodes:301: only now"},
		"a row number as id": oneNode(`{"type": "Feature", "id": 0, "properties": {"user_id": "u"}, "geometry": `+point+`}`, "u@1,2"),
		"on the plane":       {nodes: collection(system("EPSG:3857"), features...), source: files.Source{Plane: true}, want: "plane " + clean},
		"projected":          {nodes: collection(system("EPSG:3857"), features...), refusal: `in "EPSG:3857"`},
		"projected, at last": {nodes: swap(collection("", features...), `], "type": "FeatureC`, `], `+system("EPSG:3857")+`"type": "FeatureC`), refusal: `in "EPSG:3857"`},
		"a polygon":          {nodes: collection("", features[0], feature(`"id": 2`, `{"type": "Polygon", "coordinates": [[]]}`)), refusal: `nodes:3: node "2": the geometry is "Polygon"`},
		"a null coordinate":  {nodes: feature(`"id": 2`, `{"type": "Point", "coordinates": [1, null]}`), refusal: "needs two numbers"},
		"no id":              {nodes: collection("", features[0], feature("", point)), refusal: "nodes:3: the id is empty"},
		"an object as id":    {nodes: feature(`"id": {"n": 1}`, point), refusal: "give a string or a number"},
		"cut short":          {nodes: strings.Split(collection("", features...), "\n]")[0], refusal: "the JSON ends too early"},
		"a slip":             {nodes: collection("", features[0], `{"id": 2,}`), refusal: "nodes:3: this is not valid JSON"},
	}.run(t)
}

func parquetOf[T any](rows []T, options ...parquet.WriterOption) string {
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, options...); err != nil {
		panic(err)
	}
	return file.String()
}

type parquetNode struct {
	Name string   `parquet:"name"`
	ID   int64    `parquet:"id"`
	Lat  *float64 `parquet:"latitude,optional"`
	Lon  *float32 `parquet:"longitude,optional"`
}

var parquetNodes = parquetOf([]parquetNode{{"a", 1, new(48.5), new(float32(2.25))}, {"b", 2, new(-33.75), new(float32(151))}, {"c", 3, nil, nil}},
	parquet.MaxRowsPerRowGroup(2), parquet.Compression(&parquet.Snappy))

func TestParquet(t *testing.T) {
	type edge struct {
		Source string  `parquet:"src,dict"`
		Target float64 `parquet:"dst"`
	}
	type rich struct {
		ID   [16]byte  `parquet:"id,uuid"`
		Tags []string  `parquet:"tags,list"`
		At   time.Time `parquet:"time,timestamp"`
		Home struct {
			Lat int64   `parquet:"lat,decimal(6:10)"`
			Lon [5]byte `parquet:"lon,decimal(1:10)"`
		} `parquet:"home"`
	}
	visits := []rich{{Tags: []string{"a", "b;c"}, At: time.Unix(10, 0)}, {At: time.Unix(9, 0)}, {Tags: []string{"d"}, At: time.Unix(8, 0)}}
	visits[0].Home.Lat, visits[0].Home.Lon = 48500000, [5]byte{255, 255, 255, 255, 241}
	type shaped struct {
		ID       uint64 `parquet:"id"`
		Geometry []byte `parquet:"geometry"`
	}
	type spot struct {
		X float64 `parquet:"x"`
		Y float64 `parquet:"y"`
	}
	type native struct {
		ID   int32 `parquet:"id"`
		Spot spot  `parquet:"spot"`
	}
	wkb, _ := hex.DecodeString("0101000000000000000000f03f0000000000000040")
	geoParquet := func(crs string) string {
		return parquetOf([]shaped{{1<<64 - 1, wkb}}, parquet.KeyValueMetadata("geo", `{"columns": {"geometry": {`+crs+`}}}`))
	}
	examples{
		"plain":       {nodes: parquetNodes, edges: parquetOf([]edge{{"1", 2}, {"2", 3}})},
		"gzipped":     {nodes: gzipped(parquetNodes)},
		"rich types":  {nodes: parquetOf(visits), edges: noEdges, locate: connector.Latest, want: "00000000-0000-0000-0000-000000000000@-1.5,48.5[a|b;c|d]"},
		"GeoParquet":  oneNode(geoParquet(`"crs": {"id": {"authority": "EPSG", "code": 4326}}`), "18446744073709551615@1,2"),
		"projected":   {nodes: geoParquet(`"crs": {"id": {"authority": "EPSG", "code": 27700}}`), refusal: `in "EPSG:27700"`},
		"GeoArrow":    oneNode(parquetOf([]native{{1, spot{1, 2}}}, parquet.KeyValueMetadata("geo", `{"primary_column": "spot"}`)), "1@1,2"),
		"rounded ids": {edges: parquetOf([]edge{{"1", 2}, {"2", 1e17}}), refusal: `edges: row 2: column "dst": the id 1e+17`},
		"a bad value": {nodes: parquetOf([]parquetNode{{"a", 1, new(95.0), new(float32(95))}}), refusal: `nodes: row 1: node "1": latitude 95`},
		"cut short":   {nodes: parquetNodes[:len(parquetNodes)-9], refusal: "nodes is damaged or cut short"},
	}.run(t)
}

func TestParquetListsAcrossPages(t *testing.T) {
	type row struct {
		ID   string   `parquet:"id"`
		Tags []string `parquet:"keywords,list"`
	}
	rows, text := make([]row, 3000), "id,keywords\n"
	for i := range rows {
		rows[i].ID = fmt.Sprint(i)
		for tag := range i % 7 {
			rows[i].Tags = append(rows[i].Tags, fmt.Sprint("t", i+tag))
		}
		text += rows[i].ID + "," + strings.Join(rows[i].Tags, ";") + "\n"
	}
	want, err := example{nodes: text}.read(t)
	if err != nil {
		t.Fatal(err)
	}
	example{nodes: parquetOf(rows, parquet.PageBufferSize(512), parquet.MaxRowsPerRowGroup(1100)), want: want}.check(t)
}
