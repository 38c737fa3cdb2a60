package files

import (
	"math/bits"

	"github.com/cespare/xxhash/v2"
)

// idSet knows the nodes' ids by their hashes. It serves only to recognise a file's layout and to explain
// mistakes, so the odd false match in a billion does no harm.
type idSet struct {
	hashes []uint64 // until seal
	slots  []uint32
	first  string
}

func (s *idSet) add(id string) {
	if s == nil {
		return
	}
	if s.hashes = append(s.hashes, xxhash.Sum64String(id)); s.first == "" {
		s.first = string([]byte(id))
	}
}

func (s *idSet) seal() {
	s.slots = make([]uint32, len(s.hashes)*3/2+1)
	for _, hash := range s.hashes {
		*s.slot(hash) = uint32(hash) | 1
	}
	s.hashes = nil
}

func (s *idSet) has(id string) bool { return *s.slot(xxhash.Sum64String(id)) != 0 }

// slot returns where a hash is, or else where it belongs.
func (s *idSet) slot(hash uint64) *uint32 {
	i, _ := bits.Mul64(hash, uint64(len(s.slots)))
	for s.slots[i] != 0 && s.slots[i] != uint32(hash)|1 {
		if i++; i == uint64(len(s.slots)) {
			i = 0
		}
	}
	return &s.slots[i]
}
