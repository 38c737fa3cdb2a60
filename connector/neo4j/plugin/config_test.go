package plugin_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"kith/internal/dev/devneo"
	"kith/internal/testkit"
)

// Neo4j's launcher checks neo4j.conf before it starts the server, and finds the plugin's settings by itself.
func TestSettingsPassStrictValidation(t *testing.T) {
	withoutSidecar(t)
	built, err := devneo.Build(t.Context(), testkit.Root(t))
	must(t, err)
	jar, err := os.ReadFile(built.Plugin)
	must(t, err)
	home := t.TempDir()
	for _, folder := range []string{"conf", "plugins"} {
		must(t, os.Mkdir(filepath.Join(home, folder), 0o700))
	}
	must(t, os.WriteFile(filepath.Join(home, "plugins", "kith-neo4j-1.0.0.jar"), jar, 0o600))
	must(t, os.WriteFile(filepath.Join(home, "conf", "neo4j.conf"), []byte(`server.config.strict_validation.enabled=true
dbms.security.procedures.unrestricted=kith.*
dbms.kith.url=http://kith:8470
dbms.kith.secret=0123456789abcdef
dbms.kith.secret_file=/etc/kith/secret
dbms.kith.misspelt=1
`), 0o600))

	validate := exec.CommandContext(t.Context(), "java", "-XX:TieredStopAtLevel=1", "org.neo4j.server.startup.Neo4jAdminCommand", "server", "validate-config")
	validate.Env = append(os.Environ(), "CLASSPATH="+built.ClassPath, "NEO4J_HOME="+home, "NEO4J_CONF="+filepath.Join(home, "conf"))
	said, err := validate.CombinedOutput()
	if err == nil || strings.Count(string(said), "dbms.kith.") != 1 || !strings.Contains(string(said), "dbms.kith.misspelt") {
		t.Errorf("want only the misspelt setting refused, got %v:\n%s", err, said)
	}
}
