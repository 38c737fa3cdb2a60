package postgis

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

func TestBadDefinitionsAreRefused(t *testing.T) {
	f := install(t)
	f.exec(t, `CREATE TABLE users (id int, name text, home geometry(Point, 4326), lat float8); CREATE TABLE links (a int, b int);
		CREATE TABLE zones (id int, shape geometry(Polygon, 4326)); CREATE TABLE twice (id int, home geometry, work geography);
		CREATE TABLE mixed AS SELECT srid AS id, ST_Point(1, 1, srid) FROM unnest('{4326,3857}'::int[]) srid`)
	for _, c := range []struct {
		arguments string
		kind      fault.Kind
		words     string
	}{
		{"'g', 'usres'", fault.NotFound, `"usres" does not exist`},
		{"'g', 'users', id => 'user_id'", fault.NotFound, "public.users has no column user_id; give one of id, name, home, lat"},
		{"'g', 'users', edges => 'links'", fault.NotFound, "public.links has no column source"},
		{"'g', 'users', location => 'name'", fault.Invalid, "is text; the graph's location must be one of geometry, geography"},
		{"'g', 'users', lat => 'lat'", fault.Invalid, "lat and lon go together"},
		{"'g', 'users', location => 'home', x => 'lat', y => 'lat'", fault.Invalid, "one way"},
		{"'g', 'users', locate => 'latest'", fault.Invalid, "needs time"},
		{"'g', 'users', locate => 'first'", fault.Invalid, "latest or frequent"},
		{"'', 'users'", fault.Invalid, "1 to 200 characters"},
		{"'g', NULL", fault.Invalid, "needs nodes"},
		{"'g', 'zones'", fault.Invalid, "ST_PointOnSurface(shape)"},
		{"'g', 'twice'", fault.Invalid, "give one of home, work as location"},
		{"'g', 'mixed'", fault.Invalid, "mixes SRIDs 3857, 4326"},
		{"'g', 'scratch'", fault.Invalid, "is temporary"},
	} {
		refused(t, f.try(t, "CREATE TEMP TABLE scratch (id int); SELECT kith.define_graph("+c.arguments+")"), c.kind, c.words)
	}
	refused(t, f.DefineGraph(t.Context(), "g", map[string]any{"nodes": "users", "keyword": "name"}), fault.Invalid, "did you mean keywords")
	refused(t, f.DefineGraph(t.Context(), "g", map[string]any{"nodes": "users", "id": 1}), fault.Invalid, "as text")
	_, err := f.Source(t.Context(), "g")
	refused(t, err, fault.NotFound, `there is no graph "g"`)
	refused(t, f.DropGraph(t.Context(), "g"), fault.NotFound, `there is no graph "g"`)
}

func TestAGraphFollowsItsTablesByName(t *testing.T) {
	f := install(t)
	f.exec(t, "CREATE TABLE users (id int, lat float8, lon float8); SELECT kith.define_graph('g', 'users'); ALTER TABLE users DROP lon")
	_, err := f.Source(t.Context(), "g")
	refused(t, err, fault.NotFound, "has no column lon")
	f.exec(t, "DROP TABLE users")
	_, err = f.Source(t.Context(), "g")
	refused(t, err, fault.NotFound, "table public.users does not exist")

	f.exec(t, "CREATE TABLE users AS SELECT 'a' AS id, 2 AS lat, 1 AS lon")
	conformance.Same(t, conformance.Pull(t, f.open(t, "g"), everything).Lines(), []string{`node "a" [] at {1 2}`})
	graphs, err := f.Graphs(t.Context())
	if want := "map[id:id lat:lat lon:lon nodes:public.users owner:" + devpg.Role + "]"; err != nil || len(graphs) != 1 || fmt.Sprint(graphs[0].Definition) != want || graphs[0].DefinedAt.IsZero() {
		t.Errorf("got %v, %v; want %s", graphs, err, want)
	}
	must(t, f.DropGraph(t.Context(), "g"))
	if got := f.text(t, "SELECT (SELECT count(*) FROM users) || ' ' || (SELECT count(*) FROM kith.graphs)"); got != "1 0" {
		t.Errorf("rows and graphs left: %s", got)
	}
}

