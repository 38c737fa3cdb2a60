package pgstore

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"kith/algo/fault"
	"kith/internal/stored"
	"kith/internal/synth"
	"kith/procedures"
)

func TestEveryQuestionIsStoredAsItIsAnswered(t *testing.T) {
	s := newSite(t)
	s.elsewhere = synth.Source{Nodes: 700, Seed: 3}
	_, _, err := s.db.Load(t.Context(), "g", s.elsewhere, "")
	must(t, err)
	first := s.fresh(t, detect(options{"k": 3, "distance": "1km"})).Row(0)
	for _, question := range []struct {
		call      string
		arguments options
	}{
		{"detect", options{"k": 3, "distance": "1km"}},
		{"detect", options{"k": 3, "distance": "1km", "tile_size": "3km"}},
		{"detect", options{"k": 3, "distance": "1km", "top": 3}},
		{"detect", options{"k": 3, "distance": "1km", "diverse": 4, "strategy": "stream"}},
		{"detect", options{"k": 3, "distance": "1km", "family_overlap": 0.8}},
		{"detect", options{"k": 2, "closeness": "jaccard", "similarity": 1}},
		{"search", options{"k": 3, "distance": "1km", "node": first.Members[0], "diverse": 2}},
		{"nearest", options{"k": 3, "lat": *first.Center.Lat, "lon": *first.Center.Lon}},
		{"clusters", options{"distance": "200m", "min_size": 3}},
	} {
		for _, origin := range []stored.Origin{stored.Postgres, stored.Files} {
			recipe := stored.Recipe{Origin: origin, Graph: "g", Call: question.call, Arguments: question.arguments}
			want := s.fresh(t, recipe)
			if run := s.write(t, "r", recipe); run.State != stored.Succeeded || run.Progress != 1 || run.Communities == 0 {
				t.Errorf("%v: the run is %+v", recipe, run)
			}
			s.shows(t, "r", want)
			s.isTidy(t)
		}
	}
	s.expect(t, "SELECT bool_and(ST_SRID(hull) = 4326 AND lat = ST_Y(center) AND ST_DWithin(hull, center, 1e-5)) FROM kith.communities", "true")
	_, err = s.Refresh(t.Context(), "r", nil)
	failsWith(t, err, "came from files")

	empty := detect(options{"k": 500, "distance": "1km"})
	if run := s.write(t, "r", empty); run.Hint == "" {
		t.Errorf("an empty answer has no hint: %+v", run)
	}
	s.shows(t, "r", s.fresh(t, empty))
}

func TestAFailureLeavesTheResultUntouched(t *testing.T) {
	s := newVillages(t, 5)
	want := s.fresh(t, detect(nil))
	s.write(t, "r", detect(nil))
	for _, c := range []struct {
		spoil, mend string
		more        options
		kind        fault.Kind
		words       string
	}{
		{"", "", options{"k": 0}, fault.Invalid, "`k`"},
		{"", "", options{"distance": -1}, fault.Invalid, "negative"},
		{"", "", options{"warm": true}, fault.Invalid, "current data"},
		{"", "", options{"max_memberships": 9}, fault.Limit, "max_memberships"},
		{"", "", options{"max_memberships": 9, "tile_size": 100}, fault.Limit, "max_memberships"},
		{"", "", options{"timeout": "1ns"}, fault.Limit, "timeout"},
		{"", "", options{"write_property": "colour"}, fault.NotFound, `ADD COLUMN "colour" text`},
		{"", "", options{"write_property": "visits"}, fault.Invalid, "does not hold text"},
		{"", "", options{"family_property": "tags"}, fault.Invalid, "would overwrite"},
		{"UPDATE people SET y = 'NaN' WHERE id = 1", "UPDATE people SET y = 20 WHERE id = 1", nil, fault.Invalid, "NaN"},
		{"ALTER TABLE ties RENAME TO gone", "ALTER TABLE gone RENAME TO ties", nil, fault.NotFound, "ties"},
		{"ALTER TABLE people ADD CONSTRAINT never CHECK (community IS NULL)", "ALTER TABLE people DROP CONSTRAINT never",
			options{"k": 3, "distance": 4, "write_property": "community"}, fault.Invalid, "never"},
	} {
		s.exec(t, c.spoil)
		_, err := s.Write(t.Context(), "r", detect(c.more), nil)
		if failsWith(t, err, c.words); fault.KindOf(err) != c.kind {
			t.Errorf("%v is of kind %d, want %d", err, fault.KindOf(err), c.kind)
		}
		s.exec(t, c.mend)
		s.shows(t, "r", want)
		s.expect(t, "SELECT parameters::text FROM kith.results", `{"k": 2, "distance": "5"}`)
	}
	s.refresh(t)
	s.isTidy(t)
}

