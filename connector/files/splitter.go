package files

import (
	"errors"
	"fmt"
	"strings"
)

// splitter cuts delimited text into rows, as RFC 4180 does. Unlike encoding/csv it allocates nothing for a
// row, accepts any line end, and trims the space around fields. A delimiter of ' ' is any run of blanks.
type splitter struct {
	delimiter byte
	ends      [256]bool // the bytes that end an unquoted field
	blanks    [256]bool
}

var (
	errCut        = errors.New("the row goes on past the text")
	errOpenQuote  = errors.New("a quote is never closed; close it, or double it if it is part of the value")
	errAfterQuote = errors.New(`text follows a closing quote; write a quote inside a value as ""`)
	errWide       = fmt.Errorf("the row has more than %d fields; are the line ends missing?", maxColumns)
)

func newSplitter(delimiter byte) *splitter {
	s := &splitter{delimiter: delimiter}
	s.ends['\n'], s.ends['\r'], s.ends[delimiter], s.ends['\t'] = true, true, true, delimiter == ' ' || delimiter == '\t'
	s.blanks[' '], s.blanks['\t'] = true, delimiter != '\t'
	return s
}

// split appends the fields of text's first row, which are parts of text, and returns the row's length with its
// line end and the number of lines it spans. Unless text is final, a row that may go on gives errCut.
func (s *splitter) split(fields []string, text string, final bool) (row []string, length, lines int, err error) {
	i := s.skipBlanks(text, 0)
	for {
		var field string
		if i < len(text) && text[i] == '"' {
			if field, i, err = s.quoted(text, i+1, final); err != nil {
				return nil, 0, 0, err
			}
			lines += countLineEnds(field)
		} else {
			start := i
			for i < len(text) && !s.ends[text[i]] {
				i++
			}
			// Bytes from '!' to '~' can neither start nor end a space.
			if field = text[start:i]; field != "" && (field[0]-'!' > '~'-'!' || field[len(field)-1]-'!' > '~'-'!') {
				field = strings.TrimSpace(field)
			}
		}
		if fields = append(fields, field); len(fields) > maxColumns {
			return nil, 0, 0, errWide
		}
		if s.delimiter == ' ' {
			i = s.skipBlanks(text, i)
		}
		switch {
		case i+1 >= len(text) && !final:
			return nil, 0, 0, errCut
		case i == len(text):
			return fields, i, lines + 1, nil
		case text[i] == '\n' || text[i] == '\r':
			return fields, i + lineEndLength(text[i:]), lines + 1, nil
		case s.delimiter != ' ':
			i = s.skipBlanks(text, i+1)
		}
	}
}

func (s *splitter) skipBlanks(text string, i int) int {
	for i < len(text) && s.blanks[text[i]] {
		i++
	}
	return i
}

// quoted reads the field that starts after a quote, and returns where the delimiter or line end follows it.
func (s *splitter) quoted(text string, start int, final bool) (field string, end int, err error) {
	for end = start; ; end += 2 {
		quote := strings.IndexByte(text[end:], '"')
		if quote < 0 && final {
			return "", 0, errOpenQuote
		} else if quote < 0 {
			return "", 0, errCut
		}
		if end += quote; !strings.HasPrefix(text[end:], `""`) {
			break
		}
	}
	field, end = strings.ReplaceAll(text[start:end], `""`, `"`), end+1
	if s.delimiter != ' ' {
		end = s.skipBlanks(text, end)
	}
	if end < len(text) && !s.ends[text[end]] {
		return "", 0, errAfterQuote
	}
	return field, end, nil
}

func lineEndLength(text string) int {
	if strings.HasPrefix(text, "\r\n") {
		return 2
	}
	return min(len(text), 1)
}

func countLineEnds(text string) int {
	returns := strings.Count(text, "\r")
	if returns > 0 {
		returns -= strings.Count(text, "\r\n")
	}
	return strings.Count(text, "\n") + returns
}

// firstLine returns text's first line, and its length with the line end.
func firstLine(text string) (line string, length int) {
	end := strings.IndexAny(text, "\r\n")
	if end < 0 {
		return text, len(text)
	}
	return text[:end], end + lineEndLength(text[end:])
}
