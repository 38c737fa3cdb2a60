package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/parquet-go/parquet-go"

	"kith/algo/fault"
)

// parquetRows reads only the columns that have a role, a page at a time.
type parquetRows struct {
	table  *table
	in     *input
	leaves []*parquet.Column
	groups []parquet.RowGroup

	columns   []*parquetColumn
	left, row int64 // rows left in the group, and read in all
	fields    []string
}

func openParquet(t *table, in *input, content io.Reader, compressed bool, of schema) (err error) {
	p := &parquetRows{table: t, in: in}
	defer p.survive(&err)
	file := in.regular
	if file == nil || compressed {
		if file, err = spool(in, content); err != nil {
			return err
		}
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	opened, err := parquet.OpenFile(file, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return in.failure(err)
	}
	p.groups, t.rows = opened.RowGroups(), p
	for _, column := range opened.Root().Columns() {
		p.addLeaves(column, column.Name())
	}
	p.fields, t.layout = make([]string, len(t.header)), t.match(t.header, of.roles())
	in.closers = append(in.closers, p.closeColumns)
	if metadata, found := opened.Lookup("geo"); found {
		return t.followGeoParquet(metadata)
	}
	return nil
}

// addLeaves names a list by its own name, and the fields of a struct as in home.lat.
func (p *parquetRows) addLeaves(column *parquet.Column, name string) {
	children := column.Columns()
	if column.Leaf() {
		p.leaves, p.table.header = append(p.leaves, column), append(p.table.header, name)
	}
	for _, child := range children {
		if len(children) == 1 && child.MaxRepetitionLevel() > 0 {
			p.addLeaves(child, name)
		} else {
			p.addLeaves(child, name+"."+child.Name())
		}
	}
}

// spool copies a stream to a temporary file, because Parquet is read from its end.
func spool(in *input, content io.Reader) (*os.File, error) {
	file, err := os.CreateTemp("", "kith-*.parquet")
	if err != nil {
		return nil, err
	}
	in.closers = append(in.closers, file.Close, func() error { return os.Remove(file.Name()) })
	if _, err := io.Copy(file, content); err != nil {
		return nil, in.failure(err)
	}
	return file, nil
}

// survive turns into an error the panics that the library meets damaged files with.
func (p *parquetRows) survive(err *error) {
	if cause := recover(); cause != nil {
		*err = p.in.failure(fmt.Errorf("%.200v", cause))
	}
}

func (p *parquetRows) place() string { return fmt.Sprintf("%s: row %d", p.in.name, p.row) }

func (p *parquetRows) next() (_ []string, err error) {
	defer p.survive(&err)
	for p.left <= 0 {
		if len(p.groups) == 0 {
			return nil, io.EOF
		}
		if err := p.nextGroup(); err != nil {
			return nil, err
		}
	}
	if p.left, p.row = p.left-1, p.row+1; p.row%1024 == 1 && p.in.ctx.Err() != nil {
		return nil, context.Cause(p.in.ctx)
	}
	for _, column := range p.columns {
		if p.fields[column.field], err = column.next(); fault.KindOf(err) == fault.Invalid {
			return nil, p.table.errorf("column %.60q: %w", p.table.header[column.field], err)
		} else if err != nil {
			return nil, p.in.failure(err)
		}
	}
	return p.fields, nil
}

func (p *parquetRows) nextGroup() error {
	if err := p.closeColumns(); err != nil {
		return p.in.failure(err)
	}
	group := p.groups[0]
	p.groups, p.left = p.groups[1:], group.NumRows()
	for r, fields := range p.table.layout {
		if len(fields) == 1 {
			leaf := p.leaves[fields[0]]
			p.columns = append(p.columns, newParquetColumn(leaf, group.ColumnChunks()[leaf.Index()], role(r), fields[0], p.table.Plane))
		}
	}
	return nil
}

func (p *parquetRows) closeColumns() (err error) {
	for _, column := range p.columns {
		err = errors.Join(err, column.values.Close())
	}
	p.columns = nil
	return err
}
