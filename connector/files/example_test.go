package files_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"kith/algo/graph"
	"kith/connector"
	"kith/connector/files"
)

func ExampleSource() {
	ctx := context.Background()
	source := files.Source{Nodes: "-", Stdin: strings.NewReader("User ID;Latitude;Longitude\n007;48,86;2,35\n7;52,52;13,4\n")}
	reader, err := source.Open(ctx)
	if err != nil {
		log.Fatal(err)
	}
	builder := graph.NewBuilder(reader.Space())
	if err := reader.Pull(ctx, connector.Selection{}, builder); err != nil {
		log.Fatal(err)
	}
	if err := reader.Close(); err != nil {
		log.Fatal(err)
	}
	g := builder.Build()
	fmt.Println(g.ID(0), g.Point(0), g.ID(1), g.Point(1))
	// Output: 007 {2.35 48.86} 7 {13.4 52.52}
}
