// Package fault sorts errors into the few kinds that a caller treats differently.
//
// A message is one line that names the cause and the mend. It writes an option as `min_size`,
// in backticks, so that each front door can respell it (--min-size, minSize).
package fault

import (
	"errors"
	"fmt"
)

// Kind says who can mend an error.
type Kind int

// The kinds of error. Invalid and NotFound are the caller's to mend.
const (
	Unexpected  Kind = iota // anything not classified
	Invalid                 // a wrong call or bad input
	NotFound                // an unknown graph, result, table, file or node
	Denied                  // a missing privilege or a wrong secret
	Limit                   // a time, size or memory limit was hit
	Busy                    // no room for more work now; trying later may succeed
	Unavailable             // a database or the sidecar cannot be reached
)

// Error is an error of a known kind.
type Error struct {
	Kind Kind
	Err  error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Errorf formats an error of this kind, as fmt.Errorf does.
func (k Kind) Errorf(format string, args ...any) error {
	return &Error{Kind: k, Err: fmt.Errorf(format, args...)}
}

// KindOf returns the kind of the outermost classified error in err's chain.
func KindOf(err error) Kind {
	if classified, ok := errors.AsType[*Error](err); ok {
		return classified.Kind
	}
	return Unexpected
}
