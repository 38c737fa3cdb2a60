package pgstore

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"kith/algo/community"
	"kith/connector"
	"kith/internal/stored"
	"kith/procedures"
)

// undigested hides from the store that a source is PostGIS, so that it is treated as Neo4j is.
type undigested struct{ connector.Source }

func (u undigested) Open(ctx context.Context) (connector.Reader, error) {
	reader, err := u.Source.Open(ctx)
	if err != nil {
		return nil, err
	}
	return struct{ connector.SpatialReader }{reader.(connector.SpatialReader)}, nil
}

func (s *site) withUndigested(t tester) *site {
	source, err := s.db.Source(t.Context(), "g")
	must(t, err)
	s.elsewhere = undigested{source}
	return s
}

func TestAnUnchangedTileIsNeitherComputedNorRewritten(t *testing.T) {
	s := newVillages(t, 6).withUndigested(t)
	const versions = `SELECT xmin::text FROM kith._labels WHERE node_id = '1' UNION ALL SELECT xmin::text FROM kith._bundle_nodes WHERE node_id = '1'
		UNION ALL SELECT xmin::text FROM kith._published WHERE community_id = (SELECT community_id FROM kith._labels WHERE node_id = '1')`
	for _, origin := range []stored.Origin{stored.Postgres, stored.Neo4j} {
		recipe := detect(options{"tile_size": 64})
		recipe.Origin = origin
		tiles := s.write(t, "r", recipe).Tiles
		written := s.rows(t, versions)
		for _, c := range []struct {
			change  string
			changed int64
		}{
			{"UPDATE people SET visits = visits + 1", 0},
			{"INSERT INTO ties VALUES (1, 41)", 0}, // too long to matter
			{"UPDATE people SET y = y + 0.5 WHERE id = 41", 1},
			{"INSERT INTO ties VALUES (42, 41)", 1},
			{"DELETE FROM ties WHERE (a, b) = (42, 41)", 1},
		} {
			s.exec(t, c.change)
			s.refresh(t)
			s.expect(t, "SELECT tiles_total, tiles_done, tiles_reused FROM kith.runs WHERE is_current", line(tiles, tiles, tiles-c.changed))
			s.shows(t, "r", s.fresh(t, recipe))
			same(t, "the first village's rows", s.rows(t, versions), written)
		}
		if tiles < 6 || len(written) != 3 {
			t.Errorf("%d tiles and %d rows prove nothing", tiles, len(written))
		}
	}
}

func TestARefreshEqualsAFreshRun(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "7", "rapid.checks": "12", "rapid.nofailfile": "true"} {
		if option := flag.Lookup(name); option.Value.String() == option.DefValue {
			must(t, option.Value.Set(value))
		}
	}
	s := newVillages(t, 1).withUndigested(t)
	reused := int64(0)
	rapid.Check(t, func(t *rapid.T) {
		s.bytesPerMembership = rapid.SampledFrom([]int64{512, 1 << 26}).Draw(t, "bytes for a membership")
		recipe := detect(rapid.SampledFrom([]options{
			{}, {"cohesion": "truss", "k": 3}, {"closeness": "pairwise"}, {"closeness": "square", "mutual": true, "k": 1},
			{"top": 4}, {"diverse": 3}, {"family_overlap": 0.6}, {"closeness": "jaccard", "similarity": 0.5},
		}).Draw(t, "options"))
		recipe.Arguments["tile_size"], recipe.Arguments["write_property"] = 16, "community"
		if rapid.Bool().Draw(t, "as Neo4j") {
			recipe.Origin = stored.Neo4j
			delete(recipe.Arguments, "write_property")
		}
		s.exec(t, fmt.Sprintf(`SELECT kith.drop_result(result) FROM kith.results; DELETE FROM people; DELETE FROM ties; SELECT setseed(%v);
			INSERT INTO people SELECT i, floor(random() * 96) - 32, floor(random() * 6), 'tank' FROM generate_series(1, 110) i;
			INSERT INTO ties SELECT p.id, q.id FROM people p, people q WHERE abs(p.x - q.x) < 7 AND random() < 0.35`,
			rapid.Float64Range(0, 1).Draw(t, "seed")))
		s.write(t, "r", recipe)
		previous := s.fresh(t, recipe)
		for round := range 4 {
			lineages := s.lineages(t)
			for change := range rapid.IntRange(1, 3).Draw(t, "changes") {
				s.exec(t, drawChange(t, 1000+10*round+change))
			}
			reused += s.refresh(t).TilesReused
			current := s.fresh(t, recipe)
			s.shows(t, "r", current)
			s.followsLineage(t, previous, current, lineages)
			if previous = current; recipe.Origin == stored.Postgres {
				same(t, "the label column", s.rows(t, "SELECT id, community FROM people WHERE community IS NOT NULL"), s.rows(t, "SELECT node_id, community_id FROM kith.labels"))
			}
		}
		s.isTidy(t)
	})
	if reused == 0 {
		t.Error("no tile was ever reused")
	}
}

