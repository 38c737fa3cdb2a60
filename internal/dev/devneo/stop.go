package devneo

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"
)

const (
	pidFile  = "throwaway.pid"
	homeFlag = "--home-dir="
)

// Stop ends the server and deletes its data.
func (s *Server) Stop() error { return Stop(s.dir) }

// Stop ends the server that Start put in dir, if there is one, and deletes its data.
func Stop(dir string) error {
	home, err := homeIn(dir)
	if err != nil {
		return err
	}
	text, err := os.ReadFile(filepath.Join(home, pidFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	pid, parseErr := strconv.Atoi(string(text))
	if err := errors.Join(err, parseErr); err != nil {
		return fmt.Errorf("%w; delete %s", err, home)
	}
	for deadline := time.Now().Add(time.Minute); serves(pid, home); time.Sleep(20 * time.Millisecond) {
		process, err := os.FindProcess(pid)
		if err == nil {
			err = process.Kill()
		}
		if time.Now().After(deadline) {
			return errors.Join(fmt.Errorf("process %d, the Neo4j in %s, does not end", pid, home), err)
		}
	}
	return os.RemoveAll(home)
}

// serves reports whether a process is the server of home. An old id may belong to any process by now.
func serves(pid int, home string) bool {
	arguments, err := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
	if err != nil {
		arguments, _ = exec.Command("ps", "-ww", "-o", "args=", "-p", strconv.Itoa(pid)).Output() // it fails if there is none
	}
	return bytes.Contains(arguments, []byte(homeFlag+home))
}
