package nearest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"kith/algo/graph"
	"kith/internal/unionfind"
)

// needs is what a group must have. A tally holds a count for each word, and last the size.
type needs struct {
	g     *graph.Graph
	words []graph.Keyword
	least []int32
}

// newNeeds reports whether every needed keyword is in the graph at all.
func newNeeds(g *graph.Graph, q Question) (*needs, bool) {
	n := &needs{g: g}
	for text, count := range q.Need {
		word, found := g.Word(text)
		if !found || count > g.Len() {
			return nil, false
		}
		n.words = append(n.words, graph.Keyword{Word: word, Weight: float64(count)})
	}
	slices.SortFunc(n.words, func(a, b graph.Keyword) int { return cmp.Compare(a.Word, b.Word) })
	for _, word := range n.words {
		n.least = append(n.least, int32(word.Weight))
	}
	n.least = append(n.least, int32(max(q.MinSize, 2)))
	return n, q.MinSize <= g.Len()
}

func (n *needs) count(tally []int32, v int32) {
	tally[len(n.words)]++
	at := 0
	for _, keyword := range n.g.Keywords(v) {
		for at < len(n.words) && n.words[at].Word < keyword.Word {
			at++
		}
		if at < len(n.words) && n.words[at].Word == keyword.Word {
			tally[at]++
		}
	}
}

func (n *needs) met(tally []int32) bool {
	for i, least := range n.least {
		if tally[i] < least {
			return false
		}
	}
	return true
}

func (n *needs) metBy(nodes []int32) bool {
	tally := make([]int32, len(n.least))
	for _, v := range nodes {
		n.count(tally, v)
	}
	return n.met(tally)
}

// lowerBound returns the least count of nearest nodes among which a connected set meets the needs.
// It returns math.MaxInt if no count does.
func (f *finder) lowerBound(ctx context.Context) int {
	var sets unionfind.Forest
	var tallies []int32
	width := len(f.needs.least)
	tally := func(set int32) []int32 { return tallies[int(set)*width:][:width] }
	for count := 1; f.rings.has(count) && (count%1024 != 0 || ctx.Err() == nil); count++ {
		v, set := f.rings.nodes[count-1], sets.Add()
		tallies = append(tallies, make([]int32, width)...)
		f.needs.count(tally(set), v)
		for _, w := range f.g.Neighbors(v) {
			if place := f.rings.place[w]; place > 0 && int(place) < count {
				var absorbed int32
				if set, absorbed = sets.Join(set, place-1); absorbed != set {
					for i, more := range tally(absorbed) {
						tally(set)[i] += more
					}
				}
			}
		}
		if f.needs.met(tally(set)) {
			return count
		}
	}
	return math.MaxInt
}
