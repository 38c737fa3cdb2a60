package neostore

import (
	"context"
	"encoding/json"
	"time"

	"kith/algo/fault"
	"kith/connector"
	"kith/connector/neo4j"
	"kith/internal/bolt"
	"kith/internal/stored"
	"kith/procedures"
)

// job is a recipe, checked and ready to run.
type job struct {
	request *procedures.Request
	source  connector.Source
	// users says where the members' nodes are. It is nil for a graph that is not in Neo4j.
	users *neo4j.Definition
	// properties are those of write_property and family_property that were given, in that order.
	properties []string
}

func (s *Store) prepare(ctx context.Context, recipe stored.Recipe) (j job, err error) {
	if j.request, err = procedures.Parse(recipe.Call, recipe.Arguments, procedures.SQL); err != nil {
		return j, err
	}
	if j.request.Warm {
		return j, fault.Invalid.Errorf("a stored result is computed from current data; leave out `warm`")
	}
	if recipe.Origin == stored.Neo4j {
		users, err := s.db.Definition(ctx, recipe.Graph)
		if err != nil {
			return j, err
		}
		j.users = &users
	}
	for _, label := range []struct{ option, property string }{{"`write_property`", j.request.WriteProperty}, {"`family_property`", j.request.FamilyProperty}} {
		switch {
		case label.property == "":
			continue
		case j.users == nil:
			return j, fault.Invalid.Errorf("%s needs the graph's nodes to be in Neo4j; leave it out, or import them with kith load", label.option)
		case j.users.Reads(label.property):
			return j, fault.Invalid.Errorf("%s would overwrite %q, which the graph is made from; choose another property", label.option, label.property)
		}
		if err := bolt.CheckName(label.option, label.property); err != nil {
			return j, err
		}
		j.properties = append(j.properties, label.property)
	}
	j.source, err = s.host.Source(ctx, recipe.Origin, recipe.Graph)
	return j, err
}

// compute takes a run that has started through to being published.
func (w *worker) compute(ctx context.Context) error {
	var recipe stored.Recipe
	if err := decode(w.recipe, &recipe); err != nil {
		return err
	}
	job, err := w.prepare(ctx, recipe)
	if err != nil {
		return err
	}
	release, err := w.host.Admit(ctx, job.request)
	if err != nil {
		return err
	}
	defer release()
	outcome, err := procedures.Run(ctx, job.request, job.source, w.tell)
	if err != nil {
		return err
	}
	return w.store(ctx, job, outcome)
}

func (w *worker) store(ctx context.Context, job job, outcome *procedures.Outcome) error {
	if limit := job.request.Timeout; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit,
			fault.Limit.Errorf("writing to Neo4j took longer than the `timeout` of %v; raise it, or end the transaction that holds the nodes' locks", limit))
		defer cancel()
	}
	began := time.Now()
	out := &writer{worker: w, job: job, Outcome: outcome}
	if err := out.write(ctx); err != nil {
		return err
	}
	summary := outcome.Summary
	summary.WriteMS = float64(time.Since(began).Microseconds()) / 1000
	text, err := json.Marshal(summary)
	if err != nil {
		return err
	}
	params := bolt.Params{
		"result": w.result, "run": w.id, "keepRuns": job.request.KeepRuns, "lastLineageId": out.lastLineage,
		"figures": map[string]any{
			"summary": string(text), "communities": summary.Communities, "families": summary.Families,
			"nodesCovered": summary.NodesCovered, "memberships": summary.Memberships, "partial": summary.Partial,
		},
	}
	return w.locked(ctx, w.result, func(tx bolt.Tx, _ string) error {
		published, err := tx.Query(ctx, statements.Fill("publish"), params)
		if err == nil && len(published) == 0 {
			return errEnded
		}
		return err
	})
}
