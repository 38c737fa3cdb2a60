package sidecar

import (
	"context"

	"kith/algo/fault"
	"kith/algo/graph"
	"kith/connector"
	"kith/procedures"
)

// What a row costs at the least while a graph is built. These are about half of what tiles are planned with, so
// that a tile which is denser than the rest is not refused.
const (
	leastPerNode = 130
	leastPerEdge = 22
)

// rationed is a source that fails a pull once its rows cannot fit in memory. Tiles keep most calls within their
// share, but a search across a continent, or a question about keywords alone, has none.
type rationed struct {
	connector.Source
	bytes int64
}

func ration(source connector.Source, bytes int64) connector.Source {
	if _, paidFor := source.(*procedures.Held); paidFor {
		return source
	}
	return rationed{source, bytes}
}

func (s rationed) Open(ctx context.Context) (connector.Reader, error) {
	reader, err := s.Source.Open(ctx)
	if spatial, ok := reader.(connector.SpatialReader); ok && err == nil {
		return &rationedReader{SpatialReader: spatial, bytes: s.bytes}, nil
	}
	return reader, err // every database's reader is spatial
}

type rationedReader struct {
	connector.SpatialReader
	bytes, used int64
	to          connector.Receiver
}

func (r *rationedReader) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	if r.to = to; what.Pulled == nil {
		r.used = 0 // a tile takes the place of the one before; only rings add up
	}
	return r.SpatialReader.Pull(ctx, what, r)
}

var errOverShare = fault.Limit.Errorf("the call reads more of the graph at once than fits its share of memory; narrow it with `within`, or with a smaller `distance` or `max_distance`")

func (r *rationedReader) AddNode(node graph.Node) error {
	if r.used += leastPerNode; r.used > r.bytes {
		return errOverShare
	}
	return r.to.AddNode(node)
}

func (r *rationedReader) AddEdge(source, target string) error {
	if r.used += leastPerEdge; r.used > r.bytes {
		return errOverShare
	}
	return r.to.AddEdge(source, target)
}
