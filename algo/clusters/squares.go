package clusters

// Approximate clusters (Zheng et al. §5), in near-linear time.
//
// A set's anchor is its lowest site; on the sphere, the one nearest the equator, which fixes the square's
// width. A square slides along each anchor's row. Since every subset of a covered set is covered, a set is
// maximal exactly when no single neighbour can join it. So each is final when found, and nothing is kept.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"kith/algo/geo"
	"kith/algo/graph"
)

// placed is a neighbour of the anchor, and how far east of it.
type placed struct {
	site    int32
	east, y float64
}

// slide is one thread's room for sliding a square.
type slide struct {
	*sweep
	square           geo.Square
	near, set        []int32
	around, higher   []placed
	row              []placed
	anchor           geo.Point
	width            float64
	inSet            []bool // by site
	deliveredEarlier [][]int32
}

func (s *sweep) squares(ctx context.Context, deliver func(sites []int32) error) error {
	slides := make([]slide, s.Threads)
	for i := range slides {
		slides[i] = slide{sweep: s, square: s.space.Square(s.Distance), inSet: make([]bool, len(s.sites.vecs))}
	}
	return s.fromEachSite(ctx, func(ctx context.Context, thread int, anchor int32) error {
		return slides[thread].from(ctx, anchor, deliver)
	})
}

func (s *slide) height(site int32) float64 {
	if s.space == geo.Sphere {
		return s.square.Level(s.sites.points[site])
	}
	return s.sites.points[site].Y
}

func (s *slide) from(ctx context.Context, anchor int32, deliver func([]int32) error) error {
	s.anchor = s.sites.points[anchor]
	level := s.square.Level(s.anchor)
	s.width = s.square.Width(level)
	s.near = s.sites.near(s.near, anchor, s.space.Reach2(s.square.Diagonal(level)*1.001))
	s.around, s.higher, s.deliveredEarlier = s.around[:0], s.higher[:0], nil
	for _, site := range s.near {
		p := s.sites.points[site]
		east := p.X - s.anchor.X
		if s.space == geo.Sphere && math.Abs(east) > 180 {
			east -= math.Copysign(360, east)
		}
		if math.Abs(p.Y-s.anchor.Y) > s.square.Height || math.Abs(east) > s.width {
			continue
		}
		s.around = append(s.around, placed{site, east, p.Y})
		if cmp.Or(cmp.Compare(s.height(site), s.height(anchor)), cmp.Compare(site, anchor)) >= 0 {
			s.higher = append(s.higher, placed{site, east, p.Y})
		}
	}
	slices.SortFunc(s.higher, func(a, b placed) int { return cmp.Compare(a.y, b.y) })
	// There is one row, unless squares here can straddle the equator.
	oneRow := s.higher[len(s.higher)-1].y-s.higher[0].y <= s.square.Height
	return windows(s.higher, func(p placed) float64 { return p.y }, s.anchor.Y, s.square.Height, func(row []placed) error {
		return windows(s.unroll(row), func(p placed) float64 { return p.east }, 0, s.width, func(window []placed) error {
			if !s.isMaximal(window) || (!oneRow || s.wraps()) && s.isRepeat() {
				return ctx.Err()
			}
			return cmp.Or(deliver(s.set), ctx.Err())
		})
	})
}

// wraps reports whether a square here can reach a longitude from either side, as it can near a pole.
func (s *slide) wraps() bool { return s.space == geo.Sphere && s.width >= 180 }

// unroll sorts a row from west to east, with a site twice where a square can reach it both ways.
func (s *slide) unroll(row []placed) []placed {
	s.row = append(s.row[:0], row...)
	if s.wraps() && s.width < 360 {
		for _, p := range row {
			if p.east -= math.Copysign(360, p.east); math.Abs(p.east) <= s.width {
				s.row = append(s.row, p)
			}
		}
	}
	slices.SortFunc(s.row, func(a, b placed) int { return cmp.Compare(a.east, b.east) })
	return s.row
}

// windows visits the maximal runs of a sorted list that span at most length and begin at or before anchor.
func windows(list []placed, at func(placed) float64, anchor, length float64, visit func([]placed) error) error {
	for start, end := 0, 0; end < len(list) && at(list[start]) <= anchor; start++ {
		before := end
		for end < len(list) && at(list[end])-at(list[start]) <= length {
			end++
		}
		if end > before {
			if err := visit(list[start:end]); err != nil {
				return err
			}
		}
	}
	return nil
}

// isMaximal makes the window's sites the current set, and reports whether no neighbour can join them.
func (s *slide) isMaximal(window []placed) bool {
	s.set = s.set[:0]
	south, north := s.anchor.Y, s.anchor.Y
	for _, p := range window {
		s.set, s.inSet[p.site] = append(s.set, p.site), true
		south, north = min(south, p.y), max(north, p.y)
	}
	joins := slices.ContainsFunc(s.around, func(p placed) bool {
		if s.inSet[p.site] || max(north, p.y)-min(south, p.y) > s.square.Height {
			return false
		}
		if s.wraps() {
			return s.square.Covers(append(graph.Gather(s.sites.points, s.set), s.sites.points[p.site])...)
		}
		span := max(window[len(window)-1].east, p.east) - min(window[0].east, p.east)
		return span <= s.width && span <= s.square.Width(s.square.Level(s.sites.points[p.site]))
	})
	for _, site := range s.set {
		s.inSet[site] = false
	}
	return !joins
}

func (s *slide) isRepeat() bool {
	set := slices.Sorted(slices.Values(s.set))
	if slices.ContainsFunc(s.deliveredEarlier, func(earlier []int32) bool { return slices.Equal(earlier, set) }) {
		return true
	}
	s.deliveredEarlier = append(s.deliveredEarlier, set)
	return false
}
