package procedures

// Type is the kind of value that an option takes. Every type may also be given as text.
type Type string

// The types of option.
const (
	Integer  Type = "integer"
	Number   Type = "number"
	Boolean  Type = "boolean"
	Text     Type = "text"     // a whole number is taken as its digits
	Length   Type = "length"   // a number, or text with m, km, mi or ft
	Duration Type = "duration" // a number of seconds, or text such as 90s or 10m
	Bytes    Type = "bytes"    // a number, or text such as 512MB
	Counts   Type = "counts"   // an object, its JSON, or healer=2,tank=1
	Area     Type = "area"     // west,south,east,north as text or a list; WKT; EWKT; GeoJSON
	Location Type = "location" // a WKT, EWKT or GeoJSON point, or an object with latitude and longitude or x and y
)

// Option is one parameter of a call.
type Option struct {
	Name    string // as SQL and JSON spell it
	Type    Type
	Help    string
	Default string   // as text; empty when there is none
	Choices []string // the only values allowed, if any
	// Writing marks an option that applies only when the answer is stored.
	Writing bool

	calls []string
	field func(*Request) any
	// least and most bound a number, unless both are zero.
	least, most float64
}

var (
	everyCall = []string{Detect, Search, Nearest, Clusters}
	cohesive  = []string{Detect, Search, Nearest}
	bounded   = []string{Detect, Search, Clusters}
	whole     = []string{Detect, Clusters}
)

const manyNodes = 1 << 30

