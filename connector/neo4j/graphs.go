package neo4j

import (
	"context"
	_ "embed"
	"maps"
	"slices"
	"time"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/bolt"
	"kith/internal/spelling"
)

var (
	//go:embed catalog.cypher
	catalogFile string
	//go:embed load.cypher
	loadFile string

	statements = bolt.ParseStatements(catalogFile + loadFile)
)

// DefineGraph names the nodes of a label as a graph, replacing any definition of that name. The keys are label,
// id, relationship (a type or a list), location or lat and lon or x and y, keywords and score.
//
// It reads every node once. A value of the wrong type is invisible to an index, so this is the time to refuse it.
func (db *Database) DefineGraph(ctx context.Context, name string, definition map[string]any) error {
	if err := bolt.CheckName("the graph's name", name); err != nil {
		return err
	}
	d, err := parseDefinition(definition)
	if err != nil {
		return err
	}
	if err := db.inspect(ctx, &d); err != nil {
		return err
	}
	everything := connector.Selection{Keywords: true, Scores: true}
	if err := (&reader{db: db, Definition: d}).Pull(ctx, everything, uniqueIDs{}); err != nil {
		return err
	}
	if err := db.Install(ctx); err != nil {
		return err
	}
	rows, err := db.client.Query(ctx, statements.Fill("define graph"), bolt.Params{"properties": d.stored(name)})
	if err == nil && len(rows) == 0 {
		return fault.Invalid.Errorf("graph %q was made by kith load; drop it first, or choose another name", name)
	}
	return err
}

// uniqueIDs is a Receiver that only refuses an empty or repeated id.
type uniqueIDs map[string]struct{}

func (seen uniqueIDs) AddEdge(_, _ string) error { return nil }

func (seen uniqueIDs) AddNode(node graph.Node) error {
	if _, repeated := seen[node.ID]; repeated || node.ID == "" {
		return fault.Invalid.Errorf("a node has an empty or repeated id %q; give every node its own", node.ID)
	}
	seen[node.ID] = struct{}{}
	return nil
}

// inspect checks that all that d names exists, and finds out the kinds of its keys and points.
func (db *Database) inspect(ctx context.Context, d *Definition) error {
	if err := db.checkLabel(ctx, d.Label); err != nil {
		return err
	}
	types, err := db.names(ctx, statements.Fill("relationship types"))
	if err != nil {
		return err
	}
	for _, name := range d.Relationships {
		if !slices.Contains(types, name) {
			return fault.NotFound.Errorf("no relationship has the type %q; %s", name, suggest(name, types, "create and commit them first"))
		}
	}
	if d.X != "" {
		d.Space = geo.Plane
	}
	properties := d.properties()
	for _, key := range slices.Sorted(maps.Keys(properties)) {
		if *properties[key] == "" {
			continue
		}
		value, err := db.sample(ctx, d.Label, *properties[key])
		if err != nil {
			return err
		}
		switch key {
		case "id":
			_, d.IntegerKeys = asNumber(value)
		case "location":
			_, d.Space, _ = asPoint(value)
		}
	}
	return nil
}

func (db *Database) checkLabel(ctx context.Context, label string) error {
	nodes, err := db.count(ctx, statements.Fill("count nodes", "<label>", bolt.Quote(label)), nil)
	if err != nil || nodes > 0 {
		return err
	}
	labels, err := db.names(ctx, statements.Fill("labels"))
	if err != nil {
		return err
	}
	return fault.NotFound.Errorf("the label %q matches no node; %s", label, suggest(label, labels, "create and commit the nodes first"))
}

// sample returns some node's value of a property.
func (db *Database) sample(ctx context.Context, label, property string) (any, error) {
	names := []string{"<label>", bolt.Quote(label), "<property>", bolt.Quote(property)}
	rows, err := db.client.Query(ctx, statements.Fill("has property", names...), nil)
	if err != nil {
		return nil, err
	}
	if len(rows) > 0 {
		return rows[0][0], nil
	}
	known, err := db.names(ctx, statements.Fill("some properties", names...))
	if err != nil {
		return nil, err
	}
	return nil, fault.NotFound.Errorf("no node labelled %q has the property %q; %s", label, property, suggest(property, known, "set and commit it first"))
}

func suggest(name string, known []string, otherwise string) string {
	if closest, found := spelling.Closest(name, known); found && closest != name {
		return "did you mean " + closest + "?"
	}
	return otherwise
}

// Definition returns the definition of a graph.
func (db *Database) Definition(ctx context.Context, name string) (Definition, error) {
	stored, err := db.storedGraph(ctx, name)
	if err != nil {
		return Definition{}, err
	}
	if stored["loading"] != nil {
		return Definition{}, fault.Busy.Errorf("graph %q is being loaded, or its load was cut short; wait, or load it again", name)
	}
	return restoreDefinition(stored)
}

func (db *Database) storedGraph(ctx context.Context, name string) (map[string]any, error) {
	rows, err := db.client.Query(ctx, statements.Fill("graph"), bolt.Params{"graph": name})
	if err != nil {
		return nil, err
	}
	if len(rows) > 0 {
		return rows[0][0].(map[string]any), nil
	}
	graphs, err := db.Graphs(ctx)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, info := range graphs {
		names = append(names, info.Name)
	}
	return nil, fault.NotFound.Errorf("unknown graph %.80q in Neo4j; %s", name, suggest(name, names, "define it with kith.graph.define, or import it with kith load"))
}

// Graphs returns the defined graphs, by name.
func (db *Database) Graphs(ctx context.Context) ([]connector.GraphInfo, error) {
	rows, err := db.client.Query(ctx, statements.Fill("graphs"), nil)
	graphs := []connector.GraphInfo{}
	for _, row := range rows {
		stored := row[0].(map[string]any)
		d, _ := restoreDefinition(stored) // one that was spoilt by hand is listed, so that it can be dropped
		name, _ := stored["name"].(string)
		definedAt, _ := stored["definedAt"].(time.Time)
		graphs = append(graphs, connector.GraphInfo{Name: name, Definition: d.given(), DefinedAt: definedAt.UTC()})
	}
	return graphs, err
}

// DropGraph forgets a graph. It deletes the nodes only if Load made them.
func (db *Database) DropGraph(ctx context.Context, name string) error {
	stored, err := db.storedGraph(ctx, name)
	if err != nil {
		return err
	}
	if stored["loaded"] != nil {
		if err := db.unload(ctx, name); err != nil {
			return err
		}
	}
	_, err = db.client.Query(ctx, statements.Fill("forget graph"), bolt.Params{"graph": name})
	return err
}

func (db *Database) names(ctx context.Context, cypher string) ([]string, error) {
	rows, err := db.client.Query(ctx, cypher, nil)
	names := make([]string, len(rows))
	for i, row := range rows {
		names[i] = row[0].(string)
	}
	return names, err
}

func (db *Database) count(ctx context.Context, cypher string, params bolt.Params) (int64, error) {
	rows, err := db.client.Query(ctx, cypher, params)
	if err != nil {
		return 0, err
	}
	return rows[0][0].(int64), nil
}
