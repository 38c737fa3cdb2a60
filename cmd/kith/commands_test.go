package main

import (
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/connector/files"
	"kith/procedures"
)

func eachCommand(command *cobra.Command, visit func(*cobra.Command)) {
	visit(command)
	for _, child := range command.Commands() {
		if child.Name() != "completion" {
			eachCommand(child, visit)
		}
	}
}

func TestEveryOptionIsAFlag(t *testing.T) {
	for _, call := range procedures.Calls() {
		for _, option := range call.Options {
			command, rest, err := newRoot().Find([]string{call.Name, procedures.CommandLine.Spell(option.Name) + "=7"})
			if err == nil {
				err = command.ParseFlags(rest)
			}
			if err != nil {
				t.Fatalf("%s: %v", call.Name, err)
			}
			if given, err := givenOptions(command, true); err != nil || !reflect.DeepEqual(given, map[string]any{option.Name: "7"}) {
				t.Errorf("%s %v gives %v, %v", call.Name, rest, given, err)
			}
		}
	}
}

func TestEveryFileOptionIsAFlag(t *testing.T) {
	var source files.Source
	command := new(cobra.Command)
	addFileFlags(command, &source)
	command.Flags().VisitAll(func(flag *pflag.Flag) { must(flag.Value.Set("true")) })
	for field, value := range reflect.ValueOf(source).Fields() {
		if value.IsZero() && field.Name != "Stdin" {
			t.Errorf("no flag sets %s", field.Name)
		}
	}
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	eachCommand(newRoot(), func(command *cobra.Command) {
		if command.Short == "" || !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("%s lacks a summary or an example of itself", command.CommandPath())
		}
		checkCommands(t, command.CommandPath(), command.Example)
	})
}
