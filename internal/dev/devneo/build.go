package devneo

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"
)

// ErrNotInstalled is the cause of an error about a program that is not there.
var ErrNotInstalled = errors.New("not installed")

// Artifacts are what a server is made of.
type Artifacts struct {
	Plugin    string // the path of the jar
	ClassPath string // Neo4j's own jars, in Maven's local repository
}

// Build has Maven fetch Neo4j and build the plugin in the checkout at root, unless that is done already.
func Build(ctx context.Context, root string) (Artifacts, error) {
	for _, program := range []string{"java", "mvn"} {
		if _, err := exec.LookPath(program); err != nil {
			return Artifacts{}, fmt.Errorf("%s is %w (Debian: apt-get install openjdk-17-jdk-headless maven)", program, ErrNotInstalled)
		}
	}
	project, err := filepath.Abs(filepath.Join(root, "connector", "neo4j", "plugin"))
	if err != nil {
		return Artifacts{}, err
	}
	target := filepath.Join(project, "target")
	if err := os.MkdirAll(target, 0o755); err != nil {
		return Artifacts{}, err
	}
	unlock, err := lockedfile.MutexAt(filepath.Join(target, "lock")).Lock()
	if err != nil {
		return Artifacts{}, err
	}
	defer unlock()

	digest, err := digestSources(os.DirFS(project))
	if err != nil {
		return Artifacts{}, err
	}
	plugin, listing := filepath.Join(target, "kith-neo4j.jar"), filepath.Join(target, "classpath-"+digest)
	if built, err := readArtifacts(plugin, listing); err == nil {
		return built, nil
	}
	stale, _ := filepath.Glob(filepath.Join(target, "classpath-*"))
	for _, path := range stale {
		if err := os.Remove(path); err != nil {
			return Artifacts{}, err
		}
	}
	maven := exec.CommandContext(ctx, "mvn", "--batch-mode", "--quiet", "package", "dependency:build-classpath", "-Dmdep.outputFile="+listing)
	maven.Dir = project
	if said, err := maven.CombinedOutput(); err != nil {
		return Artifacts{}, fmt.Errorf("fetching Neo4j and building the plugin with Maven: %w\n%s", err, said)
	}
	return readArtifacts(plugin, listing)
}

func readArtifacts(plugin, listing string) (Artifacts, error) {
	classPath, err := os.ReadFile(listing)
	if err != nil {
		return Artifacts{}, err
	}
	built := Artifacts{Plugin: plugin, ClassPath: strings.TrimSpace(string(classPath))}
	for _, jar := range append(filepath.SplitList(built.ClassPath), plugin) {
		if _, err := os.Stat(jar); err != nil {
			return Artifacts{}, err
		}
	}
	return built, nil
}

func digestSources(project fs.FS) (string, error) {
	digest := sha256.New()
	for _, top := range []string{"pom.xml", "src"} {
		err := fs.WalkDir(project, top, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := fs.ReadFile(project, path)
			fmt.Fprintf(digest, "%s %d %s", path, len(content), content)
			return err
		})
		if err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil)), nil
}
