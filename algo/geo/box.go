package geo

import "math"

// Box is a closed range of coordinates. It never crosses the antimeridian: an area that does is two boxes.
type Box struct{ MinX, MinY, MaxX, MaxY float64 }

// BoxAt returns the box that holds only p.
func BoxAt(p Point) Box { return Box{p.X, p.Y, p.X, p.Y} }

// Contains reports whether p is in b or on its border.
func (b Box) Contains(p Point) bool {
	return b.MinX <= p.X && p.X <= b.MaxX && b.MinY <= p.Y && p.Y <= b.MaxY
}

// Union returns the smallest box that holds b and o.
func (b Box) Union(o Box) Box {
	return Box{min(b.MinX, o.MinX), min(b.MinY, o.MinY), max(b.MaxX, o.MaxX), max(b.MaxY, o.MaxY)}
}

// Intersection returns what b and o share, and whether they share anything.
func (b Box) Intersection(o Box) (Box, bool) {
	both := Box{max(b.MinX, o.MinX), max(b.MinY, o.MinY), min(b.MaxX, o.MaxX), min(b.MaxY, o.MaxY)}
	return both, both.MinX <= both.MaxX && both.MinY <= both.MaxY
}

// Around returns one or two disjoint boxes that hold every point within margin of b.
func (s Space) Around(b Box, margin float64) []Box {
	if s == Plane {
		return []Box{{b.MinX - margin, b.MinY - margin, b.MaxX + margin, b.MaxY + margin}}
	}
	angle := margin / EarthRadius
	south, north := b.MinY-angle/degree, b.MaxY+angle/degree
	if south <= -90 || north >= 90 {
		return []Box{{-180, max(south, -90), 180, min(north, 90)}}
	}
	// A cap is widest, in longitude, when centred on the box's edge nearest a pole.
	widen := math.Asin(min(1, math.Sin(angle)/math.Cos(max(-b.MinY, b.MaxY)*degree))) / degree
	return LongitudeBoxes(b.MinX-widen, south, b.MaxX+widen, north)
}

// LongitudeBoxes returns the boxes for longitudes from west to east, where west may run below -180 or
// east above 180. A range that touches the antimeridian gets both of its spellings.
func LongitudeBoxes(west, south, east, north float64) []Box {
	switch {
	case east-west >= 360:
		return []Box{{-180, south, 180, north}}
	case west <= -180:
		return []Box{{-180, south, east, north}, {west + 360, south, 180, north}}
	case east >= 180:
		return []Box{{-180, south, east - 360, north}, {west, south, 180, north}}
	}
	return []Box{{west, south, east, north}}
}
