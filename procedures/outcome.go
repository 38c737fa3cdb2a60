package procedures

import (
	"kith/algo/community"
	"kith/algo/geo"
	"kith/algo/graph"
)

// Outcome is the answer to a request.
type Outcome struct {
	Call string
	// Graph holds at least the members of every community and the edges within each.
	Graph       *graph.Graph
	Communities []community.Community
	Summary     Summary
}

// Summary is a run in figures. It is what the stats format prints.
type Summary struct {
	Communities  int64 `json:"communities"`
	Families     int64 `json:"families"`
	NodesCovered int64 `json:"nodes_covered"`
	Memberships  int64 `json:"memberships"`
	// Radius is how far a nearest group reaches from the point asked about.
	Radius *float64 `json:"radius,omitempty"`
	// Partial marks an answer that a limit cut short, which only the partial option allows.
	Partial bool `json:"partial"`

	Nodes   int64         `json:"nodes"` // read from the source
	Edges   int64         `json:"edges"`
	Dropped graph.Dropped `json:"dropped"`

	Tiles       int64 `json:"tiles"`
	TilesReused int64 `json:"tiles_reused"`

	LoadMS    float64 `json:"load_ms"`
	ComputeMS float64 `json:"compute_ms"`
	WriteMS   float64 `json:"write_ms"`
	// GraphAgeMS is how long ago a warm graph was read.
	GraphAgeMS *float64 `json:"graph_age_ms,omitempty"`

	// Warnings and Hint write options in backticks, for Dialect.Respell.
	Warnings []string `json:"warnings,omitempty"`
	// Hint says why an answer is empty, and what to try.
	Hint string `json:"hint,omitempty"`
}

// Row is a community as every front door shows it.
type Row struct {
	ID      string   `json:"id"`
	Size    int      `json:"size"`
	Members []string `json:"members"`
	Family  string   `json:"family"`
	Edges   int      `json:"edges"`
	Density float64  `json:"density"`
	// Center and Diameter are those of the smallest covering circle; nil when no member has a location.
	Center   *Center  `json:"center"`
	Diameter *float64 `json:"diameter"`
	Radius   *float64 `json:"radius,omitempty"`
	Partial  bool     `json:"partial,omitempty"`
}

// Center is a point under the names that its space gives the coordinates: lat and lon, or x and y.
type Center struct {
	Lat *float64 `json:"lat,omitempty"`
	Lon *float64 `json:"lon,omitempty"`
	X   *float64 `json:"x,omitempty"`
	Y   *float64 `json:"y,omitempty"`
}

// Row returns community i.
func (o *Outcome) Row(i int) Row {
	c := &o.Communities[i]
	row := Row{
		ID: c.ID.String(), Size: len(c.Members), Members: o.Graph.IDs(c.Members), Family: c.Family.String(),
		Edges: c.Edges, Density: c.Density(), Radius: o.Summary.Radius, Partial: o.Summary.Partial,
	}
	if c.Located {
		at := c.Circle.Center
		row.Center, row.Diameter = &Center{Lat: &at.Y, Lon: &at.X}, new(c.Circle.Diameter)
		if o.Graph.Space() == geo.Plane {
			row.Center = &Center{X: &at.X, Y: &at.Y}
		}
	}
	return row
}

// Stage is a step of a run.
type Stage string

// The stages, in order.
const (
	Pulling   Stage = "pull"
	Computing Stage = "compute"
	Writing   Stage = "write"
)

// Progress says how far a stage has come. Total is zero when it is not known.
type Progress struct {
	Stage       Stage
	Done, Total int64
}

// Watcher is told of progress, from any goroutine but one call at a time. It must be quick, and may be nil.
type Watcher func(Progress)

// Tell calls w unless it is nil.
func (w Watcher) Tell(stage Stage, done, total int64) {
	if w != nil {
		w(Progress{stage, done, total})
	}
}
