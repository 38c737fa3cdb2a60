package devneo

import "syscall"

// lifetime frees a server from the terminal, or else ends it with its starter, even one that panics.
func lifetime(detach bool) *syscall.SysProcAttr {
	if detach {
		return &syscall.SysProcAttr{Setsid: true}
	}
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
