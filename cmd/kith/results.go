package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"kith/algo/fault"
	"kith/internal/stored"
)

func newResults() *cobra.Command {
	results := &cobra.Command{Use: "results", Short: "List, schedule and drop stored results", Example: "  kith results list --db postgres://localhost/app"}
	results.AddCommand(newResultsList(), newResultsRuns(), newResultsSubmit(), newResultsCancel(), newResultsSchedule(),
		onResult("unschedule", "Stop refreshing a result on a schedule", "Unscheduled %q.", stored.Store.Unschedule),
		onResult("drop", "Delete a result and its runs", "Dropped %q.", stored.Store.Drop))
	return results
}

// resultsCommand returns a command that takes these positional arguments, with an example of them.
func resultsCommand(use, short, example string) *cobra.Command {
	words := strings.Fields(use)
	return &cobra.Command{
		Use: use, Short: short, Args: arguments(words[1:]...),
		Example: strings.TrimRight(fmt.Sprintf("  kith results %s --db postgres://localhost/app %s", words[0], example), " "),
	}
}

func onResult(name, short, done string, act func(stored.Store, context.Context, string) error) *cobra.Command {
	command := resultsCommand(name+" RESULT", short, "neighbours")
	return onStore(command, func(ctx context.Context, store stored.Store, given []string) error {
		return confirm(command, act(store, ctx, given[0]), done, given[0])
	})
}

func newResultsList() *cobra.Command {
	command := resultsCommand("list", "List the results", "")
	format := addListFormat(command)
	return onStore(command, func(ctx context.Context, store stored.Store, _ []string) error {
		results, err := store.Results(ctx)
		if err != nil {
			return err
		}
		return printList(format, results, []string{"result", "graph", "call", "run", "schedule", "next", "options"}, func(r stored.Result) []any {
			return []any{r.Name, r.Graph, r.Call, r.CurrentRun, r.Cron + " " + r.TimeZone, moment(r.NextRunAt), pairs(r.Arguments)}
		})
	})
}

func newResultsRuns() *cobra.Command {
	command := resultsCommand("runs [RESULT]", "List the runs of a result, or of all, newest first", "neighbours")
	command.Args = func(command *cobra.Command, given []string) error {
		return arguments()(command, given[min(len(given), 1):])
	}
	format := addListFormat(command)
	return onStore(command, func(ctx context.Context, store stored.Store, given []string) error {
		runs, err := store.Runs(ctx, strings.Join(given, ""))
		if err != nil {
			return err
		}
		return printList(format, runs, []string{"run", "result", "state", "progress", "started", "finished", "communities", "error"}, func(r stored.Run) []any {
			return []any{r.ID, r.Result, r.State, fmt.Sprintf("%.0f%%", 100*r.Progress), moment(r.StartedAt), moment(r.FinishedAt), r.Communities, describe(command, r.Error)}
		})
	})
}

func newResultsSubmit() *cobra.Command {
	command := resultsCommand("submit RESULT", "Have a sidecar refresh a result, and print the run's id at once", "neighbours")
	return onStore(command, func(ctx context.Context, store stored.Store, given []string) error {
		run, err := store.Submit(ctx, given[0])
		if err == nil {
			_, err = fmt.Fprintln(stdout{}, run)
		}
		return err
	})
}

func newResultsCancel() *cobra.Command {
	command := resultsCommand("cancel RUN", "Cancel a run that is queued or running", "17")
	return onStore(command, func(ctx context.Context, store stored.Store, given []string) error {
		run, err := strconv.ParseInt(given[0], 10, 64)
		if err != nil {
			return fault.Invalid.Errorf("%q is not a run's number; kith results runs lists them", given[0])
		}
		return confirm(command, store.Cancel(ctx, run), "Asked run %d to stop.", run)
	})
}

func newResultsSchedule() *cobra.Command {
	command := resultsCommand("schedule RESULT CRON", "Have a sidecar refresh a result on a schedule", "neighbours '0 3 * * *' --time-zone Europe/Paris")
	zone := command.Flags().String("time-zone", "UTC", "the `zone` that the schedule's times are in")
	return onStore(command, func(ctx context.Context, store stored.Store, given []string) error {
		return confirm(command, store.Schedule(ctx, given[0], given[1], *zone), "Scheduled %q. It is refreshed while kith serve runs on this database.", given[0])
	})
}

func moment(at *time.Time) string {
	if at == nil {
		return ""
	}
	return at.Local().Format("2006-01-02 15:04:05 MST")
}
