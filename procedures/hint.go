package procedures

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"strconv"
	"time"

	"kith/algo/clusters"
	"kith/algo/detect"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/algo/nearest"
)

// hintTime bounds the searches behind a hint, which are a courtesy and must not be what a call waits for.
const hintTime = time.Second

// hint says why an answer is empty, and what would not be.
func (run *run) hint(ctx context.Context, g *graph.Graph) string {
	if cause := run.missingInput(g); cause != "" {
		return cause
	}
	ctx, cancel := context.WithTimeout(ctx, hintTime)
	defer cancel()
	if run.Call == Clusters {
		found, err := clusters.Find(ctx, g, clusters.Question{Distance: run.distance, Square: run.Closeness == "square", Threads: run.Threads, MaxMemberships: run.MaxMemberships})
		if err != nil || len(found) == 0 {
			return run.plainHint()
		}
		return fmt.Sprintf("the largest cluster has %d nodes; lower `min_size` or raise `distance`", len(found[0].Members))
	}
	least := 1
	if run.Cohesion == "truss" {
		least = 2
	}
	// Whatever exists at one k exists at every smaller one.
	k := least - 1 + sort.Search(min(run.K, g.Len()+1)-least, func(i int) bool { return !run.exists(ctx, g, least+i, run.distance) })
	if ctx.Err() != nil {
		return run.plainHint()
	}
	hint := fmt.Sprintf("nothing is found at `k` %d; the largest `k` that finds something is %d", run.K, k)
	if k < least {
		hint = "nothing is found at any `k`"
	}
	if run.Given("distance") && run.distance > 0 {
		for _, times := range []float64{2, 5, 10, 100} {
			if wider := roundUp(run.distance * times); run.exists(ctx, g, run.K, wider) {
				return fmt.Sprintf("%s; at `k` %d, a `distance` of %s finds something", hint, run.K, spellLength(run.space, wider))
			}
		}
	}
	if k < least {
		return hint + "; " + run.loosening()
	}
	return hint
}

// missingInput names what the question needs and the graph lacks, if anything.
func (run *run) missingInput(g *graph.Graph) string {
	_, present := run.anchor(g)
	switch {
	case !present:
		return "node " + quote(run.Node) + " is left out by `within` or `drop_origin`"
	case g.Len() == 0 && run.within != nil:
		return "no node is in the region; `within` takes west,south,east,north, with longitude first"
	case g.Len() == 0 && run.Given("max_distance"):
		return "no node is that near the point; raise `max_distance`"
	case g.Len() == 0 && run.Call != Nearest:
		return "the graph has no nodes"
	case run.spatial() && !anyNode(g, g.Located):
		return "no node has a location; check the location columns, or compare keywords by setting `closeness` to jaccard"
	case run.Call == Clusters:
		return ""
	case run.byKeywords() && !g.HasKeywords():
		return "no node has keywords; check the keywords column"
	case run.Given("min_score") && !anyNode(g, func(v int32) bool { return g.Score(v) >= run.MinScore }):
		return "no node has a score that high; lower `min_score`, or check the score column"
	case g.Edges() == 0 && run.summary.Dropped.OneWayEdges > 0:
		return "no pair is linked both ways; leave out `mutual`"
	case g.Edges() == 0 && run.summary.Dropped.UnknownEnds > 0:
		return "every edge names a node that is not there; check that edges and nodes spell ids alike"
	}
	for _, word := range slices.Sorted(maps.Keys(run.Need)) {
		if _, known := g.Word(word); !known {
			return "no node within reach has the keyword " + quote(word) + "; check its spelling and case in `need`"
		}
	}
	return ""
}

func anyNode(g *graph.Graph, test func(int32) bool) bool {
	for v := range int32(g.Len()) {
		if test(v) {
			return true
		}
	}
	return false
}

func (run *run) exists(ctx context.Context, g *graph.Graph, k int, distance float64) bool {
	if run.Call == Nearest {
		group, _ := nearest.Find(ctx, g, run.nearestQuestion(k))
		return group != nil
	}
	q := run.question()
	if q.Cohesion = run.cohesion(k); run.Given("distance") {
		q.Closeness = q.Closeness.Within(distance)
	}
	anchor, _ := run.anchor(g)
	exists, _ := detect.Exists(ctx, g, q, anchor...)
	return exists
}

// plainHint is for when there is no time, or no one graph, to look further.
func (r *Request) plainHint() string {
	if r.Call == Clusters {
		return "no cluster is that large; " + r.loosening()
	}
	return "no group is that tight; lower `k`, or " + r.loosening()
}

func (r *Request) loosening() string {
	switch {
	case r.MinSize > 2:
		return "lower `min_size`"
	case r.Given("similarity"):
		return "lower `similarity`"
	case r.Given("max_distance"):
		return "raise `max_distance`"
	case r.Call == Nearest:
		return "ask for less in `need`"
	}
	return "raise `distance`"
}

// roundUp returns the least of 1, 2 and 5 times a power of ten that is at least the value.
func roundUp(value float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(value))))
	for _, step := range []float64{1, 2, 5} {
		if step*power >= value {
			return step * power
		}
	}
	return 10 * power
}

// spellLength writes a distance as the distance option takes it.
func spellLength(space geo.Space, distance float64) string {
	unit := "m"
	if space == geo.Plane {
		unit = ""
	} else if distance >= 1000 {
		distance, unit = distance/1000, "km"
	}
	return strconv.FormatFloat(distance, 'g', 12, 64) + unit
}
