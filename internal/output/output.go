// Package output writes an answer in the formats of the command line. Apart from the timings in stats, the
// same answer always gives the same bytes.
package output

import (
	"bufio"
	"encoding/json"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"kith/algo/fault"
	"kith/internal/output/mappage"
	"kith/internal/spelling"
	"kith/procedures"
)

// Options adjusts the formats that people read.
type Options struct {
	// Width is the most columns that a table takes. Zero means 100.
	Width int
	// Title names the data on the map, and Arguments are the request's.
	Title     string
	Arguments map[string]any
	// Basemap is "osm" or a URL template with {z}, {x} and {y}. Without it the map requests nothing.
	Basemap string
	// Dialect spells the options that hints and warnings name.
	Dialect procedures.Dialect
}

// A format may leave errors from writing to the Flush that follows it.
type format struct {
	name       string
	extensions []string
	write      func(*bufio.Writer, *procedures.Outcome, Options) error
}

var formats = []format{
	{"table", []string{".txt"}, writeTable},
	{"jsonl", []string{".jsonl", ".ndjson"}, writeJSONLines},
	{"csv", []string{".csv"}, writeCSV},
	{"geojson", []string{".geojson"}, writeGeoJSON},
	{"html", []string{".html", ".htm"}, writeHTML},
	{"stats", nil, writeStats},
}

// Formats returns the names of the formats.
func Formats() (names []string) {
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// FormatOf returns the format that a file's name suggests, if any.
func FormatOf(path string) string {
	for _, f := range formats {
		if slices.Contains(f.extensions, strings.ToLower(filepath.Ext(path))) {
			return f.name
		}
	}
	return ""
}

// Check finds what is wrong with a format and its options before there is an answer to lose.
func Check(name string, options Options) error {
	switch {
	case !slices.Contains(Formats(), name):
		return spelling.Unknown("format", name, Formats())
	case options.Basemap != "" && name != "html":
		return fault.Invalid.Errorf("`basemap` applies only to the html format")
	}
	_, err := mappage.ParseBasemap(options.Basemap)
	return err
}

// Write writes an answer in the named format.
func Write(w io.Writer, name string, outcome *procedures.Outcome, options Options) error {
	if err := Check(name, options); err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(w, 1<<16)
	if err := formats[slices.Index(Formats(), name)].write(buffered, outcome, options); err != nil {
		return err
	}
	return buffered.Flush()
}

func newEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}

func writeJSONLines(w *bufio.Writer, outcome *procedures.Outcome, _ Options) error {
	encoder := newEncoder(w)
	for i := range outcome.Communities {
		if err := encoder.Encode(outcome.Row(i)); err != nil {
			return err
		}
	}
	return nil
}

func writeStats(w *bufio.Writer, outcome *procedures.Outcome, options Options) error {
	return newEncoder(w).Encode(respelt(outcome.Summary, options.Dialect))
}

func writeHTML(w *bufio.Writer, outcome *procedures.Outcome, options Options) error {
	basemap, err := mappage.ParseBasemap(options.Basemap)
	if err != nil {
		return err
	}
	shown := *outcome
	shown.Summary = respelt(outcome.Summary, options.Dialect)
	return mappage.Write(w, &shown, mappage.Options{Title: options.Title, Arguments: options.Arguments, Basemap: basemap})
}

func respelt(summary procedures.Summary, dialect procedures.Dialect) procedures.Summary {
	summary.Hint, summary.Warnings = dialect.Respell(summary.Hint), slices.Clone(summary.Warnings)
	for i, warning := range summary.Warnings {
		summary.Warnings[i] = dialect.Respell(warning)
	}
	return summary
}
