package procedures

import (
	"regexp"
	"slices"
	"strings"
)

// Dialect is a front door's way of spelling option names.
type Dialect int

// The dialects.
const (
	SQL         Dialect = iota // min_size; JSON spells it so too
	CommandLine                // --min-size
	Cypher                     // minSize
)

// Spell returns a snake_case name as the dialect writes it.
func (d Dialect) Spell(name string) string {
	switch {
	case d == CommandLine && name == "k":
		return "-k"
	case d == CommandLine:
		return "--" + strings.ReplaceAll(name, "_", "-")
	case d == Cypher:
		words := strings.Split(name, "_")
		for i, word := range words[1:] {
			if word != "" {
				words[i+1] = strings.ToUpper(word[:1]) + word[1:]
			}
		}
		return strings.Join(words, "")
	}
	return name
}

var quotedName = regexp.MustCompile("`[a-z_]+`")

// Respell rewrites the option names in a message, which stand in backticks, as the dialect writes them.
func (d Dialect) Respell(message string) string {
	return quotedName.ReplaceAllStringFunc(message, func(quoted string) string {
		name := quoted[1 : len(quoted)-1]
		if !slices.ContainsFunc(options, func(o Option) bool { return o.Name == name }) {
			return quoted
		}
		return d.Spell(name)
	})
}
