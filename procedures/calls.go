// Package procedures declares each call once, with its options, defaults and checks, and runs it on any
// source. The command line, SQL, Cypher and HTTP are thin skins over it.
package procedures

import (
	"slices"

	"kith/internal/spelling"
)

// The names of the calls.
const (
	Detect   = "detect"
	Search   = "search"
	Nearest  = "nearest"
	Clusters = "clusters"
)

// Call is one question that can be asked of a graph.
type Call struct {
	Name    string
	Summary string
	Options []Option
}

// Calls returns every call.
func Calls() []Call {
	calls := []Call{
		{Name: Detect, Summary: "Find every community: groups that are both tightly connected and close"},
		{Name: Search, Summary: "Find the communities that contain one node"},
		{Name: Nearest, Summary: "Find the cohesive group nearest to a point that has the keywords you need"},
		{Name: Clusters, Summary: "Find the largest sets of locations that one circle or square covers, ignoring edges"},
	}
	for i := range calls {
		for _, option := range options {
			if slices.Contains(option.calls, calls[i].Name) {
				calls[i].Options = append(calls[i].Options, option)
			}
		}
	}
	return calls
}

// LookUp returns the call with this name.
func LookUp(name string) (Call, error) {
	var names []string
	for _, call := range Calls() {
		if call.Name == name {
			return call, nil
		}
		names = append(names, call.Name)
	}
	return Call{}, spelling.Unknown("call", name, names)
}
