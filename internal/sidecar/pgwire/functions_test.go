package pgwire

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
	"kith/internal/synth"
	"kith/procedures"
)

func TestFunctionsHaveEveryOption(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	wanted := map[string][]string{"estimate": {"call"}}
	for _, call := range procedures.Calls() {
		for _, option := range call.Options {
			if option.Writing {
				continue
			}
			if wanted[call.Name] = append(wanted[call.Name], option.Name); !slices.Contains(wanted["estimate"], option.Name) {
				wanted["estimate"] = append(wanted["estimate"], option.Name)
			}
		}
	}
	wanted["stats"] = wanted["estimate"]
	for function, options := range wanted {
		overloads := fmt.Sprintf("pg_proc WHERE pronamespace = 'kith'::regnamespace AND proname = '%s'", function)
		f.expect("SELECT DISTINCT array_to_string(proargnames, ' ') FROM "+overloads, "graph "+strings.Join(options, " "))
		f.expect(`SELECT name FROM (SELECT unnest(proargnames) AS name, prosrc FROM `+overloads+`) p
			WHERE name NOT IN ('graph', 'call') AND prosrc !~ format('''%s'', (kith._geometry_text\()?%1$s\M', name)`, "")
	}
}

func TestFunctionsGiveTheProceduresAnswers(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	source := synth.Source{Nodes: 2000, Seed: 1}
	f.load(`it's "odd"; é`, source)
	f.open(Config{})
	first := conformance.Ask(t, source, "detect", conformance.Options{"k": 4, "distance": "1km"}).Row(0)
	node, lat, lon := first.Members[0], *first.Center.Lat, *first.Center.Lon
	f.run("BEGIN READ ONLY; SET search_path = public")
	for _, c := range []struct {
		call, arguments string
		options         conformance.Options
	}{
		{"detect", "4, '1km'", conformance.Options{"k": 4, "distance": 1000}},
		{"detect", fmt.Sprintf("k => 3, distance => 800.5, top => 5, within => ST_Transform(ST_Expand(ST_Point(%v, %v, 4326), 0.02), 3857)", lon, lat),
			conformance.Options{"k": 3, "distance": 800.5, "top": 5, "within": fmt.Sprint(lon-0.02, ",", lat-0.02, ",", lon+0.02, ",", lat+0.02)}},
		{"search", "node => '" + node + "', k => 4, distance => '2km', cohesion => 'truss', diverse => 5", conformance.Options{"node": node, "k": 4, "distance": 2000, "cohesion": "truss", "diverse": 5}},
		{"search", "node => " + node + ", k => 4, distance => 1000", conformance.Options{"node": node, "k": 4, "distance": 1000}},
		{"nearest", fmt.Sprintf(`location => ST_Point(%v, %v, 4326), k => 4, need => '{"healer": 2}'`, lon, lat), conformance.Options{"lat": lat, "lon": lon, "k": 4, "need": "healer=2"}},
		{"clusters", "distance => '200m', min_size => 4", conformance.Options{"distance": 200, "min_size": 4}},
	} {
		outcome := conformance.Ask(t, source, c.call, c.options)
		var want []string
		for i := range outcome.Communities {
			r := outcome.Row(i)
			line := fmt.Sprintf("%s %d {%s} %s %d %v %v %v %v t", r.ID, r.Size, strings.Join(r.Members, ","), r.Family, r.Edges, r.Density, *r.Diameter, *r.Center.Lat, *r.Center.Lon)
			if r.Radius != nil {
				line += fmt.Sprint(" ", *r.Radius)
			}
			want = append(want, line)
		}
		if len(want) == 0 {
			t.Errorf("%s finds nothing", c.arguments)
		}
		f.expect(fmt.Sprintf(`SELECT concat_ws(' ', community_id, size, members, family_id, edges, density, diameter, lat, lon,
			center = ST_Point(lon, lat, 4326) AND NOT partial, radius) FROM kith.%s('it''s "odd"; é', %s)`, c.call, c.arguments), strings.Join(want, "\n"))
	}
	f.expect(`SELECT s.communities = (SELECT count(*) FROM kith.detect(graph, 4, '1km')), s.nodes, e.nodes, e.tiles
		FROM kith.graphs, kith.stats(graph, k => 4, distance => '1km') s, kith.estimate(graph, k => 4, distance => '1km') e`, "t 2000 2000 1")
	f.expect("SELECT dblink_get_connections()", "")
}

