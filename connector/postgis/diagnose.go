package postgis

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"kith/connector"
)

// Diagnose checks the extensions, the schema, the roles, the route to the sidecar and every graph.
func (db *Database) Diagnose(ctx context.Context) []connector.Finding {
	var server, role, postgis, dblink string
	var missingRoles []string
	var shadowed bool
	err := db.pool.QueryRow(ctx, `SELECT current_setting('server_version'), quote_ident(current_user),
		coalesce((SELECT extversion FROM pg_extension WHERE extname = 'postgis'), ''),
		coalesce((SELECT extversion FROM pg_extension WHERE extname = 'dblink'), ''),
		ARRAY(SELECT unnest('{kith_caller,kith_definer,kith_reader}'::text[]) EXCEPT SELECT rolname FROM pg_roles ORDER BY 1),
		coalesce(current_schema() = 'kith', false)`).Scan(&server, &role, &postgis, &dblink, &missingRoles, &shadowed)
	if err != nil {
		return []connector.Finding{failure("PostgreSQL", Explain(err))}
	}
	installed := db.CheckSchema(ctx)
	findings := []connector.Finding{
		{Check: "PostgreSQL", Status: connector.OK, Detail: server + ", as " + role},
		extension("PostGIS", postgis, connector.Failed, "not in this database"),
		extension("dblink", dblink, connector.Warning, "not in this database: stored results work, table functions do not"),
	}
	if installed != nil {
		return append(findings, failure("schema", installed))
	}
	findings = append(findings, connector.Finding{Check: "schema", Status: connector.OK, Detail: "up to date"})
	if len(missingRoles) > 0 {
		findings = append(findings, connector.Finding{Check: "roles", Status: connector.Warning, Detail: "only the role that installed kith can use it",
			Mend: "as an administrator: CREATE ROLE " + strings.Join(missingRoles, "; CREATE ROLE ") + "; then kith install"})
	}
	if shadowed {
		findings = append(findings, connector.Finding{Check: "search path", Status: connector.Warning,
			Detail: "tables that this role creates without a schema land in the schema kith", Mend: "ALTER ROLE " + role + " SET search_path = public"})
	}
	if dblink != "" {
		findings = append(findings, db.diagnoseSidecar(ctx))
	}
	graphs, err := db.Graphs(ctx)
	if err != nil {
		return append(findings, failure("graphs", err))
	}
	for _, graph := range graphs {
		findings = append(findings, db.diagnoseGraph(ctx, graph.Name))
	}
	return findings
}

// failure splits an error into its cause and its mend.
func failure(check string, err error) connector.Finding {
	cause, mend, _ := strings.Cut(err.Error(), "; ")
	return connector.Finding{Check: check, Status: connector.Failed, Detail: cause, Mend: strings.TrimPrefix(mend, "run ")}
}

func extension(name, version string, without connector.Status, consequence string) connector.Finding {
	if version == "" {
		return connector.Finding{Check: name, Status: without, Detail: consequence, Mend: "as an administrator: CREATE EXTENSION " + strings.ToLower(name)}
	}
	return connector.Finding{Check: name, Status: connector.OK, Detail: version}
}

// diagnoseSidecar makes a real call. Failing is only a warning, since the command line needs no sidecar.
func (db *Database) diagnoseSidecar(ctx context.Context) connector.Finding {
	const check = "table functions"
	if _, err := db.pool.Exec(ctx, "SELECT FROM kith.warm_graphs()"); err != nil {
		finding := failure(check, Explain(err))
		finding.Status = connector.Warning
		return finding
	}
	return connector.Finding{Check: check, Status: connector.OK, Detail: "the database reaches a sidecar"}
}

func (db *Database) diagnoseGraph(ctx context.Context, name string) connector.Finding {
	check := fmt.Sprintf("graph %q", name)
	source, err := db.Graph(ctx, name)
	if err != nil {
		return failure(check, err)
	}
	if mends := source.layout.missingIndexes(); len(mends) > 0 {
		return connector.Finding{Check: check, Status: connector.Warning,
			Detail: "search, nearest, regions and tiles will scan whole tables", Mend: strings.Join(mends, "; ")}
	}
	return connector.Finding{Check: check, Status: connector.OK, Detail: "on " + strings.TrimSuffix(source.layout.Nodes+" and "+source.layout.Edges, " and ")}
}

// missingIndexes returns the statements that would make the indexes which partial pulls use.
func (l *layout) missingIndexes() (statements []string) {
	// Any one of the columns will do, and the first is suggested.
	want := func(table, method string, columns ...*column) {
		for _, c := range columns {
			if c == nil || c.Indexed == nil || *c.Indexed {
				return
			}
		}
		statements = append(statements, fmt.Sprintf("CREATE INDEX ON %s USING %s (%s)", table, method, pgx.Identifier{columns[0].Name}.Sanitize()))
	}
	c := l.Columns
	want(l.Nodes, "btree", c.ID)
	want(l.Nodes, "gist", c.Location)
	want(l.Nodes, "btree", c.Lat, c.Lon)
	want(l.Nodes, "btree", c.Y, c.X)
	want(l.Edges, "btree", c.Source, c.Target)
	return statements
}
