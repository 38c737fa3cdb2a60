package postgis

import "context"

// Gate runs statements with one role's rights, in a way that the code in that role's views, policies and triggers
// cannot escape. Only the role that installed kith has gates; anybody else acts with their own rights.
type Gate struct{ function string }

// Gate returns the gate for acting as a role.
func (db *Database) Gate(ctx context.Context, role string) (Gate, error) {
	var gate Gate
	err := db.pool.QueryRow(ctx, "SELECT coalesce(kith._gate_for(kith._proof(), $1), '')", role).Scan(&gate.function)
	return gate, Explain(err)
}

// Direct reports whether statements run as they are, with the connection's own rights.
func (g Gate) Direct() bool { return g.function == "" }

// Statement wraps a statement that returns rows, and returns the text and arguments to send. Columns declares
// the rows, as in "n bigint". After a gated statement the search path may be anything until the transaction ends.
func (g Gate) Statement(sql, columns string) (text string, args []any) {
	if g.Direct() {
		return sql, nil
	}
	return "SELECT * FROM " + g.function + "($1) AS gated (" + columns + ")", []any{sql}
}
