package pgstore

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"

	"github.com/cespare/xxhash/v2"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/connector"
	"kith/internal/stored"
)

// answersVersion is raised by a release whose answers differ, so that it reuses no older part.
const answersVersion = 1

// questionOf hashes all that bears on what a tile finds, apart from its rows.
func questionOf(recipe stored.Recipe, space geo.Space) (int64, error) {
	arguments := maps.Clone(recipe.Arguments)
	for _, name := range []string{"timeout", "threads", "memory", "keep_runs", "write_property", "family_property"} {
		delete(arguments, name)
	}
	text, err := toJSON([]any{answersVersion, space.String(), recipe.Call, arguments})
	return int64(xxhash.Sum64String(text)), err
}

var errUnchanged = errors.New("the rows are those of a stored part")

// fingerprinter is a Reader that hashes the rows of its first pull, and ends the work if a part was made from the same.
// It is also the Source of itself, and leaves closing to whoever opened what it wraps.
type fingerprinter struct {
	connector.Reader
	known map[int64]int32 // parts by fingerprint
	pulls int
	sum   uint64
	match int32
}

// spatialFingerprinter passes on what a SpatialReader can do besides.
type spatialFingerprinter struct {
	connector.SpatialReader
	f *fingerprinter
}

func (s spatialFingerprinter) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	return s.f.Pull(ctx, what, to)
}

func (s spatialFingerprinter) Close() error { return nil }

func (f *fingerprinter) Open(context.Context) (connector.Reader, error) {
	if spatial, isSpatial := f.Reader.(connector.SpatialReader); isSpatial {
		return spatialFingerprinter{spatial, f}, nil
	}
	return f, nil
}

func (f *fingerprinter) Close() error { return nil }

func (f *fingerprinter) Pull(ctx context.Context, what connector.Selection, to connector.Receiver) error {
	if f.pulls++; f.pulls > 1 {
		return f.Reader.Pull(ctx, what, to)
	}
	rows := rowHasher{to: to}
	if err := f.Reader.Pull(ctx, what, &rows); err != nil {
		return err
	}
	f.sum = rows.sum + xxhash.Sum64String(fmt.Sprint(what))
	if f.match = f.known[f.fingerprint()]; f.match != 0 {
		return errUnchanged
	}
	return nil
}

// fingerprint is 0 unless the first pull was all that the work read.
func (f *fingerprinter) fingerprint() int64 {
	if f.pulls != 1 {
		return 0
	}
	return int64(f.sum)
}

// rowHasher adds up a hash of each row, so that their order does not matter.
type rowHasher struct {
	to  connector.Receiver
	row []byte
	sum uint64
}

func (h *rowHasher) AddNode(node graph.Node) error {
	h.row = appendText(append(h.row[:0], 'n'), node.ID)
	if node.Located {
		h.row = appendNumber(appendNumber(append(h.row, 'l'), node.Location.X), node.Location.Y)
	}
	if node.Scored {
		h.row = appendNumber(append(h.row, 's'), node.Score)
	}
	for _, keyword := range node.Keywords {
		h.row = appendText(append(h.row, 'k'), keyword)
	}
	h.sum += xxhash.Sum64(h.row)
	return h.to.AddNode(node)
}

func (h *rowHasher) AddEdge(source, target string) error {
	h.row = append(appendText(append(h.row[:0], 'e'), source), target...)
	h.sum += xxhash.Sum64(h.row)
	return h.to.AddEdge(source, target)
}

func appendText(row []byte, text string) []byte {
	return append(binary.AppendUvarint(row, uint64(len(text))), text...)
}

func appendNumber(row []byte, number float64) []byte {
	return binary.LittleEndian.AppendUint64(row, math.Float64bits(number))
}
