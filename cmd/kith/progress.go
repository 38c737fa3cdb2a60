package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"kith/procedures"
)

var activities = map[procedures.Stage]string{procedures.Pulling: "reading", procedures.Computing: "computing", procedures.Writing: "writing"}

// meter shows how long work is going: as a bar on a terminal, and as sparse lines in a log.
type meter struct {
	out      io.Writer
	terminal bool
	// delay keeps quick work silent; interval is the time between updates after that.
	delay, interval time.Duration

	mutex  sync.Mutex
	latest procedures.Progress
	bar    *progressbar.ProgressBar
	shown  procedures.Progress // what the bar was made for
}

// watched does work while showing its progress on standard error.
func watched[T any](command *cobra.Command, work func(procedures.Watcher) (T, error)) (T, error) {
	if quiet(command) {
		return work(nil)
	}
	m := &meter{out: os.Stderr, delay: 10 * time.Second, interval: 30 * time.Second}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		m.terminal, m.delay, m.interval = true, 500*time.Millisecond, 100*time.Millisecond
	}
	defer m.start()()
	return work(m.watch)
}

func (m *meter) watch(progress procedures.Progress) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.latest = progress
}

func (m *meter) start() (stop func()) {
	m.latest.Stage = procedures.Pulling
	began, done := time.Now(), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for pause := m.delay; ; pause = m.interval {
			select {
			case <-time.After(pause):
				m.draw(time.Since(began))
			case <-done:
				m.clear()
				return
			}
		}
	})
	return func() {
		close(done)
		drawing.Wait()
	}
}

func (m *meter) draw(elapsed time.Duration) {
	m.mutex.Lock()
	now := m.latest
	m.mutex.Unlock()
	label := fmt.Sprintf("%s, %v", activities[now.Stage], elapsed.Round(time.Second))
	switch {
	case m.terminal:
		m.drawBar(now, label)
	case now.Total > 0:
		fmt.Fprintf(m.out, "kith: %s: %d%%\n", label, 100*min(now.Done, now.Total)/now.Total)
	case now.Done > 0:
		fmt.Fprintf(m.out, "kith: %s: %s so far\n", label, humanize.Comma(now.Done))
	default:
		fmt.Fprintf(m.out, "kith: %s\n", label)
	}
}

func (m *meter) drawBar(now procedures.Progress, label string) {
	const steps = 1000
	if m.bar == nil || now.Stage != m.shown.Stage || (now.Total > 0) != (m.shown.Total > 0) {
		m.clear()
		length := -1 // a spinner
		if now.Total > 0 {
			length = steps
		}
		m.shown, m.bar = now, progressbar.NewOptions(length, progressbar.OptionSetWriter(m.out), progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	m.bar.Describe(label)
	// A full bar would finish, and ignore a total that grows.
	_ = m.bar.Set64(min(steps*now.Done/max(now.Total, 1), steps-1)) // a terminal that has gone is no reason to stop
}

func (m *meter) clear() {
	if m.bar != nil {
		_ = m.bar.Clear() // as above
	}
}
