package mappage

import (
	"regexp"
	"strings"

	"kith/algo/fault"
)

// Basemap is a server of street tiles.
type Basemap struct {
	URL           string `json:"url"`
	OpenStreetMap bool   `json:"openStreetMap"` // whose tiles need a credit

	origin string // as a content security policy writes it
}

var (
	tileURL     = regexp.MustCompile(`^(https?://(?:\{s\}\.)?[A-Za-z0-9.-]+(?::\d+)?)/\S*$`)
	placeholder = strings.NewReplacer("{s}", "", "{z}", "", "{x}", "", "{y}", "", "{-y}", "", "{r}", "")
)

// ParseBasemap reads "osm" or a URL template. The empty text gives nil.
func ParseBasemap(text string) (*Basemap, error) {
	if text == "" {
		return nil, nil
	}
	basemap := &Basemap{URL: text}
	if text == "osm" {
		basemap.URL, basemap.OpenStreetMap = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", true
	}
	parts := tileURL.FindStringSubmatch(basemap.URL)
	if parts == nil || !strings.Contains(basemap.URL, "{z}") || !strings.Contains(basemap.URL, "{x}") ||
		!strings.Contains(basemap.URL, "y}") || strings.Contains(placeholder.Replace(basemap.URL), "{") {
		// The text is not repeated, since such URLs often hold a key.
		return nil, fault.Invalid.Errorf("`basemap` must be osm, or a URL such as https://example.com/{z}/{x}/{y}.png")
	}
	basemap.origin = strings.Replace(parts[1], "{s}", "*", 1)
	return basemap, nil
}
