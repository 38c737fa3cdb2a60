package pgstore

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"
)

// copier writes rows in COPY's binary format. pgx.CopyFrom would box every value, and look up the table's
// types each time, which for a small tile takes as long as the rows do.
type copier struct {
	out     *bufio.Writer
	columns uint16
}

// copyRows fills some columns of one of kith's tables with the rows that write makes.
func copyRows(ctx context.Context, tx pgx.Tx, table, columns string, write func(copier) error) error {
	from, to := io.Pipe()
	written := make(chan struct{})
	go func() {
		defer close(written)
		c := copier{bufio.NewWriterSize(to, 64<<10), uint16(strings.Count(columns, ",") + 1)}
		c.put([]byte("PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00"))
		err := write(c)
		if err == nil {
			c.put([]byte{0xff, 0xff})
			err = c.out.Flush()
		}
		to.CloseWithError(err)
	}()
	_, err := tx.Conn().PgConn().CopyFrom(ctx, from, "COPY kith."+table+" ("+columns+") FROM STDIN (FORMAT binary)")
	from.Close()
	<-written
	return err
}

// put leaves an error for Flush to report.
func (c copier) put(bytes []byte) { _, _ = c.out.Write(bytes) }

func (c copier) sized(length int) []byte {
	return binary.BigEndian.AppendUint32(c.out.AvailableBuffer(), uint32(length))
}

func (c copier) row() copier {
	c.put(binary.BigEndian.AppendUint16(c.out.AvailableBuffer(), c.columns))
	return c
}

func (c copier) null() copier {
	c.put(c.sized(-1))
	return c
}

func (c copier) int4(value int32) copier {
	c.put(binary.BigEndian.AppendUint32(c.sized(4), uint32(value)))
	return c
}

func (c copier) int8(value int64) copier {
	c.put(binary.BigEndian.AppendUint64(c.sized(8), uint64(value)))
	return c
}

func (c copier) float8(value float64) copier { return c.int8(int64(math.Float64bits(value))) }

// text writes a null for the empty string.
func (c copier) text(value string) copier {
	if value == "" {
		return c.null()
	}
	c.put(append(c.sized(len(value)), value...))
	return c
}

// encoded writes a value that is in binary form already.
func (c copier) encoded(value []byte) {
	c.put(c.sized(len(value)))
	c.put(value)
}
