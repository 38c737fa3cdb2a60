package neostore

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"kith/algo/community"
	"kith/algo/fault"
	"kith/algo/geo"
	"kith/connector/neo4j"
	"kith/internal/conformance"
	"kith/internal/stored"
	"kith/internal/synth"
	"kith/procedures"
)

func TestStoredEqualsComputed(t *testing.T) {
	f, city := newFixture(t), synth.Source{Nodes: 1500, Seed: 3}
	_, _, err := f.db.Load(t.Context(), f.name, city, "")
	must(t, err)
	arguments := map[string]any{"k": 3, "distance": "1km", "write_property": "community", "family_property": "family"}
	run, err := f.Write(t.Context(), f.name, stored.Recipe{Origin: stored.Neo4j, Graph: f.name, Call: procedures.Detect, Arguments: arguments}, nil)
	must(t, err)
	request, err := procedures.Parse(procedures.Detect, arguments, procedures.SQL)
	must(t, err)
	want, err := procedures.Run(t.Context(), request, city, nil)
	must(t, err)
	if want.Summary.Memberships <= want.Summary.NodesCovered {
		t.Fatal("the test needs communities that overlap")
	}

	got := f.cypher(`MATCH CURRENT RETURN c.id, c.familyId, c.size, c.edges, c.density, c.diameter, c.lat, c.lon, c.center, c.members,
		COLLECT { MATCH (c)<-[:MEMBER_OF]-(u) RETURN u.id ORDER BY toString(u.id) } ORDER BY found.rank`)
	same(t, "communities", len(got), len(want.Communities))
	for i := range min(len(got), len(want.Communities)) {
		row := want.Row(i)
		same(t, "a community", got[i], []any{row.ID, row.Family, row.Size, row.Edges, row.Density, *row.Diameter, *row.Center.Lat, *row.Center.Lon,
			neo4j.Point(geo.Sphere, want.Communities[i].Circle.Center), row.Members, row.Members})
	}
	var labels [][]any
	for _, label := range community.Labels(want.Communities) {
		labels = append(labels, []any{want.Graph.ID(label.Node), label.Community, label.Family})
	}
	same(t, "labels", f.cypher("MATCH (u:$('Kith_' + $name)) WHERE u.community IS NOT NULL RETURN u.id, u.community, u.family ORDER BY toString(u.id)"), labels)
	same(t, "types", f.value("MATCH CURRENT RETURN DISTINCT valueType(c.members[0])"), "INTEGER NOT NULL")
	same(t, "the run", []any{run.State, run.Progress, run.Memberships, run.WriteMS > 0, run.FinishedAt != nil}, []any{stored.Succeeded, 1, want.Summary.Memberships, true, true})
	same(t, "runs that the host heard of", len(f.host.finished), 1)
}

func TestRefreshKeepsLineageAndWritesOnlyChanges(t *testing.T) {
	f := newFixture(t).crowds(4, 4)
	f.write()
	const describe = "MATCH CURRENT RETURN c.lineageId, elementId(c) ORDER BY c.x"
	before := f.cypher(describe)
	rows := func() (total int64) {
		_, err := f.Refresh(t.Context(), f.name, func(p procedures.Progress) { total = p.Total })
		must(t, err)
		return total
	}
	same(t, "rows written when nothing changed", rows(), 4)
	same(t, "communities after that", f.cypher(describe), before)

	// The first crowd stays, one leaves the second, the third disperses, one of the fourth is deleted, and a fifth appears.
	f.cypher("MATCH (u:P) WHERE u.id IN [4, 8, 9, 10, 11] SET u.home = point({x: -50 * u.id, y: 0})")
	f.cypher("MATCH (u:P {id: 15}) DETACH DELETE u")
	f.cypher("UNWIND [20, 21] AS id CREATE (:P {id: id, home: point({x: 900, y: 0})})")
	rows()
	after := f.cypher(describe)
	same(t, "the unchanged community", after[0], before[0])
	same(t, "lineages", []any{len(after), after[1][0], after[2][0], after[3][0]}, []any{4, before[1][0], before[3][0], 5})
	same(t, "labelled nodes", f.value("MATCH (u:P) WHERE u.community IS NOT NULL OR u[$family] IS NOT NULL WITH u ORDER BY u.id RETURN collect(u.id)", "family", "my `family`"),
		[]int{0, 1, 2, 3, 5, 6, 7, 12, 13, 14, 20, 21})
	same(t, "nodes whose label is their community", f.value("MATCH CURRENT<-[:MEMBER_OF]-(u) WHERE u.community = c.id AND u[$family] = c.familyId RETURN count(u)", "family", "my `family`"), 12)

	// What was tampered with is mended, though the answer is the same.
	f.cypher("MATCH (u:P {id: 0})-[m:MEMBER_OF]->() DELETE m REMOVE u.community")
	rows()
	same(t, "the mended node", f.cypher("MATCH CURRENT<-[:MEMBER_OF]-(u:P {id: 0}) RETURN u.community = c.id, c.lineageId"), [][]any{{true, before[0][0]}})
}

