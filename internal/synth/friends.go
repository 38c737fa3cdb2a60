package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"kith/connector"
)

// longTies is the share of edges that lead to another city.
const longTies = 0.02

// friendships makes one city's edges, each once. Its lists are reused from city to city.
type friendships struct {
	lists [][]int32
	count int
}

func (f *friendships) link(a, b int) {
	if a != b && !slices.Contains(f.lists[a], int32(b)) {
		f.lists[a], f.lists[b], f.count = append(f.lists[a], int32(b)), append(f.lists[b], int32(a)), f.count+1
	}
}

func (f *friendships) send(s Source, c *city, to connector.Receiver) error {
	random := s.random(c.number, friendsStream)
	wanted, far := int(math.Round(s.EdgesPerNode*float64(c.size))), 0
	if c.first > 0 {
		far = int(longTies * float64(wanted)) // at most one for each person
	}
	f.befriend(c, min(wanted-far, c.size*(c.size-1)/3), random)
	source, target := new(idBuffer), new(idBuffer)
	for person, friends := range f.lists[:c.size] {
		id := c.id(s, person, source)
		for _, friend := range friends {
			if int(friend) > person {
				if err := to.AddEdge(id, c.id(s, int(friend), target)); err != nil {
					return err
				}
			}
		}
		if random.IntN(c.size-person) < far {
			far--
			if err := to.AddEdge(id, target.of(random.IntN(c.first))); err != nil {
				return err
			}
		}
	}
	return nil
}

// befriend links circles of close friends, and then neighbours, friends of friends and strangers across town.
func (f *friendships) befriend(c *city, wanted int, random *rand.Rand) {
	f.lists, f.count = append(f.lists, make([][]int32, max(c.size-len(f.lists), 0))...), 0
	for person := range c.size {
		f.lists[person] = f.lists[person][:0]
	}
	for first := 0; first < c.size; {
		home := c.home(first)
		end := min(first+3+random.IntN(7), home.first+home.size)
		for a := first; a < end; a++ {
			for b := first; b < a; b++ {
				if f.count < wanted && random.IntN(5) > 0 {
					f.link(a, b)
				}
			}
		}
		first = end
	}
	anyOf := func(friends []int32) int { return int(friends[random.IntN(len(friends))]) }
	for f.count < wanted {
		person := random.IntN(c.size)
		switch kind := random.IntN(100); {
		case kind < 40:
			home := c.home(person)
			f.link(person, home.first+random.IntN(home.size))
		case kind < 82 && len(f.lists[person]) > 0:
			f.link(person, anyOf(f.lists[anyOf(f.lists[person])]))
		case kind < 92: // on the spiral, the nearest neighbourhoods are a Fibonacci number of steps away
			if next := int(c.homes[person]) + []int{3, 5, 8, 13}[random.IntN(4)]; next < len(c.neighbourhoods) {
				f.link(person, c.neighbourhoods[next].first+random.IntN(c.neighbourhoods[next].size))
			}
		default: // a few people are known all over town
			fame := random.Float64()
			f.link(person, int(fame*fame*fame*float64(c.size))*7919%c.size)
		}
	}
}
