package graph

import "math/bits"

// Jaccard returns the Jaccard similarity of two nodes' keywords.
func (g *Graph) Jaccard(u, v int32) float64 {
	if g.keywords.sets == nil {
		return Jaccard(g.Keywords(u), g.Keywords(v))
	}
	a, b := &g.keywords.sets[u], &g.keywords.sets[v]
	both, either := bits.OnesCount64(a[0]&b[0])+bits.OnesCount64(a[1]&b[1]), bits.OnesCount64(a[0]|b[0])+bits.OnesCount64(a[1]|b[1])
	return float64(both) / float64(max(either, 1))
}

// Jaccard returns the share of the words in either list that are in both, or 0 if one is empty.
func Jaccard(a, b []Keyword) float64 {
	both, either := 0, len(a)+len(b)
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x, y := a[i].Word, b[j].Word
		if x == y {
			both++
		}
		if x <= y {
			i++
		}
		if x >= y {
			j++
		}
	}
	return float64(both) / float64(max(either-both, 1))
}

// WeightedJaccard returns the sum of each word's smaller weight over the sum of its larger, or 0 if a list
// is empty.
func WeightedJaccard(a, b []Keyword) float64 {
	if len(a) == 0 || len(b) == 0 {
		return 0
	}
	var smaller, larger float64
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Word < b[0].Word:
			larger, a = larger+a[0].Weight, a[1:]
		case len(a) == 0 || b[0].Word < a[0].Word:
			larger, b = larger+b[0].Weight, b[1:]
		default:
			smaller, larger = smaller+min(a[0].Weight, b[0].Weight), larger+max(a[0].Weight, b[0].Weight)
			a, b = a[1:], b[1:]
		}
	}
	return smaller / larger
}
