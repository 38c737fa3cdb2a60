//go:build unix

package devpg

import (
	"errors"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

// serverUser returns whom to run servers as, since they refuse to run as root. Nil is the current user.
func serverUser() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	for _, name := range []string{"postgres", "nobody"} {
		if account, err := user.Lookup(name); err == nil {
			uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
			gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
		}
	}
	return nil, errors.New("PostgreSQL does not run as root, and there is no user postgres or nobody; add one")
}

func runAsServer(command *exec.Cmd) error {
	credential, err := serverUser()
	command.SysProcAttr = &syscall.SysProcAttr{Credential: credential}
	return err
}

func giveToServer(path string) error {
	credential, err := serverUser()
	if credential == nil || err != nil {
		return err
	}
	return os.Chown(path, int(credential.Uid), int(credential.Gid))
}
