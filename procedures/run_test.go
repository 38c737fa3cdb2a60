package procedures_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/oracle"
	"kith/internal/synth"
	"kith/procedures"
)

func try(t *testing.T, source connector.Source, line string) (*procedures.Outcome, error) {
	t.Helper()
	request, err := parse(line)
	if err != nil {
		t.Fatal(err)
	}
	return procedures.Run(t.Context(), request, source, nil)
}

func ask(t *testing.T, source connector.Source, line string) *procedures.Outcome {
	t.Helper()
	outcome, err := try(t, source, line)
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return outcome
}

func rows(t *testing.T, outcome *procedures.Outcome) string {
	var text strings.Builder
	for i := range outcome.Communities {
		if err := json.NewEncoder(&text).Encode(outcome.Row(i)); err != nil {
			t.Fatal(err)
		}
	}
	return text.String()
}

// village is a 4-clique in a 100 m square at 60°N with one healer, a pair at the origin, and a node with no location.
func village(t *testing.T) connector.Source {
	c := &oracle.Case{Space: geo.Sphere, Edges: [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}, {4, 5}, {0, 6}}}
	for i, p := range []geo.Point{{X: 10, Y: 60}, {X: 10.0018, Y: 60}, {X: 10, Y: 60.0009}, {X: 10.0018, Y: 60.0009}, {}, {}, {}} {
		c.Nodes = append(c.Nodes, graph.Node{ID: fmt.Sprint(i), Location: p, Located: i < 6})
	}
	c.Nodes[3].Keywords = []string{"healer"}
	return procedures.InMemory(c.Graph(t))
}

func TestAnEmptyAnswerSaysWhyAndWhatToTry(t *testing.T) {
	for line, want := range map[string]string{
		"detect k=9 distance=1km":                         "the largest `k` that finds something is 3",
		"detect k=9 distance=1km cohesion=truss":          "the largest `k` that finds something is 4",
		"detect k=3 distance=110m":                        "is 1; at `k` 3, a `distance` of 500m finds something",
		"detect k=1 distance=1km min_size=5":              "any `k`; lower `min_size`",
		"detect k=1 distance=1km mutual=true":             "leave out `mutual`",
		"detect k=1 distance=1km within=60,10,61,11":      "longitude first",
		"search node=4 k=2 distance=1km":                  "finds something is 1",
		"search node=6 k=1 distance=1km":                  `"6" has no location`,
		"search node=0 k=1 distance=1km within=-1,-1,1,1": "left out by `within`",
		"nearest lat=60 lon=10 k=2 need=Healer":           `keyword "Healer"`,
		"nearest lat=60 lon=10 k=5 need=healer":           "finds something is 3",
		"nearest lat=60 lon=10 k=1 need=healer=2":         "ask for less in `need`",
		"nearest lat=60 lon=10 k=1 min_score=1":           "no node has a score",
		"nearest lat=61 lon=10 k=1 max_distance=1km":      "raise `max_distance`",
		"clusters distance=1km min_size=9":                "the largest cluster has 4 nodes",
		"detect k=9 distance=1km tile_size=10km":          "lower `k`",
		"detect k=1 closeness=jaccard similarity=0.5":     "lower `similarity`",
	} {
		source := village(t)
		if strings.Contains(line, "mutual") {
			var err error
			if source, err = procedures.Hold(t.Context(), source, true, "", nil); err != nil {
				t.Fatal(err)
			}
		}
		if outcome := ask(t, source, line); len(outcome.Communities) > 0 || !strings.Contains(outcome.Summary.Hint, want) {
			t.Errorf("%s: %d communities, hint %q, want %q", line, len(outcome.Communities), outcome.Summary.Hint, want)
		}
	}
}

func TestRefusalsThatNeedTheGraph(t *testing.T) {
	plane := procedures.InMemory(oracle.Grid(rand.New(rand.NewPCG(1, 1)), 5, 3, 1).Graph(t))
	for _, c := range []struct {
		source     connector.Source
		line, want string
		kind       fault.Kind
	}{
		{village(t), "search node=00 k=1 distance=1", `no node "00"`, fault.NotFound},
		{village(t), "nearest k=1 x=1 y=2", "is in x and y", fault.Invalid},
		{village(t), "nearest k=1 lat=-123 lon=44", "swapped", fault.Invalid},
		{village(t), "detect k=1 distance=1 within=39,-106,41,-104", "swapped", fault.Invalid},
		{village(t), "detect k=1 distance=30000km", "half the Earth", fault.Invalid},
		{village(t), "detect k=1 distance=1km mutual=true", "was read with `mutual` false", fault.Invalid},
		{village(t), "detect k=1 distance=1km max_memberships=5", "`top` or `diverse`, a larger `k` or a smaller `distance`", fault.Limit},
		{village(t), "detect k=1 distance=1km max_memberships=5 tile_size=50km", "more than 5 memberships", fault.Limit},
		{village(t), "detect k=1 distance=1km timeout=1ns", "time limit of 1ns", fault.Limit},
		{plane, "detect k=1 distance=1km", "bare number", fault.Invalid},
		{plane, "nearest k=1 lat=1 lon=1", "plain x,y", fault.Invalid},
		{plane, "detect k=1 distance=1 within=5,0,1,1", "xmin,ymin,xmax,ymax", fault.Invalid},
	} {
		if _, err := try(t, c.source, c.line); fault.KindOf(err) != c.kind || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", c.line, err)
		}
	}
}

