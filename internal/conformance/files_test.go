package conformance

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kith/algo/geo"
	"kith/connector"
	"kith/connector/files"
)

// The databases' connectors run the suite in their own packages, beside their servers.
func TestFiles(t *testing.T) {
	Run(t, func(t *testing.T, from connector.Source) connector.Source {
		rows := Pull(t, Open(t, from), connector.Selection{Edges: true, Keywords: true, Scores: true})
		nodes, edges := [][]string{{"id", "lon", "lat", "keywords", "score"}}, [][]string{{"source", "target"}}
		if rows.In == geo.Plane {
			nodes[0][1], nodes[0][2] = "x", "y"
		}
		for _, node := range rows.Nodes {
			record := []string{node.ID, "", "", strings.Join(node.Keywords, ";"), ""}
			if node.Located {
				record[1], record[2] = fmt.Sprint(node.Location.X), fmt.Sprint(node.Location.Y)
			}
			if node.Scored {
				record[4] = fmt.Sprint(node.Score)
			}
			nodes = append(nodes, record)
		}
		for _, edge := range rows.Edges {
			edges = append(edges, edge[:])
		}
		return files.Source{Nodes: writeCSV(t, nodes), Edges: writeCSV(t, edges)}
	})
}

func writeCSV(t *testing.T, records [][]string) string {
	file, err := os.Create(filepath.Join(t.TempDir(), "rows.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if err := csv.NewWriter(file).WriteAll(records); err != nil {
		t.Fatal(err)
	}
	return file.Name()
}
