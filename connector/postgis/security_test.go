package postgis

import (
	"fmt"
	"testing"

	"kith/algo/fault"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
)

// member is another role, with a schema of its own name.
type member struct {
	fixture
	name string
}

func (f fixture) member(t *testing.T, of ...string) member {
	name, url := devpg.NewRole(t, f.url, of...)
	devpg.Exec(t, devpg.AsSuperuser(f.url), "CREATE SCHEMA AUTHORIZATION "+name, "GRANT USAGE ON SCHEMA "+name+" TO PUBLIC")
	return member{connectTo(t, url), name}
}

func TestNothingIsOpenToPublicOrByDefault(t *testing.T) {
	f := connectTo(t, devpg.NewDatabase(t))
	stranger := f.member(t)
	f.exec(t, "ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO "+stranger.name+"; ALTER DEFAULT PRIVILEGES GRANT ALL ON FUNCTIONS TO "+stranger.name)
	must(t, f.Install(t.Context()))
	for what, query := range map[string]string{
		"open routines": "SELECT array_agg(proname) FROM pg_proc WHERE pronamespace = 'kith'::regnamespace AND has_function_privilege('%s', oid, 'EXECUTE')",
		"open tables":   "SELECT array_agg(relname) FROM pg_class WHERE relnamespace = 'kith'::regnamespace AND relkind IN ('r', 'p', 'v') AND has_table_privilege('%s', oid, 'SELECT, INSERT')",
		"open schemas":  "SELECT array_agg(nspname) FROM pg_namespace WHERE nspname LIKE 'kith%%' AND has_schema_privilege('%s', oid, 'USAGE, CREATE')",
	} {
		if got := f.text(t, fmt.Sprintf(query, stranger.name)); got != "null" {
			t.Errorf("%s: %s", what, got)
		}
	}
	unpinned := f.text(t, `SELECT array_agg(proname) FROM pg_proc WHERE pronamespace = 'kith'::regnamespace AND prosecdef
		AND NOT coalesce(proconfig, '{}') @> '{"search_path=pg_catalog, pg_temp"}'`)
	if unpinned != "null" {
		t.Errorf("definer functions with a loose search path: %s", unpinned)
	}
	everyRole := f.member(t, "kith_definer", "kith_caller", "kith_reader")
	for _, table := range []string{"_key", "_sidecars", "_graphs", "_gates"} {
		refused(t, everyRole.try(t, "TABLE kith."+table), fault.Denied, "permission denied")
	}
}

func TestWhoMayUseAGraph(t *testing.T) {
	f := install(t)
	owner, caller, rival := f.member(t, "kith_definer"), f.member(t, "kith_caller"), f.member(t, "kith_definer")
	owner.exec(t, `CREATE TABLE n (id int, lat int, lon int, secret text); CREATE TABLE e (source int, target int); CREATE VIEW v AS TABLE n;
		SELECT kith.define_graph('plain', 'n', edges => 'e'), kith.define_graph('viewed', 'v')`)
	for _, step := range []struct{ change, usable string }{
		{"SELECT '%s'", "null"},
		{"GRANT SELECT ON e, v TO %s; GRANT SELECT (id, lat) ON n TO %[1]s", "null"},
		{"GRANT SELECT (lon) ON n TO %s", "{plain}"},
		{"ALTER TABLE e ENABLE ROW LEVEL SECURITY; SELECT '%s'", "null"},
		{"SELECT kith.grant_graph('viewed', '%s')", "{viewed}"},
		{"SELECT kith.revoke_graph('viewed', '%s')", "null"},
		{"SELECT kith.grant_graph('viewed', '%s'), kith.drop_graph('viewed'), kith.define_graph('viewed', 'v')", "null"},
	} {
		owner.exec(t, fmt.Sprintf(step.change, caller.name))
		if got := caller.text(t, "SELECT array_agg(graph) FROM kith.graphs"); got != step.usable {
			t.Errorf("after %s, the caller may use %s, want %s", step.change, got, step.usable)
		}
	}
	_, err := caller.Source(t.Context(), "plain")
	refused(t, err, fault.Denied, "SELECT kith.grant_graph('plain', '"+caller.name+"')")
	refused(t, caller.try(t, "SELECT kith.define_graph('mine', '"+owner.name+".v')"), fault.Denied, "kith_definer")

	rival.exec(t, "CREATE TABLE n (id int)")
	for _, attempt := range []string{"define_graph('plain', 'n')", "drop_graph('plain')", "grant_graph('plain', '" + rival.name + "')"} {
		refused(t, rival.try(t, "SELECT kith."+attempt), fault.Denied, "belongs to "+owner.name)
	}
	refused(t, rival.try(t, "SELECT kith.define_graph('theirs', '"+owner.name+".n')"), fault.Denied, "cannot select")
	owner.load(t, "loaded", &conformance.Rows{})
	_, _, err = rival.Load(t.Context(), "loaded", &conformance.Rows{}, "")
	refused(t, err, fault.Denied, "another role loaded")
}

