package procedures

import (
	"time"

	"kith/algo/geo"
	"kith/connector"
	"kith/internal/region"
)

// Request is a checked call. Make one with Parse. Each field is the option of the same name.
type Request struct {
	Call string
	// Arguments holds the options that were given, under their SQL names and fit for JSON. Parsing them gives
	// this request again.
	Arguments map[string]any

	K                   int
	Cohesion, Closeness string
	Similarity          float64
	Node                string
	MinSize             int
	Top, Diverse        int
	Strategy            string
	FamilyOverlap       float64

	Need         map[string]int
	OnlyMatching bool
	MinScore     float64

	Mutual, DropOrigin bool
	Locate             connector.Locate

	Timeout        time.Duration
	MaxMemberships int64
	Partial        bool
	Threads        int
	Memory         int64
	Warm           bool

	WriteProperty, FamilyProperty string
	KeepRuns                      int

	// What these mean depends on the graph's space.
	distance, maxDistance, tileSize length
	within                          *region.Region
	location                        region.Spot
	lat, lon, x, y                  float64
}

// Given reports whether the caller set an option.
func (r *Request) Given(option string) bool {
	_, given := r.Arguments[option]
	return given
}

// Writes reports whether the caller set an option that applies only to a stored result, and names it.
func (r *Request) Writes() (option string, given bool) {
	for _, option := range options {
		if option.Writing && r.Given(option.Name) {
			return option.Name, true
		}
	}
	return "", false
}

func (r *Request) byKeywords() bool {
	return r.Closeness == "jaccard" || r.Closeness == "weighted-jaccard"
}

// spatial reports whether a node needs a location to take part.
func (r *Request) spatial() bool {
	return !r.byKeywords() || r.Given("distance") || r.within != nil
}

// columns returns the selection of everything that the request reads of a node.
func (r *Request) columns() connector.Selection {
	return connector.Selection{
		Edges:    r.Call != Clusters,
		Keywords: r.byKeywords() || len(r.Need) > 0,
		Scores:   r.Given("min_score"),
		Locate:   r.Locate,
	}
}

// point returns the place that nearest searches from.
func (r *Request) point(space geo.Space) (geo.Point, error) {
	spot := r.location
	if r.Given("lat") {
		spot = region.Spot{Point: geo.Point{X: r.lon, Y: r.lat}, Frame: region.Geographic}
	} else if r.Given("x") {
		spot = region.Spot{Point: geo.Point{X: r.x, Y: r.y}, Frame: region.Cartesian}
	}
	return spot.In(space)
}