func TestOldRunsAreCleanedUp(t *testing.T) {
	f := newFixture(t).crowds(2, mostAtOnce+1)
	for range 4 {
		f.shift()
		f.write("keep_runs", 3)
	}
	same(t, "runs", len(f.history()), 3)
	same(t, "communities of the current and the replaced run", f.communityNodes(), 4)
	before := f.current()
	f.Grace = 0
	must(t, f.sweep(t.Context(), ""))
	f.stillCurrent(before)
	same(t, "communities after the grace", f.communityNodes(), 2)

	f.write("keep_runs", 1)
	same(t, "what is left when a kept community's first run goes", []any{f.communityNodes(), len(f.current()), len(f.history())}, []int{2, 2, 1})

	must(t, f.Drop(t.Context(), f.name))
	same(t, "communities after the drop", f.communityNodes(), 0)
	same(t, "runs after the drop", f.value("MATCH (run:KithRun) WHERE $name IN [run.result, run.dropped] RETURN count(run)"), 0)
	same(t, "users after the drop", f.cypher("MATCH (u:P) RETURN count(u), sum(COUNT { (u)--() })"), [][]any{{2*mostAtOnce + 2, 0}})
	refused(t, f.Drop(t.Context(), f.name), fault.NotFound, "unknown result")
}

func TestWrongWritesLoseNothing(t *testing.T) {
	f := newFixture(t).crowds(2, 3)
	f.cypher("MATCH (u:P {id: 1}) SET u.nickname = 'Bo'")
	f.write()
	before := f.current()
	try := func(result string, recipe stored.Recipe) error {
		_, err := f.Write(t.Context(), result, recipe, nil)
		return err
	}
	elsewhere := f.recipe()
	elsewhere.Graph += "s"
	refused(t, try(f.name, elsewhere), fault.NotFound, "unknown graph")
	refused(t, try("", f.recipe()), fault.Invalid, "name is empty")
	refused(t, try(f.name, f.recipe("distance", -1)), fault.Invalid, "negative")
	refused(t, try(f.name, f.recipe("write_property", "home")), fault.Invalid, "the graph is made from")
	refused(t, try(f.name, f.recipe("warm", true)), fault.Invalid, "current data")
	same(t, "runs after wrong calls", f.history(), []stored.State{stored.Succeeded})

	refused(t, try(f.name, f.recipe("write_property", "nickname")), fault.Invalid, `values that are not kith's, such as "Bo"`)
	refused(t, try(f.name, f.recipe("max_memberships", 1)), fault.Limit, "max_memberships")
	runs, err := f.Runs(t.Context(), f.name)
	if must(t, err); len(runs) != 3 || runs[1].State != stored.Failed || !strings.Contains(runs[1].Error, "nickname") {
		t.Errorf("runs: %+v", runs)
	}
	f.stillCurrent(before)
	_, err = f.Refresh(t.Context(), f.name, nil) // with the recipe that last succeeded
	must(t, err)
	_, err = f.Refresh(t.Context(), f.name+"s", nil)
	refused(t, err, fault.NotFound, "did you mean")

	f.write("min_size", 4)
	same(t, "an empty answer", []any{len(f.current()), f.value("MATCH (u:P) RETURN count(u.community)")}, []int{0, 0})
}

// Field case 3, from files: there are no nodes to join, so members are only listed.
func TestHullAtTheAntimeridian(t *testing.T) {
	f := newFixture(t)
	f.host.files = conformance.Triangle(geo.Point{X: 179.9995}, geo.Point{X: -179.9995}, geo.Point{X: 180, Y: 0.0005})
	recipe := stored.Recipe{Origin: stored.Files, Call: procedures.Detect, Arguments: map[string]any{"k": 2, "distance": 500, "within": "179,-1,-179,1"}}
	_, err := f.Write(t.Context(), f.name, recipe, nil)
	must(t, err)
	rows := f.cypher("MATCH CURRENT RETURN c.members, abs(c.center.longitude) > 179.999, c.hull")
	same(t, "the community", rows[0][:2], []any{[]string{"a", "b", "c"}, true})
	var longitudes []float64
	for corner := range strings.SplitSeq(strings.Trim(strings.TrimPrefix(fmt.Sprint(rows[0][2]), "POLYGON"), " ()"), ", ") {
		longitude, err := strconv.ParseFloat(strings.Fields(corner)[0], 64)
		must(t, err)
		longitudes = append(longitudes, longitude)
	}
	if width := slices.Max(longitudes) - slices.Min(longitudes); math.Abs(width-0.001) > 1e-9 {
		t.Errorf("the hull is %v", rows[0][2])
	}

	_, err = f.Submit(t.Context(), f.name)
	refused(t, err, fault.Invalid, "computed from files")
	recipe.Arguments["write_property"] = "community"
	_, err = f.Write(t.Context(), f.name, recipe, nil)
	refused(t, err, fault.Invalid, "nodes to be in Neo4j")
}