func drawChange(t *rapid.T, newcomer int) string {
	const befriend = "; INSERT INTO ties SELECT p.id, q.id FROM people p, people q WHERE p.id = {who} AND abs(p.x - q.x) < 4"
	return strings.NewReplacer("{new}", fmt.Sprint(newcomer), "{who}", fmt.Sprint(rapid.IntRange(1, 110).Draw(t, "who")),
		"{x}", fmt.Sprint(rapid.IntRange(-40, 90).Draw(t, "x")),
	).Replace(rapid.SampledFrom([]string{
		"UPDATE people SET x = x + 2 WHERE id = {who}",
		"UPDATE people SET x = {x} WHERE id = {who}" + befriend,
		"UPDATE people SET x = NULL WHERE id = {who}",
		"UPDATE people SET tags = 'healer' WHERE id = {who}",
		"INSERT INTO people VALUES ({new}, {x}, 3, 'tank')" + strings.ReplaceAll(befriend, "{who}", "{new}"),
		"DELETE FROM people WHERE id = {who}",
		"DELETE FROM people WHERE abs(x - {x}) < 10",
		"DELETE FROM ties WHERE b = {who}",
		befriend,
	}).Draw(t, "change"))
}

// lineages returns the lineage of each community.
func (s *site) lineages(t tester) map[string]string {
	lineages := map[string]string{}
	for _, row := range s.rows(t, "SELECT community_id, lineage_id FROM kith.communities") {
		id, lineage, _ := strings.Cut(row, " ")
		lineages[id] = lineage
	}
	return lineages
}

// followsLineage compares the stored lineage, and the changes, with matching the two whole answers in memory.
func (s *site) followsLineage(t tester, previous, current *procedures.Outcome, before map[string]string) {
	var nodes numbering
	renumber := func(outcome *procedures.Outcome) []community.Community {
		communities := slices.Clone(outcome.Communities)
		for i, c := range communities {
			members := make([]int32, len(c.Members))
			for j, v := range c.Members {
				members[j] = nodes.number([]byte(outcome.Graph.ID(v)))
			}
			communities[i].Members = slices.Sorted(slices.Values(members))
		}
		return communities
	}
	after, ended := s.lineages(t), maps.Clone(before)
	var changes []string
	for i, match := range community.Lineage(renumber(previous), renumber(current)) {
		id := current.Communities[i].ID.String()
		if match < 0 {
			if changes = append(changes, line(nil, id)); slices.Contains(slices.Collect(maps.Values(before)), after[id]) {
				t.Errorf("%s is new, but has the old lineage %s", id, after[id])
			}
			continue
		}
		was := previous.Communities[match].ID.String()
		if delete(ended, was); after[id] != before[was] {
			t.Errorf("%s has lineage %s, but continues %s, which had %s", id, after[id], was, before[was])
		}
		if was != id {
			changes = append(changes, line(was, id))
		}
	}
	for was := range ended {
		changes = append(changes, line(was, nil))
	}
	s.expect(t, "SELECT previous_community_id, community_id FROM kith.changes", changes...)
}
