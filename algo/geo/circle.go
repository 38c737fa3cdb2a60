package geo

// The smallest covering circle, by Welzl's incremental method in expected linear time.
//
// A circle on the sphere is the smallest ball around the embedded points, cut by the sphere. While the
// points lie in an open hemisphere, that ball is fixed by two or three of them, as on the plane, so one
// routine serves both spaces.

import (
	"math"
	"math/bits"
)

// Circle is a disc on the plane or a cap on the sphere.
type Circle struct {
	Center   Point
	Diameter float64
}

// Ball is a ball in the embedding.
type Ball struct {
	Center  Vec
	Radius2 float64
}

// onRim is the share by which a point may exceed a ball's squared radius and still be on its rim. It is
// far above rounding error, so cocircular points do not restart the search, and far below Tolerance.
const onRim = 1e-12

// SmallestBall returns the smallest ball that covers the points, which it reorders and shifts. It gives up,
// returning a ball that is too large already, once the squared radius passes limit2.
func SmallestBall(points []Vec, limit2 float64) Ball {
	origin := points[0]
	state := uint64(len(points))
	for i := range points {
		// Differences from one of the points keep their precision when the ball is tiny or far from zero.
		p := points[i].Sub(origin)
		state = state*6364136223846793005 + 1442695040888963407
		j, _ := bits.Mul64(state, uint64(i+1))
		points[i] = points[j]
		points[j] = p
	}
	ball := Ball{Center: points[0]}
	for i, p := range points {
		if ball.misses(p) {
			if ball = ballTouching(p, points[:i]); ball.Radius2 > limit2 {
				break
			}
		}
	}
	ball.Center = ball.Center.Add(origin)
	return ball
}

func (b *Ball) misses(p Vec) bool { return Chord2(p, b.Center) > b.Radius2*(1+onRim) }

// ballTouching returns the smallest ball that covers the points and has p on its rim.
func ballTouching(p Vec, points []Vec) Ball {
	ball := Ball{Center: p}
	for j, q := range points {
		if !ball.misses(q) {
			continue
		}
		a := q.Sub(p)
		ball = Ball{p.Add(a.Mul(0.5)), a.Norm2() / 4}
		for _, r := range points[:j] {
			if !ball.misses(r) || r == p || r == q {
				continue
			}
			b := r.Sub(p)
			normal := a.Cross(b)
			if area2 := normal.Norm2(); area2 > 0 {
				toCenter := b.Mul(a.Norm2()).Sub(a.Mul(b.Norm2())).Cross(normal).Mul(0.5 / area2)
				ball = Ball{p.Add(toCenter), toCenter.Norm2()}
			}
		}
	}
	return ball
}

// SmallestCircle returns the smallest circle that covers the points, which it overwrites. For points that
// no hemisphere holds, the circle covers them but may not be the smallest.
func (s Space) SmallestCircle(points []Vec) Circle {
	first := points[0]
	ball := SmallestBall(points, math.Inf(1))
	if s == Plane {
		return Circle{s.Point(ball.Center), 2 * math.Sqrt(ball.Radius2)}
	}
	center := ball.Center.Normalize()
	if center == (Vec{}) {
		center = first
	}
	farthest, shifted := points[0], center.Sub(first)
	for _, p := range points {
		if Chord2(p, shifted) > Chord2(farthest, shifted) {
			farthest = p
		}
	}
	// Digits below a tenth of a millimetre are rounding noise.
	at := s.Point(center)
	return Circle{Point{round(at.X, 1e9), round(at.Y, 1e9)}, round(2*s.Distance(center, farthest.Add(first)), 1e6)}
}

func round(value, scale float64) float64 { return math.Round(value*scale)/scale + 0 }
