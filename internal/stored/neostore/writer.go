package neostore

import (
	"context"
	"slices"

	"kith/algo/community"
	"kith/internal/bolt"
	"kith/procedures"
)

// writer puts an outcome under its run, where no reader of CURRENT sees it yet.
type writer struct {
	*worker
	job
	*procedures.Outcome

	labels      []community.Label
	elements    []string // by node: the element id of a member that is still in Neo4j
	lastLineage int64
	done, total int64 // rows, for progress
}

func (w *writer) write(ctx context.Context) error {
	w.labels = community.Labels(w.Communities)
	w.tell(procedures.Progress{Stage: procedures.Writing})
	if err := w.findMembers(ctx); err != nil {
		return err
	}
	changes, err := w.labelChanges(ctx)
	if err != nil {
		return err
	}
	nodes, err := w.planCommunities(ctx)
	if err != nil {
		return err
	}
	var fresh, kept []*communityNode
	for _, node := range nodes {
		if node.element == "" {
			fresh = append(fresh, node)
		} else {
			kept = append(kept, node)
		}
	}
	memberships := w.memberships(fresh)
	w.total = int64(len(nodes) + len(memberships) + len(changes))

	if err := w.batches(ctx, "keep communities", len(kept), nil, func(i int) any { return []any{kept[i].rank, kept[i].element} }); err != nil {
		return err
	}
	if err := w.addCommunities(ctx, fresh, nodes); err != nil {
		return err
	}
	err = w.batches(ctx, "add members", len(memberships), func(i int) int { return len(memberships[i].of) }, func(i int) any {
		of := make([]string, len(memberships[i].of))
		for j, index := range memberships[i].of {
			of[j] = fresh[index].element
		}
		return []any{w.elements[memberships[i].node], w.key(memberships[i].node), of}
	})
	if err != nil {
		return err
	}
	// These come last, since they are the one part that readers see before the run is published.
	return w.batches(ctx, "set labels", len(changes), nil, func(i int) any { return changes[i] })
}

// batches runs a statement that returns a row only while the run is running.
func (w *writer) batches(ctx context.Context, statement string, count int, weight func(int) int, row func(int) any) error {
	return w.client.Run(ctx, w.fenced(statement, weight, func([]any) {}), count, row)
}

func (w *writer) fenced(statement string, weight func(int) int, returned func([]any)) bolt.Batches {
	params, before := bolt.Params{"run": w.id}, w.done
	if w.users != nil {
		params["label"], params["key"] = w.users.Label, w.users.ID
	}
	return bolt.Batches{Cypher: statements.Fill(statement), Params: params, Size: w.BatchSize, Weight: weight,
		Committed: func(rows [][]any, done int) error {
			if len(rows) == 0 {
				return errEnded
			}
			returned(rows[0])
			w.done = before + int64(done)
			w.tell(procedures.Progress{Stage: procedures.Writing, Done: w.done, Total: w.total})
			return nil
		}}
}

// key returns a node's key in the type that the user gave it.
func (w *writer) key(v int32) any {
	if w.users != nil {
		if key, possible := w.users.Key(w.Graph.ID(v)); possible {
			return key
		}
	}
	return w.Graph.ID(v)
}

// lookUpSize is large because, without an index on the key, each look-up reads every node.
const lookUpSize = 100_000

// findMembers looks each member up once, however many communities it is in.
func (w *writer) findMembers(ctx context.Context) error {
	if len(w.labels) == 0 {
		return nil
	}
	w.elements = make([]string, w.Graph.Len())
	if w.users == nil {
		return nil
	}
	find := bolt.Batches{
		Cypher: statements.Fill("find members", "<label>", bolt.Quote(w.users.Label), "<key>", bolt.Quote(w.users.ID)),
		Size:   lookUpSize,
		Committed: func(rows [][]any, _ int) error {
			elements := as[[]any](rows[0][1])
			for i, key := range as[[]any](rows[0][0]) {
				id, err := w.users.IDOf(key)
				if err != nil {
					return err
				}
				v, _ := w.Graph.Find(id)
				if w.elements[v] != "" {
					return w.users.NotUnique(id)
				}
				w.elements[v] = as[string](elements[i])
			}
			return nil
		},
	}
	return w.client.Run(ctx, find, len(w.labels), func(i int) any { return w.key(w.labels[i].Node) })
}

// membership joins a node to some new communities, given by their indexes.
type membership struct {
	node int32
	of   []int32
}

// mostPerRow keeps a single row within any sane limit on transaction memory.
const mostPerRow = 256

// memberships are in the order of the members' ids, so that two writers take their locks in the same order.
func (w *writer) memberships(fresh []*communityNode) []membership {
	of := make([][]int32, len(w.elements))
	for i, node := range fresh {
		for _, v := range node.Members {
			if w.elements[v] != "" {
				of[v] = append(of[v], int32(i))
			}
		}
	}
	var rows []membership
	for v := range of {
		for some := range slices.Chunk(of[v], mostPerRow) {
			rows = append(rows, membership{int32(v), some})
		}
	}
	return rows
}
