package pgstore

import (
	"fmt"
	"testing"

	"kith/internal/dev/devpg"
	"kith/internal/stored"
)

// as connects as a new role that is a member of others.
func (s *site) as(t testing.TB, memberOf ...string) (_ *site, role string) {
	role, url := devpg.NewRole(t, s.url, memberOf...)
	return connectTo(t, url), role
}

var views = []string{"communities", "members", "labels", "changes", "change_history", "runs", "results"}

func TestWhoMayReadAndChangeAResult(t *testing.T) {
	s := newVillages(t, 2)
	s.serve(t)
	owner, ownerRole := s.as(t, "kith_caller")
	stranger, _ := s.as(t, "kith_caller")
	reader, _ := s.as(t, "kith_reader")
	nobody, _ := s.as(t)

	failsWith(t, owner.try(t, writeVillages), "permission denied for graph")
	s.exec(t, "GRANT SELECT ON people, ties TO "+ownerRole)
	owner.exec(t, writeVillages)
	_, err := owner.Write(t.Context(), "direct", detect(nil), nil)
	failsWith(t, err, "only the role that installed kith")

	for _, view := range views {
		query := "SELECT count(*) > 0 FROM kith." + view
		owner.expect(t, query, "true")
		reader.expect(t, query, "true")
		stranger.expect(t, query, "false")
		failsWith(t, nobody.try(t, query), "permission denied")
	}
	// Nor is there a way round the views.
	for _, table := range s.rows(t, `SELECT oid::regclass::text FROM pg_class WHERE relnamespace = 'kith'::regnamespace AND relkind = 'r'`) {
		if rows, err := stranger.tryRows(t.Context(), "SELECT FROM "+table); err == nil && len(rows) > 0 {
			t.Errorf("a stranger reads %s", table)
		}
		failsWith(t, owner.try(t, "DELETE FROM "+table), "permission denied")
	}

	s.exec(t, "GRANT SELECT ON people, ties TO PUBLIC")
	for _, statement := range []string{writeVillages, "CALL kith.refresh('r')", "SELECT kith.submit('r')", "SELECT kith.cancel(1)",
		"SELECT kith.schedule('r', '@daily')", "SELECT kith.unschedule('r')", "SELECT kith.drop_result('r')"} {
		failsWith(t, stranger.try(t, statement), "belongs to another role")
		failsWith(t, reader.try(t, statement), "permission denied")
	}

	s.exec(t, "REVOKE SELECT ON people FROM PUBLIC, "+ownerRole)
	s.awaitEnd(t, s.submit(t), stored.Failed) // whoever asks, it runs with its owner's rights
	failsWith(t, owner.try(t, "CALL kith.refresh('r')"), "permission denied for graph")
	owner.exec(t, "SELECT kith.drop_result('r')")
}

const writeLabels = "CALL kith.detect_write('g', result => 'r', k => 2, distance => 5, write_property => 'community')"

func TestALabelColumnNeedsTheCallersOwnRights(t *testing.T) {
	s := newVillages(t, 2)
	s.serve(t)
	caller, role := s.as(t, "kith_caller")
	s.exec(t, "GRANT SELECT ON people, ties TO "+role)
	failsWith(t, caller.try(t, writeLabels), "permission denied for table people")
	s.expect(t, "SELECT count(community), (SELECT count(*) FROM kith.labels) FROM people", "0 0")

	s.exec(t, "GRANT UPDATE (community) ON people TO "+role)
	caller.exec(t, writeLabels)
	s.expect(t, "SELECT count(community) FROM people", "8")

	s.exec(t, fmt.Sprintf(`UPDATE people SET community = NULL; SELECT kith.grant_graph('g', '%s'); ALTER TABLE people ENABLE ROW LEVEL SECURITY;
		CREATE POLICY sees ON people FOR SELECT USING (true); CREATE POLICY changes ON people FOR UPDATE USING (id < 10)`, role))
	s.awaitEnd(t, s.submit(t), stored.Succeeded)
	s.expect(t, "SELECT id FROM people WHERE community IS NOT NULL", "1", "2", "3", "4")
}

func TestAUsersTriggerNeverRunsAsTheSidecar(t *testing.T) {
	s := newSite(t)
	s.serve(t)
	user, role := s.as(t, "kith_caller", "kith_definer")
	devpg.Exec(t, devpg.AsSuperuser(s.url), "CREATE SCHEMA AUTHORIZATION "+role, "GRANT USAGE ON SCHEMA "+role+" TO PUBLIC")
	user.withVillages(t, 1).exec(t, `CREATE TABLE seen (who name); GRANT ALL ON seen TO PUBLIC`)
	define := func(function, body string) {
		user.exec(t, fmt.Sprintf(`CREATE OR REPLACE FUNCTION %s() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN %s; RETURN NULL; END $$`, function, body))
	}
	note := "INSERT INTO " + role + ".seen VALUES (current_user)"
	define("audit", note)
	define("nothing", "NULL")
	user.exec(t, `CREATE CONSTRAINT TRIGGER audit AFTER UPDATE ON people INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION audit();
		CREATE CONSTRAINT TRIGGER later AFTER INSERT ON seen INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION nothing()`)
	user.exec(t, writeLabels)
	user.expect(t, "SELECT who::text, count(*) FROM seen GROUP BY 1", role+" 4")

	for body, refusal := range map[string]string{
		"RESET ROLE; " + note:                             "role",
		"SET CONSTRAINTS ALL DEFERRED; " + note:           "deferred trigger",
		"CREATE TEMP TABLE IF NOT EXISTS litter ()":       "temporary table",
		"EXECUTE 'DECLARE c CURSOR WITH HOLD FOR SELECT'": "WITH HOLD",
	} {
		define("audit", "NULL")
		user.exec(t, "UPDATE people SET community = NULL")
		define("audit", body)
		failsWith(t, user.try(t, "CALL kith.refresh('r')"), refusal)
		user.expect(t, "SELECT count(*) FROM seen", "4")
	}
}