func TestCountsAndWarnings(t *testing.T) {
	for line, want := range map[string]struct {
		communities int64
		dropped     graph.Dropped
		warning     string
	}{
		"detect k=1 distance=1km":                                     {2, graph.Dropped{Unlocated: 1}, "2 nodes are at latitude 0"},
		"detect k=1 distance=1km drop_origin=true":                    {1, graph.Dropped{Unlocated: 1, AtOrigin: 2}, ""},
		"detect k=1 distance=1km within=9,59,10.001,61":               {1, graph.Dropped{Unlocated: 1, OutsideRegion: 4}, ""},
		"detect k=1 distance=40100km drop_origin=true":                {1, graph.Dropped{Unlocated: 1, AtOrigin: 2}, ""},
		"detect k=3 distance=400km closeness=square drop_origin=true": {1, graph.Dropped{Unlocated: 1, AtOrigin: 2}, "wider than tall"},
		"detect k=3 distance=200km closeness=square drop_origin=true": {1, graph.Dropped{Unlocated: 1, AtOrigin: 2}, ""},
	} {
		got := ask(t, village(t), line).Summary
		if warnings := strings.Join(got.Warnings, ""); got.Communities != want.communities || got.Dropped != want.dropped ||
			!strings.Contains(warnings, want.warning) || want.warning == "" && warnings != "" {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}

func TestAPartialAnswerIsMarked(t *testing.T) {
	outcome := ask(t, village(t), "detect k=1 distance=1km max_memberships=5 partial=true")
	if len(outcome.Communities) != 1 || !outcome.Summary.Partial || !outcome.Row(0).Partial || !strings.Contains(strings.Join(outcome.Summary.Warnings, ""), "partial") {
		t.Errorf("got %+v", outcome.Summary)
	}
	if whole := ask(t, village(t), "detect k=1 distance=1km max_memberships=6 partial=true").Summary; whole.Partial || whole.Memberships != 6 {
		t.Errorf("at exactly the limit: %+v", whole)
	}
}

// The error at the membership limit suggests top and diverse, so they must get past it.
func TestTopAndDiverseNeedNoRoomForTheWholeAnswer(t *testing.T) {
	for _, choice := range []string{"top=4", "diverse=4"} {
		line := "detect k=3 distance=1km family_overlap=0.3 " + choice
		want := ask(t, synth.Demo(), line)
		if got := ask(t, synth.Demo(), line+" max_memberships=1"); rows(t, got) != rows(t, want) || len(got.Communities) != 4 {
			t.Errorf("%s: got %s, want %s", choice, rows(t, got), rows(t, want))
		}
	}
}

func TestTuneFillsItsGridWithDetectsCounts(t *testing.T) {
	tuning, err := procedures.Tune(t.Context(), synth.Demo(), procedures.TuneOptions{Ks: []int{4, 3}, Distances: []string{"1km", "300m"}, Budget: time.Hour}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, trial := range tuning.Trials {
		want := ask(t, synth.Demo(), fmt.Sprintf("detect k=%d distance=%s", trial.K, trial.Distance)).Summary
		if !trial.Finished || trial.Communities != want.Communities || trial.Families != want.Families || trial.NodesCovered != want.NodesCovered {
			t.Errorf("got %+v, want %+v", trial, want)
		}
		if trial.Families > tuning.Suggested.Families {
			t.Errorf("%+v has more families than the suggestion, %+v", trial, tuning.Suggested)
		}
	}
	if !slices.Equal(tuning.Distances, []string{"300m", "1km"}) || len(tuning.Trials) != 4 || tuning.Suggested.NodesCovered == 0 {
		t.Errorf("got %+v", tuning)
	}
	hurried, err := procedures.Tune(t.Context(), synth.Demo(), procedures.TuneOptions{Budget: time.Nanosecond}, nil)
	if err != nil || hurried.Suggested != nil || len(hurried.Trials) != 30 || slices.ContainsFunc(hurried.Trials, func(trial procedures.Trial) bool { return trial.Finished }) {
		t.Errorf("with no time: %+v, %v", hurried, err)
	}
}
