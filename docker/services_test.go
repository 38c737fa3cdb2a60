package docker_test

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kith/internal/dev/devneo"
	"kith/internal/dev/devpg"
	"kith/internal/testkit"
)

// TestServices runs each service's kith command as its container would, with the containers' addresses replaced
// by those of real servers on loopback.
func TestServices(t *testing.T) {
	project, err := loadCompose(t, dotEnv)
	must(t, err)
	http, sql := fmt.Sprint("127.0.0.1:", testkit.FreePort(t)), fmt.Sprint("127.0.0.1:", testkit.FreePort(t))
	addresses := []string{"kith:8470", http, "kith:8471", sql, "=:8470", "=" + http, "=:8471", "=" + sql}

	var server devneo.Lazy
	for name, value := range project.Services["neo4j"].Environment {
		if setting, found := strings.CutPrefix(name, "NEO4J_"); found && strings.HasPrefix(setting, "dbms_kith_") {
			setting = strings.NewReplacer("__", "_", "_", ".").Replace(setting) // as Neo4j's image does
			server.Options.Settings = append(server.Options.Settings, strings.NewReplacer(addresses...).Replace(setting+"="+*value))
		}
	}
	t.Cleanup(server.Stop)
	postgres := devpg.NewDatabase(t)
	passwords := map[string]string{}
	for _, database := range []struct{ inCompose, variable, url string }{
		{"postgres://kith@postgis/kith", "PGPASSWORD", postgres}, {"bolt://neo4j", "NEO4J_PASSWORD", server.URL(t)},
	} {
		parsed, err := url.Parse(database.url)
		must(t, err)
		passwords[database.variable], _ = parsed.User.Password()
		if parsed.User = url.User(parsed.User.Username()); database.variable == "NEO4J_PASSWORD" {
			parsed.User = nil
		}
		addresses = append(addresses, database.inCompose, parsed.String(), database.variable+"="+dotEnv["DEMO_PASSWORD"], database.variable+"="+passwords[database.variable])
	}
	local, volume := strings.NewReplacer(addresses...), t.TempDir()
	container := func(service string, words []string) *exec.Cmd {
		command := exec.Command(filepath.Join(filepath.Dir(testkit.Binary(t)), words[0]))
		for _, word := range words[1:] {
			command.Args = append(command.Args, local.Replace(word))
		}
		command.Dir, command.Env = volume, strings.Fields(local.Replace(instructions(t, "ENV")[0]))
		for name, value := range project.Services[service].Environment {
			command.Env = append(command.Env, local.Replace(name+"="+*value))
		}
		return command
	}
	start := func(service string) *exec.Cmd {
		return container(service, slices.Concat(execForm(t, "ENTRYPOINT"), project.Services[service].Command))
	}
	healthy := func() bool { return container("kith", execForm(t, "HEALTHCHECK")).Run() == nil }

	if healthy() {
		t.Fatal("the health check passes with no sidecar")
	}
	sidecar := start("kith")
	sidecar.Stderr = t.Output()
	must(t, sidecar.Start())
	t.Cleanup(func() {
		must(t, sidecar.Process.Signal(os.Interrupt))
		must(t, sidecar.Wait())
	})
	testkit.Eventually(t, "the sidecar to be healthy", healthy)
	for _, step := range []string{"generate", "load-postgis", "load-neo4j"} {
		if said, err := start(step).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", step, err, said)
		}
	}

	var fromSQL int64
	must(t, devpg.Connect(t, postgres).QueryRow(t.Context(), "SELECT count(*) FROM kith.detect('friends', k => 4, distance => '1km')").Scan(&fromSQL))
	driver, err := neo4j.NewDriverWithContext(local.Replace("bolt://neo4j"), neo4j.BasicAuth("neo4j", passwords["NEO4J_PASSWORD"], ""))
	must(t, err)
	defer driver.Close(t.Context())
	result, err := neo4j.ExecuteQuery(t.Context(), driver, "CALL kith.detect.stats('friends', {k: 4, distance: '1km'}) YIELD communities", nil, neo4j.EagerResultTransformer)
	must(t, err)
	if fromCypher := result.Records[0].Values[0]; fromSQL < 100 || fromCypher != fromSQL {
		t.Errorf("SQL finds %d communities and Cypher %v", fromSQL, fromCypher)
	}
}
