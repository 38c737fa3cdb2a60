package bolt

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"kith/algo/fault"
)

// Cypher expands \u0060 to a backtick before it parses, even inside a quoted name, so backslashes are escaped too.
var quoting = strings.NewReplacer("`", "``", `\`, `\u005C`)

// Quote returns a label, a relationship type or a property's name as Cypher text that can only be that name.
func Quote(name string) string { return "`" + quoting.Replace(name) + "`" }

// longestName leaves room within what Neo4j can index.
const longestName = 200

// CheckName refuses what cannot name a graph, a result, a label or a property.
func CheckName(what, name string) error {
	switch {
	case name == "":
		return fault.Invalid.Errorf("%s is empty; give it a name", what)
	case len(name) > longestName:
		return fault.Invalid.Errorf("%s is longer than %d bytes; shorten it", what, longestName)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fault.Invalid.Errorf("%s %q has a control character or is not UTF-8; use plain text", what, name)
	}
	return nil
}

// Statements are the statements of a .cypher file, each of which follows a line "// name: its name".
type Statements map[string]string

// ParseStatements splits a .cypher file.
func ParseStatements(file string) Statements {
	statements := Statements{}
	for _, section := range strings.Split("\n"+file, "\n// name: ")[1:] {
		name, cypher, _ := strings.Cut(section, "\n")
		statements[strings.TrimSpace(name)] = strings.TrimSpace(cypher)
	}
	return statements
}

// Fill returns a statement with each <placeholder> replaced by the Cypher that follows it among the pairs.
// What is put in is not searched again, so a user's name cannot pose as a placeholder.
func (s Statements) Fill(name string, pairs ...string) string {
	cypher, known := s[name]
	if !known {
		panic("no Cypher statement named " + name)
	}
	if len(pairs) == 0 {
		return cypher
	}
	return strings.NewReplacer(pairs...).Replace(cypher)
}
