package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const sectionKey = "section"

// The sections of a command's help, in order.
const (
	questionSection = "Question"
	sourceSection   = "Source"
	outputSection   = "Output"
	flagsSection    = "Flags"
	limitsSection   = "Limits"
	filesSection    = "Files (what is left out is detected)"
)

var sections = []string{questionSection, sourceSection, outputSection, flagsSection, limitsSection, filesSection}

// section declares flags under a heading of the help.
func section(command *cobra.Command, title string, declare func(*pflag.FlagSet)) {
	flags := pflag.NewFlagSet(title, pflag.ContinueOnError)
	flags.SortFlags = false
	declare(flags)
	flags.VisitAll(func(flag *pflag.Flag) { must(flags.SetAnnotation(flag.Name, sectionKey, []string{title})) })
	command.Flags().AddFlagSet(flags)
}

// offer has the shell complete a flag with these words and no file names.
func offer(command *cobra.Command, flag string, choices ...string) {
	must(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

func useSectionedHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("sections", flagSections)
	root.SetUsageTemplate(`Usage:
  {{if .HasAvailableSubCommands}}{{.CommandPath}} COMMAND{{else}}{{.UseLine}}{{end}}{{if .HasExample}}

Examples:
{{.Example}}{{end}}{{if .HasAvailableSubCommands}}{{range $group := .Groups}}

{{.Title}}{{range $.Commands}}{{if eq .GroupID $group.ID}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}{{end}}

{{if .Groups}}Other{{else}}Commands{{end}}:{{range .Commands}}{{if and (eq .GroupID "") .IsAvailableCommand}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}{{end}}
{{sections .}}{{if .HasAvailableSubCommands}}
"{{.CommandPath}} COMMAND --help" has examples for each command.
{{end}}`)
}

func flagSections(command *cobra.Command) string {
	var text strings.Builder
	for _, title := range sections {
		flags := pflag.NewFlagSet(title, pflag.ContinueOnError)
		flags.SortFlags = false
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if in := flag.Annotations[sectionKey]; slices.Contains(in, title) || in == nil && title == flagsSection {
				flags.AddFlag(flag)
			}
		})
		if flags.HasAvailableFlags() {
			text.WriteString("\n" + title + ":\n" + flags.FlagUsagesWrapped(terminalWidth()))
		}
	}
	return text.String()
}
