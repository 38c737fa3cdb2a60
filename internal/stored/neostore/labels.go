package neostore

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"kith/algo/community"
	"kith/algo/fault"
	"kith/internal/bolt"
)

// kithID matches the id of a community or a family.
var kithID = regexp.MustCompile(`^[cf][0-9a-f]{16}$`)

// labelChanges returns the rows of "set labels": one for each member whose properties are not right yet, and
// one for each other node that has any. It compares with the nodes themselves, not with the previous run, so it
// also mends what a failed run left.
func (w *writer) labelChanges(ctx context.Context) ([]any, error) {
	if len(w.properties) == 0 {
		return nil, nil
	}
	held, err := w.heldLabels(ctx)
	if err != nil {
		return nil, err
	}
	var changes []any
	for _, label := range w.labels {
		element, wanted := w.elements[label.Node], w.values(label)
		if element != "" && !slices.Equal(held[element], wanted) {
			changes = append(changes, []any{element, w.key(label.Node), w.named(wanted)})
		}
		delete(held, element)
	}
	cleared := w.named(make([]any, len(w.properties)))
	for _, element := range slices.Sorted(maps.Keys(held)) {
		changes = append(changes, []any{element, nil, cleared})
	}
	return changes, nil
}

// heldLabels returns the properties' values by element id. It fails on one that kith did not write, which
// would otherwise be lost.
func (w *writer) heldLabels(ctx context.Context) (map[string][]any, error) {
	held := map[string][]any{}
	cypher := statements.Fill("labelled nodes", "<label>", bolt.Quote(w.users.Label))
	return held, w.client.Stream(ctx, cypher, bolt.Params{"properties": w.properties}, func(row []any) error {
		values := as[[]any](row[1])
		for i, value := range values {
			if value != nil && !kithID.MatchString(as[string](value)) {
				return fault.Invalid.Errorf("the property %q already holds values that are not kith's, such as %.40q; remove them, or choose another property",
					w.properties[i], fmt.Sprint(value))
			}
		}
		held[as[string](row[0])] = values
		return nil
	})
}

func (w *writer) values(label community.Label) []any {
	var values []any
	if w.request.WriteProperty != "" {
		values = append(values, label.Community.String())
	}
	if w.request.FamilyProperty != "" {
		values = append(values, label.Family.String())
	}
	return values
}

func (w *writer) named(values []any) map[string]any {
	named := make(map[string]any, len(values))
	for i, value := range values {
		named[w.properties[i]] = value
	}
	return named
}
