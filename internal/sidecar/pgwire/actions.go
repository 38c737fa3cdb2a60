package pgwire

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"kith/algo/fault"
	"kith/connector/postgis"
	"kith/internal/sidecar"
	"kith/internal/stored"
	"kith/procedures"
)

// answer does what a request asks. The context is the connection's.
func (d *Door) answer(ctx context.Context, asked request) (reply, error) {
	service := d.config.Service
	if asked.Action == "list" {
		return d.listWarm(ctx, asked.Role)
	}
	// The database has checked the caller's rights, but perhaps in an old snapshot.
	source, err := d.config.Database.GraphFor(ctx, asked.Graph, asked.Role)
	if err != nil {
		return reply{}, err
	}
	switch asked.Action {
	case "warm":
		graph, err := service.Warm(ctx, stored.Postgres, asked.Graph)
		return reply{Figures: describeWarm([]any{}, graph)}, err
	case "cool":
		service.Cool(stored.Postgres, asked.Graph)
		return reply{Figures: []any{}}, nil
	}
	call, err := procedures.Parse(asked.Call, asked.Options, procedures.SQL)
	if err != nil {
		return reply{}, err
	}
	if asked.Action == "estimate" {
		estimation, err := service.EstimateSource(ctx, source, call)
		return reply{Figures: []any{estimation}}, err
	}
	outcome, err := d.run(ctx, asked, source, call)
	if err != nil {
		return reply{}, err
	}
	answer := remarks(outcome.Summary)
	if asked.Action == "stats" {
		answer.Figures = []any{outcome.Summary}
	} else {
		answer.communities = outcome
	}
	return answer, nil
}

// run computes an answer, which keeps its place among the admitted calls until the connection ends.
func (d *Door) run(ctx context.Context, asked request, source *postgis.Source, call *procedures.Request) (outcome *procedures.Outcome, err error) {
	var release func()
	if call.Warm {
		outcome, release, err = d.config.Service.Ask(ctx, stored.Postgres, asked.Graph, call)
	} else {
		outcome, release, err = d.config.Service.AskSource(ctx, source, call)
	}
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, release)
	if call.Warm { // a warm copy is found by name, and the name may have changed hands while the call waited
		_, err = d.config.Database.GraphFor(ctx, asked.Graph, asked.Role)
	}
	return outcome, err
}

func remarks(summary procedures.Summary) (answer reply) {
	for _, warning := range summary.Warnings {
		answer.Warnings = append(answer.Warnings, procedures.SQL.Respell(warning))
	}
	if summary.Hint != "" {
		answer.Notices = append(answer.Notices, procedures.SQL.Respell(summary.Hint))
	}
	if summary.GraphAgeMS != nil {
		age := time.Duration(*summary.GraphAgeMS * float64(time.Millisecond)).Round(time.Second)
		answer.Notices = append(answer.Notices, fmt.Sprintf("answered from the warm copy, read %v ago; kith.warm reads it again", age))
	}
	return answer
}

func (d *Door) listWarm(ctx context.Context, role uint32) (reply, error) {
	graphs, err := d.config.Service.Graphs(ctx, stored.Postgres)
	figures := []any{}
	for _, graph := range graphs {
		if graph.Warm == nil {
			continue
		}
		if _, err := d.config.Database.GraphFor(ctx, graph.Name, role); err == nil {
			figures = describeWarm(figures, graph)
		}
	}
	return reply{Figures: figures}, err
}

// describeWarm appends a row of kith.warm_graph, if the graph is warm.
func describeWarm(rows []any, graph sidecar.Graph) []any {
	if graph.Warm == nil {
		return rows
	}
	return append(rows, struct {
		Graph string `json:"graph"`
		Age   string `json:"age"`
		*sidecar.WarmCopy
	}{graph.Name, fmt.Sprintf("%.3f seconds", graph.Warm.AgeMS/1000), graph.Warm})
}

// log leaves out the options, which hold people's ids and places.
func (d *Door) log(asked request, err error) {
	level, attributes := slog.LevelInfo, []any{"action", asked.Action, "call", asked.Call, "graph", asked.Graph, "role", asked.Role}
	if err != nil {
		attributes = append(attributes, "error", err)
		if fault.KindOf(err) == fault.Unexpected && !errors.Is(err, context.Canceled) {
			level = slog.LevelError
		}
	}
	d.config.Logger.Log(context.Background(), level, "SQL call", attributes...)
}