func TestLoad(t *testing.T) {
	f := install(t)
	good := conformance.Triangle(geo.Point{}, geo.Point{X: 1}, geo.Point{Y: 1})
	for _, name := range []string{"new", "old"} {
		if name == "old" {
			f.load(t, name, good)
		}
		for words, bad := range map[string]graph.Node{
			`duplicate node id "a"`: {ID: "a"}, "swapped": conformance.At("z", 49, -123), "empty id": {}, "invalid byte sequence": {ID: "\xff"},
		} {
			_, _, err := f.Load(t.Context(), name, &conformance.Rows{Nodes: []graph.Node{{ID: "a"}, bad}}, "")
			refused(t, err, fault.Invalid, words)
		}
	}
	reader := f.open(t, "old")
	conformance.Same(t, conformance.Pull(t, reader, everything).Lines(), good.Lines())
	must(t, reader.Close())

	f.exec(t, "CREATE VIEW mine AS SELECT id FROM kith_data.old_nodes; SELECT kith.define_graph('own', 'mine')")
	if nodes, edges, err := f.Load(t.Context(), "old", good, ""); nodes != 3 || edges != 3 || err != nil {
		t.Errorf("loading again under a view gave %d, %d, %v", nodes, edges, err)
	}
	_, _, err := f.Load(t.Context(), "own", good, "")
	refused(t, err, fault.Invalid, "defined on tables of your own")
	_, _, err = f.Load(t.Context(), strings.Repeat("n", 58), good, "")
	refused(t, err, fault.Invalid, "1 to 57 bytes")

	f.exec(t, "DROP VIEW mine")
	good.In = geo.Plane
	f.load(t, "old", good)
	if reader = f.open(t, "old"); reader.Space() != geo.Plane {
		t.Error("the graph stayed on the sphere")
	}
	must(t, reader.Close())
	must(t, f.DropGraph(t.Context(), "old"))
	if left := f.text(t, "SELECT string_agg(tablename, ' ') FROM pg_tables WHERE schemaname = 'kith_data'"); left != "null" {
		t.Errorf("tables left: %s", left)
	}
}

func TestConnecting(t *testing.T) {
	address, err := url.Parse(devpg.NewDatabase(t))
	must(t, err)
	password, _ := address.User.Password()
	const wrong = "hunter2"
	t.Setenv("PGPASSWORD", "")
	t.Setenv("PGPASSFILE", filepath.Join(t.TempDir(), "pgpass"))
	for _, c := range []struct {
		url   string
		kind  fault.Kind
		words string
	}{
		{fmt.Sprintf("postgres://u:%s@127.0.0.1:%d/db", wrong, testkit.FreePort(t)), fault.Unavailable, "connection refused"},
		{"postgres://u:" + wrong + "/%zz@127.0.0.1/db", fault.Invalid, "percent-encode"},
		{strings.Replace(address.String(), password, wrong, 1), fault.Denied, "PGPASSWORD"},
		{strings.Replace(address.String(), address.Path, "/absent", 1), fault.NotFound, `"absent" does not exist`},
	} {
		_, err := Connect(t.Context(), c.url)
		if refused(t, err, c.kind, c.words); strings.Contains(fmt.Sprint(err), wrong) || strings.Contains(fmt.Sprint(err), password) {
			t.Errorf("a password shows in %v", err)
		}
	}
	address.User = url.User(devpg.Role)
	must(t, os.WriteFile(os.Getenv("PGPASSFILE"), []byte("*:*:*:*:"+password), 0o600))
	connectTo(t, address.String())
	must(t, os.Remove(os.Getenv("PGPASSFILE")))
	t.Setenv("PGPASSWORD", password)
	_, err = connectTo(t, address.String()).Source(t.Context(), "g")
	refused(t, err, fault.NotFound, "run kith install")
}

func TestDiagnose(t *testing.T) {
	f := connectTo(t, devpg.NewDatabase(t, devpg.WithoutDblink))
	expect := func(check string, status connector.Status) connector.Finding {
		t.Helper()
		findings := f.Diagnose(t.Context())
		for _, finding := range findings {
			if finding.Check == check && finding.Status == status && (status == connector.OK || finding.Mend != "") {
				return finding
			}
		}
		t.Fatalf("no %s for %s in %v", status, check, findings)
		return connector.Finding{}
	}
	if mend := expect("schema", connector.Failed).Mend; mend != "kith install" {
		t.Errorf("the mend is %q", mend)
	}
	must(t, f.Install(t.Context()))
	expect("schema", connector.OK)
	devpg.Exec(t, devpg.AsSuperuser(f.url), strings.TrimPrefix(expect("dblink", connector.Warning).Mend, "as an administrator: "))
	expect("table functions", connector.Warning)
	f.exec(t, "CREATE TABLE n (id int, home geography); CREATE TABLE e (source int, target int); SELECT kith.define_graph('g', 'n', edges => 'e')")
	f.exec(t, expect(`graph "g"`, connector.Warning).Mend)
	expect(`graph "g"`, connector.OK)
	f.exec(t, "DROP TABLE e")
	expect(`graph "g"`, connector.Failed)
}
