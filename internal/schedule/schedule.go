// Package schedule says when a cron expression is next due, in a time zone whose clocks may change.
package schedule

import (
	"strings"
	"time"
	_ "time/tzdata" // a small image or Windows has no zone files

	"github.com/robfig/cron/v3"

	"kith/algo/fault"
)

// Schedule is a checked cron expression in a time zone.
type Schedule struct {
	fields cron.SpecSchedule
	zone   *time.Location
}

// Parse takes five cron fields, or @hourly, @daily, @weekly, @monthly or @yearly, and an IANA zone name,
// which is UTC when empty.
func Parse(expression, timeZone string) (Schedule, error) {
	zone, err := time.LoadLocation(timeZone)
	if err != nil || timeZone == "Local" { // two sidecars could disagree on Local
		return Schedule{}, fault.Invalid.Errorf("%.80q is not a time zone; give a name such as Europe/Paris or UTC", timeZone)
	}
	const form = "give minute, hour, day, month and weekday, such as '0 3 * * *'"
	expression = strings.TrimSpace(expression)
	if strings.Contains(expression, "=") || strings.HasPrefix(expression, "@every") {
		return Schedule{}, fault.Invalid.Errorf("%.80q is not a cron expression; %s", expression, form)
	}
	parsed, err := cron.ParseStandard(expression)
	if err != nil {
		return Schedule{}, fault.Invalid.Errorf("%.80q is not a cron expression (%.120q); %s", expression, err.Error(), form)
	}
	s := Schedule{fields: *parsed.(*cron.SpecSchedule), zone: zone}
	if s.match(time.Unix(0, 0), 0).IsZero() {
		return Schedule{}, fault.Invalid.Errorf("the cron expression %.80q names a date that never comes; check its day and month", expression)
	}
	return s, nil
}

// Next returns the first due time after the given one.
//
// A time of day that the clocks skip is due at the moment they jump, and one that they repeat is due only
// the first time. An expression that names every hour just follows the clock.
func (s Schedule) Next(after time.Time) time.Time {
	const everyHour = 1<<24 - 1
	onceADay := s.fields.Hour&everyHour != everyHour
	// The cron library is right only while the offset stays the same, so it is asked one such period at a time.
	for within := after; ; {
		start, end := within.In(s.zone).ZoneBounds()
		if !end.IsZero() && !end.After(within) { // beyond its table, ZoneBounds ends a leap year a day early
			end = end.Add(24 * time.Hour)
		}
		offset := s.offset(within)
		if onceADay && !start.IsZero() {
			repeated := s.offset(start.Add(-time.Second)) - offset
			if last := start.Add(repeated - time.Second); last.After(after) {
				after = last
			}
		}
		due := s.match(after, offset)
		if end.IsZero() || due.Before(end) {
			return due.In(s.zone)
		}
		if skipped := s.offset(end) - offset; onceADay && due.Before(end.Add(skipped)) {
			return end
		}
		within, after = end, end.Add(-time.Second)
	}
}

func (s Schedule) offset(at time.Time) time.Duration {
	_, seconds := at.In(s.zone).Zone()
	return time.Duration(seconds) * time.Second
}

// match returns the first match after a time on a clock with a fixed offset, or zero if there is none.
func (s Schedule) match(after time.Time, offset time.Duration) time.Time {
	s.fields.Location = time.FixedZone("", int(offset/time.Second))
	if due := s.fields.Next(after); !due.IsZero() {
		return due
	}
	return s.fields.Next(after.AddDate(4, 0, 0)) // it looks five years ahead, and leap days can be eight apart
}
