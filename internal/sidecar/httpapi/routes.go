package httpapi

import (
	"net/http"
	"slices"

	"kith/procedures"
)

// route is one operation. The handlers and the OpenAPI description are both made from it.
type route struct {
	method, path, summary string
	fields                []field
	// options are what its options field may hold.
	options []procedures.Option
	// answer is a value of the type that it answers with; if it streams, of each line.
	answer  any
	streams bool
	handle  func(*exchange) (any, error)
}

func newRoute[T any](method, path, summary string, handle func(*exchange) (T, error), fields ...field) route {
	return route{
		method: method, path: "/v1/" + path, summary: summary, fields: slices.Concat(fields, everyRoute), answer: *new(T),
		handle: func(x *exchange) (any, error) { return handle(x) },
	}
}

func routes() (all []route) {
	for _, call := range procedures.Calls() {
		all = append(all, question{call}.routes()...)
	}
	const get, post = http.MethodGet, http.MethodPost
	return append(all,
		newRoute(get, "graphs", "List the graphs, with the age of their warm copies", listGraphs),
		newRoute(post, "graphs", "Define a graph, or define it anew", defineGraph, graphField,
			field{name: "definition", kind: "object", help: "the keys of kith.define_graph in SQL, or of kith.graph.define in Cypher"}),
		newRoute(post, "graphs/drop", "Forget a graph", dropGraph, graphField),
		newRoute(post, "graphs/warm", "Hold a graph in memory, or read it afresh", warmGraph, graphField),
		newRoute(post, "graphs/cool", "Let go of a graph's warm copy", coolGraph, graphField),

		newRoute(get, "results", "List the stored results", listResults),
		newRoute(post, "results/refresh", "Compute a result again, and wait for it", refreshResult, resultField),
		newRoute(post, "results/submit", "Queue a refresh, and answer at once", submitResult, resultField),
		newRoute(post, "results/schedule", "Refresh a result on a schedule", scheduleResult, resultField,
			field{name: "cron", kind: "string", help: "a schedule such as 0 3 * * *"},
			field{name: "time_zone", kind: "string", help: "the schedule's time zone; UTC by default", optional: true}),
		newRoute(post, "results/unschedule", "Stop refreshing a result on a schedule", unscheduleResult, resultField),
		newRoute(post, "results/drop", "Delete a result and its runs", dropResult, resultField),

		newRoute(get, "runs", "List runs, newest first, with their progress", listRuns,
			field{name: "result", kind: "string", help: "only the runs of this result", optional: true}),
		newRoute(post, "runs/cancel", "Cancel a run that is queued or running", cancelRun,
			field{name: "run_id", kind: "integer", help: "the number of a run"}),
	)
}
