// Kith finds groups of people who are both tightly connected and near each other.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"strings"
	"syscall"
	_ "time/tzdata" // schedules name time zones, and small images have no zone files

	"github.com/spf13/cobra"

	"kith/algo/fault"
	"kith/internal/databases"
	"kith/procedures"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal has asked for a clean stop, a second ends the process at once.
	context.AfterFunc(ctx, stop)
	signal.Ignore(syscall.SIGPIPE)
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // graphs are arrays without pointers, so collecting often is cheap, and lowers the peak
	}

	command, err := newRoot().ExecuteContextC(ctx)
	switch {
	case err == nil || errors.Is(err, errClosedPipe):
		return
	case ctx.Err() != nil:
		err = errors.New("interrupted")
	}
	fmt.Fprintln(os.Stderr, "kith:", describe(command, err.Error())+blameEnvironment(command, err.Error()))
	os.Exit(exitCode(err))
}

func exitCode(err error) int {
	if kind := fault.KindOf(err); kind == fault.Invalid || kind == fault.NotFound {
		return 2
	}
	return 1
}

var (
	quotedName = regexp.MustCompile("`[a-z_]+`")
	lineBreak  = regexp.MustCompile(`\s*\n\s*`)
)

// describe makes a message fit to print: one line, with flags spelt as flags and no password.
func describe(command *cobra.Command, message string) string {
	message = quotedName.ReplaceAllStringFunc(procedures.CommandLine.Respell(message), func(quoted string) string {
		name := strings.Trim(quoted, "`")
		if command.Flags().Lookup(flagName(name)) == nil {
			return quoted
		}
		return procedures.CommandLine.Spell(name)
	})
	return printable(databases.Redact(lineBreak.ReplaceAllString(strings.TrimSpace(message), "; ")))
}

func flagName(option string) string { return strings.ReplaceAll(option, "_", "-") }
