package files

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"kith/algo/fault"
)

// role is what a column means.
type role int

const (
	idRole role = iota
	latRole
	lonRole
	xRole
	yRole
	locationRole
	keywordsRole
	scoreRole
	timeRole
	sourceRole
	targetRole
	roles
)

func (r role) String() string {
	return [roles]string{"id", "lat", "lon", "x", "y", "location", "keywords", "score", "time", "source", "target"}[r]
}

func (r role) option() string { return "`" + r.String() + "_column`" }

// locationWays are the sets of columns that can give a location.
var locationWays = [][]role{{latRole, lonRole}, {xRole, yRole}, {locationRole}}

// synonyms are the headers of each role, as plainName spells them. A group is tried only when no header is
// in an earlier one; two headers in one group are ambiguous.
var synonyms = [roles][]string{
	idRole:       {"id", "nodeid node userid user uid personid memberid vertexid vertex customerid accountid identifier", "key username name label"},
	latRole:      {"lat latitude latdeg latitudedeg decimallatitude", "homelat homelatitude breitengrad latitud latitudine"},
	lonRole:      {"lon lng longitude londeg longitudedeg decimallongitude", "long homelon homelng homelongitude längengrad longitud longitudine"},
	xRole:        {"x", "xcoord xcoordinate coordx posx pointx easting"},
	yRole:        {"y", "ycoord ycoordinate coordy posy pointy northing"},
	locationRole: {"geometry geom wkt thegeom wkbgeometry geog geography", "location point position home"},
	keywordsRole: {"keywords", "keyword tags tag", "interests skills roles role genres categories"},
	scoreRole:    {"score", "rating"},
	timeRole:     {"time timestamp datetime checkintime", "ts utctime createdat updatedat seenat", "date"},
	sourceRole: {
		"source src from sourceid srcid fromid fromnode fromnodeid sourcenode fromuser fromuserid startid",
		"node1 id1 user1 userid1 user1id nodea usera ida follower followerid", "start origin user userid",
	},
	targetRole: {
		"target dst to targetid dstid toid tonode tonodeid targetnode touser touserid endid",
		"node2 id2 user2 userid2 user2id nodeb userb idb followee followeeid followed", "end dest destination friend friendid",
	},
}

type synonym struct {
	role  role
	group int
}

var synonymsByName = func() map[string][]synonym {
	byName := map[string][]synonym{}
	for r, groups := range synonyms {
		for group, names := range groups {
			for name := range strings.FieldsSeq(names) {
				byName[name] = append(byName[name], synonym{role(r), group})
			}
		}
	}
	return byName
}()

// plainName drops a header's case, punctuation and unit: "User ID" is userid and "Latitude (°)" latitude.
func plainName(header string) string {
	header = norm.NFKC.String(header)
	if unit := strings.IndexAny(header, "(["); unit > 0 {
		header = header[:unit]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

// namesID reports whether a header is that of an id, and not just of a name or a label.
func namesID(header string) bool {
	return slices.ContainsFunc(synonymsByName[plainName(header)], func(is synonym) bool { return is.role == idRole && is.group < 2 })
}

// layout says which columns could have each role. More than one is an error once the role is needed.
type layout [roles][]int

func (l *layout) has(r role) bool { return len(l[r]) > 0 }

func (l *layout) locates() bool { return l.has(latRole) || l.has(xRole) || l.has(locationRole) }

func (l *layout) found() (count int) {
	for r := range roles {
		if l.has(r) {
			count++
		}
	}
	return count
}

// field returns the row's value for a role, or nothing.
func (l *layout) field(row []string, r role) string {
	if !l.has(r) || l[r][0] >= len(row) {
		return ""
	}
	return row[l[r][0]]
}

// match finds the wanted roles in a header: the named ones first, then the others among the columns left.
func (s *settings) match(header []string, wanted []role) (l layout) {
	taken := map[int]bool{}
	for _, r := range wanted {
		if name := s.named[r]; name != "" {
			l[r] = findNamed(header, name)
			for _, column := range l[r] {
				taken[column] = true
			}
		}
	}
	var best [roles]int
	for column, name := range header {
		if taken[column] || len(name) > 64 {
			continue
		}
		for _, is := range synonymsByName[plainName(name)] {
			switch r := is.role; {
			case s.named[r] != "" || !slices.Contains(wanted, r):
			case !l.has(r) || is.group < best[r]:
				l[r], best[r] = []int{column}, is.group
			case is.group == best[r]:
				l[r] = append(l[r], column)
			}
		}
	}
	return l
}

func findNamed(header []string, name string) (columns []int) {
	plain := plainName(name)
	for _, same := range []func(string) bool{
		func(other string) bool { return other == name },
		func(other string) bool { return plain != "" && plainName(other) == plain },
	} {
		if position(name) >= 0 {
			break
		}
		for column, other := range header {
			if same(other) {
				columns = append(columns, column)
			}
		}
		if columns != nil {
			return columns
		}
	}
	if column := position(name); column >= 0 && column < len(header) {
		return []int{column}
	}
	return nil
}

// position returns the column that an option gives by number, or -1.
func position(name string) int {
	if number, err := strconv.Atoi(name); err == nil && number > 0 {
		return number - 1
	}
	return -1
}

// require checks that each role has exactly one column, and one of its own.
func (t *table) require(needed ...role) error {
	for i, r := range needed {
		switch columns := t.layout[r]; {
		case len(columns) == 0 && t.named[r] != "":
			return t.headerErrorf("%s is %.60q, but the columns are %s", r.option(), t.named[r], listed(t.header))
		case len(columns) == 0:
			return t.headerErrorf("no %s column among %s; name it with %s", r, listed(t.header), r.option())
		case len(columns) > 1:
			return t.headerErrorf("both %.60q and %.60q could be the %s column; choose with %s, by name or number",
				t.header[columns[0]], t.header[columns[1]], r, r.option())
		}
		for _, other := range needed[:i] {
			if t.layout[other][0] == t.layout[r][0] {
				return t.headerErrorf("%s and %s are the same column", other.option(), r.option())
			}
		}
	}
	return nil
}

func (t *table) headerErrorf(format string, args ...any) error {
	return fault.Invalid.Errorf("%s: "+format, append([]any{t.headerPlace}, args...)...)
}

// listed quotes the first few names.
func listed(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, strconv.Quote(name[:min(len(name), 40)]))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
