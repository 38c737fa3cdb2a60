package pgstore

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"kith/algo/community"
)

// settle withdraws a scope's communities and labels, and publishes those that replace them.
func (p *publisher) settle(ctx context.Context, s scope) error {
	before, err := p.withdraw(ctx, s.before)
	if err != nil {
		return err
	}
	after, err := collect(ctx, p.tx, stagedEntry, "staged communities", s.after)
	if err != nil {
		return err
	}
	if p.chosen != nil {
		after = slices.DeleteFunc(after, func(e entry) bool { return p.chosen[e.id].place == 0 })
	}
	slices.SortFunc(after, func(a, b entry) int {
		return cmp.Or(cmp.Compare(p.chosen[a.id].place, p.chosen[b.id].place), cmp.Compare(b.size, a.size), cmp.Compare(a.id, b.id))
	})
	gone := carryOver(before, after)

	var nodes numbering
	labels, err := p.label(ctx, &nodes, after, len(gone) > 0)
	if err != nil {
		return err
	}
	if err := readMembers(ctx, p.tx, &nodes, gone, (*entry).keep); err != nil {
		return err
	}
	p.count(before, -1)
	p.count(after, +1)
	p.summary.NodesCovered += int64(len(labels))
	p.settled += int64(len(labels))
	if err := p.recordChanges(ctx, &nodes, gone, after); err != nil {
		return err
	}
	if err := p.copyCommunities(ctx, after); err != nil {
		return err
	}
	// Rows in the order of an index go into it faster.
	slices.SortFunc(labels, func(a, b community.Label) int { return cmp.Compare(nodes.ids[a.Node], nodes.ids[b.Node]) })
	return copyRows(ctx, p.tx, "_labels", "result_id, communities, node_id, community_id, family_id", func(to copier) error {
		for _, l := range labels {
			to.row().int4(p.resultID).int4(int32(l.Communities)).text(nodes.ids[l.Node]).text(l.Community.String()).text(l.Family.String())
		}
		return nil
	})
}

func (p *publisher) withdraw(ctx context.Context, bundles []int64) ([]entry, error) {
	if len(bundles) == 0 {
		return nil, nil
	}
	tag, err := p.tx.Exec(ctx, query("withdraw labels"), p.resultID, bundles)
	if err != nil {
		return nil, err
	}
	p.summary.NodesCovered -= tag.RowsAffected()
	return collect(ctx, p.tx, func(row pgx.CollectableRow) (e entry, err error) {
		var id, family string
		if err := row.Scan(&e.bundle, &e.flag, &id, &e.size, &family, &e.lineage); err != nil {
			return e, err
		}
		if e.id, err = community.ParseID(id); err != nil {
			return e, err
		}
		first, err := community.ParseID("c" + family[1:])
		e.family = community.FamilyID(first)
		return e, err
	}, "withdraw communities", bundles)
}

// label gives the entries, which are in their answer's order, their families, and returns their labels.
// With keepNew, those that have no lineage yet keep their members, to be matched with the ones that are gone.
func (p *publisher) label(ctx context.Context, nodes *numbering, entries []entry, keepNew bool) ([]community.Label, error) {
	if p.chosen != nil {
		err := readMembers(ctx, p.tx, nodes, entries, func(e *entry, members []int32) {
			e.family = p.chosen[e.id].family
			e.keep(members)
		})
		return community.Labels(communitiesOf(entries)), err
	}
	tally := community.NewTally()
	if err := readMembers(ctx, p.tx, nodes, entries, func(e *entry, members []int32) {
		tally.Add(e.id, members)
		if keepNew && e.lineage == 0 {
			e.keep(members)
		}
	}); err != nil {
		return nil, err
	}
	for i := range entries {
		entries[i].family = tally.FamilyOf(entries[i].anyMember)
	}
	return tally.Labels(), nil
}

// count adds whole families to the summary, or with a sign of -1 takes them away.
func (p *publisher) count(entries []entry, sign int64) {
	for _, e := range entries {
		p.summary.Communities += sign
		p.summary.Memberships += sign * int64(e.size)
		if e.family == community.FamilyID(e.id) { // each family is named after its first community
			p.summary.Families += sign
		}
	}
}

func (p *publisher) copyCommunities(ctx context.Context, entries []entry) error {
	return copyRows(ctx, p.tx, "_published", "bundle_id, flag, lineage_id, result_id, community_id, family_id, pick", func(to copier) error {
		for _, e := range entries {
			to.row().int8(e.bundle).int8(e.flag).int8(e.lineage).int4(p.resultID).text(e.id.String()).text(e.family.String())
			if p.request.Top > 0 || p.request.Diverse > 0 {
				to.int4(p.chosen[e.id].place)
			} else {
				to.null()
			}
		}
		return nil
	})
}
