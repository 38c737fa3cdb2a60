package synth

import (
	"fmt"
	"math"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
)

// citySizes repeat in this order, so that any graph of a few dozen cities has the same mix.
var citySizes = []int{1800, 700, 3200, 1100, 500, 2400, 900, 6000, 1400, 2000}

// roles are the keywords. Each stands here as often as it is common.
var roles = []string{"damage", "damage", "damage", "damage", "scout", "scout", "support", "support", "healer", "healer", "tank", "tank", "crafter", "leader"}

var demoNeighbourhoods = []string{
	"market", "mill", "orchard", "station", "bridge", "meadow", "abbey", "foundry", "garden", "quarry", "tannery", "vineyard",
	"college", "heath", "lock", "brewery", "ridge", "ferry", "common", "spring", "tower", "grove", "kiln", "barracks", "chapel",
}

type city struct {
	number      int
	first, size int // of its nodes, counted over the whole graph
	center      geo.Point

	neighbourhoods []neighbourhood
	homes          []int32 // each person's neighbourhood
}

type neighbourhood struct {
	first, size         int     // of its people, counted within the city
	east, north, spread float64 // metres
}

func (s Source) cities() (cities []city) {
	if s.demo {
		return []city{{size: s.Nodes, center: geo.Point{X: 1.6, Y: 46.9}}}
	}
	for first := 0; first < s.Nodes; first += cities[len(cities)-1].size {
		cities = append(cities, city{number: len(cities), first: first, size: min(citySizes[len(cities)%len(citySizes)], s.Nodes-first)})
	}
	for i, site := range s.sites(len(cities)) {
		cities[i].center = site
	}
	return cities
}

// layOut places the neighbourhoods on a sunflower's spiral, shaken, which has one density at any size.
func (c *city) layOut(s Source) {
	const goldenAngle, spacing, shake = 2.399963229728653, 620, 170
	random := s.random(c.number, layoutStream)
	c.center.X += (random.Float64() - 0.5) * 0.1
	c.center.Y += (random.Float64() - 0.5) * 0.2
	turn := random.Float64() * 2 * math.Pi
	for len(c.homes) < c.size {
		i := float64(len(c.neighbourhoods))
		sin, cos := math.Sincos(turn + i*goldenAngle)
		n := neighbourhood{
			first: len(c.homes), size: min(12+random.IntN(25), c.size-len(c.homes)),
			east:   spacing*math.Sqrt(i)*cos + shake*random.NormFloat64(),
			north:  spacing*math.Sqrt(i)*sin + shake*random.NormFloat64(),
			spread: 110 + 130*random.Float64(),
		}
		for range n.size {
			c.homes = append(c.homes, int32(len(c.neighbourhoods)))
		}
		c.neighbourhoods = append(c.neighbourhoods, n)
	}
}

func (c *city) home(person int) *neighbourhood { return &c.neighbourhoods[c.homes[person]] }

func (c *city) id(s Source, person int, buffer *idBuffer) string {
	if s.demo {
		return fmt.Sprintf("%s-%02d", demoNeighbourhoods[c.homes[person]], person-c.home(person).first+1)
	}
	return buffer.of(c.first + person)
}

func (c *city) people(s Source, what connector.Selection, to connector.Receiver) error {
	const metresPerDegree = geo.EarthRadius * math.Pi / 180
	random := s.random(c.number, peopleStream)
	narrowing := math.Cos(c.center.Y * math.Pi / 180)
	buffer, keywords := new(idBuffer), make([]string, 0, 3)
	for person := range c.size {
		home := c.home(person)
		east, north := home.east+home.spread*random.NormFloat64(), home.north+home.spread*random.NormFloat64()
		node := graph.Node{ID: c.id(s, person, buffer), Located: true, Location: geo.Point{
			X: math.Round((c.center.X+east/metresPerDegree/narrowing)*1e6) / 1e6,
			Y: math.Round((c.center.Y+north/metresPerDegree)*1e6) / 1e6,
		}}
		keywords = append(keywords[:0], roles[random.IntN(len(roles))])
		if second := roles[random.IntN(len(roles))]; random.IntN(2) == 0 && second != keywords[0] {
			keywords = append(keywords, second)
		}
		if what.Keywords {
			node.Keywords = keywords
		}
		if score := float64(random.IntN(51) + random.IntN(51)); what.Scores {
			node.Score, node.Scored = score, true
		}
		if err := to.AddNode(node); err != nil {
			return err
		}
	}
	return nil
}
