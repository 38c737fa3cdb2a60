package geo

// The smallest covering circle, by pivoting: keep the few points that fix a ball, find the point farthest
// outside it, and refit. The radius only grows, and a handful of passes is usual.
//
// A circle on the sphere is the smallest ball around the embedded points, cut by the sphere. While the
// points lie in an open hemisphere, that ball is fixed by two or three of them, as on the plane, so one
// routine serves both spaces.

import "math"

// Circle is a disc on the plane or a cap on the sphere.
type Circle struct {
	Center   Point
	Diameter float64
}

// Ball is the smallest ball around some of a list's points. The zero value covers a first point that is zero.
//
// Give it points as differences from the first, which keep their precision however small the ball is.
type Ball struct {
	Center  Vec
	Radius2 float64
	support [4]int
	others  int // how many follow the first in support
}

const (
	// onRim is the share by which a point may exceed a ball's squared radius and still be on its rim. It is far
	// above rounding error, so that cocircular points do not cycle, and far below Tolerance.
	onRim = 1e-12
	// mostPivots ends a cycle that rounding causes all the same.
	mostPivots = 256
)

// Support returns the indexes of the points that fix the ball. After Cover has failed, no allowed ball
// covers them.
func (b *Ball) Support() []int { return b.support[:b.others+1] }

// Holds reports whether a point at this squared chord from the centre is in the ball.
func (b *Ball) Holds(chord2 float64) bool { return chord2 <= b.Radius2*(1+onRim) }

// Cover grows b to the smallest ball around the points, and reports whether its squared radius is within
// limit2; it stops as soon as it is not. It may be called again after more points are appended.
func (b *Ball) Cover(points []Vec, limit2 float64) bool {
	for pivots := 0; ; pivots++ {
		far, farthest := farthestFrom(b.Center, points)
		if b.Holds(farthest) || pivots == mostPivots {
			return farthest <= limit2*(1+onRim)
		}
		if !b.pivot(points, far) || b.Radius2 > limit2 {
			return false
		}
	}
}

func farthestFrom(center Vec, points []Vec) (index int, chord2 float64) {
	for i := range points {
		if c := Chord2(points[i], center); c > chord2 {
			index, chord2 = i, c
		}
	}
	return index, chord2
}

// pivot refits b to its support and one point outside it. It fails if no hemisphere holds them.
func (b *Ball) pivot(points []Vec, outside int) bool {
	p, old := points[outside], *b
	support := old.Support()
	// Each candidate centre is scored by the radius that it really needs, so none has to be exact.
	best, exact := math.Inf(1), 0.0
	try := func(toCenter Vec, rim ...int) {
		center, own := p.Add(toCenter), toCenter.Norm2()
		needed := own
		for _, i := range support {
			needed = max(needed, Chord2(points[i], center))
		}
		if needed < best {
			best, exact = needed, own
			*b = Ball{Center: center, Radius2: needed, support: [4]int{outside}, others: len(rim)}
			copy(b.support[1:], rim)
		}
	}
	for n, i := range support {
		u := points[i].Sub(p)
		try(u.Mul(0.5), i)
		for _, j := range support[:n] {
			v := points[j].Sub(p)
			normal := u.Cross(v)
			if area2 := normal.Norm2(); area2 > 0 {
				try(v.Mul(u.Norm2()).Sub(u.Mul(v.Norm2())).Cross(normal).Mul(0.5/area2), i, j)
			}
		}
	}
	if len(support) == 3 && best > exact*(1+1e-3) && best >= 1 {
		b.support, b.others = [4]int{outside, support[0], support[1], support[2]}, 3
		return false
	}
	return true
}

// SmallestCircle returns the smallest circle that covers the points, which it overwrites. For points that
// no hemisphere holds, the circle covers them but may not be the smallest.
func (s Space) SmallestCircle(points []Vec) Circle {
	first := points[0]
	for i := range points {
		points[i] = points[i].Sub(first)
	}
	var ball Ball
	ball.Cover(points, math.Inf(1))
	if s == Plane {
		return Circle{s.Point(ball.Center.Add(first)), 2 * math.Sqrt(ball.Radius2)}
	}
	center := ball.Center.Add(first).Normalize()
	if center == (Vec{}) {
		center = first
	}
	far, _ := farthestFrom(center.Sub(first), points)
	// The digits dropped, below a tenth of a millimetre, are rounding noise.
	at := s.Point(center)
	return Circle{Point{round(at.X, 1e9), round(at.Y, 1e9)}, round(2*s.Distance(center, points[far].Add(first)), 1e6)}
}

// round also turns -0 into 0.
func round(value, scale float64) float64 { return math.Round(value*scale)/scale + 0 }

// Frame returns two unit vectors, at right angles, along the surface at an embedded point.
func (s Space) Frame(at Vec) (across, up Vec) {
	if s == Plane {
		return Vec{X: 1}, Vec{Y: 1}
	}
	across = at.Ortho()
	return across, at.Cross(across)
}
