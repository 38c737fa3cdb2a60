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
	left := make([]int32, g.Len())
	for v := range left {
		left[v] = int32(v)
	}
	// A node is looked at once for each level up to its own, which is at most its degree.
	var falling []int32
	for level := int32(0); len(left) > 0; level++ {
		higher := left[:0]
		for _, v := range left {
			if degrees[v] == level {
				falling = append(falling, v)
			} else if degrees[v] > level {
				higher = append(higher, v)
			}
		}
		for left = higher; len(falling) > 0; {
			v := falling[len(falling)-1]
			falling = falling[:len(falling)-1]
			for _, w := range g.Neighbors(v) {
				if degrees[w] > level {
					if degrees[w]--; degrees[w] == level {
						falling = append(falling, w)
					}
				}
			}
		}
	}
	return degrees
}
