package files

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// isMissing reports whether a field is how spreadsheets, R, Python or databases write no value. NaN is not
// among them: it is more often the trace of a failed computation.
func isMissing(field string) bool {
	switch field {
	case "", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", `\N`:
		return true
	}
	return false
}

func isNumber(field string) bool {
	_, err := parseFloat(strings.Replace(field, ",", ".", 1))
	return err == nil && strings.ContainsAny(field, "0123456789")
}

// parseFloat is strconv's without the hexadecimal form, which no table means.
func parseFloat(text string) (float64, error) {
	if strings.IndexByte(text, 'p') >= 0 || strings.IndexByte(text, 'P') >= 0 || strings.IndexByte(text, '_') >= 0 {
		return 0, strconv.ErrSyntax
	}
	return strconv.ParseFloat(text, 64)
}

// numberParser reads numbers with either decimal mark. 1,234 and 1.234 can each mean two things, so it holds a
// file to the mark that its other numbers show.
type numberParser struct {
	mark      byte // 0 until it is known
	semicolon bool // the delimiter, which spreadsheets use where the comma is the decimal mark
}

func newNumberParser(t *table) numberParser {
	if t.delimiter == 0 {
		return numberParser{mark: '.'}
	}
	p := numberParser{mark: t.decimal, semicolon: t.delimiter == ';'}
	for _, row := range t.sample {
		for _, r := range []role{xRole, yRole, scoreRole, latRole, lonRole} {
			if field := tidyNumber(t.field(row, r)); p.mark == 0 && !eitherWay.MatchString(field) {
				p.mark = decimalMark(field)
			}
		}
	}
	return p
}

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ")
	eitherWay  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped    = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ]\d{3})+(,\d*)?$`),
	}
	ungroup = map[byte]*strings.Replacer{'.': strings.NewReplacer(",", "", " ", ""), ',': strings.NewReplacer(".", "", " ", "")}
)

func tidyNumber(field string) string {
	if !isPlain(field) || strings.Contains(field, "'") {
		field = typography.Replace(width.Fold.String(field))
	}
	return strings.TrimSpace(field)
}

// decimalMark returns the mark that a number shows, or 0.
func decimalMark(number string) byte {
	last := strings.LastIndexAny(number, ".,")
	switch {
	case last < 0 || strings.Trim(number, "0123456789+-eE., ") != "":
		return 0
	case strings.IndexByte(number, number[last]) < last: // what repeats separates thousands
		return '.' + ',' - number[last]
	}
	return number[last]
}

func (p *numberParser) parse(field string) (float64, error) {
	if value, err := parseFloat(field); err == nil && (p.mark == '.' || !strings.Contains(field, ".")) {
		return value, nil
	}
	number := tidyNumber(field)
	if p.mark == 0 {
		if eitherWay.MatchString(number) && strings.Contains(number, ",") && !p.semicolon {
			return 0, fmt.Errorf("%.40q could have a decimal or a thousands comma; set `decimal` to comma or point", field)
		}
		p.mark = decimalMark(number)
	}
	mark := p.mark
	if mark == 0 {
		mark = '.'
	}
	if other := string('.' + ',' - mark); strings.ContainsAny(number, other+" ") {
		if grouped[mark].MatchString(number) {
			number = ungroup[mark].Replace(number)
		} else if isNumber(number) {
			return 0, fmt.Errorf("%.40q has %q where the file's decimal mark is %q; use one mark throughout, or set `decimal`", field, other, string(mark))
		}
	}
	value, err := parseFloat(strings.Replace(number, string(mark), ".", 1))
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a number; mend it, or leave it empty", field)
	}
	return value, nil
}

func (p *numberParser) coordinate(field string, r role) (value float64, err error) {
	if r == latRole || r == lonRole {
		value, err = parseDegrees(field, r)
	} else {
		value, err = p.parse(field)
	}
	if err != nil {
		return 0, fmt.Errorf("%s %w", r, err)
	}
	return value, nil
}

// parseDegrees reads decimal degrees, such as -33.9, -33,9 or 33.9° S. They never reach the thousands.
func parseDegrees(field string, r role) (float64, error) {
	if value, err := parseFloat(field); err == nil {
		return value, nil
	}
	number, positive, negative := strings.Replace(tidyNumber(field), ",", ".", 1), "N", "S"
	if r == lonRole {
		positive, negative = "E", "W"
	}
	if rest, found := strings.CutSuffix(number, negative); found {
		number = "-" + rest
	} else if rest, found := strings.CutSuffix(number, positive); found {
		number = "+" + rest
	}
	value, err := parseFloat(strings.TrimSuffix(strings.TrimSuffix(strings.TrimSpace(number), "°"), "\xb0"))
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a number; give decimal degrees such as -33.92, or leave the location empty", field)
	}
	return value, nil
}
