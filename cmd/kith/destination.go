package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"kith/algo/fault"
)

// errClosedPipe means that whoever read standard output has seen enough, as head does.
var errClosedPipe = errors.New("standard output is closed")

// stdout tells its own broken pipe from that of a database connection.
type stdout struct{}

func (stdout) Write(data []byte) (int, error) {
	n, err := os.Stdout.Write(data)
	if errors.Is(err, syscall.EPIPE) {
		err = errClosedPipe
	}
	return n, err
}

// writeTo has work write to path, or to standard output if that is empty or "-". A file is opened before the
// work begins, so that a bad path fails early, and takes the place of an older one only once it is whole.
func writeTo(path string, work func(io.Writer) error) error {
	if path == "" || path == "-" {
		return work(stdout{})
	}
	old, err := os.Stat(path)
	exists := err == nil
	switch {
	case exists && old.IsDir():
		return fault.Invalid.Errorf("`out`: %s is a folder; name a file", path)
	case exists && (!old.Mode().IsRegular() || filepath.Dir(path) == "/dev"):
		return writeInPlace(path, work)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".kith-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer os.Remove(draft.Name())
	defer draft.Close()
	if exists {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no modes to keep
	}
	if err := work(draft); err != nil {
		return err
	}
	if err := errors.Join(draft.Sync(), draft.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return os.Rename(draft.Name(), path)
}

// writeInPlace is for devices and named pipes, which must not be replaced.
func writeInPlace(path string, work func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return cannotWrite(path, err)
	}
	return errors.Join(work(file), file.Close())
}

func cannotWrite(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fault.Invalid.Errorf("`out`: there is no folder %s; make it first", filepath.Dir(path))
	}
	return fault.Invalid.Errorf("`out`: cannot write %s: %w", path, errors.Unwrap(err))
}

// refuseToReplace keeps an answer from overwriting the data that it came from.
func refuseToReplace(out string, inputs ...string) error {
	if target, err := os.Stat(out); err == nil && target.Mode().IsRegular() {
		for _, input := range inputs {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return fault.Invalid.Errorf("`out` would overwrite the input %s; name another file", input)
			}
		}
	}
	return nil
}

// interruptible lets Ctrl-C stop a long answer part way.
type interruptible struct {
	ctx context.Context
	io.Writer
}

func (w interruptible) Write(data []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(data)
}
