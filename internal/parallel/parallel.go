// Package parallel spreads loops and search trees over threads.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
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
	onThreads(min(Threads(threads), (n+size-1)/size), func(thread int) {
		for end := int(next.Add(int64(size))); end-size < n; end = int(next.Add(int64(size))) {
			work(thread, end-size, min(end, n))
		}
	})
}

// onThreads runs work on each thread and waits. A panic on any of them is raised again in the caller's
// goroutine, where a server can recover from it.
func onThreads(threads int, work func(thread int)) {
	if threads <= 1 {
		work(0)
		return
	}
	var group sync.WaitGroup
	var failure atomic.Pointer[string]
	for thread := range threads {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
				}
			}()
			work(thread)
		})
	}
	group.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
