package procedures

import (
	"context"
	"errors"
	"slices"

	"kith/algo/clusters"
	"kith/algo/cohesion"
	"kith/algo/community"
	"kith/algo/detect"
	"kith/algo/diverse"
	"kith/algo/fault"
	"kith/algo/graph"
)

func (r *Request) cohesion(k int) cohesion.Cohesion {
	if r.Cohesion == "truss" {
		return cohesion.Truss(k)
	}
	return cohesion.Core(k)
}

func (run *run) closeness() detect.Closeness {
	var byKeywords detect.Closeness
	switch run.Closeness {
	case "circle":
		return detect.Circle(run.distance)
	case "square":
		return detect.Square(run.distance)
	case "pairwise":
		return detect.Pairwise(run.distance)
	case "jaccard":
		byKeywords = detect.Jaccard(run.Similarity)
	default:
		byKeywords = detect.WeightedJaccard(run.Similarity)
	}
	if run.Given("distance") {
		return byKeywords.Within(run.distance)
	}
	return byKeywords
}

func (run *run) question() detect.Question {
	return detect.Question{
		Cohesion: run.cohesion(run.K), Closeness: run.closeness(), MinSize: run.MinSize, Top: run.Top,
		MaxMemberships: run.MaxMemberships, Partial: run.Partial, Threads: run.Threads,
	}
}

// anchor returns the node of a search, and nothing for any other call. It reports false if the node exists
// but is not in g, as when it is outside the region.
func (run *run) anchor(g *graph.Graph) ([]int32, bool) {
	if run.Call != Search {
		return nil, true
	}
	node, found := g.Find(run.Node)
	return []int32{node}, found
}

// list finds the communities in g whose first member is owned; with owns nil, all. It reports whether it has
// already made diverse's choice among them.
func (run *run) list(ctx context.Context, g *graph.Graph, owns func(int32) bool) (communities []community.Community, picked bool, err error) {
	progress := func(done, total int64) { run.watch.Tell(Computing, done, total) }
	progress(0, 1)
	q := run.question()
	q.Owns, q.Progress = owns, progress
	anchor, present := run.anchor(g)
	switch {
	case !present:
	case run.Call == Search:
		communities, err = detect.Search(ctx, g, anchor[0], q)
	case run.Call == Detect:
		communities, err = detect.All(ctx, g, q)
	default:
		communities, err = clusters.Find(ctx, g, clusters.Question{
			Distance: run.distance, Square: run.Closeness == "square", MinSize: run.MinSize, Owns: owns,
			MaxMemberships: run.MaxMemberships, Partial: run.Partial, Threads: run.Threads, Progress: progress,
		})
	}
	tooMany := fault.KindOf(err) == fault.Limit
	if tooMany && run.Diverse > 0 && run.Strategy == "greedy" && run.Call != Clusters && owns == nil {
		if cover, failure := detect.Cover(ctx, g, run.Diverse, q, anchor...); failure == nil || !run.Partial {
			return cover, true, failure
		}
	}
	if run.Partial && (tooMany || errors.Is(err, context.DeadlineExceeded)) {
		run.markPartial(ctx, err)
		return communities, false, nil
	}
	return communities, false, err
}

func (run *run) markPartial(ctx context.Context, cause error) {
	if !run.summary.Partial {
		run.summary.Partial = true
		run.summary.Warnings = append(run.summary.Warnings, "the answer is partial: "+explainTimeout(ctx, cause).Error())
	}
}

// Pick is the last pass over the communities that tiles found: it orders them, applies top or diverse, and
// makes families. It reads only ID and Members, in any one numbering, and reorders its argument.
func (r *Request) Pick(ctx context.Context, communities []community.Community) ([]community.Community, error) {
	slices.SortFunc(communities, community.Compare)
	return r.choose(ctx, communities, false)
}

func (r *Request) choose(ctx context.Context, communities []community.Community, picked bool) (chosen []community.Community, err error) {
	switch {
	case r.Top > 0:
		communities = communities[:min(r.Top, len(communities))]
	case r.Diverse == 0 || picked:
	case r.Strategy == "stream":
		communities, err = diverse.Stream(ctx, communities, r.Diverse)
	default:
		communities, err = diverse.Greedy(ctx, communities, r.Diverse)
	}
	if err != nil {
		return nil, err
	}
	return communities, community.AssignFamilies(ctx, communities, r.FamilyOverlap)
}
