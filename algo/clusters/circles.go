package clusters

// Exact clusters, by Zheng et al.'s angular sweep.
//
// Any disc can be slid until a member is on its rim, so it is enough to turn a disc about each site. A
// neighbour is inside for one arc of the turn, and wherever an arc begins and the next event is an arc's end,
// the disc holds a locally maximal set. Those that no other contains are the clusters.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/antichain"
)

// event is a neighbour entering or leaving the turning disc.
type event struct {
	angle     float64
	neighbour int32
	leaves    int32 // 0 or 1, so that at one angle entering comes first: the rim is inside
}

// turn is one thread's room for turning a disc.
type turn struct {
	near, set []int32
	inside    []bool
	events    []event
}

func (s *sweep) circles(ctx context.Context, deliver func(sites []int32) error) error {
	found := antichain.NewCollector(len(s.sites.vecs), s.Threads, s.MaxMemberships, s.centersMeet)
	turns := make([]turn, s.Threads)
	err := s.fromEachSite(ctx, func(ctx context.Context, thread int, anchor int32) error {
		return s.turnAbout(&turns[thread], anchor, func(set []int32) error {
			if s.sites.weight(set) < s.MinSize {
				return ctx.Err()
			}
			_, err := found.Add(ctx, thread, set)
			return cmp.Or(err, ctx.Err())
		})
	})
	if err != nil && !s.allows(err) {
		return err
	}
	if s.Partial {
		ctx = context.WithoutCancel(ctx)
	}
	sets, failure := found.Maximal(ctx)
	for i := 0; i < len(sets) && failure == nil; i++ {
		failure = cmp.Or(deliver(sets[i]), ctx.Err())
	}
	return cmp.Or(failure, err)
}

func (s *sweep) turnAbout(t *turn, anchor int32, local func(set []int32) error) error {
	if s.space.CoversAll(s.Distance) && anchor > 0 {
		return nil
	}
	t.near = s.sites.near(t.near, anchor, s.space.Reach2(s.Distance))
	if len(t.near) == 1 || s.space.CoversAll(s.Distance) {
		return local(t.near)
	}
	s.listEvents(t, anchor)
	for i, e := range t.events {
		t.inside[e.neighbour] = e.leaves == 0
		if e.leaves == 1 || t.events[(i+1)%len(t.events)].leaves == 0 {
			continue
		}
		t.set = t.set[:0]
		for n, site := range t.near {
			if t.inside[n] {
				t.set = append(t.set, site)
			}
		}
		if err := local(t.set); err != nil {
			return err
		}
	}
	return nil
}

// listEvents sorts the ends of the neighbours' arcs, and marks who is inside when the turn starts: the anchor,
// which always is, and those whose arcs wrap past ±180°.
func (s *sweep) listEvents(t *turn, anchor int32) {
	at := s.sites.vecs[anchor]
	across, up := s.space.Frame(at)
	widest := s.tangent(s.space.Reach2(s.Distance))
	t.events, t.inside = t.events[:0], t.inside[:0]
	for n, site := range t.near {
		if site == anchor {
			t.inside = append(t.inside, true)
			continue
		}
		offset := s.sites.vecs[site].Sub(at)
		bearing := math.Atan2(offset.Dot(up), offset.Dot(across))
		half := math.Acos(min(1, s.tangent(offset.Norm2())/widest))
		enter, leave := math.Remainder(bearing-half, 2*math.Pi), math.Remainder(bearing+half, 2*math.Pi)
		t.inside = append(t.inside, leave < enter)
		t.events = append(t.events, event{enter, int32(n), 0}, event{leave, int32(n), 1})
	}
	slices.SortFunc(t.events, func(a, b event) int { return cmp.Or(cmp.Compare(a.angle, b.angle), cmp.Compare(a.leaves, b.leaves)) })
}

// tangent returns half a chord's length on the plane, and on the sphere the tangent of half its angle. The
// cosine of half an arc is the ratio of that for the neighbour to that for the diameter.
func (s *sweep) tangent(chord2 float64) float64 {
	if s.space == geo.Plane {
		return math.Sqrt(chord2) / 2
	}
	return math.Sqrt(chord2 / (4 - chord2))
}

// centersMeet is the paper's second pruning rule: one set can contain another only if the boxes that hold their
// discs' centres meet. Its first, that their anchors be near, is met by comparing only sets that share a site.
func (s *sweep) centersMeet(sets [][]int32) func(outer, inner int32) bool {
	boxes := make([]box, len(sets))
	for i, set := range sets {
		boxes[i] = boxOf(graph.Gather(s.sites.vecs, set))
	}
	widest := math.Sqrt(s.space.Reach2(s.Distance)) * (1 + geo.Tolerance)
	return func(outer, inner int32) bool { return boxes[outer].union(boxes[inner]).longestSide() <= widest }
}
