package postgis

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"kith/algo/fault"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
)

func runClient(t *testing.T, input, name string, arguments ...string) string {
	t.Helper()
	path, err := devpg.Program(name)
	must(t, err)
	command := exec.CommandContext(t.Context(), path, arguments...)
	command.Stdin = strings.NewReader(input)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

func TestScriptAndConcurrentInstallsMakeTheSame(t *testing.T) {
	installed, scripted := connectTo(t, devpg.NewDatabase(t)), connectTo(t, devpg.NewDatabase(t))
	var installers errgroup.Group
	for range 3 {
		installers.Go(func() error { return installed.Install(t.Context()) })
	}
	must(t, installers.Wait())
	script, err := scripted.InstallScript()
	must(t, err)
	runClient(t, script, "psql", "-X", "-v", "ON_ERROR_STOP=1", scripted.url)

	// The order of grants is no part of an installation, and pg_dump's restrict key is random.
	unordered := regexp.MustCompile(`(?m)^(GRANT|\\(un)?restrict) .*\n`)
	describe := func(f fixture) []string {
		dump := unordered.ReplaceAllString(runClient(t, "", "pg_dump", "--schema-only", "--schema", "kith*", f.url), "")
		return append(strings.Split(dump, "\n"), f.text(t, `SELECT array_agg(what ORDER BY what) FROM (
			SELECT oid::regprocedure || ' ' || unnest(proacl)::text FROM pg_proc WHERE pronamespace = 'kith'::regnamespace UNION ALL
			SELECT relname || ' ' || unnest(relacl)::text FROM pg_class WHERE relnamespace = 'kith'::regnamespace UNION ALL
			SELECT version_id::text FROM kith._migrations) listed (what)`))
	}
	conformance.Same(t, describe(scripted), describe(installed))
	must(t, scripted.Install(t.Context()))
}

func TestOtherVersionsAreRefused(t *testing.T) {
	f := install(t)
	f.exec(t, "CREATE TABLE n (id int); SELECT kith.define_graph('g', 'n'); INSERT INTO kith._migrations (version_id, is_applied) VALUES (9999, true)")
	refused(t, f.Install(t.Context()), fault.Invalid, "version 9999, newer")
	_, err := f.Source(t.Context(), "g")
	refused(t, err, fault.Invalid, "upgrade kith")
	f.exec(t, "DELETE FROM kith._migrations WHERE version_id > 8")
	refused(t, f.CheckSchema(t.Context()), fault.Invalid, "run kith install")
}

func TestInstallSaysWhatItLacks(t *testing.T) {
	url := devpg.NewDatabase(t, devpg.WithoutExtensions)
	owner := connectTo(t, url)
	refused(t, owner.Install(t.Context()), fault.Denied, "CREATE EXTENSION postgis")
	devpg.Exec(t, devpg.AsSuperuser(url), "CREATE EXTENSION postgis")

	_, plainURL := devpg.NewRole(t, url)
	plain := connectTo(t, plainURL)
	err := plain.Install(t.Context())
	refused(t, err, fault.Denied, "GRANT CREATE ON DATABASE")
	_, mend, _ := strings.Cut(err.Error(), " run ")
	owner.exec(t, mend)
	must(t, plain.Install(t.Context()))
	refused(t, owner.Install(t.Context()), fault.Denied, "install as that role")
}

func TestADumpRestores(t *testing.T) {
	f := install(t)
	_, ownerURL := devpg.NewRole(t, f.url, "kith_definer")
	rows := conformance.Scatter(0, conformance.Globe, 2)
	connectTo(t, ownerURL).load(t, "g", rows)
	restored := connectTo(t, devpg.NewDatabase(t))
	runClient(t, runClient(t, "", "pg_dump", devpg.AsSuperuser(f.url)), "psql", "-X", "-v", "ON_ERROR_STOP=1", devpg.AsSuperuser(restored.url))
	conformance.Same(t, conformance.Pull(t, restored.open(t, "g"), everything).Lines(), rows.Lines())
}
