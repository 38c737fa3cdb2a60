package files

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// instant orders check-ins. Numbers are only compared, so their unit does not matter.
type instant struct {
	whole    int64
	fraction float64
}

var beforeAll = instant{math.MinInt64, 0}

func (a instant) compare(b instant) int {
	return cmp.Or(cmp.Compare(a.whole, b.whole), cmp.Compare(a.fraction, b.fraction))
}

// timeParser reads times of one kind, since those of different kinds have no order.
type timeParser struct{ kind, layout string }

// timeLayouts put the year first; 01/02/2024 is either of two days.
var timeLayouts = func() (layouts []string) {
	for _, date := range []string{"2006-01-02", "2006/1/2"} {
		for _, clock := range []string{"T15:04:05", " 15:04:05", "T15:04", " 15:04"} {
			for _, zone := range []string{"Z07:00", "", "Z07", "Z0700", " Z07:00", " Z0700", " UTC"} {
				layouts = append(layouts, date+clock+zone)
			}
		}
		layouts = append(layouts, date)
	}
	return layouts
}()

func isDate(field string) bool {
	_, err := new(timeParser).parse(field)
	return err == nil && !isNumber(field) && !isMissing(field)
}

func (p *timeParser) parse(field string) (instant, error) {
	if isMissing(field) {
		return beforeAll, nil
	}
	at, kind := p.read(field)
	if kind == "" {
		return at, fmt.Errorf("the time %.40q is ambiguous or impossible; write it as 2024-02-01T09:30:00Z, or as a number", field)
	}
	if p.kind = cmp.Or(p.kind, kind); kind != p.kind {
		return at, fmt.Errorf("the time %.40q is %s, but earlier ones are %s; write them all alike", field, kind, p.kind)
	}
	return at, nil
}

func (p *timeParser) read(field string) (at instant, kind string) {
	if len(field) < 8 || field[4] != '-' && field[4] != '/' {
		if whole, err := strconv.ParseInt(field, 10, 64); err == nil {
			return instant{whole, 0}, "a number"
		}
		if value, err := parseFloat(strings.Replace(field, ",", ".", 1)); err == nil && math.Abs(value) < math.MaxInt64 {
			return instant{int64(math.Floor(value)), value - math.Floor(value)}, "a number"
		}
		return at, ""
	}
	parsed, err := time.Parse(p.layout, field)
	for i := 0; err != nil; i++ {
		if i == len(timeLayouts) {
			return at, ""
		}
		p.layout = timeLayouts[i]
		parsed, err = time.Parse(p.layout, field)
	}
	if kind = "a date without a time zone"; strings.ContainsAny(p.layout, "ZU") {
		kind = "a date with a time zone"
	}
	return instant{parsed.Unix(), float64(parsed.Nanosecond()) / 1e9}, kind
}
