package output_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/output"
	"kith/internal/testkit"
	"kith/procedures"
)

// hostileIDs are ids that some reader of some format could take for something else.
var hostileIDs = []string{
	"007", "1e5", "=1+1", "+1", "-1", "@SUM(A1)", "a;=cmd|' /C calc'!A0", "a,b", `say "hi"`, `back\slash`, "two\nlines", "\x1b[2Jwiped",
	"\ttab", "\u202egnp.exe", "</script><script>document.body.dataset.hacked=1</script>", `<img src="hack.png" onerror="document.body.dataset.hacked=1">`,
	"<!--", "Zoë 李 🙂", "\U000e0001",
}

func at(id string, x, y float64) graph.Node {
	return graph.Node{ID: id, Location: geo.Point{X: x, Y: y}, Located: true}
}

// answer makes a community of each group, in which everyone knows everyone.
func answer(t testing.TB, space geo.Space, groups ...[]graph.Node) *procedures.Outcome {
	t.Helper()
	builder, added := graph.NewBuilder(space), map[string]bool{}
	for _, group := range groups {
		for i, node := range group {
			if !added[node.ID] {
				added[node.ID] = true
				must(t, builder.AddNode(node))
			}
			for _, other := range group[:i] {
				must(t, builder.AddEdge(node.ID, other.ID))
			}
		}
	}
	outcome := &procedures.Outcome{Call: procedures.Detect, Graph: builder.Build()}
	sets := make([][]int32, len(groups))
	for i, group := range groups {
		for _, node := range group {
			v, _ := outcome.Graph.Find(node.ID)
			sets[i] = append(sets[i], v)
		}
		slices.Sort(sets[i])
		outcome.Summary.Memberships += int64(len(group))
	}
	var err error
	outcome.Communities, err = community.Describe(t.Context(), outcome.Graph, sets, 1)
	must(t, err)
	slices.SortFunc(outcome.Communities, community.Compare)
	must(t, community.AssignFamilies(t.Context(), outcome.Communities, 0))
	families := map[community.FamilyID]bool{}
	for _, c := range outcome.Communities {
		families[c.Family] = true
	}
	outcome.Summary.Communities, outcome.Summary.Families, outcome.Summary.NodesCovered = int64(len(groups)), int64(len(families)), int64(len(added))
	return outcome
}

// town has two communities that share d, and a third some way off.
func town(t testing.TB) *procedures.Outcome {
	d := at("d", 2.004, 48.003)
	return answer(t, geo.Sphere,
		[]graph.Node{at("a", 2, 48), at("b", 2.004, 48), at("c", 2, 48.003), d},
		[]graph.Node{d, at("e", 2.008, 48.003), at("f", 2.008, 48.005)},
		[]graph.Node{at("g", 2.03, 48), at("h", 2.032, 48)})
}

func hostile(t testing.TB) *procedures.Outcome {
	var group []graph.Node
	for i, id := range hostileIDs {
		node := at(id, float64(i%5), float64(i/5))
		node.Keywords = []string{id}
		group = append(group, node)
	}
	return answer(t, geo.Plane, group)
}

func unlocated(t testing.TB) *procedures.Outcome {
	groups := make([][]graph.Node, 9)
	for i := range groups {
		for member := range 14 - i {
			groups[i] = append(groups[i], graph.Node{ID: fmt.Sprint(i/2, "-", member+i%2*5), Keywords: []string{"jazz"}})
		}
	}
	return answer(t, geo.Sphere, groups...)
}

func antimeridian(t testing.TB) *procedures.Outcome {
	return answer(t, geo.Sphere, []graph.Node{at("a", 179.9995, -16.8), at("b", -179.9995, -16.8), at("c", 180, -16.799)})
}

func written(t testing.TB, format string, outcome *procedures.Outcome, options output.Options) string {
	t.Helper()
	var text bytes.Buffer
	must(t, output.Write(&text, format, outcome, options))
	return text.String()
}

var must = testkit.Must
