package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/databases"
	"kith/internal/stored"
)

type finding struct {
	Database stored.Origin `json:"database"`
	connector.Finding
}

func newDoctor() *cobra.Command {
	command := &cobra.Command{
		Use:     "doctor",
		Short:   "Say what a database lacks, and the command that mends it",
		Long:    "Say what a database lacks, and the command that mends it. The exit code is 1 if a check failed; warnings leave it 0.",
		Example: `  kith doctor --db postgres://localhost/app`,
	}
	urls, format := addDatabases(command), addListFormat(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		var findings []finding
		for _, url := range *urls {
			origin, err := databases.OriginOf(url)
			if err != nil {
				return err
			}
			for _, f := range diagnose(command.Context(), url) {
				f.Detail, f.Mend = describe(command, f.Detail), databases.Redact(f.Mend)
				findings = append(findings, finding{origin, f})
			}
		}
		if err := printFindings(format, findings); err != nil {
			return err
		}
		if i := slices.IndexFunc(findings, func(f finding) bool { return f.Status == connector.Failed }); i >= 0 {
			return fault.Unexpected.Errorf("a check failed: %s: %s", findings[i].Check, findings[i].Detail)
		}
		return nil
	}
	return command
}

func diagnose(ctx context.Context, url string) []connector.Finding {
	database, err := databases.Open(ctx, url)
	if err != nil {
		return []connector.Finding{{Check: "connection", Status: connector.Failed, Detail: err.Error()}}
	}
	defer database.Close()
	return database.Diagnose(ctx)
}

func printFindings(format *choice, findings []finding) error {
	if format.word == "jsonl" {
		return printList(format, findings, nil, nil)
	}
	var rows [][]any
	for _, f := range findings {
		rows = append(rows, []any{f.Status, fmt.Sprintf("%s: %s", f.Database, f.Check), f.Detail})
		if f.Mend != "" && f.Status != connector.OK {
			rows = append(rows, []any{"", "", "mend: " + f.Mend})
		}
	}
	return printList(format, rows, []string{"status", "check", "detail"}, func(row []any) []any { return row })
}
