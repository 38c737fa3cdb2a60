package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/procedures"
)

func optionTable() string {
	var rows []string
	takers := map[string][]string{}
	for _, call := range procedures.Calls() {
		for _, option := range call.Options {
			meaning := option.Help
			if option.Choices != nil {
				meaning += ": `" + strings.Join(option.Choices, "`, `") + "`"
			}
			row := fmt.Sprintf("| `%s` | CALLS | %s | %s |\n", procedures.CommandLine.Spell(option.Name), option.Default, meaning)
			if takers[row] = append(takers[row], call.Name); !slices.Contains(rows, row) {
				rows = append(rows, row)
			}
		}
	}
	table := "| option | for | default | meaning |\n|---|---|---|---|\n"
	for _, row := range rows {
		calls := strings.Join(takers[row], ", ")
		if len(takers[row]) == len(procedures.Calls()) {
			calls = "all"
		}
		table += strings.Replace(row, "CALLS", calls, 1)
	}
	return table
}

func TestTheOptionTableIsTheDeclaration(t *testing.T) {
	if want := optionTable(); !strings.Contains(pages(t)["command-line.md"], want+"\n") {
		t.Errorf("the options in docs/command-line.md should read:\n%s", want)
	}
}

func TestTheManualNamesEveryFlag(t *testing.T) {
	var manual strings.Builder
	for _, page := range pages(t) {
		manual.WriteString(page)
	}
	eachCommand(newRoot(), func(command *cobra.Command) {
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			spelt := procedures.CommandLine.Spell(flag.Name)
			if !flag.Hidden && !regexp.MustCompile(spelt+`[^-a-z]`).MatchString(manual.String()) {
				t.Errorf("no page names %s %s", command.CommandPath(), spelt)
			}
		})
	})
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	texts := pages(t)
	for name, page := range texts {
		for _, link := range regexp.MustCompile(`\]\((?:docs/|\.\./)?([\w-]+\.md)?(?:#([\w-]+))?\)`).FindAllStringSubmatch(page, -1) {
			target, found := texts[cmp.Or(link[1], name)]
			if !found || link[2] != "" && !slices.Contains(anchors(target), link[2]) {
				t.Errorf("%s has a broken link: [%s", name, link[0])
			}
		}
	}
}

func anchors(page string) (names []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}
