package output

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/rivo/uniseg"

	"kith/algo/community"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/procedures"
)

const (
	defaultWidth = 100
	membersWidth = 24 // the least; figures are left out to make room for it
	gap          = "  "
)

type column struct {
	title string
	left  bool
	cells []string
}

func (c column) width() int {
	width := len(c.title)
	for _, cell := range c.cells {
		width = max(width, len(cell))
	}
	return width
}

func writeTable(w *bufio.Writer, outcome *procedures.Outcome, options Options) error {
	if len(outcome.Communities) > 0 {
		columns, room := fitColumns(figures(outcome), cmp.Or(options.Width, defaultWidth))
		widths := make([]int, len(columns))
		for i, c := range columns {
			if widths[i] = c.width(); c.left {
				widths[i] = -widths[i]
			}
			fmt.Fprintf(w, "%*s"+gap, widths[i], c.title)
		}
		fmt.Fprintln(w, "MEMBERS")
		for row := range outcome.Communities {
			for i, c := range columns {
				fmt.Fprintf(w, "%*s"+gap, widths[i], c.cells[row])
			}
			fmt.Fprintln(w, someMembers(outcome.Graph, outcome.Communities[row].Members, room))
		}
		fmt.Fprintln(w)
	}
	_, err := fmt.Fprintln(w, totals(outcome))
	return err
}

// figures returns the columns that stand before the members.
func figures(outcome *procedures.Outcome) []column {
	space, families := outcome.Graph.Space(), map[community.FamilyID]int{}
	columns := []column{{title: "COMMUNITY", left: true}, {title: "FAMILY"}, {title: "SIZE"}, {title: "EDGES"}, {title: "DIAMETER"}, {title: "LAT"}, {title: "LON"}}
	if space == geo.Plane {
		columns[5].title, columns[6].title = "X", "Y"
	}
	located := false
	for _, c := range outcome.Communities {
		if families[c.Family] == 0 {
			families[c.Family] = len(families) + 1
		}
		cells := []string{c.ID.String(), strconv.Itoa(families[c.Family]), strconv.Itoa(len(c.Members)), strconv.Itoa(c.Edges), "-", "-", "-"}
		if at := c.Circle.Center; c.Located && space == geo.Plane {
			cells[5], cells[6] = significant(at.X, 8), significant(at.Y, 8)
		} else if c.Located {
			cells[5], cells[6] = fmt.Sprintf("%.4f", at.Y), fmt.Sprintf("%.4f", at.X)
		}
		if c.Located {
			cells[4], located = length(space, c.Circle.Diameter), true
		}
		for i, cell := range cells {
			columns[i].cells = append(columns[i].cells, cell)
		}
	}
	if !located {
		columns = columns[:4]
	}
	if outcome.Call == procedures.Clusters {
		columns = slices.Delete(columns, 3, 4)
	}
	return columns
}

// fitColumns leaves out the least useful figures until the members have room, and returns how much they have.
func fitColumns(columns []column, width int) (kept []column, room int) {
	for _, dispensable := range [][]string{nil, {"EDGES"}, {"LAT", "LON", "X", "Y"}, {"DIAMETER"}, {"FAMILY"}} {
		columns, room = slices.DeleteFunc(columns, func(c column) bool { return slices.Contains(dispensable, c.title) }), width
		for _, c := range columns {
			room -= c.width() + len(gap)
		}
		if room >= membersWidth {
			break
		}
	}
	return columns, max(room, 12)
}

// someMembers lists as many members as fit, and counts the rest.
func someMembers(g *graph.Graph, members []int32, room int) string {
	var list strings.Builder
	for i, v := range members {
		id, rest := harmless(g.ID(v)), ""
		if i > 0 {
			id = " " + id
		}
		if left := len(members) - i - 1; left > 0 {
			rest = " +" + strconv.Itoa(left)
		}
		width := uniseg.StringWidth(id)
		if width+len(rest) > room && i == 0 {
			return shorten(id, room-len(rest)-1) + "…" + rest
		} else if width+len(rest) > room {
			return list.String() + " +" + strconv.Itoa(len(members)-i)
		}
		list.WriteString(id)
		room -= width
	}
	return list.String()
}

func shorten(text string, room int) string {
	end := 0
	for characters := uniseg.NewGraphemes(text); characters.Next(); {
		if room -= characters.Width(); room < 0 {
			break
		}
		_, end = characters.Positions()
	}
	return text[:end]
}

// harmless quotes an id that could move the cursor, reverse the text, or pass for two ids or for the count.
func harmless(id string) string {
	if !utf8.ValidString(id) || id[0] == '+' || strings.ContainsFunc(id, func(r rune) bool { return r == ' ' || r == '"' || !unicode.IsPrint(r) }) {
		return strconv.Quote(id)
	}
	return id
}

func totals(outcome *procedures.Outcome) string {
	count := func(n int64, one, many string) string {
		return humanize.Comma(n) + " " + english.PluralWord(int(n), one, many)
	}
	one, many := "community", "communities"
	if outcome.Call == procedures.Clusters {
		one, many = "cluster", "clusters"
	}
	summary, line := outcome.Summary, "No "+many
	if len(outcome.Communities) > 0 {
		line = count(summary.Communities, one, many) + " in " + count(summary.Families, "family", "families") +
			", covering " + count(summary.NodesCovered, "node", "nodes")
	}
	if summary.Radius != nil {
		line += " within " + length(outcome.Graph.Space(), *summary.Radius) + " of the point"
	}
	if summary.Partial {
		return line + ".\nPARTIAL: a limit cut this answer short."
	}
	return line + "."
}

func length(space geo.Space, value float64) string {
	switch {
	case space == geo.Plane:
		return significant(value, 4)
	case value < 999.5:
		return fmt.Sprintf("%.0f m", value)
	case value < 100e3:
		return fmt.Sprintf("%.2f km", value/1000)
	}
	return fmt.Sprintf("%.0f km", value/1000)
}

func significant(value float64, digits int) string {
	if size := math.Abs(value); size >= math.Pow10(digits-1) && size < 1e12 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', digits, 64)
}
