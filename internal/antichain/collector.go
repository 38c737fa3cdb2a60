package antichain

import (
	"context"
	"hash/maphash"
	"slices"
	"sync"
	"unsafe"

	"kith/algo/fault"
)

// Collector gathers candidates from several threads. When they pile up it drops those that others contain,
// so its memory follows the answer and not the search.
type Collector struct {
	// Outclassed, if set, names sets that are no longer wanted, nor any of their subsets.
	Outclassed func(set []int32) bool

	n, threads int
	limit      int64
	sieve      Sieve

	mutex       sync.Mutex
	found       [][][]int32 // by thread, since a thread's consecutive sets are alike, which later passes use
	seen        map[uint64][]int32
	memberships int64
	sweepAt     int64
}

// firstSweep is how many memberships are not worth a sweep.
const firstSweep = 8 << 20

var seed = maphash.MakeSeed()

// NewCollector returns a collector of sets of the integers below n. It fails once the maximal ones have
// more than limit memberships; zero is no limit. The sieve may be nil.
func NewCollector(n, threads int, limit int64, sieve Sieve) *Collector {
	return &Collector{
		n: n, threads: threads, limit: limit, sieve: sieve,
		found: make([][][]int32, threads), seen: map[uint64][]int32{}, sweepAt: firstSweep,
	}
}

func hash(set []int32) uint64 {
	return maphash.Bytes(seed, unsafe.Slice((*byte)(unsafe.Pointer(&set[0])), 4*len(set)))
}

// Add copies an ascending set, and reports whether it is new.
func (c *Collector) Add(ctx context.Context, thread int, set []int32) (isNew bool, err error) {
	key := hash(set)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	key, known := c.place(key, set)
	if known {
		return false, nil
	}
	set = slices.Clone(set)
	c.seen[key], c.found[thread] = set, append(c.found[thread], set)
	if c.memberships += int64(len(set)); c.memberships > c.sweepAt {
		err = c.sweep(ctx)
	}
	return true, err
}

// place returns the key under which set is, or would be, stored.
func (c *Collector) place(key uint64, set []int32) (uint64, bool) {
	for ; c.seen[key] != nil; key++ {
		if slices.Equal(c.seen[key], set) {
			return key, true
		}
	}
	return key, false
}

func (c *Collector) sweep(ctx context.Context) error {
	sets, err := c.Maximal(ctx)
	if err != nil {
		return err
	}
	clear(c.found)
	clear(c.seen)
	c.found[0], c.memberships = sets, 0
	for _, set := range sets {
		key, _ := c.place(hash(set), set)
		c.seen[key] = set
		c.memberships += int64(len(set))
	}
	c.sweepAt = max(firstSweep, 3*c.memberships)
	if c.limit > 0 {
		c.sweepAt = min(c.sweepAt, firstSweep+c.limit+c.limit/4)
	}
	return CheckLimit(c.memberships, c.limit)
}

// Maximal returns the maximal sets among those added. No Add may run meanwhile.
func (c *Collector) Maximal(ctx context.Context) ([][]int32, error) {
	sets := slices.Concat(c.found...)
	if c.Outclassed != nil {
		sets = slices.DeleteFunc(sets, c.Outclassed)
	}
	return Maximal(ctx, sets, c.n, c.threads, c.sieve)
}

// CheckLimit returns an error if memberships are over a limit that is not zero.
func CheckLimit(memberships, limit int64) error {
	if limit == 0 || memberships <= limit {
		return nil
	}
	return fault.Limit.Errorf("the answer has more than %d memberships; ask for `top` or `diverse`, a larger `k` or a smaller `distance`, or raise `max_memberships`", limit)
}

// Trim returns as many of the sets, from the first, as a limit allows, and an error if that is not all.
func Trim(sets [][]int32, limit int64) ([][]int32, error) {
	var memberships int64
	for i, set := range sets {
		memberships += int64(len(set))
		if err := CheckLimit(memberships, limit); err != nil {
			return sets[:i], err
		}
	}
	return sets, nil
}
