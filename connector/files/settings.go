package files

import (
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"kith/algo/fault"
)

// settings is a Source whose options have been checked.
type settings struct {
	Source
	named      [roles]string
	codePage   encoding.Encoding // nil when none is named
	delimiters string            // the candidates, likeliest first
	decimal    byte              // 0 when not named
	comments   []string
}

func (s Source) settle() (*settings, error) {
	set := &settings{Source: s, delimiters: "\t,;| ", comments: []string{"#", "%", "```"}, named: [roles]string{
		idRole: s.IDColumn, latRole: s.LatColumn, lonRole: s.LonColumn, xRole: s.XColumn, yRole: s.YColumn,
		locationRole: s.LocationColumn, keywordsRole: s.KeywordsColumn, scoreRole: s.ScoreColumn, timeRole: s.TimeColumn,
		sourceRole: s.SourceColumn, targetRole: s.TargetColumn,
	}}
	switch {
	case s.Nodes == "":
		return nil, fault.Invalid.Errorf("no nodes file; set `nodes`")
	case s.Nodes == "-" && s.Edges == "-":
		return nil, fault.Invalid.Errorf("`nodes` and `edges` cannot both be standard input; give one of them as a file")
	case len(set.namedLocations()) > 1:
		return nil, fault.Invalid.Errorf("locations are named twice; keep `lat_column` and `lon_column`, or `x_column` and `y_column`, or `location_column`")
	}
	switch delimiter := strings.ToLower(s.Delimiter); {
	case delimiter == "":
	case delimiter == "tab" || delimiter == `\t`:
		set.delimiters = "\t"
	case delimiter == "space":
		set.delimiters = " "
	case canDelimit(delimiter):
		set.delimiters = s.Delimiter
	default:
		return nil, fault.Invalid.Errorf("`delimiter` is %.40q; give one ASCII character other than a quote, or tab, or space", s.Delimiter)
	}
	switch strings.ToLower(s.Decimal) {
	case "":
	case "point", ".":
		set.decimal = '.'
	case "comma", ",":
		set.decimal = ','
	default:
		return nil, fault.Invalid.Errorf("`decimal` is %.40q; give point or comma", s.Decimal)
	}
	if s.Comment == "none" {
		set.comments = nil
	} else if s.Comment != "" {
		set.comments = []string{s.Comment}
	}
	if s.Encoding != "" {
		if set.codePage = findEncoding(s.Encoding); set.codePage == nil {
			return nil, fault.Invalid.Errorf("unknown `encoding` %.40q; give a name such as windows-1252, windows-1251, shift_jis or gbk", s.Encoding)
		}
	}
	return set, nil
}

func canDelimit(text string) bool {
	return len(text) == 1 && text[0] < 0x80 && !strings.ContainsAny(text, "\"\r\n\x00")
}

// windowsNames are the numbers by which Windows knows code pages that the standard lists do not number.
var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874"}

func findEncoding(name string) encoding.Encoding {
	if standard, found := windowsNames[strings.ToLower(name)]; found {
		name = standard
	}
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return found
	}
	found, _ := ianaindex.IANA.Encoding(name)
	return found
}

// namedLocations returns the ways of giving a location that options have named.
func (s *settings) namedLocations() (ways [][]role) {
	for _, way := range locationWays {
		if s.named[way[0]] != "" || s.named[way[len(way)-1]] != "" {
			ways = append(ways, way)
		}
	}
	return ways
}

// uncomment returns the rest of a line that starts as a comment does.
func (s *settings) uncomment(line string) (rest string, isComment bool) {
	for _, mark := range s.comments {
		if rest, found := strings.CutPrefix(line, mark); found {
			return rest, true
		}
	}
	return line, false
}
