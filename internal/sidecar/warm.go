package sidecar

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"kith/algo/fault"
	"kith/connector"
	"kith/internal/stored"
	"kith/procedures"
)

// warmKey names a warm copy. The options in it change what is read, so each setting has a copy of its own.
type warmKey struct {
	origin stored.Origin
	graph  string
	// definedAt keeps a copy from passing for that of another owner's graph, defined later under the same name.
	definedAt int64
	mutual    bool
	locate    connector.Locate
}

func (k warmKey) is(origin stored.Origin, graph string) bool {
	return k.origin == origin && k.graph == graph
}

type warmGraph struct {
	warmKey
	held  *procedures.Held
	bytes int64
}

// warmGraphs keeps copies of graphs within a budget.
type warmGraphs struct {
	budget int64
	// loading admits one read at a time, so that a burst of calls reads a graph once.
	loading *gate

	mutex  sync.Mutex
	copies []warmGraph // the least recently used first
}

func newWarmGraphs(budget int64) *warmGraphs {
	return &warmGraphs{budget: budget, loading: newGate("reading warm graphs", 1, 0, 0)}
}

// footprint estimates a held graph's bytes: a node's id, location, keywords and index entry, and an edge's two ends.
func footprint(nodes, edges int64) int64 { return 128*nodes + 12*edges }

func (w *warmGraphs) fits(graph string, bytes int64) error {
	if bytes > w.budget {
		return fault.Limit.Errorf("graph %.80q needs about %s to be held warm, and the sidecar has %s for that; leave out `warm`, or raise kith serve's --warm-memory",
			graph, humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(w.budget)))
	}
	return nil
}

// checkSize refuses a graph that is too large before any of it is read.
func (w *warmGraphs) checkSize(ctx context.Context, graph string, source connector.Source) error {
	reader, err := source.Open(ctx)
	if err != nil {
		return err
	}
	defer reader.Close()
	spatial, knowsSize := reader.(connector.SpatialReader)
	if !knowsSize {
		return nil
	}
	nodes, edges, err := spatial.Size(ctx)
	if err != nil {
		return err
	}
	return w.fits(graph, footprint(nodes, edges))
}

// add keeps a copy. With replace, it takes the place of every other copy of that graph.
func (w *warmGraphs) add(key warmKey, held *procedures.Held, replace bool) error {
	bytes := footprint(int64(held.Graph.Len()), int64(held.Graph.Edges()))
	if err := w.fits(key.graph, bytes); err != nil {
		return err
	}
	if replace {
		w.drop(key.origin, key.graph)
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for w.bytes()+bytes > w.budget {
		w.copies = slices.Delete(w.copies, 0, 1)
	}
	w.copies = append(w.copies, warmGraph{key, held, bytes})
	return nil
}

// use returns a copy, or nil, and marks it as the most recently used.
func (w *warmGraphs) use(key warmKey) *procedures.Held {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	i := slices.IndexFunc(w.copies, func(c warmGraph) bool { return c.warmKey == key })
	if i < 0 {
		return nil
	}
	used := w.copies[i]
	w.copies = append(slices.Delete(w.copies, i, i+1), used)
	return used.held
}

func (w *warmGraphs) drop(origin stored.Origin, graph string) {
	w.dropIf(func(c warmGraph) bool { return c.is(origin, graph) })
}

// keepOnly drops the copies from origin whose graphs are not defined as they were.
func (w *warmGraphs) keepOnly(origin stored.Origin, defined []connector.GraphInfo) {
	w.dropIf(func(c warmGraph) bool {
		same := func(info connector.GraphInfo) bool {
			return info.Name == c.graph && info.DefinedAt.UnixNano() == c.definedAt
		}
		return c.origin == origin && !slices.ContainsFunc(defined, same)
	})
}

func (w *warmGraphs) dropIf(outdated func(warmGraph) bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.copies = slices.DeleteFunc(w.copies, outdated)
}

// describe returns a graph's most recently used copy, or nil.
func (w *warmGraphs) describe(origin stored.Origin, graph string) *WarmCopy {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, c := range slices.Backward(w.copies) {
		if c.is(origin, graph) {
			return &WarmCopy{
				Nodes: int64(c.held.Graph.Len()), Edges: int64(c.held.Graph.Edges()), Bytes: c.bytes,
				ReadAt: c.held.ReadAt, AgeMS: float64(time.Since(c.held.ReadAt).Milliseconds()),
			}
		}
	}
	return nil
}

func (w *warmGraphs) usage() (count int, bytes int64) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return len(w.copies), w.bytes()
}

func (w *warmGraphs) bytes() (total int64) {
	for _, c := range w.copies {
		total += c.bytes
	}
	return total
}
