// Package radix sorts by 64-bit keys in linear time.
package radix

import (
	"cmp"
	"slices"
)

// Order returns the indexes of keys in ascending order of key. Equal keys keep their order.
func Order(keys []uint64) []int32 {
	order := make([]int32, len(keys))
	var varying uint64
	for i, key := range keys {
		order[i] = int32(i)
		varying |= key ^ keys[0]
	}
	if len(keys) < 64 {
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
		return order
	}
	keys = slices.Clone(keys)
	nextKeys, nextOrder := make([]uint64, len(keys)), make([]int32, len(keys))
	for shift := 0; shift < 64; shift += 8 {
		if byte(varying>>shift) == 0 {
			continue
		}
		var starts [256]int
		for _, key := range keys {
			starts[byte(key>>shift)]++
		}
		total := 0
		for digit, count := range starts {
			starts[digit], total = total, total+count
		}
		for i, key := range keys {
			to := &starts[byte(key>>shift)]
			nextKeys[*to], nextOrder[*to] = key, order[i]
			*to++
		}
		keys, nextKeys, order, nextOrder = nextKeys, keys, nextOrder, order
	}
	return order
}

// BreakTies sorts each run of equal keys in an Order of them.
func BreakTies(order []int32, keys []uint64, compare func(a, b int32) int) {
	for start, end := 0, 0; start < len(order); start = end {
		for end < len(order) && keys[order[end]] == keys[order[start]] {
			end++
		}
		if end-start > 1 {
			slices.SortFunc(order[start:end], compare)
		}
	}
}
