package pgstore

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"kith/algo/community"
	"kith/procedures"
)

// publisher is the last step of a run. It works in one transaction, so readers see all of it or none.
type publisher struct {
	*attempt
	tx      pgx.Tx
	summary procedures.Summary
	// lineages is the last lineage id given out.
	lineages int64
	// chosen is the answer, when the request picks among the staged communities.
	chosen map[community.ID]choice
}

// storedPart is a part that is published, or planned, or both.
type storedPart struct {
	id, bundles                int32
	summary                    procedures.Summary
	published, planned, reused bool
}

func (a *attempt) publish(ctx context.Context, staged *staging, labeller *labeller) error {
	began := time.Now()
	return a.exclusively(ctx, func(tx pgx.Tx) error {
		p := &publisher{attempt: a, tx: tx}
		var last procedures.Summary
		if err := tx.QueryRow(ctx, query("last run"), a.resultID).Scan(&p.lineages, &jsonInto{&last}); err != nil {
			return err
		}
		parts, err := collect(ctx, tx, func(row pgx.CollectableRow) (part storedPart, err error) {
			err = row.Scan(&part.id, &part.bundles, &jsonInto{&part.summary}, &part.published, &part.planned, &part.reused)
			return part, err
		}, "parts", a.resultID)
		if err != nil {
			return err
		}
		p.summary = p.addUp(staged.plan, parts)
		if err := a.checkMemberships(staged.plan, p.summary.Memberships); err != nil {
			return err
		}
		// Settling adjusts these by what it withdraws and adds.
		p.summary.Communities, p.summary.Families = last.Communities, last.Families
		p.summary.NodesCovered, p.summary.Memberships = last.NodesCovered, last.Memberships
		if err := p.settleParts(ctx, parts, staged); err != nil {
			return err
		}
		var flipped []int32
		for _, part := range parts {
			if part.published != part.planned {
				flipped = append(flipped, part.id)
			}
		}
		if err := execute(ctx, tx, "make current", a.ID, flipped, p.lineages); err != nil {
			return err
		}
		if err := labeller.writeFree(ctx, tx); err != nil {
			return err
		}
		p.summary.WriteMS += millisecondsSince(began)
		return p.recordSummary(ctx)
	})
}

func (p *publisher) recordSummary(ctx context.Context) error {
	text, err := toJSON(p.summary)
	if err != nil {
		return err
	}
	if err := p.hold(ctx, p.tx); err != nil {
		return err
	}
	return execute(ctx, p.tx, "record summary", p.ID, text, p.summary.Tiles, p.summary.TilesReused)
}

// settleParts replaces what the parts that are going published with what the planned ones hold.
func (p *publisher) settleParts(ctx context.Context, parts []storedPart, staged *staging) error {
	if !slices.ContainsFunc(parts, func(part storedPart) bool { return part.published != part.planned }) {
		return nil
	}
	scope := scopeOf(parts)
	var err error
	if picks(p.request) {
		scope = scope.with(scope.kept)
		err = p.choose(ctx, scope.after, staged)
	} else {
		scope, err = p.withTouchedFamilies(ctx, scope)
	}
	if err != nil {
		return err
	}
	batches, err := p.split(ctx, scope)
	if err != nil {
		return err
	}
	for i, batch := range batches {
		if err := p.settle(ctx, batch); err != nil {
			return err
		}
		p.tell(procedures.Progress{Stage: procedures.Writing, Done: int64(i + 1), Total: int64(len(batches))})
	}
	return nil
}

// addUp sums the planned parts. One that was reused counts for its rows, and for no time.
func (p *publisher) addUp(plan procedures.Plan, parts []storedPart) procedures.Summary {
	var summaries []procedures.Summary
	for _, part := range parts {
		if part.reused {
			part.summary.LoadMS, part.summary.ComputeMS, part.summary.WriteMS = 0, 0, 0
			plan.Summary.TilesReused++
		}
		if part.planned {
			summaries = append(summaries, part.summary)
		}
	}
	return p.request.AddUp(plan, summaries)
}