// options is the one declaration of every option. Add to its end: SQL callers may pass arguments by position.
var options = []Option{
	{Name: "node", Type: Text, calls: []string{Search}, field: func(r *Request) any { return &r.Node },
		Help: "id of the node whose communities to find"},
	{Name: "location", Type: Location, calls: []string{Nearest}, field: func(r *Request) any { return &r.location },
		Help: "the point to search from, as WKT or GeoJSON; or give lat and lon, or x and y"},
	{Name: "k", Type: Integer, least: 1, most: manyNodes, calls: cohesive, field: func(r *Request) any { return &r.K },
		Help: "how tight: each member has k friends in the group (core), or each friendship is in k-2 triangles (truss)"},
	{Name: "distance", Type: Length, calls: bounded, field: func(r *Request) any { return &r.distance },
		Help: "how close: the circle's diameter, the square's side, or the most between two members (500m, 2km, 1mi)"},
	{Name: "cohesion", Type: Text, Default: "core", Choices: []string{"core", "truss"}, calls: cohesive, field: func(r *Request) any { return &r.Cohesion },
		Help: "what tight means"},
	{Name: "closeness", Type: Text, Default: "circle", Choices: []string{"circle", "square", "pairwise", "jaccard", "weighted-jaccard"},
		calls: []string{Detect, Search}, field: func(r *Request) any { return &r.Closeness },
		Help: "what close means"},
	{Name: "closeness", Type: Text, Default: "circle", Choices: []string{"circle", "square"}, calls: []string{Clusters}, field: func(r *Request) any { return &r.Closeness },
		Help: "the shape that covers a cluster"},
	{Name: "similarity", Type: Number, most: 1, calls: []string{Detect, Search}, field: func(r *Request) any { return &r.Similarity },
		Help: "with a jaccard closeness, the least keyword similarity of any two members, up to 1"},
	{Name: "need", Type: Counts, calls: []string{Nearest}, field: func(r *Request) any { return &r.Need },
		Help: "how many members must have each keyword (healer=2,tank=1)"},
	{Name: "similarity", Type: Number, most: 1, calls: []string{Nearest}, field: func(r *Request) any { return &r.Similarity },
		Help: "admit only nodes whose keywords have at least this Jaccard similarity to those needed"},
	{Name: "min_size", Type: Integer, Default: "1", least: 1, most: manyNodes, calls: everyCall, field: func(r *Request) any { return &r.MinSize },
		Help: "the fewest members that a group may have"},
	{Name: "top", Type: Integer, least: 1, most: manyNodes, calls: bounded, field: func(r *Request) any { return &r.Top },
		Help: "return only this many, the largest"},
	{Name: "diverse", Type: Integer, least: 1, most: manyNodes, calls: bounded, field: func(r *Request) any { return &r.Diverse },
		Help: "return up to this many, chosen to cover the most nodes"},
	{Name: "strategy", Type: Text, Default: "greedy", Choices: []string{"greedy", "stream"}, calls: bounded, field: func(r *Request) any { return &r.Strategy },
		Help: "how diverse chooses"},
	{Name: "within", Type: Area, calls: everyCall, field: func(r *Request) any { return &r.within },
		Help: "use only the nodes in a region: west,south,east,north, or a WKT or GeoJSON polygon"},
	{Name: "max_distance", Type: Length, calls: []string{Nearest}, field: func(r *Request) any { return &r.maxDistance },
		Help: "look no farther than this from the point"},
	{Name: "only_matching", Type: Boolean, calls: []string{Nearest}, field: func(r *Request) any { return &r.OnlyMatching },
		Help: "admit only nodes that have a needed keyword"},
	{Name: "min_score", Type: Number, calls: []string{Nearest}, field: func(r *Request) any { return &r.MinScore },
		Help: "admit only nodes with at least this score"},
	{Name: "lat", Type: Number, calls: []string{Nearest}, field: func(r *Request) any { return &r.lat }, Help: "latitude of the point"},
	{Name: "lon", Type: Number, calls: []string{Nearest}, field: func(r *Request) any { return &r.lon }, Help: "longitude of the point"},
	{Name: "x", Type: Number, calls: []string{Nearest}, field: func(r *Request) any { return &r.x }, Help: "x of the point, on x,y data"},
	{Name: "y", Type: Number, calls: []string{Nearest}, field: func(r *Request) any { return &r.y }, Help: "y of the point, on x,y data"},
	{Name: "family_overlap", Type: Number, most: 1, calls: bounded, field: func(r *Request) any { return &r.FamilyOverlap },
		Help: "join communities into a family only at this Jaccard overlap or more, not by any shared member"},
	{Name: "mutual", Type: Boolean, calls: cohesive, field: func(r *Request) any { return &r.Mutual },
		Help: "keep only pairs that are linked both ways"},
	{Name: "drop_origin", Type: Boolean, calls: everyCall, field: func(r *Request) any { return &r.DropOrigin },
		Help: "leave out nodes at latitude 0, longitude 0, which usually stands for unknown"},
	{Name: "locate", Type: Text, Choices: []string{"latest", "frequent"}, calls: everyCall, field: func(r *Request) any { return (*string)(&r.Locate) },
		Help: "which location counts when a node has several rows"},
	{Name: "timeout", Type: Duration, Default: "1h", calls: everyCall, field: func(r *Request) any { return &r.Timeout },
		Help: "fail after this long; 0 for no limit"},
	{Name: "max_memberships", Type: Integer, Default: "100000000", least: 1, most: 1 << 53, calls: bounded, field: func(r *Request) any { return &r.MaxMemberships },
		Help: "fail when the communities' sizes add up to more than this"},
	{Name: "partial", Type: Boolean, calls: bounded, field: func(r *Request) any { return &r.Partial },
		Help: "at a limit, return what was found, marked partial, instead of failing"},
	{Name: "threads", Type: Integer, most: 1024, calls: everyCall, field: func(r *Request) any { return &r.Threads },
		Help: "threads to compute on; every core by default"},
	{Name: "tile_size", Type: Length, calls: whole, field: func(r *Request) any { return &r.tileSize },
		Help: "work in tiles about this wide; by default tiles are planned from the data and the memory budget"},
	{Name: "memory", Type: Bytes, Default: "2GiB", calls: everyCall, field: func(r *Request) any { return &r.Memory },
		Help: "the memory budget; a database's graph that would need more is worked in tiles"},
	{Name: "warm", Type: Boolean, calls: everyCall, field: func(r *Request) any { return &r.Warm },
		Help: "answer from the copy of the graph that the sidecar holds, not from current data"},
	{Name: "write_property", Type: Text, Writing: true, calls: everyCall, field: func(r *Request) any { return &r.WriteProperty },
		Help: "also write each node's community id to this column or property of the nodes"},
	{Name: "family_property", Type: Text, Writing: true, calls: everyCall, field: func(r *Request) any { return &r.FamilyProperty },
		Help: "also write each node's family id to this column or property of the nodes"},
	{Name: "keep_runs", Type: Integer, Default: "30", least: 1, most: 1 << 20, Writing: true, calls: everyCall, field: func(r *Request) any { return &r.KeepRuns },
		Help: "how many runs of the result to keep the history of"},
}
