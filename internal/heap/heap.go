// Package heap is a typed binary heap, which unlike container/heap does not allocate for each item.
package heap

// Heap keeps at Items[0] the item that comes first.
type Heap[T any] struct {
	Items  []T
	before func(a, b T) bool
}

// New makes a heap of the items, in place.
func New[T any](items []T, before func(a, b T) bool) *Heap[T] {
	h := &Heap[T]{items, before}
	for i := len(items)/2 - 1; i >= 0; i-- {
		h.sink(i)
	}
	return h
}

// Push adds an item.
func (h *Heap[T]) Push(item T) {
	h.Items = append(h.Items, item)
	for i := len(h.Items) - 1; i > 0 && h.before(h.Items[i], h.Items[(i-1)/2]); i = (i - 1) / 2 {
		h.Items[i], h.Items[(i-1)/2] = h.Items[(i-1)/2], h.Items[i]
	}
}

// Pop removes and returns the first item.
func (h *Heap[T]) Pop() T {
	first, last := h.Items[0], len(h.Items)-1
	h.Items[0] = h.Items[last]
	h.Items = h.Items[:last]
	h.sink(0)
	return first
}

func (h *Heap[T]) sink(i int) {
	for child := 2*i + 1; child < len(h.Items); i, child = child, 2*child+1 {
		if child+1 < len(h.Items) && h.before(h.Items[child+1], h.Items[child]) {
			child++
		}
		if !h.before(h.Items[child], h.Items[i]) {
			return
		}
		h.Items[i], h.Items[child] = h.Items[child], h.Items[i]
	}
}
