package files_test

import (
	"strings"
	"testing"

	"kith/connector"
	"kith/connector/files"
)

// oneNode is a file with a header and a row, or more, and no edges.
func oneNode(nodes, want string) example { return example{nodes: nodes, edges: noEdges, want: want} }

func TestNumbers(t *testing.T) {
	examples{
		"exponents":             oneNode("id,lat,lon\n1,4.85E+01,225e-2\n", "1@2.25,48.5"),
		"typography":            oneNode("id,lat,lon\n1,−33.5°,１５１\n", "1@151,-33.5"),
		"hemispheres":           oneNode("id,lat,lon\n1,33.5° S,70.25W\n2,1N,2 E\n", "1@-70.25,-33.5 2@2,1"),
		"degrees are not 1000s": oneNode("id;lat;lon\n1;48,123;2.123\n", "1@2.123,48.123"),
		"missing":               oneNode("id,lat,lon\n1,NA,NA\n2,\\N,\\N\n3,NULL,\n", "1 2 3"),
		"thousands commas":      oneNode("id,x,y\n1,\"1,234\",\"5,678.5\"\n", "plane 1@1234,5678.5"),
		"thousands points":      oneNode("id;x;y\n1;1.234;1.234.567\n2;0,5;5.678,5\n", "plane 1@1234,1.234567e+06 2@0.5,5678.5"),
		"thousands spaces":      oneNode("id;x;y\n1;1\u00a0234,5;2\n", "plane 1@1234.5,2"),
		"three decimals":        oneNode("id,x,y\n1,1.234,5.678\n", "plane 1@1.234,5.678"),
		"with semicolons":       oneNode("id;x;y\n1;1,234;5,678\n", "plane 1@1.234,5.678"),
		"scores":                oneNode("id;lat;lon;score\n1;1;2;4,5\n2;1;2;\n", "1@2,1=4.5 2@2,1"),
		"named mark":            {nodes: "id\tx\ty\n1\t1,234\t2\n", edges: noEdges, source: files.Source{Decimal: "point"}, want: "plane 1@1234,2"},
		"either mark":           {nodes: "id\tx\ty\n1\t1,234\t2\n", refusal: "nodes:2: node \"1\": x \"1,234\" could have a decimal or a thousands comma"},
		"both marks":            {nodes: "id;x;y\n1;1,5;2\n2;1.5;2\n", refusal: "nodes:3: node \"2\": x \"1.5\" has \".\" where"},
		"NaN":                   {nodes: "id,lat,lon\n1,NaN,2\n", refusal: "nodes:2: node \"1\": a coordinate is NaN"},
		"infinity":              {nodes: "id,x,y\n1,inf,2\n", refusal: "nodes:2: node \"1\": x +Inf"},
		"swapped":               {nodes: "id,lat,lon\n1,-123.05,49.2\n", refusal: "nodes:2: node \"1\": latitude -123.05 is beyond ±90; are latitude and longitude swapped?"},
		"half a location":       {nodes: "id,lat,lon\n1,2,\n", refusal: "only one of the two coordinates"},
		"two signs":             {nodes: "id,lat,lon\n1,-2S,3\n", refusal: `lat "-2S" is not a number`},
		"wrong hemisphere":      {nodes: "id,lat,lon\n1,2E,3N\n", refusal: `lat "2E" is not a number`},
		"minutes":               {nodes: "id,lat,lon\n1,48°30',3\n", refusal: "give decimal degrees"},
		"hexadecimal":           {nodes: "id,x,y\n1,0x1p2,3\n", refusal: "is not a number"},
		"a word for a score":    {nodes: "id,x,y,score\n1,1,1,high\n", refusal: `score "high" is not a number`},
	}.run(t)
}

func TestPoints(t *testing.T) {
	const ewkb, mercator = "0101000020E6100000000000000000F03F0000000000000040", "0101000020110F0000000000000000F03F0000000000000040"
	examples{
		"WKT":             oneNode("id,WKT\n1,POINT(2.25 48.5)\n2,point z (1 2 3)\n3,POINT EMPTY\n4,\n5,SRID=4326;POINT (-1 -2)\n", "1@2.25,48.5 2@1,2 3 4 5@-1,-2"),
		"from PostGIS":    oneNode("id,geom\n1,"+ewkb+"\n", "1@1,2"),
		"GeoJSON":         oneNode("id\tlocation\n1\t{\"type\":\"Point\",\"coordinates\":[1,2]}\n", "1@1,2"),
		"on the plane":    {nodes: "id,geom\n1,SRID=3857;POINT(1000 2000)\n", edges: noEdges, source: files.Source{Plane: true}, want: "plane 1@1000,2000"},
		"projected":       {nodes: "id,geom\n1,SRID=3857;POINT(10 20)\n", refusal: "in SRID 3857, not WGS 84"},
		"projected, WKB":  {nodes: "id,geom\n1," + mercator + "\n", refusal: "in SRID 3857"},
		"a line":          {nodes: "id,geom\n1,\"LINESTRING(1 2, 3 4)\"\n", refusal: "is not a point"},
		"in either order": {nodes: "id,location\n1,\"48.5, 2.25\"\n", refusal: "is not a point"},
		"plane and lat":   {source: files.Source{Plane: true}, refusal: "`plane` does not go with"},
	}.run(t)
}

