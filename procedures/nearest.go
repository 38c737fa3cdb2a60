package procedures

import (
	"context"
	"math"
	"time"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/algo/nearest"
	"kith/connector"
)

func (run *run) nearestQuestion(k int) nearest.Question {
	at, _ := run.point(run.space) // checked when the run was made
	q := nearest.Question{
		At: at, Cohesion: run.cohesion(k), Need: run.Need, MinSize: run.MinSize,
		OnlyMatching: run.OnlyMatching, Similarity: run.Similarity,
	}
	if run.Given("max_distance") {
		q.MaxDistance = &run.maxDistance
	}
	if run.Given("min_score") {
		q.MinScore = &run.MinScore
	}
	return q
}

func (run *run) nearest(ctx context.Context) (*Outcome, error) {
	var g *graph.Graph
	var group *nearest.Group
	var err error
	if db, isDatabase := run.supplier.(database); isDatabase {
		g, group, err = run.nearestByRings(ctx, db)
	} else if g, err = run.load(ctx, run.columns(), Tile{Whole: true}); err == nil {
		group, err = run.findNearest(ctx, g, run.nearestQuestion(run.K))
	}
	if err != nil {
		return nil, err
	}
	if group == nil {
		return run.conclude(ctx, g, nil), nil
	}
	run.summary.Radius = &group.Radius
	return run.conclude(ctx, g, []community.Community{group.Community}), nil
}

func (run *run) findNearest(ctx context.Context, g *graph.Graph, q nearest.Question) (*nearest.Group, error) {
	started := time.Now()
	defer func() { run.summary.ComputeMS += millisecondsSince(started) }()
	run.watch.Tell(Computing, 0, 1)
	return nearest.Find(ctx, g, q)
}

// nearestByRings pulls ring after ring around the point until the group found lies inside what was pulled.
func (run *run) nearestByRings(ctx context.Context, db database) (*graph.Graph, *nearest.Group, error) {
	q := run.nearestQuestion(run.K)
	builder := &watchedBuilder{Builder: graph.NewBuilder(run.space), watch: run.watch}
	builder.Mutual = run.Mutual
	rings := newRings(run.space, q.MaxDistance)
	var g *graph.Graph
	var group *nearest.Group
	var counts survey
	for what := run.columns(); ; {
		rows, started := builder.rows, time.Now()
		// The boxes ignore the region, so that each ring's lie inside the next's.
		what = ringSelection(what, run.space.Around(geo.BoxAt(q.At), rings.radius*(1+padding)))
		if err := db.Pull(ctx, what, builder); err != nil {
			return nil, nil, err
		}
		fresh := builder.rows > rows || g == nil
		if fresh {
			g = builder.Build()
			counts = surveyOf(g, Tile{Whole: true})
		}
		if run.summary.LoadMS += millisecondsSince(started); fresh {
			run.summary.Dropped.OutsideRegion = 0
			g = run.restrict(g, Tile{Whole: true})
			var err error
			if group, err = run.findNearest(ctx, g, q); err != nil {
				return nil, nil, err
			}
		}
		if group != nil && group.Radius <= rings.radius || run.covered(what.Boxes) || !rings.grow(builder.rows > rows, group) {
			run.note(counts)
			return g, group, nil
		}
	}
}

func ringSelection(previous connector.Selection, boxes []geo.Box) connector.Selection {
	previous.Pulled, previous.Boxes = previous.Boxes, boxes
	return previous
}

// covered reports whether the boxes hold all of the region.
func (run *run) covered(boxes []geo.Box) bool {
	if run.within == nil {
		return false
	}
	for _, part := range run.within.Boxes(run.space, 0) {
		held := false
		for _, box := range boxes {
			held = held || box.Union(part) == box
		}
		if !held {
			return false
		}
	}
	return true
}

// rings chooses radii.
type rings struct {
	radius, last float64
	empty        int // in a row
}

func newRings(space geo.Space, maxDistance *float64) *rings {
	r := &rings{radius: 500, last: math.Pi * geo.EarthRadius}
	if space == geo.Plane {
		r.radius, r.last = 1.0/16, 4*geo.MaxCoordinate // the data's scale is unknown
	}
	if maxDistance != nil {
		r.last = min(r.last, *maxDistance)
	}
	r.radius = min(r.radius, r.last)
	return r
}

// grow reports whether there is another ring. A group seen in a box's corner bounds how far it need go.
func (r *rings) grow(broughtRows bool, seen *nearest.Group) bool {
	if r.radius >= r.last {
		return false
	}
	factor := 2.0
	if r.empty++; broughtRows {
		r.empty = 0
	} else if r.empty > 16 {
		factor = 1 << 16 // only the empty rest of the plane is this wide
	} else {
		factor = 4
	}
	if r.radius = min(r.radius*factor, r.last); seen != nil {
		r.radius = min(r.radius, seen.Radius)
	}
	return true
}
