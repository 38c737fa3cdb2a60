package pgstore

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/procedures"
)

// labelColumn is a column of the user's node table that mirrors one of kith.labels.
type labelColumn struct{ option, name, from string }

func labelColumns(request *procedures.Request) []labelColumn {
	return slices.DeleteFunc([]labelColumn{
		{"write_property", request.WriteProperty, "community_id"},
		{"family_property", request.FamilyProperty, "family_id"},
	}, func(c labelColumn) bool { return c.name == "" })
}

// labeller keeps the label columns in step with a result, with the rights of the run's owner. Nil does nothing.
//
// It never waits for a row while it holds another, so it is in no deadlock. The rows that are free are written in
// the transaction that publishes the run, and those that an application had locked just afterwards.
type labeller struct {
	*attempt
	gate     postgis.Gate
	table    string
	template *strings.Replacer
	// stale counts the nodes that were passed over.
	stale int64
}

// patienceInLeases bounds how long label columns wait for an application's locks.
const patienceInLeases = 4

// newLabeller checks the columns, so that a wrong one costs no computation.
func (a *attempt) newLabeller(ctx context.Context) (*labeller, error) {
	columns := labelColumns(a.request)
	if len(columns) == 0 {
		return nil, nil
	}
	read, err := a.host.Source(ctx, a.recipe.Origin, a.recipe.Graph)
	if err != nil {
		return nil, err
	}
	source, isPostGIS := read.(*postgis.Source)
	if !isPostGIS || !source.IsIn(a.db) {
		return nil, apart(columns[0])
	}
	graph := source.Info()
	var assignments, differences []string
	for _, column := range columns {
		if err := a.checkColumn(ctx, graph.Nodes, column); err != nil {
			return nil, err
		}
		name := pgx.Identifier{column.name}.Sanitize()
		assignments = append(assignments, name+" = l."+column.from)
		differences = append(differences, "n."+name+"::text IS DISTINCT FROM l."+column.from)
	}
	gate, err := a.db.Gate(ctx, a.owner)
	return &labeller{attempt: a, gate: gate, table: graph.Nodes, template: strings.NewReplacer(
		"{nodes}", graph.Nodes, "{key}", pgx.Identifier{graph.ID}.Sanitize(),
		"{result}", fmt.Sprintf("(SELECT name FROM kith._results WHERE result_id = %d)", a.resultID),
		"{assignments}", strings.Join(assignments, ", "), "{differs}", "("+strings.Join(differences, " OR ")+")",
	)}, err
}

func apart(column labelColumn) error {
	return fault.Invalid.Errorf("`%s` needs the graph and the result in one database; leave it out, and join kith.labels", column.option)
}

func (a *attempt) checkColumn(ctx context.Context, table string, column labelColumn) error {
	var exists, takesText, inGraph bool
	err := a.pool.QueryRow(ctx, query("label column"), a.recipe.Graph, column.name).Scan(&exists, &takesText, &inGraph)
	switch name := (pgx.Identifier{column.name}).Sanitize(); {
	case err != nil:
		return err
	case !exists:
		return fault.NotFound.Errorf("`%s`: %s has no column %s; add it with ALTER TABLE %[2]s ADD COLUMN %[3]s text", column.option, table, name)
	case inGraph:
		return fault.Invalid.Errorf("`%s`: the graph is read from the column %s, which labels would overwrite; name another", column.option, name)
	case !takesText:
		return fault.Invalid.Errorf("`%s`: the column %s does not hold text; name one that does", column.option, name)
	}
	return nil
}

// writeFree writes the stale rows that nobody has locked.
func (l *labeller) writeFree(ctx context.Context, tx pgx.Tx) (err error) {
	if l != nil {
		l.stale, err = l.run(ctx, tx, "write free labels")
	}
	return err
}

// catchUp writes the rows that writeFree passed over, as their locks are released.
func (l *labeller) catchUp(ctx context.Context) error {
	for l != nil && l.stale > 0 {
		before := l.stale
		if err := l.exclusively(ctx, func(tx pgx.Tx) error {
			if _, err := l.run(ctx, tx, "wait for a stale label"); err != nil {
				return err
			}
			return l.writeFree(ctx, tx)
		}); err != nil {
			return err
		}
		if l.stale >= before {
			return fault.Denied.Errorf("a policy or a trigger on %s kept %d rows from being written", l.table, l.stale)
		}
	}
	return nil
}

// run runs a template that returns one number. When it meets a lock, it lets go of all its own and starts again.
func (l *labeller) run(ctx context.Context, tx pgx.Tx, name string) (number int64, err error) {
	if err := execute(ctx, tx, "prepare for labels"); err != nil {
		return 0, err
	}
	statement := l.template.Replace(query("stale labels") + query(name))
	for began := time.Now(); ; {
		err = pgx.BeginFunc(ctx, tx, func(savepoint pgx.Tx) (err error) {
			number, err = l.confined(ctx, savepoint, statement)
			return err
		})
		if !hasCode(err, lockTimeout, deadlock) {
			break
		}
		if time.Since(began) > patienceInLeases*l.leaseLength {
			return 0, fault.Limit.Errorf("another transaction has kept %s locked for too long; end it, and refresh", l.table)
		}
	}
	if err != nil {
		return 0, fmt.Errorf("cannot write labels to %s: %w", l.table, postgis.Explain(err))
	}
	_, err = tx.Exec(ctx, "SET LOCAL lock_timeout TO DEFAULT")
	return number, err
}

// confined runs a statement through the gate. The transaction goes on afterwards with the sidecar's rights, so a
// user's trigger must leave nothing behind in it. PostgreSQL sees to that while it fills a materialized view: it
// refuses deferred triggers, held cursors and temporary tables, and undoes settings.
func (l *labeller) confined(ctx context.Context, tx pgx.Tx, statement string) (number int64, err error) {
	if l.gate.Direct() {
		err = tx.QueryRow(ctx, statement, pgx.QueryExecModeExec).Scan(&number)
		return number, err
	}
	text, arguments := l.gate.Statement(statement, "n bigint")
	view := fmt.Sprintf("kith._labelling_%d", l.ID)
	if _, err := tx.Exec(ctx, "SET CONSTRAINTS ALL IMMEDIATE; CREATE MATERIALIZED VIEW "+view+" AS "+text,
		append([]any{pgx.QueryExecModeSimpleProtocol}, arguments...)...); err != nil {
		return 0, err
	}
	if err := tx.QueryRow(ctx, "SELECT n FROM "+view, pgx.QueryExecModeExec).Scan(&number); err != nil {
		return 0, err
	}
	_, err = tx.Exec(ctx, "DROP MATERIALIZED VIEW "+view)
	return number, err
}
