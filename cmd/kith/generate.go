package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"kith/algo/fault"
	"kith/internal/synth"
	"kith/procedures"
)

func newGenerate() *cobra.Command {
	command := &cobra.Command{
		Use:   "generate",
		Short: "Write a made-up graph to try: cities of people with mostly local friendships",
		Long:  "Write a made-up graph to try, as nodes.csv and edges.csv: cities of people with mostly local friendships.\nThe same flags give the same files.",
		Example: `  kith generate --nodes-count 100000 --out city
  kith detect --nodes city/nodes.csv --edges city/edges.csv -k 4 --distance 1km`,
	}
	var source synth.Source
	command.Flags().IntVar(&source.Nodes, "nodes-count", 10000, "how many people")
	command.Flags().Float64Var(&source.EdgesPerNode, "edges-per-node", 6, "friendships divided by people")
	command.Flags().Uint64Var(&source.Seed, "seed", 1, "another seed gives another graph")
	dir := command.Flags().StringP("out", "o", "", "the `folder` to write in; it is made if need be")
	must(command.MarkFlagDirname("out"))
	command.RunE = func(command *cobra.Command, _ []string) error {
		if info, err := os.Stat(*dir); *dir == "" || err == nil && !info.IsDir() {
			return fault.Invalid.Errorf("generate needs `out`, a folder to write nodes.csv and edges.csv in")
		}
		rows := int64(float64(source.Nodes) * (1 + source.EdgesPerNode))
		_, err := watched(command, func(watch procedures.Watcher) (any, error) {
			return nil, synth.WriteCSVContext(command.Context(), *dir, source, func(done int64) { watch.Tell(procedures.Writing, done, rows) })
		})
		return confirm(command, err, "Wrote %s and %s.", filepath.Join(*dir, "nodes.csv"), filepath.Join(*dir, "edges.csv"))
	}
	return command
}