// Field case 11.
func TestAWriterStoppedAfterBatchTwoOfFiveShowsNothing(t *testing.T) {
	s := newVillages(t, 5)
	s.bytesPerMembership = 1 << 40
	before := s.fresh(t, detect(nil))
	s.write(t, "r", detect(nil))
	s.exec(t, "DELETE FROM people WHERE id % 10 = 4")

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	run, err := s.Refresh(ctx, "r", func(now procedures.Progress) {
		if now == (procedures.Progress{Stage: procedures.Writing, Done: 2, Total: 5}) {
			s.shows(t, "r", before) // and a reader is not blocked
			stop()
		}
	})
	if !errors.Is(err, context.Canceled) || run.State != stored.Cancelled {
		t.Fatalf("got %+v and %v, want it cancelled", run, err)
	}
	s.shows(t, "r", before)
	s.refresh(t)
	s.shows(t, "r", s.fresh(t, detect(nil)))
	s.isTidy(t)
}

func TestChangesAndRetention(t *testing.T) {
	s := newVillages(t, 5)
	s.write(t, "r", detect(options{"keep_runs": 2}))
	s.expect(t, "SELECT change, count(*), sum(joined) FROM kith.changes GROUP BY 1", "born 5 20")
	s.exec(t, `CREATE TABLE was AS SELECT min(node_id::int) / 10 AS village, lineage_id
			FROM kith.members JOIN kith.communities USING (result, community_id) GROUP BY 2;
		INSERT INTO people VALUES (5, 20, 20), (25, 220, 20), (51, 520, 20), (52, 520, 20), (53, 520, 20);
		INSERT INTO ties VALUES (5, 1), (5, 2), (25, 21), (25, 22), (51, 52), (52, 53), (53, 51);
		DELETE FROM people WHERE id IN (14, 24, 31, 32)`)
	s.refresh(t)
	s.expect(t, "SELECT village, change, joined, departed, size, joined_ids, departed_ids FROM kith.changes LEFT JOIN was USING (lineage_id)",
		"0 grew 1 0 5 [5] []", "1 shrank 0 1 3 [] [14]", "2 changed 1 1 4 [25] [24]", "3 ended 0 4 0 <nil> <nil>", "<nil> born 3 0 3 <nil> <nil>")
	s.expect(t, "SELECT village FROM kith.communities JOIN was USING (lineage_id)", "0", "1", "2", "4")

	if run := s.refresh(t); run.TilesReused != 1 {
		t.Errorf("an unchanged graph was computed again: %+v", run)
	}
	s.expect(t, "SELECT count(*) FROM kith.changes", "0")
	s.expect(t, "SELECT run_id, count(*) FROM kith.change_history GROUP BY 1", "2 5")

	s.exec(t, "DROP TABLE ties")
	for range 3 {
		_, err := s.Refresh(t.Context(), "r", nil)
		failsWith(t, err, "ties")
	}
	s.expect(t, "SELECT run_id, state, is_current FROM kith.runs", "3 succeeded true", "5 failed false", "6 failed false")
}

