package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/algo/fault"
	"kith/connector"
	"kith/connector/files"
	"kith/internal/databases"
	"kith/internal/stored"
	"kith/procedures"
)

const dbHelp = "the database's `URL`: postgres://user@host/database or neo4j://user@host; passwords may be in PGPASSWORD, ~/.pgpass or NEO4J_PASSWORD"

var errNoDatabase = fault.Invalid.Errorf("no database is given; give its URL with `db`, or in KITH_DB")

// addDatabases declares a --db that is required, and may be given once for each kind of database.
func addDatabases(command *cobra.Command) *[]string {
	urls := new([]string)
	section(command, sourceSection, func(flags *pflag.FlagSet) { flags.StringArrayVar(urls, "db", nil, dbHelp+"; may be repeated") })
	command.PreRunE = func(*cobra.Command, []string) error {
		if len(*urls) == 0 {
			return errNoDatabase
		}
		return nil
	}
	return urls
}

// addDatabase declares a --db that is required.
func addDatabase(command *cobra.Command) *string {
	url := new(string)
	section(command, sourceSection, func(flags *pflag.FlagSet) { flags.StringVar(url, "db", "", dbHelp) })
	command.PreRunE = func(*cobra.Command, []string) error {
		if *url == "" {
			return errNoDatabase
		}
		return nil
	}
	return url
}

// onDatabase makes a command do work on the database of --db.
func onDatabase(command *cobra.Command, work func(context.Context, connector.Database, []string) error) *cobra.Command {
	url := addDatabase(command)
	command.RunE = func(command *cobra.Command, given []string) error {
		database, err := databases.Open(command.Context(), *url)
		if err != nil {
			return err
		}
		defer database.Close()
		return work(command.Context(), database, given)
	}
	return command
}

// onStore makes a command do work on the results stored in the database of --db.
func onStore(command *cobra.Command, work func(context.Context, stored.Store, []string) error) *cobra.Command {
	url := addDatabase(command)
	command.RunE = func(command *cobra.Command, given []string) error {
		return useStore(command.Context(), []string{*url}, nil, func(store stored.Store) error { return work(command.Context(), store, given) })
	}
	return command
}

func newInstall() *cobra.Command {
	command := &cobra.Command{
		Use:   "install",
		Short: "Create or upgrade what kith keeps in a database",
		Long:  "Create or upgrade what kith keeps in a database. It needs no superuser, and is safe to repeat.",
		Example: `  kith install --db postgres://localhost/app
  kith install --print > kith.sql`,
	}
	urls := addDatabases(command)
	needDatabase := command.PreRunE
	command.PreRunE = nil
	script := command.Flags().Bool("print", false, "print the statements for a new database instead of running them; --db only chooses the kind")
	command.RunE = func(command *cobra.Command, given []string) error {
		if *script {
			return printInstallScript(*urls)
		}
		if err := needDatabase(command, given); err != nil {
			return err
		}
		set, origins, err := databases.OpenAll(command.Context(), *urls...)
		if err != nil {
			return err
		}
		defer set.Close()
		for _, origin := range origins {
			if err := set[origin].Install(command.Context()); err != nil {
				return err
			}
			note(command, "kith is installed in %s, and up to date.", origin)
		}
		return nil
	}
	return command
}

func printInstallScript(urls []string) (err error) {
	origin := stored.Postgres
	if len(urls) > 0 {
		if origin, err = databases.OriginOf(urls[0]); err != nil {
			return err
		}
	}
	script, err := databases.InstallScript(origin)
	if err != nil {
		return err
	}
	_, err = io.WriteString(stdout{}, script)
	return err
}

func newLoad() *cobra.Command {
	command := &cobra.Command{
		Use:     "load",
		Short:   "Copy files into a database, and define them as a graph",
		Long:    "Copy files into a database, and define them as a graph. A graph loaded before under that name is replaced,\nunless the files are bad.",
		Example: `  kith load --db postgres://localhost/app --graph friends --nodes nodes.csv --edges edges.csv`,
	}
	var source files.Source
	var graph string
	addFileFlags(command, &source)
	section(command, sourceSection, func(flags *pflag.FlagSet) { flags.StringVar(&graph, "graph", "", "the `name` to give the graph") })
	locate := addChoice(command, sourceSection, "locate", "which location counts when a node has several rows", string(connector.Latest), string(connector.Frequent))
	locate.word, command.Flags().Lookup("locate").DefValue = "", ""
	return onDatabase(command, func(ctx context.Context, database connector.Database, _ []string) error {
		if graph == "" || source.Nodes == "" {
			return fault.Invalid.Errorf("load needs `graph`, the name to give, and the files: `nodes`, and usually `edges`")
		}
		loaded, err := watched(command, func(procedures.Watcher) (string, error) {
			nodes, edges, err := database.Load(ctx, graph, source, connector.Locate(locate.word))
			return fmt.Sprintf("%s and %s", count(nodes, "node", "nodes"), count(edges, "edge", "edges")), err
		})
		if err == nil {
			note(command, "Loaded %s as graph %q.", loaded, graph)
		}
		return err
	})
}
