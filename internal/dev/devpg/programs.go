package devpg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// ErrNotInstalled is the cause of an error about a program that is not there.
var ErrNotInstalled = errors.New("not installed")

// Program returns the path of one of PostgreSQL's programs, or of pgbouncer. Distributions keep these off
// the PATH; of several versions, the newest that has PostGIS is taken.
func Program(name string) (string, error) {
	var folders []string
	controls, _ := filepath.Glob("/usr/share/postgresql/*/extension/postgis.control")
	for _, control := range slices.Backward(controls) {
		folders = append(folders, filepath.Join("/usr/lib/postgresql", strings.Split(control, "/")[4], "bin"))
	}
	folders = append(folders, filepath.SplitList(os.Getenv("PATH"))...)
	for _, pattern := range []string{"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/opt/homebrew/opt/postgresql*/bin", "/usr/sbin"} {
		matches, _ := filepath.Glob(pattern)
		slices.Reverse(matches)
		folders = append(folders, matches...)
	}
	for _, folder := range folders {
		if path, err := exec.LookPath(filepath.Join(folder, name)); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s is %w (Debian: apt-get install postgresql-15-postgis-3 pgbouncer)", name, ErrNotInstalled)
}

// serverCommand prepares a program to run in home as the servers' user, deaf to the caller's PG variables.
func serverCommand(ctx context.Context, home, name string, arguments ...string) (*exec.Cmd, error) {
	path, err := Program(name)
	if err != nil {
		return nil, err
	}
	command := exec.CommandContext(ctx, path, arguments...)
	command.Dir = home
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "PG") })
	command.Env = append(command.Env, "LC_ALL=C", "HOME="+home)
	return command, runAsServer(command)
}

func (c *Cluster) run(ctx context.Context, name string, arguments ...string) error {
	command, err := serverCommand(ctx, c.Home, name, arguments...)
	if err != nil {
		return err
	}
	if said, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", name, err, said)
	}
	return nil
}

func serverFolder(prefix string) (string, error) {
	parent := ""
	if os.Geteuid() == 0 {
		parent = "/tmp" // root's TMPDIR may be closed to other users
	}
	folder, err := os.MkdirTemp(parent, prefix)
	if err != nil {
		return "", err
	}
	return folder, giveToServer(folder)
}

func writeServerFile(path, text string) error {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		return err
	}
	return giveToServer(path)
}
