package procedures

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// TuneOptions says which settings of detect to try.
type TuneOptions struct {
	// Ks and Distances are the grid. By default the distances follow the lengths of the graph's edges.
	Ks        []int
	Distances []string
	// Budget is the time for the whole grid, after the graph is read; 20 seconds by default.
	Budget time.Duration
	// Arguments are detect's other options, such as cohesion and within, under their SQL names.
	Arguments map[string]any
}

// Tuning is a grid of trials.
type Tuning struct {
	Ks        []int    `json:"ks"`
	Distances []string `json:"distances"`
	// Trials has a row of Ks for each of the Distances.
	Trials []Trial `json:"trials"`
	// Suggested is nil if no trial found a community. Reason says why it was chosen, or what to try.
	Suggested *Trial   `json:"suggested"`
	Reason    string   `json:"reason"`
	Nodes     int64    `json:"nodes"`
	Warnings  []string `json:"warnings,omitempty"`
}

// Trial is detect at one setting.
type Trial struct {
	K        int    `json:"k"`
	Distance string `json:"distance"`
	// Finished is false if the budget ran out, and then there are no counts.
	Finished     bool    `json:"finished"`
	Communities  int64   `json:"communities"`
	Families     int64   `json:"families"`
	NodesCovered int64   `json:"nodes_covered"`
	Memberships  int64   `json:"memberships"`
	ComputeMS    float64 `json:"compute_ms"`
}

// Tune runs detect over a grid of k and distance, the cheapest first, and suggests a setting.
func Tune(ctx context.Context, source connector.Source, o TuneOptions, watch Watcher) (*Tuning, error) {
	t := &Tuning{Ks: slices.Compact(slices.Sorted(slices.Values(o.Ks))), Distances: slices.Clone(o.Distances)}
	usualK := 3
	if o.Arguments["cohesion"] == "truss" {
		usualK++
	}
	if len(t.Ks) == 0 {
		t.Ks = []int{usualK - 1, usualK, usualK + 1, usualK + 2, usualK + 5}
	}
	request := func(k int, distance string) (*Request, error) {
		arguments := map[string]any{}
		maps.Copy(arguments, o.Arguments)
		arguments["k"], arguments["distance"] = k, distance
		return Parse(Detect, arguments, SQL)
	}
	first, err := request(t.Ks[0], "1")
	for i := 0; i < len(t.Distances) && err == nil; i++ {
		_, err = request(t.Ks[0], t.Distances[i])
	}
	if err != nil {
		return nil, err
	}
	g, err := withRun(ctx, first, source, watch, func(run *run) (*graph.Graph, error) {
		g, err := run.load(ctx, run.selection(Tile{Whole: true}), Tile{Whole: true})
		t.Warnings = run.summary.Warnings
		return g, err
	})
	if err != nil {
		return nil, err
	}
	if t.Nodes = int64(g.Len()); len(t.Distances) == 0 {
		t.Distances = usualDistances(g)
	}
	slices.SortStableFunc(t.Distances, func(a, b string) int {
		x, _ := parseLength(a)
		y, _ := parseLength(b)
		return cmp.Compare(x.value, y.value)
	})
	if err := t.try(ctx, g, request, time.Now().Add(cmp.Or(o.Budget, 20*time.Second)), watch); err != nil {
		return nil, err
	}
	t.suggest(usualK)
	return t, nil
}

// try fills the grid. A setting costs more than any with a larger k or a smaller distance, so once one has run
// out of time, those beyond it are not tried.
func (t *Tuning) try(ctx context.Context, g *graph.Graph, request func(int, string) (*Request, error), deadline time.Time, watch Watcher) error {
	t.Trials = make([]Trial, len(t.Ks)*len(t.Distances))
	tooSlow := 0 // the largest k that has been
	for row, distance := range t.Distances {
		for column, k := range slices.Backward(t.Ks) {
			watch.Tell(Computing, int64((row+1)*len(t.Ks)-column-1), int64(len(t.Trials)))
			trial := &t.Trials[row*len(t.Ks)+column]
			trial.K, trial.Distance = k, distance
			r, err := request(k, distance)
			if err != nil {
				return err
			}
			if r.Timeout = time.Until(deadline) / 3; k <= tooSlow || r.Timeout <= 0 {
				continue
			}
			if err := trial.run(ctx, r, g); fault.KindOf(err) == fault.Limit {
				tooSlow = k
			} else if err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Trial) run(ctx context.Context, r *Request, g *graph.Graph) error {
	ctx, cancel := r.limitTime(ctx)
	defer cancel()
	run, err := r.in(g.Space())
	if err != nil {
		return err
	}
	run.summary.Hint = "not needed"
	outcome, err := run.whole(ctx, g)
	if err != nil {
		return explainTimeout(ctx, err)
	}
	s := outcome.Summary
	t.Finished, t.Communities, t.Families, t.NodesCovered, t.Memberships, t.ComputeMS = true, s.Communities, s.Families, s.NodesCovered, s.Memberships, s.ComputeMS
	return nil
}

// usualDistances returns six round distances, from one that a fortieth of the edges are shorter than.
func usualDistances(g *graph.Graph) []string {
	var lengths []float64
	stride := g.Edges()/50_000 + 1
	for v, seen := int32(0), 0; int(v) < g.Len(); v++ {
		for _, w := range g.Neighbors(v) {
			if seen++; seen%stride == 0 && geo.Chord2(g.Vecs()[v], g.Vecs()[w]) > 0 {
				lengths = append(lengths, g.Space().Distance(g.Vecs()[v], g.Vecs()[w]))
			}
		}
	}
	if len(lengths) == 0 {
		lengths = []float64{1000}
	}
	slices.Sort(lengths)
	distance := roundUp(lengths[len(lengths)/40])
	if g.Space() == geo.Sphere {
		distance = min(distance, 200_000) // so that the last row is still a circle that the Earth has room for
	}
	var distances []string
	for ; len(distances) < 6; distance = roundUp(distance * 1.5) {
		distances = append(distances, spellLength(g.Space(), distance))
	}
	return distances
}

// suggest picks the setting with the most families. As the distance grows, groups first appear and then run
// together, and the peak between is where they say the most. Below usualK any ring of friends is a group.
func (t *Tuning) suggest(usualK int) {
	score := func(trial *Trial) []int64 {
		return []int64{min(trial.Communities, 1), int64(min(trial.K, usualK)), trial.Families, trial.NodesCovered}
	}
	best := &t.Trials[0]
	for i := range t.Trials {
		if slices.Compare(score(&t.Trials[i]), score(best)) > 0 {
			best = &t.Trials[i]
		}
	}
	if t.Suggested, t.Reason = best, "of the close-knit settings, it tells the most families apart"; best.Communities == 0 {
		t.Suggested, t.Reason = nil, "no setting that was tried finds a community; try a smaller `k`, a larger `distance` or a longer budget"
	}
}
