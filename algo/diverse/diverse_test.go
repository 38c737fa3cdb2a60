package diverse_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"kith/algo/community"
	"kith/algo/diverse"
	"kith/internal/oracle"
)

func covered(communities []community.Community) (nodes oracle.Subset) {
	for _, c := range communities {
		for _, v := range c.Members {
			nodes |= 1 << v
		}
	}
	return nodes
}

// optimum tries every choice.
func optimum(communities []community.Community, picks int, already oracle.Subset) int {
	best := already.Size()
	for i := 0; i < len(communities) && picks > 0; i++ {
		best = max(best, optimum(communities[i+1:], picks-1, already|covered(communities[i:i+1])))
	}
	return best
}

func TestGuaranteesHoldAgainstTheOptimum(t *testing.T) {
	greedyFellShort, streamSwapped := 0, 0
	oracle.ForSeeds(t, 2000, func(random *rand.Rand) {
		var all []community.Community
		for range random.IntN(12) {
			members := oracle.Subset(1<<random.IntN(40)) | oracle.Subset(random.Uint64()&random.Uint64()>>(24+random.IntN(40)))
			all = append(all, community.Community{ID: community.ID(random.Uint64()), Members: members.Nodes()})
		}
		picks := 1 + random.IntN(4)
		best := float64(optimum(all, picks, 0))
		greedy, _ := diverse.Greedy(t.Context(), all, picks)
		stream, _ := diverse.Stream(t.Context(), all, picks)
		if got := float64(covered(greedy).Size()); len(greedy) > picks || got < (1-1/math.E)*best {
			t.Errorf("greedy covers %v of %v with %d", got, best, len(greedy))
		} else if got < best {
			greedyFellShort++
		}
		if got := float64(covered(stream).Size()); len(stream) > picks || got < best/4 {
			t.Errorf("stream covers %v of %v with %d", got, best, len(stream))
		} else if len(stream) > 0 && stream[0].ID != all[0].ID {
			streamSwapped++
		}
		for i, pick := range greedy {
			gain := func(c community.Community) int {
				return (covered([]community.Community{c}) &^ covered(greedy[:i])).Size()
			}
			for _, other := range all {
				if gain(pick) == 0 || gain(other) > gain(pick) || gain(other) == gain(pick) && other.ID < pick.ID {
					t.Errorf("pick %d is %v, before %v", i, pick, other)
				}
			}
		}
	})
	if greedyFellShort < 10 || streamSwapped < 100 {
		t.Errorf("the cases are too easy: greedy fell short in %d, and stream swapped in %d", greedyFellShort, streamSwapped)
	}
}