func TestListingAndDropping(t *testing.T) {
	s := newVillages(t, 2)
	const odd = `it's; DROP TABLE "people" -- $1 {nodes}`
	s.write(t, odd, detect(options{"write_property": "community"}))
	s.write(t, "other", detect(nil))
	must(t, s.Schedule(t.Context(), odd, "0 3 * * *", ""))
	results, err := s.Results(t.Context())
	must(t, err)
	if got := results[0]; len(results) != 2 || got.Name != odd || got.Graph != "g" || got.CurrentRun != 1 || got.Cron != "0 3 * * *" || got.TimeZone != "UTC" {
		t.Errorf("the results are %+v", results)
	}
	runs, err := s.Runs(t.Context(), "")
	if must(t, err); len(runs) != 2 || runs[0].Result != "other" || runs[1].Memberships != 8 || runs[1].Nodes != 8 || runs[1].Tiles != 1 {
		t.Errorf("the runs are %+v", runs)
	}

	failsWith(t, s.Cancel(t.Context(), 1), "already succeeded")
	must(t, s.Drop(t.Context(), odd))
	s.shows(t, "other", s.fresh(t, detect(nil)))
	must(t, s.Drop(t.Context(), "other"))
	for _, table := range strings.Fields("results runs tile_parts bundle_nodes bundle_communities published labels changes") {
		s.expect(t, "SELECT count(*) FROM kith._"+table, "0")
	}
	_, listing := s.Runs(t.Context(), odd)
	_, refreshing := s.Refresh(t.Context(), odd, nil)
	for _, err := range []error{listing, refreshing, s.Drop(t.Context(), odd), s.Unschedule(t.Context(), odd), s.Cancel(t.Context(), 1)} {
		if failsWith(t, err, "there is no r"); fault.KindOf(err) != fault.NotFound {
			t.Errorf("%v is not classed as not found", err)
		}
	}
	for _, name := range []string{"", "a\x00b", strings.Repeat("n", 201)} {
		_, err := s.Write(t.Context(), name, detect(nil), nil)
		failsWith(t, err, "name")
	}
}

func TestEveryColumnOfTheViewsHasAComment(t *testing.T) {
	newSite(t).expect(t, `SELECT count(DISTINCT attrelid), count(*) FILTER (WHERE col_description(attrelid, attnum) IS NULL OR obj_description(attrelid) IS NULL)
		FROM pg_attribute WHERE attrelid = ANY ('{kith.communities,kith.members,kith.labels,kith.changes,kith.change_history,kith.runs,kith.results}'::regclass[])`, "7 0")
}

func TestRiverNeedsNoFurtherMigration(t *testing.T) {
	migrator, err := rivermigrate.New(riverpgxv5.New(newSite(t).pool), &rivermigrate.Config{Schema: "kith"})
	must(t, err)
	validation, err := migrator.Validate(t.Context(), nil)
	if must(t, err); !validation.OK {
		t.Errorf("%v; add a version to sql/queue.go", validation.Messages)
	}
}

func TestJoinsToTheUsersKeyUseIndexes(t *testing.T) {
	s := newVillages(t, 1500)
	s.exec(t, `CREATE TABLE guests AS SELECT md5(id::text)::uuid AS id, x, y FROM people; ALTER TABLE guests ADD PRIMARY KEY (id);
		CREATE TABLE bonds AS SELECT md5(a::text)::uuid AS a, md5(b::text)::uuid AS b FROM ties;
		SELECT kith.define_graph('u', nodes => 'guests', id => 'id', x => 'x', y => 'y', edges => 'bonds', source => 'a', target => 'b')`)
	byUUID := detect(nil)
	byUUID.Graph = "u"
	s.write(t, "people", detect(nil))
	s.write(t, "guests", byUUID)
	s.exec(t, "ANALYZE people, guests")
	s.expect(t, "SELECT reltuples FROM pg_class WHERE oid IN ('kith._results'::regclass, 'kith._labels'::regclass)", "2", "12000")
	reader, _ := s.as(t, "kith_reader", "pg_read_all_data")
	for _, c := range [][3]string{{"people", "bigint", "11"}, {"guests", "uuid", "md5('11')::uuid"}} {
		one := s.rows(t, "SELECT min(community_id) FROM kith.communities WHERE result = $1", c[0])[0]
		for _, query := range []string{
			"SELECT * FROM %[1]s u JOIN kith.labels k ON k.node_id = u.id::text WHERE k.result = '%[1]s' AND u.id = %[3]s",
			"SELECT * FROM %[1]s u JOIN kith.members k ON k.node_id = u.id::text WHERE k.result = '%[1]s' AND u.id = %[3]s",
			"SELECT * FROM kith.members k JOIN %[1]s u ON u.id = k.node_id::%[2]s WHERE k.result = '%[1]s' AND k.community_id = '%[4]s'",
		} {
			query = fmt.Sprintf(query, c[0], c[1], c[2], one)
			for _, step := range reader.rows(t, "EXPLAIN "+query) {
				if strings.Contains(step, "Seq Scan") && !strings.Contains(step, "_results") {
					t.Errorf("%s: %s", query, step)
				}
			}
			if len(reader.rows(t, query)) == 0 {
				t.Errorf("%s finds nothing", query)
			}
		}
	}
}
