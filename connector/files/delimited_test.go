package files_test

import (
	"fmt"
	"strings"
	"testing"

	"kith/connector"
	"kith/connector/files"
)

func swap(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func both(change func(string) string) example {
	return example{nodes: change(cleanNodes), edges: change(cleanEdges)}
}

func replaced(pairs ...string) example {
	return both(func(text string) string { return swap(text, pairs...) })
}

func under(top string) example { return both(func(text string) string { return top + text }) }

func TestLayouts(t *testing.T) {
	examples{
		"clean":                  {},
		"CRLF":                   replaced("\n", "\r\n"),
		"CR":                     replaced("\n", "\r"),
		"no last line end":       both(strings.TrimSpace),
		"tabs":                   replaced(",", "\t"),
		"bars":                   replaced(",", "|"),
		"semicolons and commas":  replaced(",", ";", ".", ","),
		"spaces":                 replaced(",", "   "),
		"padding":                replaced(",", " , ", "\n", " \n "),
		"no-break padding":       replaced(",", "\u00a0,\u00a0"),
		"quotes":                 both(func(text string) string { return `"` + strings.TrimSuffix(swap(text, ",", `","`, "\n", "\"\n\""), `"`) }),
		"quoted decimal commas":  {nodes: swap(cleanNodes, "48.5", `"48,5"`)},
		"blank rows":             replaced("\n", "\n\n,,\n \n"),
		"trailing delimiters":    replaced("\n", ",\n"),
		"comments":               replaced("\n", "\n# it's 5\" wide, or so\n%\n"),
		"many comments":          under(strings.Repeat("# a line of the licence\n", 20000)),
		"titles":                 under("Export of users,,\nMade on,2024-02-01\n\n"),
		"sep line":               both(func(text string) string { return "sep=~\n" + swap(text, ",", "~") }),
		"sep line in one file":   {nodes: "sep=;\n" + swap(cleanNodes, ",", ";")},
		"header in a comment":    under("# "),
		"code fence":             both(func(text string) string { return "```csv\n" + text + "```\n" }),
		"named delimiter":        {nodes: swap(cleanNodes, ",", ":"), edges: swap(cleanEdges, ",", ":"), source: files.Source{Delimiter: ":"}},
		"empty edges":            {edges: "\n", want: "1@2.25,48.5 2@151,-33.75 3", warning: "edges is empty"},
		"quoted ids":             {nodes: "id,x,y\n\" a,\"\"b\"\"\n\",1,2\n5\" nail,3,4\n", edges: noEdges, want: "plane  a,\"b\"\n@1,2 5\" nail@3,4"},
		"ids are text":           {nodes: "id,x,y\n007,1,1\n7,2,2\n7.0,3,3\n", edges: "007,7\n07,7\n", want: "plane 007@1,1 7@2,2 7.0@3,3 | 007-7 unknown:1", warning: `edges:2: no node has the id "07", though`},
		"totals":                 {nodes: "id,x,y\n1,1,2\nTotal,1,2\n", edges: noEdges, want: "plane 1@1,2 Total@1,2", warning: "row of totals"},
		"open quote":             {nodes: cleanNodes + "\"4,1,1\n5,1,1\n", refusal: "nodes:5: a quote is never closed"},
		"text after a quote":     {nodes: cleanNodes + "\"4\"x,1,1\n", refusal: "nodes:5: text follows a closing quote"},
		"bare decimal commas":    {nodes: "id,lat,lon\n1,48,5,2,25\n", refusal: "nodes:2: 5 fields where the table has 3"},
		"cut short":              {edges: cleanEdges + "3", refusal: "edges:4: only 1 of 2 fields"},
		"adjacency list":         {edges: "1 2\n2 1 3\n", refusal: "edges:2: 3 fields"},
		"lines inside quotes":    {nodes: "id,lat,lon,note\r\n1,1,1,\"a\r\nb\nc\"\r\n\r\n# x\r\n1,2,2,\r\n", refusal: `nodes:7: duplicate node id "1"`},
		"row above the header":   {nodes: "0,1.5,2.5\n" + cleanNodes, refusal: "nodes:1: a row stands above the header of line 2"},
		"empty id":               {nodes: cleanNodes + ",1,1\n", refusal: "nodes:5: the id is empty"},
		"empty end":              {edges: cleanEdges + "1,\n", refusal: "edges:4: the target is empty"},
		"empty nodes":            {nodes: "\n", refusal: "nodes is empty"},
		"id like a comment":      {nodes: "id,x,y\n#f00,1,2\n", refusal: "nodes:2: \"#f00,1,2\" could be a row or a comment"},
		"no comments":            {nodes: "id,x,y\n#f00,1,2\n", edges: noEdges, source: files.Source{Comment: "none"}, want: "plane #f00@1,2"},
		"a row commented out":    {nodes: cleanNodes + "#4,1,2\n", source: files.Source{Comment: "#"}},
		"edges of ids with a #":  {nodes: "id,x,y\n\"#a\",1,2\nb,3,4\n", edges: "#a,b\n#b,a\n", want: "plane #a@1,2 b@3,4 | #a-b"},
		"unknown delimiter name": {source: files.Source{Delimiter: "comma"}, refusal: "`delimiter` is"},
	}.run(t)
}

func TestNodeColumns(t *testing.T) {
	body := strings.TrimPrefix(cleanNodes, "id,lat,lon\n")
	examples{
		"synonyms":             {nodes: "User ID,Latitude (°),LNG\n" + body},
		"any order":            {nodes: ",name,longitude,latitude,user_id\n0,a,2.25,48.5,1\n1,b,151,-33.75,2\n2,c,,,3\n"},
		"by name":              {nodes: "who,north,east\n" + body, source: files.Source{IDColumn: "WHO", LatColumn: "north", LonColumn: "east"}},
		"by number":            {nodes: body, source: files.Source{IDColumn: "1", LatColumn: "2", LonColumn: "3"}},
		"by number, a header":  {nodes: "who,north,east\n" + body, source: files.Source{IDColumn: "1", LatColumn: "2", LonColumn: "3"}},
		"by number, a gap":     {nodes: "3,,\n1,48.5,2.25\n2,-33.75,151\n", source: files.Source{IDColumn: "1", LatColumn: "2", LonColumn: "3"}},
		"x and y":              {nodes: "id,Y,X\n" + body, want: "plane " + clean},
		"x and y as degrees":   {nodes: "id,Y,X\n" + body, source: files.Source{LatColumn: "Y", LonColumn: "X"}},
		"keywords alone":       {nodes: "id,tags\n1,a;b\n2,\n3\n", want: "1[a|b] 2 3 | 1-2 2-3"},
		"keywords and more":    {nodes: "id,north,east,tags\n1,1,2,a\n", edges: noEdges, want: "1[a]", warning: "no location among the columns"},
		"names of places":      {nodes: "id,location,tags\n1,Paris,a\n", edges: noEdges, want: "1[a]"},
		"both kinds, chosen":   {nodes: "id,lat,lon,x,y\n1,1,2,3,4\n", edges: noEdges, source: files.Source{XColumn: "x"}, want: "plane 1@3,4"},
		"two ids":              {nodes: "id,lat,lon,user_id\n1,48.5,2.25,7\n", edges: noEdges, want: "1@2.25,48.5", warning: `and not "user_id"`},
		"two ids of check-ins": {nodes: "id,lat,lon,user_id\n", locate: connector.Frequent, refusal: `both "id" and "user_id" could be`},
		"both kinds":           {nodes: "id,lat,lon,x,y\n", refusal: "nodes:1: there are both lat, lon and x, y columns"},
		"two latitudes":        {nodes: "id,lat,Latitude,lon\n", refusal: `both "lat" and "Latitude" could be the lat column`},
		"no longitude":         {nodes: "id,lat,east\n" + body, refusal: "no lon column among \"id\", \"lat\", \"east\"; name it with `lon_column`"},
		"no id":                {nodes: "who,lat,lon\n" + body, refusal: "no id column"},
		"no location":          {nodes: "id,north,east\n" + body, refusal: "no location among the columns"},
		"no header":            {nodes: body, refusal: "nodes:1: no header"},
		"misspelt name":        {source: files.Source{ScoreColumn: "rank"}, refusal: "`score_column` is \"rank\", but the columns are"},
		"one column twice":     {source: files.Source{LatColumn: "lat", LonColumn: "lat"}, refusal: "are the same column"},
		"named twice":          {source: files.Source{LatColumn: "lat", XColumn: "lon"}, refusal: "locations are named twice"},
		"files exchanged":      {nodes: cleanEdges, edges: cleanNodes, refusal: "no id column"},
	}.run(t)
}

func TestEdgeColumns(t *testing.T) {
	letters, triangle := "id,x,y\na,0,0\nb,0,1\nc,1,0\n", "plane a@0,0 b@0,1 c@1,0 | a-b a-c b-c"
	examples{
		"synonyms":             {edges: "weight,To,From\n9,2,1\n9,3,2\n"},
		"Neo4j's":              {edges: ":START_ID,:END_ID,:TYPE\n1,2,KNOWS\n2,3,KNOWS\n"},
		"by name":              {edges: "n,p,q\n3,1,2\n1,2,3\n", source: files.Source{SourceColumn: "p", TargetColumn: "q"}},
		"by number":            {edges: "3,1,2\n1,2,3\n", source: files.Source{SourceColumn: "2", TargetColumn: "3"}},
		"by number, a header":  {edges: "n,p,q\n3,1,2\n1,2,3\n", source: files.Source{SourceColumn: "2", TargetColumn: "3"}},
		"SNAP":                 {edges: "# Undirected graph\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n"},
		"no header":            {edges: "1 2\n2 3\n"},
		"no header, a title":   {edges: "Who knows whom\n1,2\n2,3\n"},
		"no header, letters":   {nodes: letters, edges: "a,b\nb,c\nc,a\n", want: triangle},
		"first edge unknown":   {edges: "8,9\n1,2\n2,3\n", want: clean + " unknown:1"},
		"first edge half so":   {edges: "zed,1\n1,2\n2,3\n", want: clean + " unknown:1"},
		"no header, weights":   {edges: "1 2 0.5\n2 3 1\n", warning: "the first two of 3 columns"},
		"some weights missing": {edges: "1,2,\n2,3,1\n", warning: "the first two of 3 columns"},
		"unknown header":       {edges: "who,whom\n1,2\n2,3\n", warning: `"who", "whom" is read as a header`},
		"unknown wide header":  {edges: "n,who,whom\n3,1,2\n", refusal: "edges:1: no source column"},
		"index column":         {edges: ",0,1\n1,1,2\n2,2,3\n", refusal: "edges:1: no source column"},
		"header or edge":       {nodes: "id,x,y\nfrom,0,0\nto,1,1\n", edges: "from,to\n", refusal: "could be a header or an edge"},
		"misspelt name":        {source: files.Source{SourceColumn: "p"}, refusal: "`source_column` is \"p\""},
		"one column":           {edges: "1\n2\n", refusal: "is not two ids"},
		"no id matches":        {edges: "source,target\nu1,u2\n", refusal: `edges:2: no edge joins two nodes: this one names "u1", and ids in`},
		"no target matches":    {edges: "source,target\n" + strings.Repeat("1,2.0\n", 10), refusal: `names "2.0"`},
		"an id as R writes it": {nodes: "id,x,y\n1,0,0\n100000,1,1\n", edges: "1,100000\n1,1e+05\n", want: "plane 1@0,0 100000@1,1 | 1-100000 unknown:1", warning: `"1e+05", though one is spelt nearly so`},
		"zeros lost":           {nodes: "id,x,y\n007,0,0\n100,1,1\n101,1,1\n", edges: "100,101\n7,100\n", want: "plane 007@0,0 100@1,1 101@1,1 | 100-101 unknown:1", warning: `the id "7", though`},
		"another case":         {nodes: letters, edges: "a,b\nb,c\nc,a\nA,b\n", want: triangle + " unknown:1", warning: `edges:4: no node has the id "A"`},
		"no nodes":             {nodes: "id,lat,lon\n", refusal: "nodes has no rows"},
		"a late match":         {edges: strings.Repeat("8,9\n", 500) + "1,2\n2,3\n", want: clean + " unknown:500"},
	}.run(t)
}

func TestLimits(t *testing.T) {
	keywords := func(count int) string {
		var cell strings.Builder
		for i := range count {
			fmt.Fprintf(&cell, "k%05d;", i)
		}
		return cell.String()
	}
	longID := strings.Repeat("i", 1024)
	examples{
		"the longest id":    {nodes: "id,x,y\n" + longID + ",1,2\n", edges: noEdges, want: "plane " + longID + "@1,2"},
		"a long row":        {nodes: "id,lat,lon,note\n1,48.5,2.25," + strings.Repeat("n", 1<<20-20) + "\n2,-33.75,151,\n3,,,\n"},
		"the most keywords": {nodes: "id,tags\n1," + keywords(10000), edges: noEdges, want: "1[" + swap(strings.TrimSuffix(keywords(10000), ";"), ";", "|") + "]"},
		"id":                {nodes: "id,x,y\n" + longID + "i,1,2\n", refusal: "longer than 1024 bytes"},
		"edge's id":         {edges: cleanEdges + "1," + longID + "i\n", refusal: "edges:4: the target"},
		"keyword":           {nodes: "id,tags\n1," + longID + "i\n", refusal: "longer than 1024 bytes"},
		"keywords":          {nodes: "id,tags\n1," + keywords(10001), refusal: "nodes:2: node \"1\": more than 10000 keywords"},
		"row":               {nodes: cleanNodes + strings.Repeat("x", 1<<20+1) + "\n", refusal: "nodes:5: the row is longer than 1 MiB"},
		"fields":            {nodes: cleanNodes + strings.Repeat("x,", 20000), refusal: "nodes:5: the row has more than 16384 fields"},
		"JSON object":       {nodes: `{"id": "` + strings.Repeat("x", 2<<20) + `"}`, refusal: "nodes:1: an object is longer than 1 MiB"},
	}.run(t)
}
