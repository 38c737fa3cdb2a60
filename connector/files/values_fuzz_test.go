package files

import (
	"math"
	"strconv"
	"strings"
	"testing"
	"time"
)

// FuzzValues gives one text to every parser of a single field.
func FuzzValues(f *testing.F) {
	for _, seed := range []string{
		"1.5", "-1.234,5", "33° S", "POINT(1 2)", "0101000020E6100000000000000000F03F0000000000000040",
		`{"type":"Point","coordinates":[1,2]}`, `['a', "b"]`, "a;b:2", "2024-02-01T09:30:00.5+01:00",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, field string) {
		if plain, err := strconv.ParseFloat(field, 64); err == nil && !math.IsNaN(plain) && !strings.ContainsAny(field, "xX_") {
			number, _ := new(numberParser).parse(field)
			degrees, _ := parseDegrees(strings.Replace(field, ".", ",", 1), latRole)
			if number != plain || degrees != plain {
				t.Errorf("%q is %v, but was read as %v and as %v degrees", field, plain, number, degrees)
			}
		}
		_, _ = (&numberParser{mark: ','}).parse(field)
		if _, located, err := parsePoint(field, false); located && (err != nil || !strings.ContainsAny(field, "0123456789")) {
			t.Errorf("%q is a point, with error %v", field, err)
		}
		if words, err := new(keywordParser).parse(field); err == nil && len(words) > strings.Count(field, ",")+strings.Count(field, ";")+strings.Count(field, `"`)+strings.Count(field, "'")+1 {
			t.Errorf("%q has %d keywords", field, len(words))
		}
		at, err := new(timeParser).parse(field)
		if standard, notStandard := time.Parse(time.RFC3339, field); notStandard == nil && (err != nil || at.whole != standard.Unix()) {
			t.Errorf("%q was read as %v, %v", field, at, err)
		}
	})
}
