package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"kith/internal/output"
	"kith/internal/synth"
	"kith/procedures"
)

// demoRows lets the whole text fit on one screen.
const demoRows = 6

const demoIntroduction = `A made-up city has %s and %s. People are named after where they live.

Which groups are both close-knit and close by? Here, everyone in a community has at least
4 friends in it (-k 4), and all their homes fit in a circle 1 km across (--distance 1km).
Communities can overlap, and those that do form a family. The largest are:

`

const demoNextSteps = `
See them on a map, in any browser and offline:

  %[1]s

Then try it on files:

  %[2]s generate --nodes-count 20000 --out city
  %[2]s detect --nodes city/nodes.csv --edges city/edges.csv -k 4 --distance 1km --top 10
  %[2]s tune --nodes city/nodes.csv --edges city/edges.csv
`

func newDemo() *cobra.Command {
	command := &cobra.Command{
		Use:     "demo",
		Short:   "Find the communities of a made-up city, and draw them on a map",
		Example: "  kith demo\n  kith demo --out city.html",
	}
	out := command.Flags().StringP("out", "o", "kith-demo.html", "the `file` to write the map to")
	command.RunE = func(command *cobra.Command, _ []string) error {
		request, err := procedures.Parse(procedures.Detect, map[string]any{"k": 4, "distance": "1km"}, procedures.CommandLine)
		if err != nil {
			return err
		}
		outcome, err := procedures.Run(command.Context(), request, synth.Demo(), nil)
		if err != nil {
			return err
		}
		options := output.Options{Title: "A made-up city", Arguments: request.Arguments, Width: terminalWidth(), Dialect: procedures.CommandLine}
		if err := writeTo(*out, func(w io.Writer) error { return output.Write(w, "html", outcome, options) }); err != nil || *out == "-" {
			return err
		}
		page, err := filepath.Abs(*out)
		if err != nil {
			return err
		}
		var text strings.Builder
		fmt.Fprintf(&text, demoIntroduction, count(outcome.Summary.Nodes, "person", "people"), count(outcome.Summary.Edges, "friendship", "friendships"))
		outcome.Communities = outcome.Communities[:min(len(outcome.Communities), demoRows)]
		if err := output.Write(&text, "table", outcome, options); err != nil {
			return err
		}
		fmt.Fprintf(&text, demoNextSteps, page, invocation())
		_, err = io.WriteString(stdout{}, text.String())
		return err
	}
	return command
}

// invocation returns what the user would type to run this program again.
func invocation() string {
	if strings.Contains(os.Args[0], "go-build") {
		return "go run ./cmd/kith"
	}
	return os.Args[0]
}
