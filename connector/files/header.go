package files

import (
	"io"
	"strconv"
	"strings"

	"kith/algo/fault"
)

const (
	maxTitleLines = 50 // above the header, besides comments and blank lines
	sampleRows    = 200
)

// line is one of the first lines of a file.
type line struct {
	text, fromHere string
	number         int
	comment        bool
}

// fields returns nothing if the line cannot be split with this delimiter.
func (l line) fields(delimiter byte) []string {
	fields, _, _, _ := newSplitter(delimiter).split(nil, l.fromHere, true)
	return fields
}

// cut returns the line's fields, without the empty ones at its end.
func (l line) cut(delimiter byte) []string {
	fields := l.fields(delimiter)
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// start says where and how a table begins.
type start struct {
	line      line
	isHeader  bool
	delimiter byte
	fields    []string
	layout    layout
}

// openDelimited finds the delimiter, the header and the first row.
func openDelimited(t *table, in *input, from io.Reader, of schema) error {
	d := &delimited{table: t, schema: of, in: in, from: from, line: 1}
	t.rows = d
	lines, err := d.firstLines()
	if err != nil {
		return err
	}
	if len(lines) > 0 && t.Delimiter == "" {
		if declared, found := strings.CutPrefix(strings.ToLower(strings.Trim(lines[0].text, `" `)), "sep="); found && declared != "" && canDelimit(declared[:1]) {
			own := *t.settings // the other file may declare another
			own.delimiters, t.settings, lines = declared[:1], &own, lines[1:]
		}
	}
	first, err := findStart(t, lines, of)
	if err != nil {
		return err
	}
	d.splitter, d.width, d.text, d.nextLine = newSplitter(first.delimiter), len(first.fields), first.line.fromHere, first.line.number
	t.header, t.layout, t.delimiter, t.headerPlace = make([]string, d.width), first.layout, first.delimiter, t.placeOf(first.line)
	for i, field := range first.fields {
		t.header[i] = strings.Clone(field)
	}
	if d.hasHeader = first.isHeader; d.hasHeader {
		_, length, spanned, _ := d.split(nil, d.text, true)
		d.text, d.nextLine = d.text[length:], d.nextLine+spanned
	}
	for _, mark := range t.comments {
		d.startsAsComment[mark[0]] = true
	}
	t.sample = d.firstRows()
	return nil
}

// firstRows stops at a bad row, which is reported when its turn comes.
func (d *delimited) firstRows() (rows [][]string) {
	for text := d.text; text != "" && len(rows) < sampleRows; {
		row, length, _, err := d.split(nil, text, d.final)
		if err != nil {
			break
		}
		rows, text = append(rows, row), text[length:]
	}
	return rows
}

func (t *table) placeOf(l line) string { return t.headerPlace + ":" + strconv.Itoa(l.number) }

// firstLines returns the whole lines at the top of the file that are not blank.
func (d *delimited) firstLines() (lines []line, err error) {
	for plain := 0; plain < 2 && !d.final; {
		if len(d.text) > maxRowBytes && plain > 0 {
			break
		}
		if err := d.fill(); err != nil {
			return nil, err
		}
		lines, plain = nil, 0
		for text, number := d.text, 1; text != "" && plain < maxTitleLines; number++ {
			content, length := firstLine(text)
			if length == len(text) && !d.final {
				break
			}
			if strings.Trim(content, " \t,;|\"") != "" {
				_, comment := d.table.uncomment(content)
				if lines = append(lines, line{content, text, number, comment}); !comment {
					plain++
				}
			}
			text = text[length:]
		}
	}
	if len(lines) > 0 && strings.IndexByte(lines[0].text, 0) >= 0 {
		return nil, fault.Invalid.Errorf("%s is not text; give CSV, GeoJSON or Parquet", d.in.name)
	}
	return lines, nil
}

func findStart(t *table, lines []line, of schema) (start, error) {
	var plain []line
	for _, l := range lines {
		if header, found := asHeader(t, l, of); found && !l.comment {
			for _, title := range plain {
				if of.isRow(title.cut(header.delimiter), &header.layout) {
					return start{}, fault.Invalid.Errorf("%s: a row stands above the header of line %d; move the header to the top", t.placeOf(title), l.number)
				}
			}
			return header, nil
		} else if !l.comment {
			plain = append(plain, l)
		}
	}
	// NumPy and SNAP write the header as the last comment above the rows.
	for i, l := range lines {
		if l.comment && (i+1 == len(lines) || !lines[i+1].comment) {
			l.fromHere, _ = t.uncomment(l.fromHere)
			if header, found := asHeader(t, l, of); found && (i+1 == len(lines) || len(lines[i+1].cut(header.delimiter)) == len(header.fields)) {
				return header, nil
			}
		}
		if !l.comment {
			break
		}
	}
	return of.withoutHeader(t, lines)
}

// asHeader reads a line with the delimiter that reveals the most roles.
func asHeader(t *table, l line, of schema) (best start, found bool) {
	for _, delimiter := range []byte(t.delimiters) {
		fields := l.cut(delimiter)
		if columns := t.match(fields, of.roles()); columns.found() > best.layout.found() && of.isHeader(fields, &columns) {
			best, found = start{l, true, delimiter, fields, columns}, true
		}
	}
	return best, found
}

// asRow reads a line with the first delimiter that divides it.
func asRow(t *table, l line) start {
	for _, delimiter := range []byte(t.delimiters) {
		if fields := l.fields(delimiter); len(fields) > 1 {
			return start{line: l, delimiter: delimiter, fields: fields}
		}
	}
	return start{line: l, delimiter: t.delimiters[0], fields: []string{l.text}}
}
