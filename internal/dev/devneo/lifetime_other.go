//go:build !linux

package devneo

import "syscall"

// lifetime is the default here: a server lives until it is stopped.
func lifetime(bool) *syscall.SysProcAttr { return nil }
