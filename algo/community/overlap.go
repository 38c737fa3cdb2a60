package community

import (
	"iter"
	"math/bits"
)

// overlapIndex finds the sets that share members with a given one.
//
// Nodes are numbered as they first appear, so near-copies fill the same few 64-bit words, and one popcount
// does the work of up to 64 entries of an inverted index.
type overlapIndex struct {
	numbers []int32 // + 1
	count   int32
	holders [][]holding // by word
	sizes   []int32
	// Scratch, which is zero between calls.
	words  []uint64
	shared []int32
}

type holding struct {
	set  int32
	bits uint64
}

func newOverlapIndex(nodes int) *overlapIndex {
	words := nodes/64 + 1
	return &overlapIndex{numbers: make([]int32, nodes), holders: make([][]holding, words), words: make([]uint64, words)}
}

// pack yields the words that hold the members.
func (x *overlapIndex) pack(members []int32, each func(word int32, bits uint64)) {
	var used []int32
	for _, v := range members {
		if x.numbers[v] == 0 {
			x.count++
			x.numbers[v] = x.count
		}
		number := x.numbers[v] - 1
		if x.words[number>>6] == 0 {
			used = append(used, number>>6)
		}
		x.words[number>>6] |= 1 << (number & 63)
	}
	for _, word := range used {
		each(word, x.words[word])
		x.words[word] = 0
	}
}

// add gives a set the next number.
func (x *overlapIndex) add(members []int32) {
	x.pack(members, func(word int32, bits uint64) {
		x.holders[word] = append(x.holders[word], holding{int32(len(x.sizes)), bits})
	})
	x.sizes, x.shared = append(x.sizes, int32(len(members))), append(x.shared, 0)
}

// overlaps yields each set that shares a member, with its Jaccard overlap.
func (x *overlapIndex) overlaps(members []int32) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		var met []int32
		x.pack(members, func(word int32, own uint64) {
			for _, holder := range x.holders[word] {
				if both := own & holder.bits; both != 0 {
					if x.shared[holder.set] == 0 {
						met = append(met, holder.set)
					}
					x.shared[holder.set] += int32(bits.OnesCount64(both))
				}
			}
		})
		wanted := true
		for _, set := range met {
			shared := x.shared[set]
			x.shared[set] = 0
			wanted = wanted && yield(set, float64(shared)/float64(int32(len(members))+x.sizes[set]-shared))
		}
	}
}
