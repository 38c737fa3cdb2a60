package pgstore

import (
	"context"

	"kith/algo/community"
	"kith/procedures"
)

// choice is a community's place, from 1, and family in an answer that was picked.
type choice struct {
	place  int32
	family community.FamilyID
}

// picks reports whether the answer, or its families, depend on all the communities together.
func picks(request *procedures.Request) bool {
	return request.Top > 0 || request.Diverse > 0 || request.FamilyOverlap > 0
}

func withoutMembers(communities []community.Community) []community.Community {
	bare := make([]community.Community, len(communities))
	for i, c := range communities {
		bare[i] = community.Community{ID: c.ID, Family: c.Family}
	}
	return bare
}

// choose settles which of the bundles' communities are the answer.
func (p *publisher) choose(ctx context.Context, bundles []int64, staged *staging) (err error) {
	answer := staged.whole
	if !staged.plan.Tiles[0].Whole {
		if answer, err = p.pick(ctx, bundles); err != nil {
			return err
		}
	}
	p.chosen = make(map[community.ID]choice, len(answer))
	for i, c := range answer {
		p.chosen[c.ID] = choice{int32(i + 1), c.Family}
	}
	return nil
}

func (p *publisher) pick(ctx context.Context, bundles []int64) (_ []community.Community, err error) {
	var entries []entry
	if p.request.Top > 0 {
		entries, err = collect(ctx, p.tx, stagedEntry, "largest communities", bundles, p.request.Top)
	} else {
		entries, err = collect(ctx, p.tx, stagedEntry, "staged communities", bundles)
	}
	if err != nil {
		return nil, err
	}
	if err := readMembers(ctx, p.tx, &numbering{}, entries, (*entry).keep); err != nil {
		return nil, err
	}
	return p.request.Pick(ctx, communitiesOf(entries))
}

func communitiesOf(entries []entry) []community.Community {
	communities := make([]community.Community, len(entries))
	for i := range entries {
		communities[i] = entries[i].community()
	}
	return communities
}
