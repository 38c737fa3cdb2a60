// Package unionfind keeps disjoint sets of small integers.
package unionfind

// Forest holds each integer's parent. The root of a set is its least integer.
type Forest []int32

// New returns the integers below n, each in a set of its own.
func New(n int) Forest {
	forest := make(Forest, n)
	for i := range forest {
		forest[i] = int32(i)
	}
	return forest
}

// Add adds the next integer, in a set of its own, and returns it.
func (f *Forest) Add() int32 {
	next := int32(len(*f))
	*f = append(*f, next)
	return next
}

// Root returns the least integer in i's set.
func (f Forest) Root(i int32) int32 {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// Join merges the sets of a and b. It returns the new root and the old one, which are equal if nothing changed.
func (f Forest) Join(a, b int32) (root, absorbed int32) {
	a, b = f.Root(a), f.Root(b)
	root, absorbed = min(a, b), max(a, b)
	f[absorbed] = root
	return root, absorbed
}
