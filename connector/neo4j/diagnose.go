package neo4j

import (
	"cmp"
	"context"
	"fmt"

	"kith/connector"
	"kith/internal/bolt"
)

// The oldest Neo4j whose Cypher has all that kith writes.
const leastMajor, leastMinor = 5, 26

// Diagnose checks the server, kith's schema, the plugin, and each graph's nodes and indexes.
func (db *Database) Diagnose(ctx context.Context) []connector.Finding {
	server := db.diagnoseServer(ctx)
	if server.Status == connector.Failed {
		return []connector.Finding{server}
	}
	findings := []connector.Finding{server, db.diagnoseSchema(ctx), db.diagnosePlugin(ctx)}
	graphs, err := db.Graphs(ctx)
	if err != nil {
		return append(findings, failed("graphs", err, "let kith's user read the nodes labelled KithGraph"))
	}
	for _, info := range graphs {
		findings = append(findings, db.diagnoseGraph(ctx, info.Name)...)
	}
	return findings
}

func failed(check string, err error, mend string) connector.Finding {
	return connector.Finding{Check: check, Status: connector.Failed, Detail: err.Error(), Mend: mend}
}

func (db *Database) diagnoseServer(ctx context.Context) connector.Finding {
	const check = "server"
	rows, err := db.client.Query(ctx, statements.Fill("server"), nil)
	if err != nil {
		return failed(check, err, "check the URL, and that the server is up")
	}
	finding := connector.Finding{Check: check, Status: connector.OK}
	for _, row := range rows {
		finding.Detail = fmt.Sprint(row[0], " ", row[1])
		var major, minor int
		if _, err := fmt.Sscanf(finding.Detail, "%d.%d", &major, &minor); err == nil && cmp.Or(major-leastMajor, minor-leastMinor) < 0 {
			finding.Status, finding.Mend = connector.Warning, fmt.Sprintf("upgrade to Neo4j %d.%d", leastMajor, leastMinor)
		}
	}
	return finding
}

func (db *Database) diagnoseSchema(ctx context.Context) connector.Finding {
	const check = "schema"
	installed, err := db.installed(ctx)
	switch {
	case err != nil:
		return failed(check, err, "upgrade kith, or let its user read the node labelled KithSchema")
	case !installed:
		return connector.Finding{Check: check, Status: connector.Warning, Detail: "not installed; the first write would install it", Mend: "kith install --db URL"}
	}
	return connector.Finding{Check: check, Status: connector.OK, Detail: fmt.Sprint("version ", schemaVersion)}
}

func (db *Database) diagnosePlugin(ctx context.Context) connector.Finding {
	finding := connector.Finding{Check: "plugin", Status: connector.Warning}
	rows, err := db.client.Query(ctx, statements.Fill("has plugin"), nil)
	if err == nil && len(rows) == 0 {
		finding.Detail = "not installed; only the Cypher procedures need it"
		finding.Mend = "copy kith-neo4j.jar to Neo4j's plugins directory, and restart Neo4j"
		return finding
	}
	if _, err := db.client.Query(ctx, statements.Fill("call plugin"), nil); err != nil {
		finding.Detail = err.Error()
		finding.Mend = "run kith serve, and set dbms.kith.url, dbms.kith.secret and dbms.security.procedures.unrestricted=kith.* in neo4j.conf"
		return finding
	}
	finding.Status, finding.Detail = connector.OK, "installed, and it reaches the sidecar"
	return finding
}

func (db *Database) diagnoseGraph(ctx context.Context, name string) []connector.Finding {
	check := "graph " + name
	d, err := db.Definition(ctx, name)
	if err == nil {
		_, err = source{db, name, d}.Open(ctx)
	}
	if err != nil {
		return []connector.Finding{failed(check, err, "define or load the graph again, or drop it")}
	}
	index := func(of, kind, mend string, choices ...[]string) connector.Finding {
		finding := connector.Finding{Check: check + ": index on the " + of, Status: connector.OK}
		rows, err := db.client.Query(ctx, statements.Fill("has index"), bolt.Params{"type": kind, "label": d.Label, "choices": choices})
		if err != nil {
			finding.Status, finding.Detail = connector.Warning, err.Error()
		} else if len(rows) == 0 {
			finding.Status, finding.Detail, finding.Mend = connector.Warning, "missing, so each look-up reads every node", mend
		}
		return finding
	}
	nodes := " FOR " + d.pattern("n")
	findings := []connector.Finding{
		index("key", "RANGE", "CREATE CONSTRAINT"+nodes+" REQUIRE "+property("n", d.ID)+" IS UNIQUE", []string{d.ID}),
	}
	if x, y := cmp.Or(d.Lon, d.X), cmp.Or(d.Lat, d.Y); y != "" {
		return append(findings, index("location", "RANGE", "CREATE INDEX"+nodes+" ON ("+property("n", y)+")", []string{y}, []string{x}, []string{y, x}, []string{x, y}))
	}
	if d.Location != "" {
		return append(findings, index("location", "POINT", "CREATE POINT INDEX"+nodes+" ON ("+property("n", d.Location)+")", []string{d.Location}))
	}
	return findings
}
