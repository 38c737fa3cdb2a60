package schema

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"kith/algo/fault"
)

// Install creates the schema or brings it up to date. It is safe to repeat, and to run from several places at once.
func Install(ctx context.Context, config *pgx.ConnConfig) error {
	db := stdlib.OpenDB(*config)
	defer db.Close()
	locked, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = locked.Rollback() }()
	if _, err := locked.ExecContext(ctx, lock); err != nil {
		return err
	}
	if _, err := db.ExecContext(ctx, prepare); err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, db, nil, goose.WithTableName(versionTable),
		goose.WithGoMigrations(steps()...), goose.WithDisableGlobalRegistry(true), goose.WithAllowOutofOrder(true))
	if err != nil {
		return err
	}
	installed, err := provider.GetDBVersion(ctx)
	if err != nil {
		return err
	}
	if installed > slices.Max(Versions()) {
		return CheckVersion(installed)
	}
	if _, err := provider.Up(ctx); err != nil {
		if partial, stopped := errors.AsType[*goose.PartialError](err); stopped {
			return fmt.Errorf("migration %d: %w", partial.Failed.Source.Version, partial.Err)
		}
		return err
	}
	// Also when nothing was pending, since the roles may have been made since the last time.
	_, err = db.ExecContext(ctx, enter+settle)
	return err
}

func steps() []*goose.Migration {
	var steps []*goose.Migration
	for version, read := range migrations() {
		steps = append(steps, goose.NewGoMigration(version, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
			text, err := read()
			if err == nil {
				_, err = tx.ExecContext(ctx, enter+text+"\n;"+settle)
			}
			return err
		}}, nil))
	}
	return steps
}

// CheckVersion returns an error unless the installed version is this binary's.
func CheckVersion(installed int64) error {
	switch latest := slices.Max(Versions()); {
	case installed > latest:
		return fault.Invalid.Errorf("the schema kith is at version %d, newer than this kith's %d; upgrade kith", installed, latest)
	case installed < latest:
		return fault.Invalid.Errorf("the schema kith is at version %d, older than this kith's %d; run kith install", installed, latest)
	}
	return nil
}