func TestKeywords(t *testing.T) {
	examples{
		"semicolons":       oneNode("id,keywords\n1, Rap/Hip Hop ; R&B:3;;\n", "1[R&B:3|Rap/Hip Hop]"),
		"bare semicolons":  oneNode("id;keywords\n1;a;b\n2;\"c;d\"\n", "1[a|b] 2[c|d]"),
		"lists":            oneNode("id\ttags\n1\t[\"a;b\", \"\\u00e9\", null]\n2\t['a', \"it's\"]\n3\t{a,\"b, c\",NULL}\n4\t[]\n", "1[a;b|é] 2[a|it's] 3[a|b, c] 4"),
		"lookalikes":       oneNode("id,tags\n1,hip\u00a0hop;hip hop;cafe\u0301;café\n", "1[café|hip hop]"),
		"weights":          oneNode(`{"id": 1, "tags": {"a": 3, "b": 1, "c": null}}`, "1[a:3|b]"),
		"not weights":      {nodes: `{"id": 1, "tags": {"a": true}}`, refusal: "values are not weights"},
		"brackets as text": oneNode("id,tags\n1,[a];[b]\n", "1[[a]|[b]]"),
		"commas":           {nodes: "id,tags\n1,\"a,b\"\n", edges: noEdges, want: "1[a,b]", warning: "never a semicolon"},
	}.run(t)
}

func TestCheckIns(t *testing.T) {
	const snap = "1\t2010-10-19T23:55:27Z\t30\t-97\t22847\n1\t2010-10-17T00:00:00Z\t31\t-98\t42\n1\t2010-10-18T00:00:00Z\t31\t-98\t42\n2\t\t\t\t\n"
	reduced := func(locate connector.Locate, rows, want string) example {
		return example{nodes: "id,time,y,x\n" + strings.ReplaceAll(rows, " | ", "\n"), edges: noEdges, locate: locate, want: "plane " + want}
	}
	refused := func(rows, refusal string) example {
		e := reduced(connector.Latest, rows, "")
		e.refusal = refusal
		return e
	}
	examples{
		"SNAP, latest":   {nodes: snap, edges: "1\t2\n", locate: connector.Latest, want: "1@-97,30 2 | 1-2"},
		"SNAP, frequent": {nodes: snap, edges: "1\t2\n", locate: connector.Frequent, want: "1@-98,31 2 | 1-2"},
		"no rule":        {nodes: snap, refusal: "nodes:2: duplicate node id \"1\"; give each node one row, or reduce check-ins by setting `locate`"},
		"time zones":     reduced(connector.Latest, "1,2024-01-01T12:00:00+05:00,1,1 | 1,2024-01-01 08:00:00+00,2,2", "1@2,2"),
		"numbers":        reduced(connector.Latest, "1,1700000000000000001,2,2 | 1,1700000000000000000,1,1 | 2,9,1,1 | 2,10.5,2,2", "1@2,2 2@2,2"),
		"no time":        reduced(connector.Latest, "1,,1,1 | 1,-5,2,2 | 2,,3,3", "1@2,2 2@3,3"),
		"no place":       reduced(connector.Latest, "1,1,1,1 | 1,2,,", "1@1,1"),
		"latest tie":     reduced(connector.Latest, "1,5,2,0 | 1,5,1,9 | 1,5,1,8 | 1,5,3,0", "1@8,1"),
		"frequent tie":   reduced(connector.Frequent, "1,,2,0 | 1,,1,9 | 1,,1,9 | 1,,2,-0 | 1,,0,0", "1@9,1"),
		"minus zero":     reduced(connector.Frequent, "1,,2,0 | 1,,2,-0 | 1,,1,1", "1@0,2"),
		"merged":         {nodes: "id,x,y,tags,score\n1,1,1,a;b,3\n1,,,b;c,7\n1,1,1,,5\n", edges: noEdges, locate: connector.Frequent, want: "plane 1@1,1[a|b|c]=7"},
		"day or month":   refused("1,01/02/2024,1,1", `nodes:2: node "1": the time "01/02/2024" is ambiguous`),
		"mixed times":    refused("1,2024-01-01T00:00:00Z,1,1 | 1,2024-01-01T00:00:00,1,1", "nodes:3: node \"1\": the time \"2024-01-01T00:00:00\" is a date without a time zone"),
		"a loser's NaN":  refused("1,2,1,1 | 1,1,NaN,1", "nodes:3: node \"1\": a coordinate is NaN"),
		"no time column": {locate: connector.Latest, refusal: "no time column"},
	}.run(t)
}
