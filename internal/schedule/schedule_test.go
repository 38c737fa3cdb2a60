package schedule

import (
	"strings"
	"testing"
	"time"

	"kith/algo/fault"
)

func mustParse(t *testing.T, expression, zone string) Schedule {
	t.Helper()
	s, err := Parse(expression, zone)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestNext(t *testing.T) {
	for _, c := range []struct{ name, expression, zone, times string }{
		{"skipped hour", "30 2 * * *", "Europe/Paris", "2027-03-27T02:30:00+01:00 2027-03-28T03:00:00+02:00 2027-03-29T02:30:00+02:00"},
		{"repeated hour", "30 2 * * *", "Europe/Paris", "2027-10-30T02:30:00+02:00 2027-10-31T02:30:00+02:00 2027-11-01T02:30:00+01:00"},
		{"asked during the repeat", "30 2 * * *", "Europe/Paris", "2027-10-31T02:10:00+01:00 2027-11-01T02:30:00+01:00"},
		{"hourly in the repeat", "30 * * * *", "Europe/Paris", "2027-10-31T02:30:00+02:00 2027-10-31T02:30:00+01:00 2027-10-31T03:30:00+01:00"},
		{"hourly in the gap", "30 * * * *", "Europe/Paris", "2027-03-28T01:30:00+01:00 2027-03-28T03:30:00+02:00"},
		{"skipped midnight", "@daily", "America/Sao_Paulo", "2018-11-03T00:00:00-03:00 2018-11-04T01:00:00-02:00 2018-11-05T00:00:00-02:00"},
		{"leap day", "0 0 29 2 *", "", "2096-02-29T00:00:00Z 2104-02-29T00:00:00Z"},
		{"end of a distant leap year", "0 3 1 1 *", "America/New_York", "2040-06-01T00:00:00-04:00 2041-01-01T03:00:00-05:00"},
	} {
		s, times := mustParse(t, c.expression, c.zone), strings.Fields(c.times)
		at, err := time.Parse(time.RFC3339, times[0])
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range times[1:] {
			if at = s.Next(at); at.Format(time.RFC3339) != want {
				t.Errorf("%s: due at %s, want %s", c.name, at.Format(time.RFC3339), want)
			}
		}
	}
}

func TestANightlyRunComesOnceEveryDay(t *testing.T) {
	for _, zone := range []string{"Europe/London", "America/New_York", "America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca", "Asia/Kolkata"} {
		for _, expression := range []string{"0 0 * * *", "0 1 * * *", "45 1 * * *", "0 2 * * *", "15 2 * * *", "0 3 * * *", "30 23 * * *"} {
			s := mustParse(t, expression, zone)
			at := time.Date(2026, 12, 31, 23, 59, 0, 0, s.zone)
			for day := 1; day <= 365; day++ {
				if at = s.Next(at); at.YearDay() != day {
					t.Fatalf("%q in %s: run %d is at %s", expression, zone, day, at)
				}
			}
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, c := range [][3]string{
		{"", "", "not a cron expression"},
		{"0 3 * *", "", "not a cron expression"},
		{"61 3 * * *", "", "not a cron expression"},
		{"TZ=UTC", "", "not a cron expression"},
		{"@every 1s", "", "not a cron expression"},
		{"0 0 30 2 *", "", "never comes"},
		{"0 3 * * *", "Europe/Pariss", "not a time zone"},
		{"0 3 * * *", "Local", "not a time zone"},
	} {
		if _, err := Parse(c[0], c[1]); fault.KindOf(err) != fault.Invalid || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("Parse(%q, %q) = %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"0 3 * * *", "*/5 1-4,7 ? jan MON", "@weekly", ", , , , ,"} {
		f.Add(seed)
	}
	after := time.Date(2027, 3, 28, 0, 59, 59, 0, time.UTC)
	f.Fuzz(func(t *testing.T, expression string) {
		if s, err := Parse(expression, "Europe/Paris"); err == nil && !s.Next(after).After(after) {
			t.Errorf("%q is next due at %s", expression, s.Next(after))
		}
	})
}
