// Package parallel spreads loops and search trees over threads.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads returns the number of threads to use when asked for this many; zero means every core.
func Threads(asked int) int {
	if asked > 0 {
		return asked
	}
	return runtime.GOMAXPROCS(0)
}

// Chunks calls work on consecutive ranges of at most size that cover 0 to n, on up to threads threads.
// No two concurrent calls have the same thread number.
func Chunks(threads, n, size int, work func(thread, start, end int)) {
	var next atomic.Int64
	loop := func(thread int) {
		for {
			end := int(next.Add(int64(size)))
			if end-size >= n {
				return
			}
			work(thread, end-size, min(end, n))
		}
	}
	var group sync.WaitGroup
	for thread := 1; thread < min(Threads(threads), (n+size-1)/size); thread++ {
		group.Go(func() { loop(thread) })
	}
	loop(0)
	group.Wait()
}
