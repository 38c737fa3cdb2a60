// Package httpapi is the sidecar's HTTP door: the calls as JSON, health checks and metrics.
package httpapi

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"kith/algo/fault"
	"kith/internal/sidecar"
	"kith/internal/spelling"
	"kith/internal/stored"
)

// Config is what the API serves.
type Config struct {
	Service *sidecar.Service
	Stores  map[stored.Origin]stored.Store
	// Secret is what callers must show. If it is empty, nobody is let in.
	Secret string
	// Ready returns what stops the sidecar from working now, or nothing.
	Ready   func(context.Context) (problems []string)
	Version string
}

// New returns the API's handler.
func New(config Config) (http.Handler, error) {
	description, err := describe(config.Version)
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	for _, route := range routes() {
		mux.HandleFunc(route.method+" "+route.path, func(w http.ResponseWriter, r *http.Request) { config.serve(route, w, r) })
	}
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { reply(w, http.StatusOK, health{Status: "ok"}) })
	mux.HandleFunc("GET /readyz", config.serveReady)
	mux.Handle("GET /metrics", config.Service.Metrics())
	mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) { reply(w, http.StatusOK, description) })
	mux.HandleFunc("/", serveUnknown)
	return mux, nil
}

type health struct {
	Status   string   `json:"status"`
	Problems []string `json:"problems,omitempty"`
}

func (c Config) serveReady(w http.ResponseWriter, r *http.Request) {
	if problems := c.Ready(r.Context()); len(problems) > 0 {
		reply(w, http.StatusServiceUnavailable, health{"not ready", problems})
		return
	}
	reply(w, http.StatusOK, health{Status: "ok"})
}

func serveUnknown(w http.ResponseWriter, r *http.Request) {
	var paths, methods []string
	for _, route := range routes() {
		if paths = append(paths, route.path); route.path == r.URL.Path {
			methods = append(methods, route.method)
		}
	}
	if len(methods) > 0 {
		w.Header().Set("Allow", strings.Join(methods, ", "))
		reply(w, http.StatusMethodNotAllowed, failureOf(fault.Invalid.Errorf("%s takes %s, not %.20s", r.URL.Path, strings.Join(methods, " or "), r.Method), 0))
		return
	}
	mend := "GET /openapi.json lists the routes"
	if closest, found := spelling.Closest(r.URL.Path, paths); found {
		mend = "did you mean " + closest + "?"
	}
	reply(w, http.StatusNotFound, failureOf(fault.NotFound.Errorf("there is no route %.80q; %s", r.URL.Path, mend), 0))
}

// admits compares digests, so that the time taken tells nothing of the secret, not even its length.
func (c Config) admits(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	given, wanted := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(c.Secret))
	return subtle.ConstantTimeCompare(given[:], wanted[:]) == 1 && c.Secret != "" && strings.EqualFold(scheme, "Bearer")
}

var errSecret = fault.Denied.Errorf("the secret is wrong or missing; send the header Authorization: Bearer SECRET, with the sidecar's KITH_SECRET")

func (c Config) serve(route route, w http.ResponseWriter, r *http.Request) {
	began, x := time.Now(), &exchange{Config: c, ctx: r.Context(), w: w}
	err := c.Service.Guard(func() error {
		if !c.admits(r) {
			w.Header().Set("WWW-Authenticate", "Bearer")
			return errSecret
		}
		if err := x.read(route, r); err != nil {
			return err
		}
		if err := x.confirmNeo4j(r.Header.Get("Kith-Neo4j-Id")); err != nil {
			return err
		}
		answer, err := route.handle(x)
		if err == nil && !route.streams {
			reply(w, http.StatusOK, answer)
		}
		return err
	})
	// Options and messages can hold ids and places, so only a fault of the sidecar's own is logged in full.
	level, attributes := slog.LevelInfo, []any{"route", route.method + " " + route.path, "outcome", sidecar.Outcome(err), "ms", time.Since(began).Milliseconds(), "peer", r.RemoteAddr}
	if err != nil && x.fail(err) == http.StatusInternalServerError {
		level, attributes = slog.LevelError, append(attributes, "error", err)
	}
	c.Service.Logger().Log(r.Context(), level, "request", attributes...)
}

// confirmNeo4j keeps a procedure that is called in one Neo4j database from reading another.
func (x *exchange) confirmNeo4j(id string) error {
	if id == "" {
		return nil
	}
	database, err := x.Service.Database(stored.Neo4j)
	if err != nil {
		return err
	}
	return database.(interface {
		Confirm(ctx context.Context, id string) error
	}).Confirm(x.ctx, id)
}
