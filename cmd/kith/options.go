package main

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"kith/algo/fault"
	"kith/procedures"
)

// optionValue is the flag for an option. It keeps the text as typed, for procedures.Parse to judge.
type optionValue struct {
	procedures.Option
	text string
	set  bool
}

func (v *optionValue) String() string { return v.text }

func (v *optionValue) Set(text string) error {
	if v.set && v.Option.Type == procedures.Counts {
		text = v.text + "," + text
	}
	v.text, v.set = text, true
	return nil
}

// Type gives the placeholder in the help, where pflag prints none for bool.
func (v *optionValue) Type() string {
	if v.Option.Type == procedures.Boolean {
		return "bool"
	}
	return string(v.Option.Type)
}

var limitOptions = []string{"timeout", "max_memberships", "partial", "threads", "tile_size", "memory", "warm"}

func sectionOf(option procedures.Option) string {
	switch {
	case option.Writing:
		return outputSection
	case slices.Contains(limitOptions, option.Name):
		return limitsSection
	}
	return questionSection
}

// addOptions gives a command a flag for each option.
func addOptions(command *cobra.Command, options []procedures.Option) {
	for _, option := range options {
		help, shorthand := option.Help, ""
		if len(option.Choices) > 0 {
			help += ": " + strings.Join(option.Choices, ", ")
		}
		if option.Type == procedures.Area {
			help += ", or a file that holds one"
		}
		if option.Name == "k" {
			shorthand = "k"
		}
		section(command, sectionOf(option), func(flags *pflag.FlagSet) {
			flag := flags.VarPF(&optionValue{Option: option, text: option.Default}, flagName(option.Name), shorthand, help)
			if option.Type == procedures.Boolean {
				flag.NoOptDefVal = "true"
			}
		})
		if option.Type != procedures.Area {
			offer(command, flagName(option.Name), option.Choices...)
		}
	}
}

// givenOptions returns the options that were set. One for stored results that merely stands in the environment
// is left out unless writing.
func givenOptions(command *cobra.Command, writing bool) (options map[string]any, err error) {
	options = map[string]any{}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		value, isOption := flag.Value.(*optionValue)
		if !isOption || !value.set || value.Writing && !writing && ambient(flag) {
			return
		}
		options[value.Name] = value.text
		if value.Option.Type == procedures.Area {
			options[value.Name], err = readArea(value.Name, value.text)
		}
	})
	return options, err
}

// maxAreaBytes holds a detailed outline of a country.
const maxAreaBytes = 16 << 20

// readArea returns the content of the file that text names, or else text.
func readArea(option, text string) (string, error) {
	file, err := os.Open(text)
	if err != nil {
		if slices.Contains([]string{".geojson", ".json", ".wkt", ".txt"}, strings.ToLower(filepath.Ext(text))) {
			return "", fault.NotFound.Errorf("`%s`: %w", option, err)
		}
		return text, nil
	}
	defer file.Close()
	decoded := transform.NewReader(file, unicode.BOMOverride(unicode.UTF8.NewDecoder()))
	content, err := io.ReadAll(io.LimitReader(decoded, maxAreaBytes+1))
	switch {
	case err != nil:
		return "", fault.Invalid.Errorf("`%s`: %w", option, err)
	case len(content) > maxAreaBytes:
		return "", fault.Invalid.Errorf("`%s`: %s is over %d MiB; simplify the outline", option, text, maxAreaBytes>>20)
	}
	return string(content), nil
}
