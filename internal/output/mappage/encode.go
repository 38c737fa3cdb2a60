package mappage

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/procedures"
)

// Beyond these a browser tab runs out of memory or patience.
const (
	maxNodes       = 1_000_000
	maxMemberships = 50_000_000
)

// description is all of the page's data but the long lists. web/answer.js reads both.
type description struct {
	Title    string      `json:"title"`
	Call     string      `json:"call"`
	Question [][2]string `json:"question"`
	Plane    bool        `json:"plane"`
	Partial  bool        `json:"partial"`
	Radius   *float64    `json:"radius"`
	Hint     string      `json:"hint"`
	Warnings []string    `json:"warnings"`
	Basemap  *Basemap    `json:"basemap"`

	// Only members are on the page: nobody else's home leaves the data.
	IDs      []string   `json:"ids"`
	X        []*float64 `json:"x"`
	Y        []*float64 `json:"y"`
	Keywords [][]string `json:"keywords"` // empty if no node has any

	Communities []entry `json:"communities"`
}

type entry struct {
	ID     string      `json:"id"`
	Family string      `json:"family"`
	Edges  int         `json:"edges"`
	Circle *[3]float64 `json:"circle"` // x, y and diameter
}

// encode returns the description, and the lists: each community's members, then each node's later friends.
func encode(outcome *procedures.Outcome, options Options) (packedDescription, packedLists string, err error) {
	g, summary := outcome.Graph, outcome.Summary
	if summary.NodesCovered > maxNodes || summary.Memberships > maxMemberships {
		return "", "", fault.Limit.Errorf("a page holds up to %s nodes and %s memberships; narrow the answer with `within`, `top` or `diverse`, or use the geojson format",
			humanize.Comma(maxNodes), humanize.Comma(maxMemberships))
	}
	d := description{
		Title: options.Title, Call: outcome.Call, Question: question(options.Arguments), Plane: g.Space() == geo.Plane,
		Partial: summary.Partial, Radius: summary.Radius, Hint: summary.Hint, Warnings: summary.Warnings, Basemap: options.Basemap,
	}
	holders := make([][]int32, g.Len())
	for i, c := range outcome.Communities {
		e := entry{ID: c.ID.String(), Family: c.Family.String(), Edges: c.Edges}
		if c.Located {
			e.Circle = &[3]float64{c.Circle.Center.X, c.Circle.Center.Y, c.Circle.Diameter}
		}
		d.Communities = append(d.Communities, e)
		for _, v := range c.Members {
			holders[v] = append(holders[v], int32(i))
		}
	}
	members := g.Select(func(v int32) bool { return holders[v] != nil })
	numbers := make([]int32, g.Len())
	for i, v := range members {
		node := g.Node(v)
		numbers[v], d.IDs, d.X, d.Y = int32(i), append(d.IDs, node.ID), append(d.X, nil), append(d.Y, nil)
		if node.Located {
			d.X[i], d.Y[i] = new(node.Location.X), new(node.Location.Y)
		}
		d.Keywords = append(d.Keywords, node.Keywords)
	}
	if !slices.ContainsFunc(d.Keywords, func(keywords []string) bool { return keywords != nil }) {
		d.Keywords = nil
	}
	var lists []byte
	for _, c := range outcome.Communities {
		lists = appendList(lists, c.Members, numbers)
	}
	var friends []int32
	for _, v := range members {
		// Other edges are left out, since a tiled run does not keep them.
		friends = slices.DeleteFunc(append(friends[:0], g.Neighbors(v)...), func(w int32) bool { return w < v || !intersect(holders[v], holders[w]) })
		lists = appendList(lists, friends, numbers)
	}
	text, err := json.Marshal(d)
	return pack(text), pack(lists), err
}

// appendList writes a length and then the gaps between ascending numbers, mostly a byte each.
func appendList(to []byte, nodes, numbers []int32) []byte {
	to = binary.AppendUvarint(to, uint64(len(nodes)))
	previous := int32(0)
	for _, v := range nodes {
		to, previous = binary.AppendUvarint(to, uint64(numbers[v]-previous)), numbers[v]
	}
	return to
}

func intersect(a, b []int32) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	return slices.ContainsFunc(a, func(value int32) bool {
		_, found := slices.BinarySearch(b, value)
		return found
	})
}

// question lists the arguments that shape the answer, as opposed to how it was computed.
func question(arguments map[string]any) (pairs [][2]string) {
	for _, name := range slices.Sorted(maps.Keys(arguments)) {
		if slices.Contains([]string{"threads", "tile_size", "memory", "timeout", "warm", "max_memberships", "partial"}, name) {
			continue
		}
		value, isText := arguments[name].(string)
		if !isText {
			encoded, _ := json.Marshal(arguments[name]) // a request's arguments are fit for JSON
			value = string(encoded)
		}
		pairs = append(pairs, [2]string{strings.ReplaceAll(name, "_", " "), fmt.Sprintf("%.200s", value)})
	}
	return pairs
}

// pack returns data gzipped, as a JSON string in base64.
func pack(data []byte) string {
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	_, _ = zipper.Write(data) // a Buffer takes everything
	_ = zipper.Close()
	return `"` + base64.StdEncoding.EncodeToString(packed.Bytes()) + `"`
}
