package detect

import (
	"cmp"
	"math"
	"slices"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
)

// Closeness is a rule for which sets of nodes are close. Every subset of a close set is close.
type Closeness struct {
	shape      shape
	bounded    bool // by distance
	distance   float64
	byKeywords bool
	weighted   bool
	similarity float64
}

type shape int

const (
	noShape shape = iota
	circleShape
	squareShape
	pairShape
)

// Circle makes a set close when a disc of this diameter covers it.
func Circle(diameter float64) Closeness {
	return Closeness{shape: circleShape, bounded: true, distance: diameter}
}

// Square makes a set close when an axis-aligned square with this side covers it; see geo.Square.
func Square(side float64) Closeness {
	return Closeness{shape: squareShape, bounded: true, distance: side}
}

// Pairwise makes a set close when every two members are within this distance.
func Pairwise(distance float64) Closeness {
	return Closeness{shape: pairShape, bounded: true, distance: distance}
}

// Jaccard makes a set close when every two members' keyword sets have at least this Jaccard similarity.
func Jaccard(similarity float64) Closeness {
	return Closeness{shape: pairShape, byKeywords: true, similarity: similarity}
}

// WeightedJaccard is Jaccard on weights: the sum of the smaller over the sum of the larger.
func WeightedJaccard(similarity float64) Closeness {
	return Closeness{shape: pairShape, byKeywords: true, weighted: true, similarity: similarity}
}

// Within returns c with this distance. To a Jaccard rule it adds that every two members are within it.
func (c Closeness) Within(distance float64) Closeness {
	c.bounded, c.distance = true, distance
	return c
}

// Reach bounds the distance between two members of a close set that has a member in the box. It is infinite
// for keywords alone.
func (c Closeness) Reach(space geo.Space, box geo.Box) float64 {
	switch {
	case !c.bounded:
		return math.Inf(1)
	case c.shape == squareShape:
		return space.Square(c.distance).Diagonal(max(-box.MinY, box.MaxY))
	}
	return c.distance
}

// Check returns an error if c cannot be applied in space.
func (c Closeness) Check(space geo.Space) error {
	switch {
	case c.shape == noShape:
		return fault.Invalid.Errorf("no `closeness` is set; choose Circle, Square, Pairwise, Jaccard or WeightedJaccard")
	case c.byKeywords && !(c.similarity > 0 && c.similarity <= 1):
		return fault.Invalid.Errorf("`similarity` must be above 0 and at most 1, not %v", c.similarity)
	case c.shape == circleShape:
		return space.CheckDiameter(c.distance)
	}
	return geo.CheckDistance(c.distance)
}

// pairTest decides whether two nodes can be in one close set.
type pairTest struct {
	Closeness
	g      *graph.Graph
	vecs   []geo.Vec
	reach2 float64
	square geo.Square
}

func (c Closeness) on(g *graph.Graph) *pairTest {
	if c.shape == circleShape && g.Space().CoversAll(c.distance) {
		c.shape = pairShape // both allow every set, and only pairs are defined beyond a hemisphere
	}
	return &pairTest{c, g, g.Vecs(), g.Space().Reach2(c.distance), g.Space().Square(c.distance)}
}

// eligible reports whether v can be in a close set at all.
func (t *pairTest) eligible(v int32) bool {
	return (!t.bounded || t.g.Located(v)) && (!t.byKeywords || len(t.g.Keywords(v)) > 0)
}

func (t *pairTest) compatible(a, b int32) bool {
	if t.shape == squareShape {
		return t.g.Located(a) && t.g.Located(b) && t.square.Covers(t.g.Point(a), t.g.Point(b))
	}
	if t.bounded && !(geo.Chord2(t.vecs[a], t.vecs[b]) <= t.reach2) { // false with no location
		return false
	}
	return !t.byKeywords || t.similar(a, b)
}

func (t *pairTest) similar(a, b int32) bool {
	floor := t.similarity * (1 - geo.Tolerance)
	if t.weighted {
		return graph.WeightedJaccard(t.g.Keywords(a), t.g.Keywords(b)) >= floor
	}
	return t.g.Jaccard(a, b) >= floor
}

// compareKeywords orders nodes so that those which similarity cannot tell apart are equal.
func (t *pairTest) compareKeywords(a, b int32) int {
	return slices.CompareFunc(t.g.Keywords(a), t.g.Keywords(b), func(x, y graph.Keyword) int {
		if t.weighted && x.Word == y.Word {
			return cmp.Compare(x.Weight, y.Weight)
		}
		return cmp.Compare(x.Word, y.Word)
	})
}

// appendCompatible appends those of others that are compatible with v. There must be room for all of them.
func (t *pairTest) appendCompatible(list []int32, v int32, others []int32) []int32 {
	if t.byKeywords || t.shape == squareShape {
		for _, w := range others {
			if t.compatible(v, w) {
				list = append(list, w)
			}
		}
		return list
	}
	// This loop sees every edge of the graph, and its outcome cannot be predicted, so it does not branch.
	end, at, vecs, reach2 := len(list), t.vecs[v], t.vecs, t.reach2
	list = list[:end+len(others)]
	for _, w := range others {
		list[end] = w
		near := 0
		if geo.Chord2(at, vecs[w]) <= reach2 {
			near = 1
		}
		end += near
	}
	return list[:end]
}
