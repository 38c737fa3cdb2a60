// Package docker_test checks the container files as far as can be done without a Docker engine.
package docker_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"

	"kith/internal/testkit"
)

var must = testkit.Must

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func loadCompose(t *testing.T, environment types.Mapping) (*types.Project, error) {
	return loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir: filepath.Join(testkit.Root(t), "docker"), ConfigFiles: types.ToConfigFiles([]string{"compose.yaml"}), Environment: environment,
	})
}

var dotEnv = types.Mapping{"DEMO_PASSWORD": "the-demo-password", "KITH_SECRET": testkit.Secret}

// instructions returns what follows a keyword on each line of the Dockerfile that starts with it.
func instructions(t *testing.T, keyword string) (all []string) {
	for line := range strings.Lines(read(t, "Dockerfile")) {
		if rest, found := strings.CutPrefix(line, keyword+" "); found {
			all = append(all, strings.TrimSpace(rest))
		}
	}
	return all
}

// execForm returns the words of the one instruction with this keyword, which ends in a JSON array.
func execForm(t *testing.T, keyword string) (words []string) {
	_, list, _ := strings.Cut(instructions(t, keyword)[0], "[")
	must(t, json.Unmarshal([]byte("["+list), &words))
	return words
}

func TestComposeFile(t *testing.T) {
	if _, err := loadCompose(t, nil); err == nil || !strings.Contains(err.Error(), "docker/.env") {
		t.Errorf("without passwords: got %v", err)
	}
	project, err := loadCompose(t, dotEnv)
	must(t, err)
	for name, service := range project.Services {
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes port %d beyond loopback", name, port.Target)
			}
		}
		if build := service.Build; build != nil && !strings.Contains(read(t, filepath.Join(build.Context, build.Dockerfile)), " AS "+build.Target+"\n") {
			t.Errorf("%s is built from the missing stage %s", name, build.Target)
		}
	}
}

func TestDockerfile(t *testing.T) {
	root, dockerfile := testkit.Root(t), read(t, "Dockerfile")
	version := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, filepath.Join(root, "go.mod")))[1]
	if !strings.Contains(dockerfile, "golang:"+version+" ") {
		t.Errorf("the image is not built with Go %s", version)
	}
	if users := instructions(t, "USER"); len(users) != 1 || !regexp.MustCompile(`^[1-9]\d*:[1-9]\d*$`).MatchString(users[0]) {
		t.Errorf("the image runs as %q", users)
	}
	list := exec.Command("go", "list", "-deps", "-f", "{{if and .Module .Module.Main}}{{slice .ImportPath 5}}{{end}}", "./cmd/kith", "./internal/dist")
	list.Dir = root
	packages, err := list.Output()
	must(t, err)
	needed := append(strings.Fields(string(packages)), "LICENSE", "NOTICE", "README.md")
	for _, instruction := range instructions(t, "COPY") {
		if words := strings.Fields(instruction); !strings.HasPrefix(instruction, "--from=") && words[0] != "." {
			needed = append(needed, words[:len(words)-1]...)
		}
	}
	admitted := strings.Split(read(t, "Dockerfile.dockerignore"), "\n")
	for _, path := range needed {
		top, _, _ := strings.Cut(path, "/")
		if _, err := os.Stat(filepath.Join(root, path)); err != nil || !slices.Contains(admitted, "!"+top) {
			t.Errorf("the build needs %s, which is missing or ignored", path)
		}
	}
}
