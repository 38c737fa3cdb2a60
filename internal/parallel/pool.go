package parallel

import (
	"sync"
	"sync/atomic"
)

// Pool runs tasks that may add more tasks. Each task is told the number of the thread that it is on.
type Pool struct {
	threads int
	mutex   sync.Mutex
	changed sync.Cond
	tasks   []func(thread int)
	waiting atomic.Int32 // len(tasks), for reading without the mutex
	running int
}

// NewPool returns a pool with that many threads.
func NewPool(threads int) *Pool {
	pool := &Pool{threads: threads}
	pool.changed.L = &pool.mutex
	return pool
}

// Add queues a task. The last added runs first.
func (p *Pool) Add(task func(thread int)) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.tasks = append(p.tasks, task)
	p.waiting.Add(1)
	p.changed.Signal()
}

// Hungry reports whether another thread may soon run out of work.
func (p *Pool) Hungry() bool { return int(p.waiting.Load()) < 2*(p.threads-1) }

// Run returns when every task has.
func (p *Pool) Run() {
	onThreads(p.threads, func(thread int) {
		for task := p.take(); task != nil; task = p.take() {
			func() {
				defer p.finish()
				task(thread)
			}()
		}
	})
}

func (p *Pool) take() (task func(thread int)) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for len(p.tasks) == 0 {
		if p.running == 0 {
			return nil
		}
		p.changed.Wait()
	}
	last := len(p.tasks) - 1
	task, p.tasks[last], p.tasks = p.tasks[last], nil, p.tasks[:last]
	p.waiting.Add(-1)
	p.running++
	return task
}

func (p *Pool) finish() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.running--; p.running == 0 {
		p.changed.Broadcast()
	}
}
