package testkit

import (
	"runtime"
	"slices"
	"testing"
	"time"
)

// Median returns the middle value.
func Median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// Milliseconds times work, after collecting the garbage of whatever ran before.
func Milliseconds(b testing.TB, work func() error) float64 {
	b.Helper()
	runtime.GC()
	start := time.Now()
	if err := work(); err != nil {
		b.Fatal(err)
	}
	return time.Since(start).Seconds() * 1000
}

// Race runs the contenders in turn, for that many rounds, and returns the median milliseconds of each. Taking
// turns lets a busy moment of the machine fall on all of them.
func Race(b testing.TB, rounds int, contenders ...func() error) []float64 {
	b.Helper()
	laps := make([][]float64, len(contenders))
	for range rounds {
		for i, contender := range contenders {
			laps[i] = append(laps[i], Milliseconds(b, contender))
		}
	}
	medians := make([]float64, len(contenders))
	for i := range laps {
		medians[i] = Median(laps[i])
	}
	return medians
}
