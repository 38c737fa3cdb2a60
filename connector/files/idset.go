package files

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/text/unicode/norm"
)

// idSet knows the nodes' ids by their hashes. It serves only to recognise a file's layout and to explain
// mistakes, so the odd false match in a billion does no harm.
type idSet struct {
	hashes  []uint64 // until seal
	slots   []uint32
	first   string
	textual bool // some id is not a plain integer
}

func (s *idSet) add(id string) {
	if s == nil {
		return
	}
	if s.hashes = append(s.hashes, xxhash.Sum64String(id)); s.first == "" {
		s.first = strings.Clone(id)
	}
	if !isInteger(id) {
		if s.textual = true; loosely(id) != id {
			s.hashes = append(s.hashes, ^xxhash.Sum64String(loosely(id)))
		}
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

// resembles reports whether some id is loosely the same as this one.
func (s *idSet) resembles(id string) bool {
	hash := xxhash.Sum64String(loosely(id))
	return *s.slot(hash) != 0 || *s.slot(^hash) != 0
}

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

// loosely undoes what programs and typists do to ids: R writes 100000 as 1e+05, a spreadsheet 007 as 7.
func loosely(id string) string {
	if !isPlain(id) {
		id = norm.NFKC.String(id)
	}
	id = strings.ToLower(strings.Trim(id, " .'"))
	if !isInteger(id) && strings.Trim(id, "0123456789.e+") == "" {
		if value, err := parseFloat(id); err == nil && value == math.Trunc(value) && value < 1<<53 {
			return strconv.FormatInt(int64(value), 10)
		}
	}
	return id
}

// isInteger reports whether id is up to 20 digits with no leading zero.
func isInteger(id string) bool {
	for i := range len(id) {
		if id[i]-'0' > 9 {
			return false
		}
	}
	return len(id) == 1 || len(id) > 1 && len(id) <= 20 && id[0] != '0'
}
