package output

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/procedures"
)

func writeCSV(w *bufio.Writer, outcome *procedures.Outcome, _ Options) error {
	plane := outcome.Graph.Space() == geo.Plane
	header := []string{"id", "family", "size", "edges", "density", "lat", "lon", "diameter", "radius", "partial", "members"}
	if plane {
		header[5], header[6] = "x", "y"
	}
	rows := csv.NewWriter(w)
	if err := rows.Write(header); err != nil {
		return err
	}
	number := func(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
	radius := ""
	if outcome.Summary.Radius != nil {
		radius = number(*outcome.Summary.Radius)
	}
	for _, c := range outcome.Communities {
		row := []string{
			c.ID.String(), c.Family.String(), strconv.Itoa(len(c.Members)), strconv.Itoa(c.Edges), number(c.Density()),
			"", "", "", radius, strconv.FormatBool(outcome.Summary.Partial), memberList(outcome.Graph, c.Members),
		}
		if c.Located {
			if row[5], row[6], row[7] = number(c.Circle.Center.Y), number(c.Circle.Center.X), number(c.Circle.Diameter); plane {
				row[5], row[6] = row[6], row[5]
			}
		}
		if err := rows.Write(row); err != nil {
			return err
		}
	}
	rows.Flush()
	return rows.Error()
}

// memberList writes ids as a JSON array, which no spreadsheet takes for a number, a date or a formula. It
// escapes whatever could start a new cell or a formula in one that splits on another delimiter.
func memberList(g *graph.Graph, members []int32) string {
	var list strings.Builder
	separator := `["`
	for _, v := range members {
		list.WriteString(separator)
		separator = `","`
		for _, r := range g.ID(v) {
			if unicode.IsPrint(r) && !strings.ContainsRune(`"\,;=|`, r) {
				list.WriteRune(r)
				continue
			}
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(&list, `\u%04x`, unit)
			}
		}
	}
	return list.String() + `"]`
}
