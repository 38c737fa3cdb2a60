package main

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"kith/internal/dev/devneo"
	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

// Each script has a PostgreSQL database of its own as $PG, and a name that is free in $NEO as $NAME.
func TestDatabaseScripts(t *testing.T) {
	psql, err := devpg.Program("psql")
	params := scripts(t, "testdata/databases", []string{"NEO=" + devneo.URL(t), "PSQL=" + psql, fmt.Sprint("CLOSED=127.0.0.1:", testkit.FreePort(t))})
	setUp := params.Setup
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("PG", devpg.NewDatabase(t))
		env.Setenv("NAME", strings.ToLower(devneo.Unique("village")))
		return errors.Join(err, setUp(env))
	}
	testscript.Run(t, params)
}
