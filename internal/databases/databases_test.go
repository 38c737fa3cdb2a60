package databases

import (
	"strings"
	"testing"

	"kith/algo/fault"
	"kith/internal/stored"
)

func TestOriginOf(t *testing.T) {
	for url, want := range map[string]stored.Origin{
		"postgres://h/d": stored.Postgres, "postgresql:///d": stored.Postgres, "neo4j+s://h": stored.Neo4j, "bolt://h:7687": stored.Neo4j,
		"": "", "postgres": "", "mysql://h": "", "host=h password=hunter2": "",
	} {
		got, err := OriginOf(url)
		if got != want || (want == "") != (fault.KindOf(err) == fault.Invalid) || err != nil && strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q gives %q, %v", url, got, err)
		}
	}
}

func TestTwoOfAKindAreRefused(t *testing.T) {
	if _, _, err := OpenAll(t.Context(), "postgres://127.0.0.1/a", "postgres://127.0.0.1/b"); fault.KindOf(err) != fault.Invalid {
		t.Errorf("got %v", err)
	}
}

func TestRedact(t *testing.T) {
	for text, want := range map[string]string{
		`bad "postgres://me:hunter2@h/d" here`:        `bad "postgres://me:***@h/d" here`,
		`neo4j+s://me:p@ss/w:rd@h:7687`:               `neo4j+s://me:***@h:7687`,
		`postgres://h/d?password=hunter2&sslmode=off`: `postgres://h/d?password=***&sslmode=off`,
		`host=h PASSWORD = 'hunter 2' user=me`:        `host=h PASSWORD = *** user=me`,
		`postgres://me@h:5432/d and me@example.org`:   `postgres://me@h:5432/d and me@example.org`,
	} {
		if got := Redact(text); got != want {
			t.Errorf("%s gives %s", text, got)
		}
	}
}
