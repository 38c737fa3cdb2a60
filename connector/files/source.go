// Package files reads a graph from a nodes file and an edges file, as people and programs save them:
// delimited text, GeoJSON, JSON lines or Parquet, compressed or not. The content decides, never the name.
//
// Rows are streamed. What is ambiguous or impossible is refused with its file, line and cause.
package files

import (
	"context"
	"errors"
	"fmt"
	"io"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/connector"
)

// What a file may hold. Each limit is far above real use, and keeps a wrong file from filling memory.
const (
	maxRowBytes  = 1 << 20
	maxColumns   = 16384
	maxTextBytes = 1024 // of an id or a keyword
	maxKeywords  = 10000
)

// Source is a graph in files. Only Nodes is required; what else is left empty is detected.
type Source struct {
	// Nodes and Edges are paths, or "-" for standard input. Without Edges the graph has none.
	Nodes, Edges string

	// Each column is given by its name, or by its position counted from 1.
	IDColumn, LatColumn, LonColumn, XColumn, YColumn        string
	LocationColumn, KeywordsColumn, ScoreColumn, TimeColumn string
	SourceColumn, TargetColumn                              string

	// Plane says that the points of a location column or of GeoJSON are x and y, not longitude and latitude.
	Plane bool
	// Encoding names the code page, such as windows-1250, of files that are neither UTF-8 nor UTF-16.
	Encoding string
	// Delimiter is one character, "tab" or "space".
	Delimiter string
	// Decimal is the decimal mark of x, y and scores: "point" or "comma".
	Decimal string
	// Comment is what starts a comment line, or "none". By default # and % do.
	Comment string

	// Stdin is what "-" reads. Nil means os.Stdin.
	Stdin io.Reader
	// Warn is told what was assumed about a file, with options in backticks. If it is nil, text in an unnamed
	// code page is refused instead of being read as Windows-1252.
	Warn func(message string)
}

// Open opens the files and reads the nodes' header.
func (s Source) Open(ctx context.Context) (connector.Reader, error) {
	settings, err := s.settle()
	if err != nil {
		return nil, err
	}
	r := &reader{settings: settings}
	if err := r.open(ctx); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (s *Source) warn(format string, args ...any) {
	if s.Warn != nil {
		s.Warn(fmt.Sprintf(format, args...))
	}
}

type reader struct {
	*settings
	nodesFile, edgesFile *input
	nodes                *table
	pulled               bool
}

func (r *reader) open(ctx context.Context) (err error) {
	if r.nodesFile, err = openInput(r.Nodes, r.Stdin); err != nil {
		return err
	}
	if r.Edges != "" {
		if r.edgesFile, err = openInput(r.Edges, r.Stdin); err != nil {
			return err
		}
	}
	defer r.nodesFile.obey(ctx)()
	if r.nodes, err = openTable(r.nodesFile, r.settings, nodeSchema{r.settings}); err != nil {
		return err
	}
	return r.nodes.chooseNodeLocation()
}

func (r *reader) Space() geo.Space {
	if r.nodes.has(xRole) || r.Plane {
		return geo.Plane
	}
	return geo.Sphere
}

func (r *reader) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	if r.pulled {
		return fault.Unexpected.Errorf("%s has been read already; open it again", r.nodesFile.name)
	}
	r.pulled = true
	var ids *idSet
	if what.Edges && r.edgesFile != nil {
		ids = new(idSet)
	}
	if err := r.pullNodes(ctx, what, to, ids); err != nil || ids == nil {
		return err
	}
	return r.pullEdges(ctx, to, ids)
}

func (r *reader) Close() error { return errors.Join(r.nodesFile.close(), r.edgesFile.close()) }
