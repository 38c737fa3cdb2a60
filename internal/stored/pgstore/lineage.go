package pgstore

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"

	"kith/algo/community"
)

// carryOver gives each community that has not changed its lineage, which no other could match better.
// It returns the earlier communities that are not there any more.
func carryOver(before, after []entry) (gone []entry) {
	lineages := make(map[community.ID]int64, len(before))
	for _, e := range before {
		lineages[e.id] = e.lineage
	}
	for i := range after {
		after[i].lineage = lineages[after[i].id]
		delete(lineages, after[i].id)
	}
	for _, e := range before {
		if lineages[e.id] != 0 {
			gone = append(gone, e)
		}
	}
	return gone
}

// recordChanges gives a lineage to the entries that have none, and writes a row for each change.
func (p *publisher) recordChanges(ctx context.Context, nodes *numbering, gone, after []entry) error {
	var fresh []*entry
	for i := range after {
		if after[i].lineage == 0 {
			fresh = append(fresh, &after[i])
		}
	}
	matches := slices.Repeat([]int{-1}, len(fresh))
	if len(gone) > 0 {
		current := make([]community.Community, len(fresh))
		for i, e := range fresh {
			current[i] = e.community()
		}
		matches = community.Lineage(communitiesOf(gone), current)
	}
	const columns = "run_id, result_id, lineage_id, change, size, community_id, previous_community_id, joined, departed, joined_ids, departed_ids"
	return copyRows(ctx, p.tx, "_changes", columns, func(to copier) error {
		types, continued := pgtype.NewMap(), make([]bool, len(gone))
		begin := func(lineage int64, change string, size int32) copier {
			return to.row().int8(p.ID).int4(p.resultID).int8(lineage).text(change).int4(size)
		}
		for i, e := range fresh {
			if matches[i] < 0 {
				p.lineages++
				e.lineage = p.lineages
				begin(e.lineage, "born", e.size).text(e.id.String()).null().int4(e.size).int4(0).null().null()
				continue
			}
			earlier := &gone[matches[i]]
			e.lineage, continued[matches[i]] = earlier.lineage, true
			joined, departed := nodes.missing(e.members, earlier.members), nodes.missing(earlier.members, e.members)
			begin(e.lineage, changeOf(earlier.size, e.size), e.size).text(e.id.String()).text(earlier.id.String()).
				int4(int32(len(joined))).int4(int32(len(departed)))
			for _, ids := range [][]string{joined, departed} {
				array, err := types.Encode(pgtype.TextArrayOID, pgtype.BinaryFormatCode, ids, nil)
				if err != nil {
					return err
				}
				to.encoded(array)
			}
		}
		for i, e := range gone {
			if !continued[i] {
				begin(e.lineage, "ended", 0).null().text(e.id.String()).int4(0).int4(e.size).null().null()
			}
		}
		return nil
	})
}

func changeOf(was, is int32) string {
	switch {
	case is > was:
		return "grew"
	case is < was:
		return "shrank"
	}
	return "changed"
}

// missing returns, in order, the ids of the members that are not among the others.
func (n *numbering) missing(members, others []int32) []string {
	ids := []string{}
	for _, v := range members {
		if _, found := slices.BinarySearch(others, v); !found {
			ids = append(ids, n.ids[v])
		}
	}
	slices.Sort(ids)
	return ids
}
