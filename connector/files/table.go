package files

import (
	"bufio"
	"bytes"
	"fmt"
	"regexp"

	"kith/algo/fault"
)

// rows is the body of a file in any format, with every value as text.
type rows interface {
	// next returns a row that is valid until the next call, or io.EOF.
	next() ([]string, error)
	// place names the file and the line of the last row.
	place() string
}

// table is a file whose columns have been recognised.
type table struct {
	rows
	*settings
	layout
	header      []string
	headerPlace string
	sample      [][]string // the first rows of delimited text, valid until next is called
	delimiter   byte       // 0 for other formats

	sawUTF8, guessedWestern bool
}

// schema is what differs between reading nodes and reading edges.
type schema interface {
	roles() []role
	// isHeader reports whether a line of text, in which l was found, is the header.
	isHeader(fields []string, l *layout) bool
	// isRow reports whether a line that could be a title or a comment has the values of a row.
	isRow(fields []string, l *layout) bool
	// withoutHeader finds the first row and the columns among lines of which none is a known header.
	withoutHeader(t *table, lines []line) (start, error)
}

var startsJSON = regexp.MustCompile(`^[\s\x1e]*(\{\s*"|\[\s*[{\]])`)

func openTable(in *input, s *settings, of schema) (*table, error) {
	content, compressed, err := in.unpack()
	if err != nil {
		return nil, err
	}
	t := &table{settings: s, headerPlace: in.name}
	if magic, _ := content.Peek(5); bytes.Equal(magic, []byte("PAR1\x15")) {
		return t, openParquet(t, in, content, compressed, of)
	}
	decoded, err := decode(content, s.codePage)
	if err != nil {
		return nil, in.failure(err)
	}
	text := bufio.NewReader(decoded)
	head, err := peek(text, 512)
	switch {
	case err != nil:
		return nil, in.failure(err)
	case startsJSON.Match(head):
		return t, openJSON(t, in, text, of)
	}
	return t, openDelimited(t, in, text, of)
}

func (t *table) errorf(format string, args ...any) error {
	return fault.Invalid.Errorf("%s: %w", t.place(), fmt.Errorf(format, args...))
}

// placed adds the row's place to an error, and keeps its kind.
func (t *table) placed(err error) error { return fmt.Errorf("%s: %w", t.place(), err) }

// id returns the id in a field.
func (t *table) id(field string, r role) (string, error) {
	if field == "" {
		return "", t.errorf("the %s is empty; give one, or remove the row", r)
	}
	if len(field) > maxTextBytes {
		return "", t.errorf("the %s %.40q… is longer than %d bytes; is a quote left open, or %s wrong?", r, field, maxTextBytes, r.option())
	}
	return t.text(field)
}
