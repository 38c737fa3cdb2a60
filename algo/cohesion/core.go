package cohesion

import "kith/algo/graph"

// peelCore returns the nodes that have an edge and are not in the k-core, and degrees that reach k in it alone.
func peelCore(g *graph.Adjacency, k int) (falling, degree []int32) {
	degree = make([]int32, g.Len())
	for v := range int32(g.Len()) {
		if degree[v] = int32(g.Degree(v)); degree[v] > 0 && int(degree[v]) < k {
			falling = append(falling, v)
		}
	}
	for i := 0; i < len(falling); i++ {
		for _, w := range g.Neighbors(falling[i]) {
			if degree[w]--; int(degree[w]) == k-1 {
				falling = append(falling, w)
			}
		}
	}
	return falling, degree
}

// coreGraph returns the nodes of the k-core and the graph that they induce.
func coreGraph(g *graph.Adjacency, k int) ([]int32, *graph.Adjacency) {
	falling, degree := peelCore(g, k)
	nodes := make([]int32, 0, g.Len()-len(falling))
	for v, d := range degree {
		if int(d) >= k {
			nodes = append(nodes, int32(v))
		}
	}
	if len(nodes) == g.Len() {
		return nodes, g
	}
	return nodes, g.Induced(nodes)
}

// CoreNumbers returns, for each node, the largest k for which it is in the k-core. It takes linear time.
func CoreNumbers(g *graph.Adjacency) []int32 {
	degrees := make([]int32, g.Len())
	for v := range degrees {
		degrees[v] = int32(g.Degree(int32(v)))
	}
	queue := newBuckets(degrees)
	for i := range degrees {
		v := queue.order[i]
		level := degrees[v]
		for _, w := range g.Neighbors(v) {
			if degrees[w] > level {
				queue.lower(w)
			}
		}
	}
	return degrees
}

// buckets keeps items sorted by a key that only falls, one step at a time (Batagelj and Zaveršnik).
type buckets struct {
	keys   []int32
	order  []int32
	places []int32 // in order
	starts []int32 // of each key's run in order
}

func newBuckets(keys []int32) *buckets {
	b := &buckets{keys: keys, order: make([]int32, len(keys)), places: make([]int32, len(keys))}
	for _, key := range keys {
		for int(key) >= len(b.starts) {
			b.starts = append(b.starts, 0)
		}
		b.starts[key]++
	}
	for key := 1; key < len(b.starts); key++ {
		b.starts[key] += b.starts[key-1]
	}
	for item := len(keys) - 1; item >= 0; item-- {
		start := &b.starts[keys[item]]
		*start--
		b.order[*start], b.places[item] = int32(item), *start
	}
	return b
}

func (b *buckets) lower(item int32) {
	start := &b.starts[b.keys[item]]
	first, place := b.order[*start], b.places[item]
	b.order[place], b.places[first] = first, place
	b.order[*start], b.places[item] = item, *start
	*start++
	b.keys[item]--
}
