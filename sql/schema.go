// Package schema holds what kith keeps in PostgreSQL, as migrations, and installs it.
//
// A released migration never changes. Each runs in one transaction, as the owner of the schema kith, with only
// PostGIS on the search path: tables, views and SQL-standard function bodies bind to it wherever it lives.
package schema

import (
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
)

var (
	//go:embed migrations/*.sql
	files embed.FS
	//go:embed prepare.sql
	prepare string
	//go:embed enter.sql
	enter string
)

const (
	versionTable = "kith._migrations"
	// lock serialises installers. It belongs to a transaction, not a session, so that it holds through PgBouncer.
	lock = "SELECT pg_catalog.pg_advisory_xact_lock(1802073192, 1);\n" // "kith" in ASCII
	// settle takes back what PostgreSQL grants by default, and grants what the migrations allow.
	settle = "SELECT kith._settle_privileges();\n"
)

// generated holds, by version, the migrations whose SQL comes from a library.
var generated = map[int64]func() (string, error){}

// migrations returns every migration's SQL by version.
func migrations() map[int64]func() (string, error) {
	all := maps.Clone(generated)
	names, _ := fs.Glob(files, "migrations/*.sql") // the pattern is well formed
	for _, name := range names {
		var version int64
		if _, err := fmt.Sscanf(name, "migrations/%d", &version); err != nil || all[version] != nil {
			panic(name + " needs a version of its own")
		}
		all[version] = func() (string, error) {
			text, err := files.ReadFile(name)
			return string(text), err
		}
	}
	return all
}

// Versions returns the versions of this binary's migrations, in order.
func Versions() []int64 { return slices.Sorted(maps.Keys(migrations())) }

// Script returns the statements that Install runs on a new database, as one transaction.
func Script() (string, error) {
	var script strings.Builder
	script.WriteString("-- Run this as the role that kith serve will connect as.\nBEGIN;\n" + lock + prepare + enter)
	all := migrations()
	for _, version := range Versions() {
		text, err := all[version]()
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&script, "\n-- Migration %d\n%s\n%s", version, text, enter)
		fmt.Fprintf(&script, "INSERT INTO %s (version_id, is_applied) VALUES (%d, true);\n", versionTable, version)
	}
	return script.String() + settle + "COMMIT;\n", nil
}
