package procedures

import (
	"maps"
	"slices"

	"kith/algo/fault"
	"kith/internal/spelling"
)

// Parse checks a call's arguments and returns the request. Their names are in camelCase for Cypher and in
// snake_case otherwise. A nil value counts as not given.
func Parse(call string, arguments map[string]any, dialect Dialect) (*Request, error) {
	declared, err := LookUp(call)
	if err != nil {
		return nil, err
	}
	r := &Request{Call: call, Arguments: map[string]any{}}
	for _, option := range declared.Options {
		if option.Default != "" {
			if _, err := option.set(r, option.Default); err != nil {
				return nil, err
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(arguments)) {
		if arguments[key] == nil {
			continue
		}
		option, err := declared.option(key, dialect)
		if err != nil {
			return nil, err
		}
		if r.Arguments[option.Name], err = option.set(r, arguments[key]); err != nil {
			return nil, err
		}
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	return r, nil
}

func (c Call) option(key string, dialect Dialect) (Option, error) {
	if dialect == CommandLine {
		dialect = SQL
	}
	named := func(o Option) bool { return dialect.Spell(o.Name) == key }
	if i := slices.IndexFunc(c.Options, named); i >= 0 {
		return c.Options[i], nil
	}
	if i := slices.IndexFunc(options, named); i >= 0 {
		return Option{}, fault.Invalid.Errorf("`%s` does not apply to %s; leave it out", options[i].Name, c.Name)
	}
	var names []string
	for _, option := range c.Options {
		names = append(names, dialect.Spell(option.Name))
	}
	return Option{}, spelling.Unknown("option", key, names)
}

// rule is a way for a request to be wrong.
type rule struct {
	broken  bool
	message string
}

// check refuses missing options, and those that make no sense together.
func (r *Request) check() error {
	given, nearest := r.Given, r.Call == Nearest
	places := 0
	for _, isGiven := range []bool{given("location"), given("lat") || given("lon"), given("x") || given("y")} {
		if isGiven {
			places++
		}
	}
	for _, rule := range []rule{
		{r.Call == Search && r.Node == "", "search needs `node`, the id of the node whose communities to find"},
		{r.Call != Clusters && !given("k"), r.Call + " needs `k`, how tightly connected a group must be; try 3, or see kith tune"},
		{r.Cohesion == "truss" && r.K < 2, "`k` must be at least 2 when `cohesion` is truss"},
		{!nearest && !r.byKeywords() && !given("distance"), r.Call + " needs `distance`, how close a group must be; try 1km, or see kith tune"},
		{r.byKeywords() && !given("similarity"), "`closeness` " + r.Closeness + " needs `similarity`; try 0.5"},
		{!nearest && !r.byKeywords() && given("similarity"), "`similarity` does not apply when `closeness` is " + r.Closeness + "; choose jaccard or weighted-jaccard, or leave it out"},
		{given("similarity") && r.Similarity == 0, "`similarity` must be above 0; leave it out to ignore keywords"},
		{given("top") && given("diverse"), "`top` and `diverse` choose in different ways; give one of them"},
		{given("strategy") && !given("diverse"), "`strategy` applies only with `diverse`; add that, or leave it out"},
		{given("tile_size") && !given("distance"), "`tile_size` needs `distance`: keywords alone have no geography to cut along"},
		{given("tile_size") && r.tileSize.value == 0, "`tile_size` must be above 0; try 200km"},
		{given("family_property") && r.FamilyProperty == r.WriteProperty, "`write_property` and `family_property` must differ"},
		{nearest && places == 0, "nearest needs a point: `lat` and `lon`, `x` and `y`, or `location`"},
		{places > 1, "give the point one way: `lat` and `lon`, `x` and `y`, or `location`"},
		{given("lat") != given("lon"), "`lat` and `lon` go together; give both"},
		{given("x") != given("y"), "`x` and `y` go together; give both"},
		{r.OnlyMatching && len(r.Need) == 0, "`only_matching` needs `need`, the keywords to match"},
		{nearest && given("similarity") && len(r.Need) == 0, "`similarity` needs `need`, the keywords to compare with"},
	} {
		if rule.broken {
			return fault.Invalid.Errorf("%s", rule.message)
		}
	}
	return nil
}
