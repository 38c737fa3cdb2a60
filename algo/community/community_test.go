package community_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"kith/algo/community"
	"kith/internal/oracle"
)

// Stored results hold ids, so these may never change.
func TestIDsAreFixed(t *testing.T) {
	id := community.IDOf([]string{"007", "7", "é"})
	if id.String() != "cfddc7867cee406e4" {
		t.Errorf("got %v", id)
	}
	if parsed, err := community.ParseID(id.String()); parsed != id || err != nil {
		t.Errorf("parsed %v, %v", parsed, err)
	}
	if community.IDOf([]string{"a", "bc"}) == community.IDOf([]string{"ab", "c"}) {
		t.Error("ids run together")
	}
}

// nearCopies returns distinct communities in order, drawn from a few overlapping stretches of nodes.
func nearCopies(random *rand.Rand, count int) []community.Community {
	var all []community.Community
	stretches := 1 + random.IntN(12)
	for range count {
		start := 11 * random.IntN(stretches)
		c := community.Community{Members: oracle.Subset(1 | random.Uint32()>>20 | random.Uint32()>>20).Nodes()}
		for i := range c.Members {
			c.Members[i] += int32(start)
			c.ID = (c.ID + community.ID(c.Members[i]) + 1) * 0x9E3779B97F4A7C15
		}
		all = append(all, c)
	}
	slices.SortFunc(all, community.Compare)
	return slices.CompactFunc(all, func(a, b community.Community) bool { return a.ID == b.ID })
}

func jaccard(a, b community.Community) float64 {
	both := len(slices.DeleteFunc(slices.Clone(a.Members), func(v int32) bool { return !slices.Contains(b.Members, v) }))
	return float64(both) / float64(len(a.Members)+len(b.Members)-both)
}

func TestFamiliesAndLabelsEqualBruteForce(t *testing.T) {
	oracle.ForSeeds(t, 300, func(random *rand.Rand) {
		all, overlap := nearCopies(random, random.IntN(16)), oracle.Pick(random, 0, 0, 0.5, 0.75, 1)
		if err := community.AssignFamilies(t.Context(), all, overlap); err != nil {
			t.Fatal(err)
		}
		first := make([]int, len(all))
		for round := range len(all) + 1 {
			for i := range all {
				if round == 0 {
					first[i] = i
				}
				for j := 0; j < len(all) && round > 0; j++ {
					if shared := jaccard(all[i], all[j]); shared > 0 && shared >= overlap {
						first[i] = min(first[i], first[j])
					}
				}
			}
		}
		var want []community.Label
		for v := range int32(150) {
			holders := slices.DeleteFunc(slices.Clone(all), func(c community.Community) bool { return !slices.Contains(c.Members, v) })
			if len(holders) > 0 {
				want = append(want, community.Label{Node: v, Community: holders[0].ID, Family: holders[0].Family, Communities: len(holders)})
			}
		}
		tally := community.NewTally()
		for _, i := range random.Perm(len(all)) {
			if tally.Add(all[i].ID, all[i].Members); all[i].Family != community.FamilyID(all[first[i]].ID) {
				t.Errorf("community %d is in family %v, not that of %d", i, all[i].Family, first[i])
			}
		}
		if got := community.Labels(all); !slices.Equal(got, want) {
			t.Errorf("got labels %v, want %v", got, want)
		}
		if got := tally.Labels(); overlap == 0 && !slices.Equal(got, want) {
			t.Errorf("tallied %v, want %v", got, want)
		}
	})
}

func TestLineageEqualsBruteForce(t *testing.T) {
	oracle.ForSeeds(t, 60, func(random *rand.Rand) {
		previous, current := nearCopies(random, random.IntN(150)), nearCopies(random, random.IntN(150))
		type pair struct {
			jaccard float64
			i, j    int
		}
		var pairs []pair
		for i := range current {
			for j := range previous {
				if shared := jaccard(current[i], previous[j]); shared >= 0.5 {
					pairs = append(pairs, pair{shared, i, j})
				}
			}
		}
		slices.SortFunc(pairs, func(a, b pair) int {
			return cmp.Or(cmp.Compare(b.jaccard, a.jaccard), community.CompareIDs(current[a.i], current[b.i]), community.CompareIDs(previous[a.j], previous[b.j]))
		})
		want := slices.Repeat([]int{-1}, len(current))
		for _, p := range pairs {
			if want[p.i] < 0 && !slices.Contains(want, p.j) {
				want[p.i] = p.j
			}
		}
		if got := community.Lineage(previous, current); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
