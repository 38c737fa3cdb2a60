package bolt

import (
	"context"
	"maps"
)

// BatchSize is the most rows in one transaction, unless a caller says otherwise.
const BatchSize = 10_000

// Batches is a statement to run over many rows, which it gets as $rows, a transaction for each batch.
type Batches struct {
	Cypher string
	Params Params
	Size   int // the most weight in a batch; zero is BatchSize
	// Weight says how many ordinary rows a row is worth. Nil is 1 each.
	Weight func(row int) int
	// Committed, if set, is given what each batch returned and how many rows are done. An error ends the work.
	Committed func(returned [][]any, done int) error
}

// Run works through count rows in order. A batch that is too big for the server's memory is halved, for good.
// One that deadlocks is halved for a while: the fewer locks it needs, the likelier it gets them all.
func (c Client) Run(ctx context.Context, b Batches, count int, row func(i int) any) error {
	most := b.Size
	if most == 0 {
		most = BatchSize
	}
	params := Params{}
	maps.Copy(params, b.Params)
	for done, size := 0, most; done < count; size = min(2*size, most) {
		var rows []any
		var returned [][]any
		err := c.retry(ctx, func() error {
			for {
				var weight int
				rows, weight = b.take(done, count, size, row)
				params["rows"] = rows
				err := c.attempt(ctx, func(tx Tx) (err error) {
					returned, err = tx.Query(ctx, b.Cypher, params)
					return err
				})
				if len(rows) == 1 || !outOfMemory(err) && !deadlocked(err) {
					return err
				}
				if size = max(weight/2, 1); outOfMemory(err) {
					most = size
				}
			}
		})
		if err != nil {
			return err
		}
		if done += len(rows); b.Committed != nil {
			if err := b.Committed(returned, done); err != nil {
				return err
			}
		}
	}
	return nil
}

// take returns the rows from start that size has room for, and at least one.
func (b Batches) take(start, count, size int, row func(int) any) (rows []any, total int) {
	for i := start; i < count; i++ {
		weight := 1
		if b.Weight != nil {
			weight = b.Weight(i)
		}
		if i > start && total+weight > size {
			break
		}
		rows, total = append(rows, row(i)), total+weight
	}
	return rows, total
}

// Drain repeats a statement that removes up to $limit things and returns how many, until none is left. The
// limit shrinks as a batch of Run does.
func (c Client) Drain(ctx context.Context, cypher string, params Params) error {
	limited := Params{}
	maps.Copy(limited, params)
	for limit, removed := int64(BatchSize), int64(-1); removed != 0; {
		err := c.retry(ctx, func() error {
			for {
				limited["limit"] = limit
				err := c.attempt(ctx, func(tx Tx) error {
					rows, err := tx.Query(ctx, cypher, limited)
					if err == nil {
						removed = rows[0][0].(int64)
					}
					return err
				})
				if limit == 1 || !outOfMemory(err) && !deadlocked(err) {
					return err
				}
				limit /= 2
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}
