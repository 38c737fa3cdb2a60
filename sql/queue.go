package schema

import (
	"fmt"
	"strings"

	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

// A newer River's migrations get a version of their own here. A test notices when there are any.
func init() {
	generated[19] = func() (string, error) { return riverMigrations(1, 8) }
}

// riverMigrations returns a range of River's own migrations, for tables in the schema kith, as one transaction can run them.
func riverMigrations(first, last int) (string, error) {
	migrator, err := rivermigrate.New(riverpgxv5.New(nil), nil)
	if err != nil {
		return "", err
	}
	adapt := strings.NewReplacer(
		"/* TEMPLATE: schema */", "kith.",
		// A value that is added to an enum cannot be used until that commits, so it is there from the start.
		"  'discarded',\n  'retryable',", "  'discarded',\n  'pending',\n  'retryable',")
	var script strings.Builder
	for version := first; version <= last; version++ {
		migration, err := migrator.GetVersion(version)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&script, "-- River, version %d\n%s\n", version, adapt.Replace(strings.ReplaceAll(migration.SQLUp, "\r", "")))
	}
	fmt.Fprintf(&script, "INSERT INTO kith.river_migration (line, version) SELECT 'main', generate_series(%d, %d);\n", first, last)
	return script.String(), nil
}
