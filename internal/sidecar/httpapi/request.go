package httpapi

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"

	"kith/algo/fault"
	"kith/internal/spelling"
	"kith/internal/stored"
	"kith/procedures"
)

// maxBodyBytes holds a region as detailed as a country's outline.
const maxBodyBytes = 8 << 20

var errTooLarge = fault.Limit.Errorf("the request's body is over %d MiB; simplify the region", maxBodyBytes>>20)

// field is a key of a request's body, or for GET a parameter of its query.
type field struct {
	name, kind, help string // kind is a type of JSON Schema
	optional         bool
	choices          []string
}

var (
	databaseNames = []string{string(stored.Postgres), string(stored.Neo4j)}

	graphField  = field{name: "graph", kind: "string", help: "the name of a graph"}
	resultField = field{name: "result", kind: "string", help: "the name of a stored result"}
	everyRoute  = []field{
		{"database", "string", "the database that holds the graph or result; by default the only one, or else postgres", true, databaseNames},
		{"dialect", "string", "with cypher, options are in camelCase, in the request and in messages", true, []string{"sql", "cypher"}},
	}
)

func (f field) check(value any) error {
	fits := false
	switch value := value.(type) {
	case nil:
		if f.optional {
			return nil
		}
		return fault.Invalid.Errorf("%q is missing; give %s", f.name, f.help)
	case string:
		if f.choices != nil && !slices.Contains(f.choices, value) {
			return spelling.Unknown(f.name, value, f.choices)
		}
		fits = f.kind == "string"
	case json.Number:
		_, err := value.Int64()
		fits = f.kind == "integer" && err == nil
	case map[string]any:
		fits = f.kind == "object"
	}
	if !fits {
		return fault.Invalid.Errorf("%q must be a JSON %s: %s", f.name, f.kind, f.help)
	}
	return nil
}

// exchange is one request and its response.
type exchange struct {
	Config
	ctx context.Context
	w   http.ResponseWriter

	values  map[string]any // checked against the route's fields
	dialect procedures.Dialect
	// streaming says that the status has been sent, and the body is lines.
	streaming bool
}

func (x *exchange) read(route route, r *http.Request) (err error) {
	if x.values, err = valuesOf(x.w, r); err != nil {
		return err
	}
	if x.text("dialect") == "cypher" {
		x.dialect = procedures.Cypher
	}
	var names []string
	for _, field := range route.fields {
		names = append(names, field.name)
	}
	for _, key := range slices.Sorted(maps.Keys(x.values)) {
		if !slices.Contains(names, key) {
			return spelling.Unknown("key", key, names)
		}
	}
	for _, field := range route.fields {
		if err := field.check(x.values[field.name]); err != nil {
			return err
		}
	}
	return nil
}

func valuesOf(w http.ResponseWriter, r *http.Request) (map[string]any, error) {
	values := map[string]any{}
	if r.Method != http.MethodPost {
		for key, given := range r.URL.Query() {
			values[key] = given[0]
		}
		return values, nil
	}
	if r.ContentLength > maxBodyBytes {
		return nil, errTooLarge
	}
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	decoder.UseNumber() // a node's id may be an integer beyond a float's precision
	err := decoder.Decode(&values)
	if err == nil {
		// Only once the body is read to its end does the server notice a caller who leaves.
		if _, err = decoder.Token(); errors.Is(err, io.EOF) {
			return values, nil
		} else if err == nil {
			err = errors.New("more follows it")
		}
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, errTooLarge
	}
	if _, otherType := errors.AsType[*json.UnmarshalTypeError](err); otherType || errors.Is(err, io.EOF) {
		return nil, fault.Invalid.Errorf("the body must be one JSON object")
	}
	return nil, fault.Invalid.Errorf("the body must be one JSON object: %w", err)
}

func (x *exchange) text(key string) string {
	text, _ := x.values[key].(string)
	return text
}

func (x *exchange) object(key string) map[string]any {
	object, _ := x.values[key].(map[string]any)
	return object
}

func (x *exchange) origin() stored.Origin {
	if named := x.text("database"); named != "" {
		return stored.Origin(named)
	}
	if _, err := x.Service.Database(stored.Postgres); err != nil {
		return stored.Neo4j
	}
	return stored.Postgres
}

func (x *exchange) store(origin stored.Origin) (stored.Store, error) {
	_, err := x.Service.Database(origin)
	return x.Stores[origin], err
}
