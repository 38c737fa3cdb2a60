// Package synth generates social graphs: cities of neighbourhoods in which most friendships are local.
//
// A larger graph has more cities, not denser ones, so the work of a question grows in step with the size. Each
// city has its own random streams, and is generated and forgotten in its turn.
package synth

import (
	"context"
	"math/rand/v2"
	"strconv"
	"unsafe"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/connector"
)

const (
	// MaxNodes is how many people fit on the globe at the generator's density.
	MaxNodes = 200_000_000
	// MaxEdgesPerNode is where a neighbourhood runs out of people to befriend.
	MaxEdgesPerNode = 50
)

// Source is a generated graph. The same fields give the same rows.
type Source struct {
	Nodes int
	Seed  uint64
	// EdgesPerNode is the number of edges divided by that of nodes. Zero means 6.
	EdgesPerNode float64

	demo bool
}

// Demo returns one small city whose people are named after their neighbourhoods, as in mill-07.
func Demo() Source { return Source{Nodes: 300, Seed: 8, EdgesPerNode: 4, demo: true} }

// Open lays out the cities.
func (s Source) Open(context.Context) (connector.Reader, error) {
	if s.Nodes < 1 || s.Nodes > MaxNodes {
		return nil, fault.Invalid.Errorf("`nodes_count` is %d; give from 1 to %d", s.Nodes, MaxNodes)
	}
	if s.EdgesPerNode == 0 {
		s.EdgesPerNode = 6
	}
	if !(s.EdgesPerNode > 0 && s.EdgesPerNode <= MaxEdgesPerNode) {
		return nil, fault.Invalid.Errorf("`edges_per_node` is %v; give more than 0 and at most %d", s.EdgesPerNode, MaxEdgesPerNode)
	}
	return &reader{Source: s, cities: s.cities()}, nil
}

// The random streams of a city. Keeping them apart lets a pull skip what it does not need.
const (
	layoutStream = iota
	peopleStream
	friendsStream
	streams
)

func (s Source) random(city, stream int) *rand.Rand {
	return rand.New(rand.NewPCG(s.Seed, uint64(city*streams+stream)*0x9e3779b97f4a7c15))
}

type reader struct {
	Source
	cities []city
}

func (*reader) Space() geo.Space { return geo.Sphere }
func (*reader) Close() error     { return nil }

func (r *reader) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	if err := r.eachCity(ctx, func(c *city) error { return c.people(r.Source, what, to) }); err != nil || !what.Edges {
		return err
	}
	var friends friendships
	return r.eachCity(ctx, func(c *city) error { return friends.send(r.Source, c, to) })
}

func (r *reader) eachCity(ctx context.Context, do func(*city) error) error {
	for _, c := range r.cities {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		c.layOut(r.Source)
		if err := do(&c); err != nil {
			return err
		}
	}
	return nil
}

// idBuffer spells ids without allocating. Each is valid until the next.
type idBuffer [20]byte

func (b *idBuffer) of(node int) string {
	digits := strconv.AppendInt(b[:0], int64(node)+1, 10)
	return unsafe.String(&digits[0], len(digits))
}
