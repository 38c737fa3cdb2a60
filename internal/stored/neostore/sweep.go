package neostore

import (
	"context"

	"kith/internal/bolt"
)

// mostAtOnce is the size above which a community's memberships are deleted before it, in batches of their own.
const mostAtOnce = 1000

// sweep deletes what the discarded runs of a result, or of all results if it is empty, have left, and then the
// runs beyond those to keep. A run is discarded when it fails, and when it has been replaced for Grace or twice.
// Any number of processes may sweep at once: each statement checks again before it deletes.
func (s *Store) sweep(ctx context.Context, result string) error {
	params := bolt.Params{"result": orNull(result), "grace": s.Grace.Milliseconds()}
	if _, err := s.query(ctx, "discard replaced runs", params); err != nil {
		return err
	}
	var doomed, shared []any
	var sizes []int
	err := s.client.Stream(ctx, statements.Fill("discarded communities"), params, func(row []any) error {
		if as[bool](row[3]) {
			shared = append(shared, row[0])
		} else {
			doomed, sizes = append(doomed, row[1]), append(sizes, int(as[int64](row[2])))
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, size := range sizes {
		if size > mostAtOnce {
			if err := s.client.Drain(ctx, statements.Fill("delete memberships"), bolt.Params{"community": doomed[i]}); err != nil {
				return err
			}
		}
	}
	remove := bolt.Batches{Cypher: statements.Fill("delete communities"), Size: s.BatchSize, Weight: func(i int) int { return 1 + sizes[i] }}
	if err := s.client.Run(ctx, remove, len(doomed), func(i int) any { return doomed[i] }); err != nil {
		return err
	}
	release := bolt.Batches{Cypher: statements.Fill("release communities"), Size: s.BatchSize}
	if err := s.client.Run(ctx, release, len(shared), func(i int) any { return shared[i] }); err != nil {
		return err
	}
	_, err = s.query(ctx, "forget runs", params)
	return err
}
