package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"kith/algo/fault"
	"kith/connector"
)

func newGraphs() *cobra.Command {
	graphs := &cobra.Command{Use: "graphs", Short: "Define, list and drop the graphs in a database", Example: "  kith graphs list --db postgres://localhost/app"}

	define := &cobra.Command{
		Use:   "define NAME KEY=VALUE...",
		Short: "Name your own tables, or labels and relationships, as a graph",
		Long:  "Name your own tables, or labels and relationships, as a graph. Nothing is copied.\nThe keys are those of kith.define_graph in SQL and kith.graph.define in Cypher. Repeat a key to give a list.",
		Example: `  kith graphs define friends --db postgres://localhost/app nodes=app.users id=user_id location=home edges=app.friendships source=a target=b
  kith graphs define friends --db neo4j://localhost label=User id=userId location=home relationship=FRIEND relationship=KNOWS`,
		Args: func(command *cobra.Command, given []string) error {
			return arguments("NAME", "KEY=VALUE")(command, given[:min(len(given), 2)])
		},
	}
	onDatabase(define, func(ctx context.Context, database connector.Database, given []string) error {
		definition, err := parseDefinition(given[1:])
		if err != nil {
			return err
		}
		return confirm(define, database.DefineGraph(ctx, given[0], definition), "Defined graph %q.", given[0])
	})

	list := &cobra.Command{Use: "list", Short: "List the graphs", Example: graphs.Example}
	format := addListFormat(list)
	onDatabase(list, func(ctx context.Context, database connector.Database, _ []string) error {
		defined, err := database.Graphs(ctx)
		if err != nil {
			return err
		}
		return printList(format, defined, []string{"graph", "definition"}, func(g connector.GraphInfo) []any { return []any{g.Name, pairs(g.Definition)} })
	})

	drop := &cobra.Command{
		Use: "drop NAME", Short: "Forget a graph. Your own data stays; what kith load copied is deleted", Args: arguments("NAME"),
		Example: "  kith graphs drop friends --db postgres://localhost/app",
	}
	onDatabase(drop, func(ctx context.Context, database connector.Database, given []string) error {
		return confirm(drop, database.DropGraph(ctx, given[0]), "Dropped graph %q.", given[0])
	})

	graphs.AddCommand(define, list, drop)
	return graphs
}

// confirm says that something was done, unless err says that it was not.
func confirm(command *cobra.Command, err error, format string, values ...any) error {
	if err == nil {
		note(command, format, values...)
	}
	return err
}

func parseDefinition(given []string) (map[string]any, error) {
	definition := map[string]any{}
	for _, pair := range given {
		key, value, found := strings.Cut(pair, "=")
		if !found {
			return nil, fault.Invalid.Errorf("%q is not of the form KEY=VALUE; see kith graphs define --help", pair)
		}
		switch earlier := definition[key].(type) {
		case nil:
			definition[key] = value
		case string:
			definition[key] = []any{earlier, value}
		case []any:
			definition[key] = append(earlier, value)
		}
	}
	return definition, nil
}

// pairs writes a definition or a recipe's options for a table's cell.
func pairs(values map[string]any) string {
	var words []string
	for _, key := range slices.Sorted(maps.Keys(values)) {
		text, isText := values[key].(string)
		if !isText {
			encoded, _ := json.Marshal(values[key]) // it came from JSON
			text = string(encoded)
		}
		if values[key] != nil {
			words = append(words, fmt.Sprintf("%s=%.60s", key, text))
		}
	}
	return strings.Join(words, " ")
}
