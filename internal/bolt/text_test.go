package bolt

import (
	"strings"
	"testing"
)

// FuzzQuote reads a quoted name as Cypher does. The connector's tests check the same against a server.
func FuzzQuote(f *testing.F) {
	for _, seed := range []string{"a b", "`", "a``b", `\u0060`, `\u005Cu0060`, `\`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		quoted := Quote(name)
		inner := quoted[1 : len(quoted)-1]
		if rest := strings.NewReplacer("``", "", `\u005C`, "").Replace(inner); strings.ContainsAny(rest, "`\\") {
			t.Fatalf("%s can end early", quoted)
		}
		if read := strings.NewReplacer("``", "`", `\u005C`, `\`).Replace(inner); read != name {
			t.Errorf("%s is read as %q", quoted, read)
		}
	})
}
