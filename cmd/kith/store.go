package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/databases"
	"kith/internal/sidecar"
	"kith/internal/stored"
	"kith/procedures"
)

// useStore calls work with the store in the first database. Recipes may read graphs from any of them, or files.
func useStore(ctx context.Context, urls []string, files connector.Source, work func(stored.Store) error) error {
	set, origins, err := databases.OpenAll(ctx, urls...)
	if err != nil {
		return err
	}
	defer set.Close()
	// Nobody shares this process, so a request's own budget is the only bound.
	host := sidecar.New(sidecar.Config{Databases: set, Files: files, Limits: sidecar.Limits{Runs: 1, Memory: math.MaxInt64}})
	return work(set.Stores(host)[origins[0]])
}

func (a *ask) store(w io.Writer, request *procedures.Request) (err error) {
	recipe := stored.Recipe{Origin: stored.Files, Graph: a.source.name(), Call: request.Call, Arguments: request.Arguments}
	urls := []string{cmp.Or(a.resultStore, a.source.db)}
	if a.source.graph != "" {
		urls = append(urls, a.source.db)
		if recipe.Origin, err = databases.OriginOf(a.source.db); err != nil {
			return err
		}
	}
	return useStore(a.Context(), urls, a.source.files, func(store stored.Store) error {
		return reportRun(a.Command, w, a.format, func(watch procedures.Watcher) (stored.Run, error) {
			return store.Write(a.Context(), a.result, recipe, watch)
		})
	})
}

// reportRun does a stored run and prints how it went. It fails unless the run was published.
func reportRun(command *cobra.Command, w io.Writer, format *choice, do func(procedures.Watcher) (stored.Run, error)) error {
	run, err := watched(command, do)
	if err != nil {
		return err
	}
	if run.State != stored.Succeeded {
		return fault.Unexpected.Errorf("run %d of %q ended as %s: %s", run.ID, run.Result, run.State, run.Error)
	}
	advise(command, &run.Summary)
	if format.word == "stats" {
		return printJSON(w, run)
	}
	if quiet(command) {
		return nil
	}
	_, err = fmt.Fprintf(w, "Stored %q, run %d: %s.\n", run.Result, run.ID, summarise(run.Summary))
	return err
}

func newRefresh() *cobra.Command {
	command := &cobra.Command{
		Use:   "refresh RESULT",
		Short: "Compute a stored result again; for cron and Airflow",
		Long: `Compute a stored result again from current data, in this process. No sidecar is needed.

The exit code is 0 only if the new run was published. Otherwise readers still see the previous run, whole.
For a Neo4j graph whose result is in PostgreSQL, give both databases, PostgreSQL first.`,
		Example: `  kith refresh --db postgres://localhost/app neighbours
  kith refresh --db postgres://localhost/app --db neo4j://localhost neighbours --format stats`,
		Args: arguments("RESULT"),
	}
	urls := addDatabases(command)
	format := addChoice(command, outputSection, "format", "how to print the summary", "table", "stats")
	command.RunE = func(command *cobra.Command, given []string) error {
		return useStore(command.Context(), *urls, nil, func(store stored.Store) error {
			return reportRun(command, stdout{}, format, func(watch procedures.Watcher) (stored.Run, error) {
				return store.Refresh(command.Context(), given[0], watch)
			})
		})
	}
	return command
}
