// Package spelling suggests the name that a misspelt one was meant to be.
package spelling

import (
	"strings"

	"github.com/agnivade/levenshtein"

	"kith/algo/fault"
)

var separators = strings.NewReplacer("_", "", "-", "")

// Closest returns the known name that is most like name, if one is like it at all.
func Closest(name string, known []string) (closest string, found bool) {
	plain := func(text string) string { return separators.Replace(strings.ToLower(text)) }
	fewest := min(len(name)/3+1, 3) + 1
	for _, candidate := range known {
		if len(name) > 2*len(candidate)+4 {
			continue
		}
		if edits := levenshtein.ComputeDistance(plain(name), plain(candidate)); edits < min(fewest, len(candidate)) {
			closest, fewest, found = candidate, edits, true
		}
	}
	return closest, found
}

// Unknown returns the error for a name that is not among the known ones of its kind.
func Unknown(kind, name string, known []string) error {
	if closest, found := Closest(name, known); found {
		return fault.Invalid.Errorf("unknown %s %.80q; did you mean %s?", kind, name, closest)
	}
	return fault.Invalid.Errorf("unknown %s %.80q; choose from %s", kind, name, strings.Join(known, ", "))
}
