package pgstore

import (
	"context"

	"kith/algo/fault"
	"kith/connector"
	"kith/connector/postgis"
)

// snapshot lets the workers of a run read what its leader does. It is empty for a source that has none.
type snapshot struct {
	Name string `json:"name"`
	// Definition is the version of the graph's definition, which is looked up outside the snapshot.
	Definition string `json:"definition"`
}

func exportSnapshot(ctx context.Context, reader connector.Reader) (snapshot, error) {
	exporter, hasSnapshots := reader.(*postgis.Reader)
	if !hasSnapshots {
		return snapshot{}, nil
	}
	name, err := exporter.ExportSnapshot(ctx)
	return snapshot{name, exporter.Info().Version}, err
}

// keepSnapshot fails if the reader that exported a snapshot has lost its connection.
func keepSnapshot(ctx context.Context, reader connector.Reader) error {
	if exporter, hasSnapshots := reader.(*postgis.Reader); hasSnapshots {
		if err := exporter.Ping(ctx); err != nil {
			return snapshotLost(err)
		}
	}
	return nil
}

func (s snapshot) open(ctx context.Context, source connector.Source) (connector.Reader, error) {
	importer, hasSnapshots := source.(*postgis.Source)
	if !hasSnapshots {
		return source.Open(ctx)
	}
	if importer.Version() != s.Definition {
		return nil, fault.Invalid.Errorf("the graph was defined anew during the run; run it again")
	}
	reader, err := importer.OpenAt(ctx, s.Name)
	if hasCode(err, "22023", "42704", "55000") { // its exporter has ended; the code varies by version and timing
		return nil, snapshotLost(err)
	}
	return reader, err
}

func snapshotLost(cause error) error {
	return fault.Unavailable.Errorf("the run's snapshot was lost: %w", cause)
}
