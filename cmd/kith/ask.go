package main

import (
	"fmt"
	"io"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/output"
	"kith/procedures"
)

var askExamples = map[string]string{
	procedures.Detect: `  kith detect --nodes nodes.csv --edges edges.csv -k 4 --distance 1km
  kith detect --nodes nodes.csv --edges edges.csv -k 4 --distance 2km --cohesion truss --out map.html
  kith detect --db postgres://localhost/app --graph friends -k 4 --distance 1km --write neighbours`,
	procedures.Search: `  kith search --nodes nodes.csv --edges edges.csv --node 42 -k 4 --distance 2km
  kith search --db neo4j://localhost --graph friends --node 42 -k 4 --distance 2km --diverse 5`,
	procedures.Nearest: `  kith nearest --nodes nodes.csv --edges edges.csv --lat 39.7 --lon -105 -k 4 --need healer=2,tank=1`,
	procedures.Clusters: `  kith clusters --nodes nodes.csv --distance 500m --min-size 10
  kith clusters --nodes nodes.csv --distance 500m --closeness square --top 5 --out clusters.geojson`,
}

// ask is the command for one of the calls.
type ask struct {
	*cobra.Command
	source              *sourceFlags
	format              *choice
	out                 string
	output              output.Options
	result, resultStore string
	estimate            bool
}

func newAsk(call procedures.Call) *cobra.Command {
	a := &ask{Command: &cobra.Command{Use: call.Name, Short: call.Summary, Example: askExamples[call.Name]}}
	a.source = addSourceFlags(a.Command)
	a.format = addChoice(a.Command, outputSection, "format", "how to print, unless the ending of --out says", output.Formats()...)
	section(a.Command, outputSection, func(flags *pflag.FlagSet) {
		flags.StringVarP(&a.out, "out", "o", "", "write to this `file` instead of standard output")
		flags.StringVar(&a.output.Basemap, "basemap", "", "street `tiles` for html: osm or a URL template; their server learns where you look")
		flags.BoolVar(&a.estimate, "estimate", false, "only say how many nodes, edges, tiles and bytes the run would take")
		flags.StringVar(&a.result, "write", "", "store the answer in the database, as a result with this `name`")
		flags.StringVar(&a.resultStore, "write-db", "", "store it in the database at this `URL` instead of in --db")
	})
	addOptions(a.Command, call.Options)
	a.RunE = func(*cobra.Command, []string) error { return a.run() }
	return a.Command
}

func (a *ask) run() error {
	request, err := a.check()
	if err != nil {
		return err
	}
	if request.Given("memory") {
		const mappedProgram = 28 << 20 // resident, but not counted by the runtime
		debug.SetMemoryLimit(max(request.Memory-mappedProgram, request.Memory/2))
	}
	var summary *procedures.Summary
	err = writeTo(a.out, func(w io.Writer) error {
		if a.result != "" && !a.estimate {
			return a.store(w, request)
		}
		return a.source.use(a.Context(), func(source connector.Source) (err error) {
			if a.estimate {
				return a.printEstimate(w, request, source)
			}
			summary, err = a.printAnswer(w, request, source)
			return err
		})
	})
	if err == nil && summary != nil && a.out != "" && a.out != "-" {
		note(a.Command, "Wrote %s: %s.", a.out, summarise(*summary))
	}
	return err
}

// check refuses all that can be refused before anything is read.
func (a *ask) check() (*procedures.Request, error) {
	typed, writing := a.Flags().Changed, a.result != ""
	options, err := givenOptions(a.Command, writing)
	if err != nil {
		return nil, err
	}
	request, err := procedures.Parse(a.Name(), options, procedures.CommandLine)
	if err != nil {
		return nil, err
	}
	if suggested := output.FormatOf(a.out); !typed("format") && suggested != "" {
		a.format.word = suggested
	} else if !typed("format") && a.format.word == "table" && filepath.Ext(a.out) != "" {
		warn(a.Command, fmt.Sprintf("%s will hold a plain table, since its ending names no format; choose one with `format`", a.out))
	}
	plain := a.format.word == "table" || a.format.word == "stats"
	switch option, writes := request.Writes(); {
	case typed("write") && !writing:
		return nil, fault.Invalid.Errorf("`write` is empty; give the result a name")
	case writes && !writing:
		return nil, fault.Invalid.Errorf("`%s` applies only to a stored result; add `write`, or leave it out", option)
	case typed("write-db") && !writing:
		return nil, fault.Invalid.Errorf("`write_db` needs `write`, the name to store the result under")
	case writing && a.source.db == "" && a.resultStore == "":
		return nil, fault.Invalid.Errorf("`write` stores in a database; add `db`, or use `out` for a file")
	case writing && !plain && (typed("format") || typed("out")):
		return nil, fault.Invalid.Errorf("`write` stores the answer and prints only a summary; leave out `format` and `out`, or choose stats")
	case a.estimate && !plain && a.format.word != "jsonl" && (typed("format") || typed("out")):
		return nil, fault.Invalid.Errorf("`estimate` prints only figures; leave out `format` and `out`, or choose stats")
	case request.Warm:
		return nil, fault.Invalid.Errorf("`warm` applies only to calls that go through the sidecar, from SQL, Cypher or HTTP; leave it out")
	}
	if err := a.source.settle(a.Command, a.Name() != procedures.Clusters, writing); err != nil {
		return nil, err
	}
	if a.format.word != "html" && !typed("basemap") {
		a.output.Basemap = ""
	}
	a.output.Title, a.output.Arguments, a.output.Dialect = a.source.name(), request.Arguments, procedures.CommandLine
	if a.out == "" {
		a.output.Width = terminalWidth()
	}
	if err := output.Check(a.format.word, a.output); err != nil {
		return nil, err
	}
	return request, refuseToReplace(a.out, a.source.files.Nodes, a.source.files.Edges)
}

func (a *ask) printAnswer(w io.Writer, request *procedures.Request, source connector.Source) (*procedures.Summary, error) {
	outcome, err := watched(a.Command, func(watch procedures.Watcher) (*procedures.Outcome, error) {
		return procedures.Run(a.Context(), request, source, watch)
	})
	if err != nil {
		return nil, err
	}
	advise(a.Command, &outcome.Summary)
	began := time.Now()
	err = output.Write(interruptible{a.Context(), w}, a.format.word, outcome, a.output)
	outcome.Summary.WriteMS = float64(time.Since(began).Microseconds()) / 1000
	return &outcome.Summary, err
}

func (a *ask) printEstimate(w io.Writer, request *procedures.Request, source connector.Source) error {
	e, err := procedures.Estimate(a.Context(), request, source)
	if err != nil {
		return err
	}
	if a.format.word != "table" {
		return printJSON(w, e)
	}
	_, err = fmt.Fprintf(w, "nodes   %s\nedges   %s\ntiles   %s\nmemory  %s\n",
		humanize.Comma(e.Nodes), humanize.Comma(e.Edges), humanize.Comma(e.Tiles), humanize.IBytes(uint64(e.MemoryBytes)))
	return err
}
