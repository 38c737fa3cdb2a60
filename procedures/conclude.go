package procedures

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"kith/algo/community"
	"kith/algo/graph"
	"kith/internal/bitset"
)

// mostWidening is how much wider than tall squares may get before their users are told.
const mostWidening = 1.1

// conclude counts an answer, and explains it if it is empty.
func (run *run) conclude(ctx context.Context, g *graph.Graph, communities []community.Community) *Outcome {
	s := &run.summary
	covered := bitset.New(g.Len())
	for _, c := range communities {
		if c.Family == community.FamilyID(c.ID) {
			s.Families++
		}
		s.Memberships += int64(len(c.Members))
		for _, v := range c.Members {
			covered.Add(v)
		}
	}
	s.Communities, s.NodesCovered = int64(len(communities)), int64(covered.Count())
	if run.Closeness == "square" {
		square, level := run.space.Square(run.distance), 0.0
		for v := range covered.All() {
			level = max(level, square.Level(g.Point(v)))
		}
		if len(communities) > 0 && square.Widening(level) > mostWidening {
			s.warn("at the answer's highest latitudes, squares of this side are over %v times wider than tall; `closeness` circle is exact everywhere", mostWidening)
		}
	}
	if len(communities) == 0 && s.Hint == "" && !s.Partial {
		s.Hint = run.hint(ctx, g)
	}
	return &Outcome{Call: run.Call, Graph: g, Communities: communities, Summary: *s}
}

// AddUp returns the summary of a plan's tiles. Families and nodes covered do not add up, and are left to the
// last pass.
func (r *Request) AddUp(plan Plan, tiles []Summary) Summary {
	sum := plan.Summary
	sum.Warnings, sum.Tiles = slices.Clone(sum.Warnings), int64(len(tiles))
	for _, tile := range tiles {
		sum.Communities, sum.Memberships = sum.Communities+tile.Communities, sum.Memberships+tile.Memberships
		sum.Nodes, sum.Edges = sum.Nodes+tile.Nodes, sum.Edges+tile.Edges
		sum.Dropped.Add(tile.Dropped)
		sum.LoadMS, sum.ComputeMS, sum.WriteMS = sum.LoadMS+tile.LoadMS, sum.ComputeMS+tile.ComputeMS, sum.WriteMS+tile.WriteMS
		sum.Partial, sum.Radius, sum.Hint = sum.Partial || tile.Partial, cmp.Or(sum.Radius, tile.Radius), cmp.Or(sum.Hint, tile.Hint)
		for _, warning := range tile.Warnings {
			if !slices.Contains(sum.Warnings, warning) {
				sum.Warnings = append(sum.Warnings, warning)
			}
		}
	}
	if sum.Hint = cmp.Or(sum.Hint, r.plainHint()); sum.Communities > 0 || sum.Partial {
		sum.Hint = ""
	}
	return sum
}

func (s *Summary) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

func quote(text string) string { return fmt.Sprintf("%.80q", text) }
