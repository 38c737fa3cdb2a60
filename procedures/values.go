package procedures

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/internal/region"
	"kith/internal/spelling"
)

// set stores a value in the request, and returns it in the form that Request.Arguments keeps.
func (o Option) set(r *Request, value any) (any, error) {
	text, err := asText(value)
	if err != nil {
		return nil, fault.Invalid.Errorf("`%s`: %w", o.Name, err)
	}
	if o.Type != Text {
		text = strings.TrimSpace(text)
	}
	kept := any(text)
	switch field := o.field(r).(type) {
	case *string:
		*field, err = o.parseText(text)
	case *bool:
		*field, err = strconv.ParseBool(text)
		kept, err = *field, expected(err, "true or false", text)
	case *int:
		var number int64
		number, err = o.parseInteger(text)
		*field, kept = int(number), number
	case *int64:
		*field, err = o.parseInteger(text)
		kept = *field
	case *float64:
		*field, err = o.parseNumber(text)
		kept = *field
	case *length:
		*field, err = parseLength(text)
	case *time.Duration:
		*field, err = parseDuration(text)
	case *map[string]int:
		*field, err = parseCounts(text)
		kept = *field
	case **region.Region:
		*field, err = region.Parse(text)
	case *region.Spot:
		*field, err = region.ParseSpot(text)
	}
	if err != nil {
		return nil, fault.Invalid.Errorf("`%s`: %w", o.Name, err)
	}
	return kept, nil
}

// asText lets one parser for each type serve flags, JSON, SQL and Cypher.
func asText(value any) (string, error) {
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.String:
		return v.String(), nil
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'f', -1, 64), nil
	case v.Type() == reflect.TypeFor[time.Duration]():
		return fmt.Sprint(value), nil
	}
	text, err := json.Marshal(value)
	return string(text), err
}

func expected(err error, what, text string) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("expected %s, not %.80q", what, text)
}

func (o Option) parseText(text string) (string, error) {
	if len(o.Choices) > 0 && !slices.Contains(o.Choices, text) {
		return "", spelling.Unknown("value", text, o.Choices)
	}
	if text == "" {
		return "", errors.New("it is empty; give a value or leave it out")
	}
	return text, nil
}

func parseFinite(text string) (float64, error) {
	number, err := strconv.ParseFloat(text, 64)
	if math.IsNaN(number) || math.IsInf(number, 0) {
		err = strconv.ErrRange
	}
	return number, err
}

func (o Option) parseNumber(text string) (float64, error) {
	number, err := parseFinite(text)
	switch {
	case err != nil:
		return 0, expected(err, "a number", text)
	case o.most != 0 && number < o.least:
		return 0, fmt.Errorf("it must be at least %v, not %.80s", o.least, text)
	case o.most != 0 && number > o.most:
		return 0, fmt.Errorf("it must be at most %.0f, not %.80s", o.most, text)
	}
	return number, nil
}

// leastMemory is the smallest budget that leaves room for work beside the program itself.
const leastMemory = 16 << 20

func (o Option) parseInteger(text string) (int64, error) {
	if o.Type == Bytes {
		size, err := humanize.ParseBytes(text)
		if err == nil && (size < leastMemory || size > 1<<53) {
			err = strconv.ErrRange
		}
		return int64(size), expected(err, "a size of 16MiB or more, such as 512MB or 4GiB", text)
	}
	number, err := o.parseNumber(text)
	if err == nil && number != math.Trunc(number) {
		err = expected(strconv.ErrSyntax, "a whole number", text)
	}
	return int64(number), err
}

func parseDuration(text string) (time.Duration, error) {
	spelt := text
	if _, err := parseFinite(text); err == nil {
		spelt += "s"
	}
	duration, err := time.ParseDuration(spelt)
	if duration < 0 {
		err = strconv.ErrRange
	}
	return duration, expected(err, "a time such as 90s, 10m or 2h", text)
}

// length is a distance: metres if it came with a unit, and otherwise whatever the graph measures in.
type length struct {
	value   float64
	hasUnit bool
}

var metresPer = map[string]float64{"": 1, "m": 1, "km": 1000, "mi": 1609.344, "ft": 0.3048}

// longest keeps squared distances finite.
const longest = 1e50

func parseLength(text string) (length, error) {
	digits := strings.TrimRight(strings.ToLower(text), "abcdefghijklmnopqrstuvwxyz")
	unit := strings.ToLower(text)[len(digits):]
	number, err := parseFinite(strings.TrimSpace(digits))
	if _, known := metresPer[unit]; err != nil || !known || number > longest {
		return length{}, expected(strconv.ErrSyntax, "a number with m, km, mi, ft or no unit", text)
	}
	if number < 0 {
		return length{}, fmt.Errorf("it cannot be negative; give 0 or more, not %.80s", text)
	}
	return length{number * metresPer[unit], unit != ""}, nil
}

func (l length) in(space geo.Space, option string) (float64, error) {
	if l.hasUnit && space == geo.Plane {
		return 0, fault.Invalid.Errorf("`%s` has a unit, but the graph has plain x,y; give a bare number in the data's units", option)
	}
	return l.value, nil
}

func parseCounts(text string) (map[string]int, error) {
	const form = "counts of 1 or more, such as healer=2,tank=1 or {\"healer\": 2}"
	counts := map[string]int{}
	if strings.HasPrefix(text, "{") {
		if err := json.Unmarshal([]byte(text), &counts); err != nil {
			return nil, expected(err, form, text)
		}
	} else {
		for item := range strings.SplitSeq(text, ",") {
			word, count := item, 1
			if equals := strings.LastIndexByte(item, '='); equals >= 0 {
				var err error
				if count, err = strconv.Atoi(strings.TrimSpace(item[equals+1:])); err != nil {
					return nil, expected(err, form, text)
				}
				word = item[:equals]
			}
			word = strings.ToValidUTF8(strings.TrimSpace(word), "\uFFFD")
			if _, repeated := counts[word]; repeated {
				return nil, fmt.Errorf("keyword %.80q is there twice; give it one count", word)
			}
			counts[word] = count
		}
	}
	for word, count := range counts {
		if word == "" || count < 1 {
			return nil, expected(strconv.ErrRange, form, text)
		}
	}
	return counts, nil
}
