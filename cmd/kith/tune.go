package main

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/algo/fault"
	"kith/connector"
	"kith/procedures"
)

// tuneOptions are the options of detect that every trial shares.
var tuneOptions = []string{"cohesion", "closeness", "similarity", "min_size", "within", "mutual", "drop_origin", "locate", "threads"}

func newTune() *cobra.Command {
	command := &cobra.Command{
		Use:   "tune",
		Short: "Try a grid of k and distance, and suggest a setting",
		Example: `  kith tune --nodes nodes.csv --edges edges.csv
  kith tune --db postgres://localhost/app --graph friends -k 3,5,8 --distance 500m,2km,10km --budget 1m`,
	}
	var options procedures.TuneOptions
	section(command, questionSection, func(flags *pflag.FlagSet) {
		flags.IntSliceVarP(&options.Ks, "k", "k", nil, "the `values` of k to try")
		flags.StringSliceVar(&options.Distances, "distance", nil, "the `lengths` to try; by default they follow those of the graph's edges")
		flags.DurationVar(&options.Budget, "budget", 20*time.Second, "the time for the whole grid, once the graph is read")
	})
	source, format := addSourceFlags(command), addListFormat(command)
	detect, err := procedures.LookUp(procedures.Detect)
	must(err)
	addOptions(command, slices.DeleteFunc(detect.Options, func(o procedures.Option) bool { return !slices.Contains(tuneOptions, o.Name) }))

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if options.Budget <= 0 {
			return fault.Invalid.Errorf("`budget` must be above 0; try 1m")
		}
		if options.Arguments, err = givenOptions(command, false); err != nil {
			return err
		}
		if err := source.settle(command, true, false); err != nil {
			return err
		}
		return source.use(command.Context(), func(graph connector.Source) error {
			tuning, err := watched(command, func(watch procedures.Watcher) (*procedures.Tuning, error) {
				return procedures.Tune(command.Context(), graph, options, watch)
			})
			if err != nil {
				return err
			}
			return printTuning(command, format, tuning)
		})
	}
	return command
}

func printTuning(command *cobra.Command, format *choice, tuning *procedures.Tuning) error {
	for _, warning := range tuning.Warnings {
		warn(command, warning)
	}
	type row struct {
		procedures.Trial
		Suggested bool `json:"suggested"`
	}
	var rows []row
	for _, trial := range tuning.Trials {
		rows = append(rows, row{trial, tuning.Suggested != nil && trial == *tuning.Suggested})
	}
	err := printList(format, rows, []string{"distance", "k", "communities", "families", "nodes covered", "time", ""}, func(r row) []any {
		if !r.Finished {
			return []any{r.Distance, r.K, "-", "-", "-", "too long", ""}
		}
		covered := fmt.Sprintf("%s (%.0f%%)", humanize.Comma(r.NodesCovered), 100*float64(r.NodesCovered)/float64(max(tuning.Nodes, 1)))
		cells := []any{r.Distance, r.K, humanize.Comma(r.Communities), humanize.Comma(r.Families), covered, milliseconds(r.ComputeMS), ""}
		if r.Suggested {
			cells[len(cells)-1] = "<- suggested"
		}
		return cells
	})
	if err != nil {
		return err
	}
	advice := "No suggestion: " + tuning.Reason + "."
	if best := tuning.Suggested; best != nil {
		advice = "Try -k " + strconv.Itoa(best.K) + " --distance " + best.Distance + ": " + tuning.Reason + "."
	}
	if format.word == "jsonl" {
		note(command, "%s", advice)
		return nil
	}
	_, err = fmt.Fprintf(stdout{}, "\n%s\n", describe(command, advice))
	return err
}
