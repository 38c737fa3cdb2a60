package pgstore

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"kith/internal/dev/devpg"
	"kith/procedures"
)

const mislabelled = `SELECT count(*) FROM people p LEFT JOIN kith.labels l ON l.result = 'r' AND l.node_id = p.id::text
	WHERE p.community IS DISTINCT FROM l.community_id`

func TestOnlyChangedLabelsAreWritten(t *testing.T) {
	s := newVillages(t, 3)
	s.exec(t, `ALTER TABLE people RENAME family TO "it's; ""{key}"" $1"; INSERT INTO people (id, community) VALUES (99, 'left over')`)
	s.write(t, "r", detect(options{"write_property": "community", "family_property": `it's; "{key}" $1`}))
	s.expect(t, mislabelled, "0")
	s.expect(t, `SELECT count(*) FROM people JOIN kith.labels ON node_id = id::text AND family_id = "it's; ""{key}"" $1"`, "12")

	s.exec(t, "DELETE FROM ties WHERE b = 14; CREATE TABLE was AS SELECT id, xmin::text AS version FROM people")
	s.refresh(t)
	s.expect(t, "SELECT id, community IS NULL FROM people p JOIN was USING (id) WHERE p.xmin::text <> version", "11 false", "12 false", "13 false", "14 true")
}

// Field case 12.
func TestANewcomerBetweenPullAndWriteGetsNoLabel(t *testing.T) {
	s := newVillages(t, 1)
	_, err := s.Write(t.Context(), "r", detect(options{"write_property": "community"}), func(now procedures.Progress) {
		if now.Stage == procedures.Writing {
			s.exec(t, "DELETE FROM people WHERE id = 4; INSERT INTO people VALUES (5, 20, 21) ON CONFLICT DO NOTHING")
		}
	})
	must(t, err)
	s.expect(t, "SELECT id FROM people WHERE community IS NOT NULL", "1", "2", "3")
	s.expect(t, "SELECT id FROM people WHERE community IS NULL", "5")
}

// Field case 9.
func TestTwoWritesAndAnApplicationAllFinish(t *testing.T) {
	s := newVillages(t, 250)
	application := devpg.Connect(t, s.url)
	busy, stop := context.WithCancel(t.Context())
	var writers, others errgroup.Group
	others.Go(func() error {
		for busy.Err() == nil {
			if _, err := application.Exec(t.Context(), `DO $$ DECLARE who bigint; BEGIN
				FOR who IN SELECT id FROM people ORDER BY id DESC LOOP UPDATE people SET visits = visits + 1 WHERE id = who; END LOOP; END $$`); err != nil {
				return err
			}
		}
		return nil
	})
	s.await(t, "SELECT min(visits) > 0 FROM people")
	for _, c := range [][2]string{{"r", "community"}, {"r", "community"}, {"other", "family"}} {
		writers.Go(func() error {
			run, err := s.Write(t.Context(), c[0], detect(options{"write_property": c[1]}), nil)
			if err == nil && len(run.Warnings) > 0 {
				err = fmt.Errorf("%s warns: %v", c[0], run.Warnings)
			}
			return err
		})
	}
	err := writers.Wait()
	stop()
	must(t, others.Wait())
	must(t, err)
	s.expect(t, mislabelled, "0")
	s.expect(t, "SELECT count(*) FROM people WHERE family = community", "1000")
}

func TestALockedRowIsLabelledOnceItIsFree(t *testing.T) {
	s := newVillages(t, 2)
	release := s.hold(t, "UPDATE people SET visits = 1 WHERE id = 2")
	var writer errgroup.Group
	writer.Go(func() error {
		_, err := s.Write(t.Context(), "r", detect(options{"write_property": "community"}), nil)
		return err
	})
	s.await(t, "SELECT stage = 'label' AND is_current FROM kith.runs")
	s.expect(t, "SELECT id FROM people WHERE community IS NULL", "2")
	s.exec(t, "UPDATE people SET visits = 2 WHERE id <> 2") // it holds no other row while it waits
	release()
	must(t, writer.Wait())
	s.expect(t, mislabelled, "0")
}

func TestRowsThatATriggerProtectsAreReported(t *testing.T) {
	s := newVillages(t, 1)
	s.exec(t, `CREATE FUNCTION veto() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
		CREATE TRIGGER veto BEFORE UPDATE ON people FOR EACH ROW WHEN (OLD.id = 3) EXECUTE FUNCTION veto()`)
	if run := s.write(t, "r", detect(options{"write_property": "community"})); !strings.Contains(fmt.Sprint(run.Warnings), "kept 1 rows") {
		t.Errorf("the warnings are %q", run.Warnings)
	}
	s.isTidy(t)
}
