package neo4j

import (
	"context"
	_ "embed"
	"strings"

	"kith/algo/fault"
)

//go:embed schema.cypher
var schema string

// schemaVersion is the version that schema.cypher records.
const schemaVersion = 1

// Install creates kith's constraints and indexes, unless they are there. Whatever first writes calls it too.
func (db *Database) Install(ctx context.Context) error {
	if installed, err := db.installed(ctx); installed || err != nil {
		return err
	}
	for statement := range strings.Lines(schema) {
		if err := db.changeSchema(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// changeSchema tries twice, because IF NOT EXISTS fails when another installer gets in between.
func (db *Database) changeSchema(ctx context.Context, statement string) error {
	_, err := db.client.Query(ctx, statement, nil)
	if err != nil && fault.KindOf(err) == fault.Unexpected {
		_, err = db.client.Query(ctx, statement, nil)
	}
	return err
}

// InstallScript returns the statements of Install, for cypher-shell.
func (db *Database) InstallScript() (string, error) { return schema, nil }

func (db *Database) installed(ctx context.Context) (bool, error) {
	rows, err := db.client.Query(ctx, statements.Fill("schema version"), nil)
	if err != nil || len(rows) == 0 {
		return false, err
	}
	if version, _ := rows[0][0].(int64); version > schemaVersion {
		return false, fault.Invalid.Errorf("this database has version %d of kith's schema, and this kith knows up to %d; upgrade kith", version, schemaVersion)
	}
	return true, nil
}
