package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"kith/internal/spelling"
	"kith/procedures"
)

func quiet(command *cobra.Command) bool {
	quiet, _ := command.Flags().GetBool("quiet") // the root declares it
	return quiet
}

// terminalWidth returns the columns of standard output, or 0 if it is no terminal.
func terminalWidth() int {
	width, _, _ := term.GetSize(int(os.Stdout.Fd()))
	return max(width, 0)
}

// note tells the user something that is no part of the answer.
func note(command *cobra.Command, format string, values ...any) {
	if !quiet(command) {
		fmt.Fprintln(os.Stderr, describe(command, fmt.Sprintf(format, values...)))
	}
}

func warn(command *cobra.Command, message string) {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		fmt.Fprint(os.Stderr, "\r\x1b[K") // a progress bar may be on this line
	}
	fmt.Fprintln(os.Stderr, "kith: warning:", describe(command, message))
}

// advise respells a summary's warnings and hint, and prints them.
func advise(command *cobra.Command, summary *procedures.Summary) {
	for i, warning := range summary.Warnings {
		summary.Warnings[i] = describe(command, warning)
		warn(command, warning)
	}
	if summary.Hint != "" {
		summary.Hint = describe(command, summary.Hint)
		note(command, "kith: %s", summary.Hint)
	}
}

// printable keeps users' text from steering a terminal, or breaking a line or a table.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func count(n int64, singular, plural string) string {
	return humanize.Comma(n) + " " + english.PluralWord(int(n), singular, plural)
}

func milliseconds(ms float64) time.Duration {
	return time.Duration(ms * float64(time.Millisecond)).Round(time.Millisecond)
}

func summarise(s procedures.Summary) string {
	return fmt.Sprintf("%s covering %s (read %v, compute %v, write %v)", count(s.Communities, "community", "communities"),
		count(s.NodesCovered, "node", "nodes"), milliseconds(s.LoadMS), milliseconds(s.ComputeMS), milliseconds(s.WriteMS))
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// choice is a flag that takes one of a few words.
type choice struct {
	word  string
	among []string
}

func (c *choice) String() string { return c.word }
func (c *choice) Type() string   { return "text" }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.among, word) {
		return spelling.Unknown("value", word, c.among)
	}
	c.word = word
	return nil
}

// addChoice declares a flag whose default is the first of the words.
func addChoice(command *cobra.Command, title, name, help string, words ...string) *choice {
	c := &choice{words[0], words}
	section(command, title, func(flags *pflag.FlagSet) { flags.Var(c, name, help+": "+strings.Join(words, ", ")) })
	offer(command, name, words...)
	return c
}

func addListFormat(command *cobra.Command) *choice {
	return addChoice(command, outputSection, "format", "how to print", "table", "jsonl")
}

// printList prints items as JSON lines, or as a table whose rows cells makes.
func printList[T any](format *choice, items []T, heading []string, cells func(T) []any) error {
	if format.word == "jsonl" {
		for _, item := range items {
			if err := printJSON(stdout{}, item); err != nil {
				return err
			}
		}
		return nil
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.ToUpper(strings.Join(heading, "\t")))
	for _, item := range items {
		var row []string
		for _, cell := range cells(item) {
			row = append(row, printable(fmt.Sprint(cell)))
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for line := range strings.Lines(text.String()) {
		if _, err := fmt.Fprintln(stdout{}, strings.TrimRight(line, " \n")); err != nil {
			return err
		}
	}
	return nil
}
