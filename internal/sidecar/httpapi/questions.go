package httpapi

import (
	"cmp"
	"net/http"
	"slices"

	"kith/algo/fault"
	"kith/internal/stored"
	"kith/procedures"
)

// question serves one call in its four modes.
type question struct{ procedures.Call }

func (q question) routes() []route {
	const post = http.MethodPost
	options := field{name: "options", kind: "object", help: "the call's options", optional: true}
	stream := newRoute(post, q.Name+"/stream", q.Summary, q.stream, graphField, options)
	stream.streams = true
	routes := []route{
		stream,
		newRoute(post, q.Name+"/stats", "Run "+q.Name+", and answer with only its summary", q.stats, graphField, options),
		newRoute(post, q.Name+"/estimate", "Say what "+q.Name+" would take", q.estimate, graphField, options),
	}
	for i := range routes {
		routes[i].options = slices.DeleteFunc(slices.Clone(q.Options), func(o procedures.Option) bool { return o.Writing })
	}
	write := newRoute(post, q.Name+"/write", "Run "+q.Name+", and store the answer", q.write, graphField, options, resultField,
		field{"store", "string", "the database to store it in; by default that of the graph", true, databaseNames})
	write.options = q.Options
	return append(routes, write)
}

func (q question) parse(x *exchange) (*procedures.Request, error) {
	return procedures.Parse(q.Name, x.object("options"), x.dialect)
}

// ask calls use with the answer, while that holds its place among the admitted calls.
func (q question) ask(x *exchange, use func(*procedures.Outcome) error) error {
	request, err := q.parse(x)
	if err != nil {
		return err
	}
	outcome, release, err := x.Service.Ask(x.ctx, x.origin(), x.text("graph"), request)
	if err != nil {
		return err
	}
	defer release()
	return use(outcome)
}

func (q question) stream(x *exchange) (line, error) { return line{}, q.ask(x, x.stream) }

func (q question) stats(x *exchange) (summary procedures.Summary, err error) {
	err = q.ask(x, func(outcome *procedures.Outcome) error {
		summary = x.respelt(outcome.Summary)
		return nil
	})
	return summary, err
}

func (q question) estimate(x *exchange) (procedures.Estimation, error) {
	request, err := q.parse(x)
	if err != nil {
		return procedures.Estimation{}, err
	}
	return x.Service.Estimate(x.ctx, x.origin(), x.text("graph"), request)
}

func (q question) write(x *exchange) (stored.Run, error) {
	request, err := q.parse(x)
	if err != nil {
		return stored.Run{}, err
	}
	if request.Warm {
		return stored.Run{}, fault.Invalid.Errorf("a stored result is computed from current data; leave out `warm`")
	}
	recipe := stored.Recipe{Origin: x.origin(), Graph: x.text("graph"), Call: q.Name, Arguments: request.Arguments}
	return x.awaitRun(cmp.Or(stored.Origin(x.text("store")), x.origin()), func(store stored.Store) (stored.Run, error) {
		return store.Write(x.ctx, x.text("result"), recipe, nil)
	})
}
