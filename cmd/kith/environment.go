package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/algo/fault"
)

// fromEnvironment annotates a flag that took its value from there.
const fromEnvironment = "environment"

func variableFor(flag string) string {
	return "KITH_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// readEnvironment gives each flag that is not on the command line the value of its variable. An empty variable
// counts as unset. pflag's Changed goes on meaning that a flag was typed.
func readEnvironment(command *cobra.Command) (err error) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		text := os.Getenv(variableFor(flag.Name))
		// KITH_VERSION is a likely name in anyone's deployment scripts.
		if strings.TrimSpace(text) == "" || flag.Changed || flag.Name == "help" || flag.Name == "version" {
			return
		}
		values := []string{text}
		if flag.Name == "db" {
			values = strings.Fields(text)
			if _, several := flag.Value.(pflag.SliceValue); !several {
				values = values[:1]
			}
		}
		for _, value := range values {
			if cause := flag.Value.Set(value); cause != nil {
				err = fault.Invalid.Errorf("%s: %w", variableFor(flag.Name), cause)
			}
		}
		must(command.Flags().SetAnnotation(flag.Name, fromEnvironment, nil))
	})
	return err
}

func ambient(flag *pflag.Flag) bool {
	_, found := flag.Annotations[fromEnvironment]
	return found
}

// blameEnvironment says where a flag that a message names came from, if it was never typed.
func blameEnvironment(command *cobra.Command, message string) (note string) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if ambient(flag) && strings.Contains(message, "`"+strings.ReplaceAll(flag.Name, "-", "_")+"`") {
			note += fmt.Sprintf(" (%s is set)", variableFor(flag.Name))
		}
	})
	return note
}
