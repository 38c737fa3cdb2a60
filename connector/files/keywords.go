package files

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// keywordParser splits cells such as a;b, and the lists that programs write: ["a","b"], ['a', 'b'], {a,b}
// and, with weights, {"a":3}.
type keywordParser struct {
	words         []string
	lists, commas bool // whether any cell so far had several keywords, or one with a comma
}

var (
	errManyKeywords = fmt.Errorf("more than %d keywords; keep those that matter", maxKeywords)
	listItem        = regexp.MustCompile(`"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,\s][^,]*)`)
	escaped         = regexp.MustCompile(`\\(.)`)
)

// parse returns keywords that are valid until the next call.
func (p *keywordParser) parse(field string) ([]string, error) {
	p.words = p.words[:0]
	if field == "" || field == "NULL" || field == `\N` {
		return nil, nil
	}
	if !isPlain(field) { // keywords that look the same must match
		field = norm.NFC.String(strings.ReplaceAll(field, "\u00a0", " "))
	}
	switch ends := field[:1] + field[len(field)-1:]; {
	case ends == "[]" && json.Unmarshal([]byte(field), new([]string)) == nil:
		p.words = nil // decoding leaves the old value where the list has a null
		_ = json.Unmarshal([]byte(field), &p.words)
		p.lists = true
	case ends == "{}" && json.Valid([]byte(field)):
		var weights map[string]json.Number
		if json.Unmarshal([]byte(field), &weights) != nil {
			return nil, fmt.Errorf("the keywords %.60q are an object whose values are not weights; give a list", field)
		}
		for _, word := range slices.Sorted(maps.Keys(weights)) {
			p.words = append(p.words, word+":"+cmp.Or(weights[word].String(), "0"))
		}
		p.lists = true
	case (ends == "[]" || ends == "{}") && !strings.Contains(field, ends[1:]+";"):
		for _, item := range listItem.FindAllStringSubmatch(field[1:len(field)-1], maxKeywords+1) {
			if bare := strings.TrimSpace(item[3]); bare != "NULL" && bare != "null" {
				p.words = append(p.words, escaped.ReplaceAllString(item[1]+item[2], "$1")+bare)
			}
		}
		p.lists = true
	default:
		for word := range strings.SplitSeq(field, ";") {
			if word = strings.TrimSpace(word); word != "" && len(p.words) <= maxKeywords {
				p.words = append(p.words, word)
			}
		}
		p.lists, p.commas = p.lists || len(p.words) > 1, p.commas || strings.Contains(field, ",")
	}
	if len(p.words) > maxKeywords {
		return nil, errManyKeywords
	}
	for _, word := range p.words {
		if len(word) > maxTextBytes {
			return nil, fmt.Errorf("the keyword %.40q… is longer than %d bytes; separate keywords with ;", word, maxTextBytes)
		}
	}
	return p.words, nil
}
