package graph

import (
	"encoding/binary"
	"strings"
	"unsafe"

	"kith/internal/radix"
)

// idTable numbers ids in order of arrival.
//
// Most ids are small integers, and looking up both ends of every edge is most of the cost of loading. So an
// id that is an integer in its shortest spelling indexes a slice, and only the others go through a map.
type idTable struct {
	text    []byte
	ends    []int
	byValue []int32 // number + 1
	byText  map[string]int32
}

// denseSlots is how many slots byValue may have for each id, beyond its first million.
const denseSlots = 8

func (t *idTable) len() int { return len(t.ends) }

func (t *idTable) id(v int32) string {
	start := 0
	if v > 0 {
		start = t.ends[v-1]
	}
	return unsafe.String(&t.text[start], t.ends[v]-start) // text is only ever appended to
}

func (t *idTable) find(id string) (int32, bool) {
	if value := smallInteger(id); value < uint(len(t.byValue)) && t.byValue[value] != 0 {
		return t.byValue[value] - 1, true
	}
	v, found := t.byText[id]
	return v, found
}

// add numbers a non-empty id that find does not know.
func (t *idTable) add(id string) int32 {
	v := int32(t.len())
	t.text = append(t.text, id...)
	t.ends = append(t.ends, len(t.text))
	value := smallInteger(id)
	if value >= uint(1<<20+denseSlots*t.len()) {
		if t.byText == nil {
			t.byText = map[string]int32{}
		}
		t.byText[strings.Clone(id)] = v
		return v
	}
	if missing := int(value) + 1 - len(t.byValue); missing > 0 {
		t.byValue = append(t.byValue, make([]int32, max(missing, len(t.byValue)))...)
	}
	t.byValue[value] = v + 1
	return v
}

// smallInteger returns the value of up to nine digits with no leading zero, or else the largest uint.
func smallInteger(id string) uint {
	const none = ^uint(0)
	if len(id) == 0 || len(id) > 9 || id[0] == '0' && len(id) > 1 {
		return none
	}
	value := uint(0)
	for i := range len(id) {
		digit := id[i] - '0'
		if digit > 9 {
			return none
		}
		value = value*10 + uint(digit)
	}
	return value
}

// sorted returns the numbers in the byte order of their ids.
func (t *idTable) sorted() []int32 {
	prefixes := make([]uint64, t.len())
	for v := range prefixes {
		var prefix [8]byte
		copy(prefix[:], t.id(int32(v)))
		prefixes[v] = binary.BigEndian.Uint64(prefix[:])
	}
	order := radix.Order(prefixes)
	radix.BreakTies(order, prefixes, func(a, b int32) int { return strings.Compare(t.id(a), t.id(b)) })
	return order
}