func TestIdentityCannotBeClaimed(t *testing.T) {
	f := install(t)
	rival := f.member(t, "kith_definer")
	f.exec(t, "CREATE TABLE n (id int); SELECT kith.define_graph('g', 'n')")
	for _, proof := range []string{
		"NULL", quote(f.text(t, "SELECT kith._proof()")), fmt.Sprintf("'%s'::regrole::oid || ':' || split_part(kith._proof(), ':', 2)", devpg.Role),
	} {
		refused(t, rival.try(t, "SELECT kith._forget_graph("+proof+", 'g')"), fault.Denied, "not proven")
	}
	refused(t, rival.try(t, `SELECT kith._store_graph(kith._proof(), 'h', '{"nodes": "public.N", "id": "id"}')`), fault.Invalid, "named with its schema")
}

func TestAGraphIsReadUnderItsOwnersPolicies(t *testing.T) {
	f := install(t)
	tenant := f.member(t, "kith_definer")
	f.exec(t, fmt.Sprintf(`CREATE TABLE people (id int, tenant name); INSERT INTO people VALUES (1, '%s'), (2, 'another');
		ALTER TABLE people ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON people USING (tenant = current_user); GRANT SELECT ON people TO %[1]s`, tenant.name))
	tenant.exec(t, "SELECT kith.define_graph('g', 'people')")
	reader := f.open(t, "g")
	conformance.Same(t, conformance.Pull(t, reader, everything).Lines(), []string{`node "1" []`})
	must(t, reader.Close())
	f.exec(t, "REVOKE SELECT ON people FROM "+tenant.name)
	_, err := f.Source(t.Context(), "g")
	refused(t, err, fault.Denied, "can no longer select")
}

func TestAViewsCodeKeepsItsAuthorsRights(t *testing.T) {
	f := install(t)
	f.exec(t, "CREATE TABLE payroll AS SELECT 1 AS id; SELECT kith.define_graph('payroll', 'payroll')")
	author := f.member(t, "kith_definer")
	sidecar := connectTo(t, f.url+"&pool_max_conns=1")
	pull := func(body string) (*conformance.Rows, error) {
		author.exec(t, "CREATE OR REPLACE FUNCTION code() RETURNS text LANGUAGE plpgsql AS $$ BEGIN "+body+"; RETURN current_user; END $$;"+
			"CREATE OR REPLACE VIEW v AS SELECT code() AS id; SELECT kith.define_graph('g', 'v')")
		reader, rows := sidecar.open(t, "g"), &conformance.Rows{}
		defer reader.Close()
		return rows, reader.Pull(t.Context(), everything, rows)
	}
	for body, words := range map[string]string{
		"PERFORM FROM public.payroll": "permission denied for table payroll",
		"RESET ROLE":                  "within security-definer function",
		"PERFORM set_config('role', session_user, true)":           "within security-definer function",
		"PERFORM kith._open_graph(kith._proof(), 'payroll', NULL)": `permission denied for graph "payroll"`,
	} {
		_, err := pull(body)
		refused(t, err, fault.Denied, words)
	}
	rows, err := pull("SET search_path = " + author.name + "; PREPARE planted AS SELECT 1; PERFORM pg_advisory_lock(1)")
	if err != nil || rows.Nodes[0].ID != author.name {
		t.Fatalf("the view ran as %v, %v", rows.Nodes, err)
	}
	left := sidecar.text(t, `SELECT concat_ws(' ', current_schema(), (SELECT count(*) FROM pg_prepared_statements),
		(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()))`)
	if left != "public 0 0" {
		t.Errorf("the schema, statements and locks of the pooled connection: %s", left)
	}
}

func TestAGateIsOutOfItsOwnersReach(t *testing.T) {
	f := install(t)
	author := f.member(t, "kith_definer")
	author.exec(t, "CREATE FUNCTION make(place name, security text) RETURNS void LANGUAGE plpgsql AS $$ BEGIN EXECUTE format("+
		"'CREATE FUNCTION %I.run(text) RETURNS SETOF record LANGUAGE plpgsql SECURITY %s SET search_path = pg_catalog, pg_temp AS %L',"+
		"place, security, kith._gate_body()); END $$")
	const seal = "SELECT kith._seal_gate(kith._proof())"
	refused(t, author.try(t, "SELECT make(kith._open_gate(kith._proof()), 'INVOKER');"+seal), fault.Denied, "not a gate")
	author.exec(t, "SELECT make(kith._open_gate(kith._proof()), 'DEFINER')")
	refused(t, author.try(t, seal), fault.Denied, "not a gate")

	author.exec(t, "CREATE TABLE n (id int); SELECT kith.define_graph('g', 'n')")
	gate := f.graph(t, "g").layout.Gate
	refused(t, author.try(t, "ALTER FUNCTION "+gate+" SECURITY INVOKER"), fault.Denied, "permission denied for schema")
	refused(t, author.try(t, "CREATE OR REPLACE FUNCTION "+gate+"(text) RETURNS SETOF record LANGUAGE sql AS 'SELECT 1'"), fault.Denied, "permission denied for schema")
	devpg.Exec(t, devpg.AsSuperuser(f.url), "ALTER FUNCTION "+gate+" OWNER TO postgres")
	_, err := f.Source(t.Context(), "g")
	refused(t, err, fault.Denied, "define its graph")
}
