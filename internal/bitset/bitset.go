// Package bitset is sets of small integers for inner loops. Operands have equal lengths, and nothing grows.
package bitset

import (
	"iter"
	"math/bits"
)

// Set holds i if bit i%64 of word i/64 is set.
type Set []uint64

// Words returns the length of a Set of the integers below n.
func Words(n int) int { return (n + 63) / 64 }

// New returns an empty set of the integers below n.
func New(n int) Set { return make(Set, Words(n)) }

// Fill makes s the integers below n, and returns it.
func (s Set) Fill(n int) Set {
	for i := range s {
		s[i] = ^uint64(0)
	}
	if n%64 != 0 {
		s[len(s)-1] = 1<<(n%64) - 1
	}
	return s
}

// Has reports whether i is in s.
func (s Set) Has(i int32) bool { return s[i>>6]&(1<<(i&63)) != 0 }

// Add puts i in s.
func (s Set) Add(i int32) { s[i>>6] |= 1 << (i & 63) }

// Remove takes i out of s.
func (s Set) Remove(i int32) { s[i>>6] &^= 1 << (i & 63) }

// Count returns the size of s.
func (s Set) Count() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// First returns the least integer in s, or -1.
func (s Set) First() int32 {
	for i, word := range s {
		if word != 0 {
			return int32(i<<6 + bits.TrailingZeros64(word))
		}
	}
	return -1
}

// All yields s in ascending order. It reads each word when it gets there.
func (s Set) All() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i := range s {
			for word := s[i]; word != 0; word &= word - 1 {
				if !yield(int32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// AppendTo appends s to list in ascending order.
func (s Set) AppendTo(list []int32) []int32 {
	for i := range s.All() {
		list = append(list, i)
	}
	return list
}

// Or adds o to s.
func (s Set) Or(o Set) {
	for i, word := range o[:len(s)] {
		s[i] |= word
	}
}

// AndNot takes o out of s.
func (s Set) AndNot(o Set) {
	for i, word := range o[:len(s)] {
		s[i] &^= word
	}
}

// SetAnd makes s what a and b share, and returns it.
func (s Set) SetAnd(a, b Set) Set {
	a, b = a[:len(s)], b[:len(s)]
	for i := range s {
		s[i] = a[i] & b[i]
	}
	return s
}

// Shared returns how many integers s and o share.
func (s Set) Shared(o Set) int {
	count := 0
	for i, word := range o[:len(s)] {
		count += bits.OnesCount64(s[i] & word)
	}
	return count
}

// SharesAtLeast reports whether s and o share n integers or more, for n of at least 1.
func (s Set) SharesAtLeast(o Set, n int) bool {
	for i, word := range o[:len(s)] {
		if n -= bits.OnesCount64(s[i] & word); n <= 0 {
			return true
		}
	}
	return false
}

// Ranks returns, for each word, how many integers of s come before it.
func (s Set) Ranks() []int32 {
	ranks := make([]int32, len(s))
	for i := 1; i < len(s); i++ {
		ranks[i] = ranks[i-1] + int32(bits.OnesCount64(s[i-1]))
	}
	return ranks
}

// Rank returns how many integers of s are below i. ranks is s.Ranks().
func (s Set) Rank(i int32, ranks []int32) int32 {
	return ranks[i>>6] + int32(bits.OnesCount64(s[i>>6]&(1<<(i&63)-1)))
}

// Pack adds to s the position in mask of each integer that from and mask share. ranks is mask.Ranks().
func (s Set) Pack(from, mask Set, ranks []int32) {
	for i, allowed := range mask {
		for word := from[i] & allowed; word != 0; word &= word - 1 {
			s.Add(ranks[i] + int32(bits.OnesCount64(allowed&(word&-word-1))))
		}
	}
}

// Stack lends scratch slices to a recursion, which gives them back in reverse order.
type Stack[T any] struct {
	room []T
	used int
}

// Take returns n zero values.
func (s *Stack[T]) Take(n int) []T {
	if s.used+n > len(s.room) {
		// Slices lent before keep the old room alive for as long as they need it.
		s.room = make([]T, 2*(s.used+n))
	}
	taken := s.room[s.used : s.used+n : s.used+n]
	s.used += n
	clear(taken)
	return taken
}

// Mark returns a mark for Release.
func (s *Stack[T]) Mark() int { return s.used }

// Release takes back everything lent since the mark.
func (s *Stack[T]) Release(mark int) { s.used = mark }