func TestValuesAndMessagesReachTheCaller(t *testing.T) {
	f := install(t, devpg.NewPgBouncer(t, devpg.NewDatabase(t)))
	f.run(trio)
	f.load("plane", &conformance.Rows{In: geo.Plane, Edges: [][2]string{{"NULL", `{"a\", b}`}},
		Nodes: []graph.Node{conformance.At("NULL", 1, 1), conformance.At(`{"a\", b}`, 3, 1)}})
	f.open(Config{})
	f.expect("SELECT members[1], members[2], lat, ST_AsEWKT(center) FROM kith.detect('plane', 1, 2)", `NULL {"a\", b}  POINT(2 1)`)
	f.expect("SELECT size FROM kith.nearest('plane', ST_Point(0, 0), 1)", "2")
	f.expect("SELECT members, abs(lon) > 179.999 FROM kith.detect('g', 2, 500, within => ST_MakeEnvelope(179, -1, -179, 1, 4326))", "{1,2,3} t")
	f.expect("SELECT id, size FROM people, kith.search('g', id, k => 2, distance => 500) ORDER BY id", "1 3\n2 3\n3 3")

	f.expect("SELECT FROM kith.detect('g', k => 9, distance => 500)", "")
	f.heard("NOTICE: ")
	f.run("INSERT INTO people SELECT generate_series(4, 400), 0, 0; " + detectTrio)
	f.heard("WARNING: the answer leaves out what this transaction wrote")
	f.run(detectTrio)
	f.heard("WARNING: 397 nodes are at latitude 0, longitude 0")
	f.run("CREATE VIEW seen AS TABLE people; SELECT kith.define_graph('viewed', 'seen')")
	f.refused("TRUNCATE people; SELECT kith.clusters('viewed', 1)", "55006", "commit first")

	f.refused("SELECT kith.detect('g', k => 0, distance => 500)", "22023", "k: it must be at least 1")
	f.refused("SELECT kith.detect('g', k => 2, distance => -1)", "22023", "negative")
	f.refused("SELECT kith.detect('h', k => 2, distance => 1)", "42704", `there is no graph "h"`)
	f.refused("SELECT kith.detect(NULL, k => 2, distance => 1)", "42704", "there is no graph")
	f.refused("SELECT kith.search('g', '01', k => 2, distance => 1)", "42704", `"01"`)
	f.refused("SELECT kith.estimate('g', 'serch')", "22023", "did you mean search")
	f.refused("SELECT kith.detect('g', 2, 500, max_memberships => 2)", "54000", "max_memberships")
	f.expect("SELECT size FROM kith.detect('g', 2, 500, within => ST_Buffer(ST_Point(180, 0, 4326), 1, 1000))", "3")
	f.refused("SELECT kith.detect('g', 2, 500, within => ST_Segmentize(ST_Buffer(ST_Point(180, 0, 4326), 1), 1e-5))", "54000", "ST_Simplify")
	f.refused("BEGIN; SELECT kith.define_graph('new', 'people'); SELECT kith.clusters('new', 1)", "42704", "and commit")
	f.run("ROLLBACK; UPDATE people SET lat = -123.05, lon = 49 WHERE id = 2")
	f.refused(detectTrio, "22023", `node "2": latitude -123.05 is beyond ±90; are latitude and longitude swapped?`)
}

func TestADatabaseInAnotherEncoding(t *testing.T) {
	cluster := devpg.NewCluster(t)
	devpg.Exec(t, cluster.SuperuserURL, "CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1' OWNER "+devpg.Role)
	url := strings.Replace(cluster.URL, "/kith?", "/latin?", 1)
	devpg.Exec(t, devpg.AsSuperuser(url), "CREATE EXTENSION postgis", `CREATE SCHEMA "else where"`, `CREATE EXTENSION dblink SCHEMA "else where"`, `GRANT USAGE ON SCHEMA "else where" TO PUBLIC`)
	f := install(t, url)
	f.load("amitié", &conformance.Rows{Nodes: []graph.Node{conformance.At("Zoë", 1, 1)}})
	f.open(Config{})
	f.expect("SELECT members, length(members[1]) FROM kith.clusters('amitié', 1)", "{Zoë} 3")
}

func TestWarmGraphs(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	f.run(trio)
	f.open(Config{})
	const warm = "SELECT members FROM kith.detect('g', k => 2, distance => 500, warm => true)"
	f.expect("SELECT graph, nodes, edges, age < '1 minute' FROM kith.warm('g')", "g 3 3 t")
	f.run("DELETE FROM links WHERE source = 1")
	f.expect(detectTrio, "")
	f.expect(warm, "{1,2,3}")
	f.heard("NOTICE: answered from the warm copy")
	f.expect("SELECT edges FROM kith.warm('g')", "2")
	f.expect(warm, "")
	f.expect("SELECT graph, read_at <= now() FROM kith.warm_graphs()", "g t")
	_, stranger := f.role("kith_caller")
	stranger.expect("SELECT graph FROM kith.warm_graphs()", "")
	stranger.refused("SELECT kith.cool('g')", "42501", "permission denied for graph")
	f.expect("SELECT kith.cool('g'); SELECT graph FROM kith.warm_graphs()", "")

	// The next owner of the name must not get the last one's copy.
	name, heir := f.role("kith_definer", "kith_caller")
	f.run("SELECT kith.warm('g'); SELECT kith.drop_graph('g'); GRANT SELECT ON people, links TO " + name +
		"; ALTER TABLE people ENABLE ROW LEVEL SECURITY; CREATE POLICY one ON people USING (id = 1)")
	heir.run("SELECT kith.define_graph('g', 'people', edges => 'links')")
	heir.expect("SELECT members FROM kith.clusters('g', 500, warm => true)", "{1}")
}

func TestWhoMayCall(t *testing.T) {
	f := install(t, devpg.NewDatabase(t))
	f.run(trio)
	f.open(Config{})
	for _, memberOf := range [][]string{nil, {"kith_reader"}, {"kith_definer"}, {"kith_caller"}} {
		_, s := f.role(memberOf...)
		s.refused(detectTrio, "42501", "permission denied")
	}
	name, caller := f.role("kith_caller")
	f.run("GRANT SELECT ON people, links TO " + name)
	caller.expect(detectTrio, "{1,2,3}")
	f.run("REVOKE SELECT ON links FROM " + name + "; SELECT kith.grant_graph('g', '" + name + "')")
	caller.expect("BEGIN ISOLATION LEVEL REPEATABLE READ; "+detectTrio, "{1,2,3}")
	f.run("SELECT kith.revoke_graph('g', '" + name + "')")
	caller.refused(detectTrio, "42501", "permission denied for graph") // though its snapshot still has the grant
}
