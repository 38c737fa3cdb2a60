package detect

// Square communities (Zheng et al. §5), by branch and bound over the square's corner.
//
// A set's own square is fixed by three of its members' coordinates: the southernmost, the westernmost, and on
// the sphere the latitude nearest the equator, which sets the width. A branch holds a range for each, and
// keeps the nodes that some such square covers. The ranges shrink to coordinates that are really there, so
// halving them ends.

import (
	"math"

	"kith/algo/geo"
	"kith/internal/bitset"
)

type span struct{ low, high float64 }

// corner holds a range for each coordinate that fixes a square.
type corner [3]span

const (
	south = iota
	west
	level
)

func (w *worker) beginSquares(v *view) {
	anywhere := span{math.Inf(-1), math.Inf(1)}
	w.searchCorner(v, v.whole(), corner{anywhere, anywhere, anywhere})
}

func (w *worker) searchCorner(v *view, part bitset.Set, at corner) {
	square, points := w.test.square, w.points[:0]
	for i := range part.All() {
		points = append(points, w.g.Point(v.nodes[i]))
	}
	w.points = points
	at, possible := at.tighten(square, points)
	if !possible {
		return
	}
	tooTall, tooWide := square.Exceeded(points)
	if !tooTall && !tooWide {
		w.report(v, part)
		return
	}
	halves := at.halve(square, tooTall, tooWide)
	w.each(len(halves), func(n int) {
		defer w.words.Release(w.words.Mark())
		half, gone := halves[n], w.set(v)
		across := half[west].high - half[west].low + square.Width(half[level].high)
		for i := range part.All() {
			p := w.g.Point(v.nodes[i])
			east := square.East(half[west].low, p.X)
			if p.Y < half[south].low || p.Y-half[south].high > square.Height || east < 0 || east > across || square.Level(p) < half[level].low {
				gone.Add(i)
			}
		}
		if len(halves) == 1 && gone.First() < 0 {
			w.report(v, part) // one exact square covers it; only rounding made it seem too wide
			return
		}
		w.narrow(v, part, gone, len(part) > 1 && w.share > 0, branch{
			stay: func(part bitset.Set) { w.searchCorner(v, part, half) },
			move: func(child *view) func(*worker) {
				return func(w *worker) { w.searchCorner(child, child.whole(), half) }
			},
		})
	})
}

// tighten shrinks each range to the points' coordinates in it, and reports whether each has one.
func (c corner) tighten(square geo.Square, points []geo.Point) (tight corner, possible bool) {
	none := span{math.Inf(1), math.Inf(-1)}
	tight = corner{none, none, none}
	for _, p := range points {
		for axis, value := range [...]float64{south: p.Y, west: p.X, level: square.Level(p)} {
			if c[axis].low <= value && value <= c[axis].high {
				tight[axis] = span{min(tight[axis].low, value), max(tight[axis].high, value)}
			}
		}
	}
	return tight, tight[south] != none && tight[west] != none && tight[level] != none
}

// halve splits the range that leaves the most doubt in a direction where the part is too large. If there is
// no doubt left in one, it returns c alone.
func (c corner) halve(square geo.Square, tooTall, tooWide bool) []corner {
	width := square.Width(c[level].low)
	doubt := [...]float64{
		south: (c[south].high - c[south].low) * width,
		west:  (c[west].high - c[west].low) * square.Height,
		level: (square.Width(c[level].high) - width) * square.Height,
	}
	axis := west
	if doubt[level] > doubt[west] {
		axis = level
	}
	if tooTall && (!tooWide || doubt[south] > doubt[axis]) {
		axis = south
	}
	if c[axis].low == c[axis].high {
		return []corner{c}
	}
	middle := min((c[axis].low+c[axis].high)/2, math.Nextafter(c[axis].high, c[axis].low))
	lower, upper := c, c
	lower[axis].high, upper[axis].low = middle, math.Nextafter(middle, c[axis].high)
	return []corner{lower, upper}
}
