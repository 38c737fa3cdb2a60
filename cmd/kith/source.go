package main

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/algo/fault"
	"kith/connector"
	"kith/connector/files"
	"kith/internal/databases"
)

// sourceFlags name a graph, in files or in a database.
type sourceFlags struct {
	files     files.Source
	db, graph string
}

func addSourceFlags(command *cobra.Command) *sourceFlags {
	s := new(sourceFlags)
	addFileFlags(command, &s.files)
	section(command, sourceSection, func(flags *pflag.FlagSet) {
		flags.StringVar(&s.db, "db", "", dbHelp)
		flags.StringVar(&s.graph, "graph", "", "the `name` of a graph in the database")
	})
	return s
}

// settle checks that the flags name one graph. What was typed prevails over the environment.
func (s *sourceFlags) settle(command *cobra.Command, needsEdges, writing bool) error {
	typed := command.Flags().Changed
	if typed("nodes") && !typed("graph") {
		s.graph = ""
	}
	if !typed("nodes") && !typed("edges") && (typed("graph") || typed("db") && !writing) {
		s.files.Nodes, s.files.Edges = "", ""
	}
	switch inFiles := s.files.Nodes != ""; {
	case s.graph != "" && (inFiles || s.files.Edges != ""):
		return fault.Invalid.Errorf("the graph is given twice; keep `nodes` and `edges`, or `db` and `graph`")
	case inFiles && typed("db") && !writing:
		return fault.Invalid.Errorf("`db` has no use beside `nodes` unless you `write` a result; leave one of them out")
	case inFiles && needsEdges && s.files.Edges == "":
		return fault.Invalid.Errorf("%s needs `edges`, the file of who knows whom; kith clusters works on locations alone", command.Name())
	case inFiles:
		return nil
	case s.graph != "" && s.db == "":
		return fault.Invalid.Errorf("`graph` needs `db`, the URL of the database that holds it")
	case s.graph == "" && typed("db"):
		return fault.Invalid.Errorf("`db` needs `graph`, the name of a graph in it; kith graphs list shows them")
	case s.graph == "":
		return fault.Invalid.Errorf("no graph is given; give `nodes` and `edges`, or `db` and `graph`; kith generate makes files to try")
	}
	return nil
}

func (s *sourceFlags) name() string { return cmp.Or(s.graph, filepath.Base(s.files.Nodes)) }

// use calls work with the graph.
func (s *sourceFlags) use(ctx context.Context, work func(connector.Source) error) error {
	if s.graph == "" {
		return work(s.files)
	}
	database, err := databases.Open(ctx, s.db)
	if err != nil {
		return err
	}
	defer database.Close()
	source, err := database.Source(ctx, s.graph)
	if err != nil {
		return err
	}
	return work(source)
}
