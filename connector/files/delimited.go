package files

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unsafe"
)

// delimited streams the rows of delimited text through one buffer.
type delimited struct {
	*splitter
	table  *table
	schema schema
	in     *input
	from   io.Reader

	buffer []byte
	text   string // the unread part of buffer
	final  bool   // nothing follows text

	fields          []string
	width           int
	hasHeader       bool
	line, nextLine  int
	startsAsComment [256]bool
}

func (d *delimited) place() string { return fmt.Sprintf("%s:%d", d.in.name, d.line) }

// fill moves the unread text to the front of the buffer and reads more behind it.
func (d *delimited) fill() error {
	if len(d.text) > maxRowBytes {
		return d.tooLong()
	}
	if 2*len(d.text) >= len(d.buffer) {
		d.buffer = make([]byte, max(2*len(d.buffer), 2*sniffBytes))
	}
	end := copy(d.buffer, d.text)
	for end < len(d.buffer) && !d.final {
		// Not io.ReadFull, which would pass a truncated archive off as a short last read.
		n, err := d.from.Read(d.buffer[end:])
		if end, d.final = end+n, errors.Is(err, io.EOF); err != nil && !d.final {
			return d.in.failure(err)
		}
	}
	d.text = unsafe.String(&d.buffer[0], end) // rows are documented to last only until the next one is read
	return nil
}

func (d *delimited) tooLong() error {
	return d.table.errorf("the row is longer than %d MiB; is a quote left open, or is this not a table?", maxRowBytes>>20)
}

func (d *delimited) next() ([]string, error) {
	for d.text != "" || !d.final {
		d.line = d.nextLine
		if d.text != "" && d.startsAsComment[d.text[0]] {
			if skipped, err := d.skipComment(); err != nil {
				return nil, err
			} else if skipped {
				continue
			}
		}
		row, length, lines, err := d.split(d.fields[:0], d.text, d.final)
		switch {
		case err == nil && length > maxRowBytes:
			return nil, d.tooLong()
		case err == nil:
			d.fields, d.text, d.nextLine = row, d.text[length:], d.line+lines
			if len(row) == d.width && row[0] != "" {
				return row, nil
			} else if !isBlank(row) {
				return d.fit(row)
			}
		case errors.Is(err, errCut):
			if err := d.fill(); err != nil {
				return nil, err
			}
		default:
			return nil, d.table.errorf("%w", err)
		}
	}
	return nil, io.EOF
}

// skipComment passes over the next line if it is a comment. An id such as #42 starts like one.
func (d *delimited) skipComment() (skipped bool, err error) {
	line, length := firstLine(d.text)
	if length == len(d.text) && !d.final {
		return true, d.fill()
	}
	rest, isComment := d.table.uncomment(line)
	if !isComment {
		return false, nil
	}
	if d.table.Comment == "" && !strings.HasPrefix(rest, " ") {
		row, _, _, err := d.split(nil, line, true)
		if err == nil && d.schema.isRow(row, &d.table.layout) {
			if slices.Contains(d.table.layout[sourceRole], 0) || slices.Contains(d.table.layout[targetRole], 0) {
				return false, nil // the nodes file has this very id
			}
			return false, d.table.errorf("%.60q could be a row or a comment; set `comment` to none or to %s", line, line[:len(line)-len(rest)])
		}
	}
	d.text, d.nextLine = d.text[length:], d.line+1
	return true, nil
}

// fit gives a row the table's width, where that loses nothing and shifts nothing.
func (d *delimited) fit(row []string) ([]string, error) {
	endsInKeywords := slices.Contains(d.table.layout[keywordsRole], d.width-1)
	switch {
	case len(row) >= d.width && isBlank(row[d.width:]):
		return row, nil
	case len(row) > d.width && endsInKeywords && d.delimiter == ';':
		row[d.width-1] = strings.Join(row[d.width-1:], ";")
		return row, nil
	case len(row) == d.width-1 && endsInKeywords,
		len(row) == 1 && d.delimiter == ' ' && slices.Contains(d.table.layout[idRole], 0):
		return append(row, make([]string, d.width-len(row))...), nil
	case len(row) > d.width && d.delimiter == ',':
		return nil, d.table.errorf("%d fields where the table has %d; put quotes around values that hold a comma, such as decimal commas", len(row), d.width)
	case len(row) > d.width:
		return nil, d.table.errorf("%d fields where the table has %d; put quotes around values that hold %q", len(row), d.width, d.delimiter)
	}
	return nil, d.table.errorf("only %d of %d fields, in %s; complete the row or remove it", len(row), d.width, listed(row))
}

func isBlank(fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool { return field != "" })
}
