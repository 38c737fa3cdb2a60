package postgis

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"kith/algo/fault"
)

// kinds classifies errors by their SQLSTATE or, failing that, by its class.
var kinds = map[string]fault.Kind{
	"08": fault.Unavailable, "57": fault.Unavailable, "57014": fault.Limit,
	"22": fault.Invalid, "23": fault.Invalid, "0A": fault.Invalid, "25": fault.Invalid, "2B": fault.Invalid, "42": fault.Invalid, "P0": fault.Invalid,
	"28": fault.Denied, "42501": fault.Denied,
	"3D": fault.NotFound, "3F": fault.NotFound, "42P01": fault.NotFound, "42703": fault.NotFound, "42704": fault.NotFound,
	"40": fault.Busy, "53300": fault.Busy, "55P03": fault.Busy,
	"53": fault.Limit, "54": fault.Limit,
}

var (
	notInstalled = regexp.MustCompile(`^(schema "kith"|relation "kith\.\w+"|function kith\._version\(\)) does not exist`)
	notAllowed   = regexp.MustCompile(`^permission denied for (schema kith|function \w+|view graphs)$`)
)

// explained is a short message with the driver's error behind it.
type explained struct {
	message string
	cause   error
}

func (e explained) Error() string { return e.message }
func (e explained) Unwrap() error { return e.cause }

// Explain turns an error from pgx into a fault with a one-line message. Other errors, and nil, pass unchanged.
func Explain(err error) error {
	if _, classified := errors.AsType[*fault.Error](err); classified || err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	as := func(kind fault.Kind, format string, args ...any) error {
		message := strings.Join(strings.Fields(fmt.Sprintf(format, args...)), " ")
		return &fault.Error{Kind: kind, Err: explained{message, err}}
	}
	server, fromServer := errors.AsType[*pgconn.PgError](err)
	if failed, connecting := errors.AsType[*pgconn.ConnectError](err); connecting {
		address := net.JoinHostPort(failed.Config.Host, fmt.Sprint(failed.Config.Port))
		switch {
		case !fromServer:
			return as(fault.Unavailable, "cannot reach PostgreSQL at %s: %s; check the URL, and that the server is running", address, rootCause(err))
		case server.Code == "28P01":
			return as(fault.Denied, "PostgreSQL at %s: %s; give the password in PGPASSWORD, ~/.pgpass or the URL", address, server.Message)
		}
		return as(kindOfState(server.Code), "PostgreSQL at %s: %s", address, server.Message)
	}
	_, onTheWire := errors.AsType[net.Error](err)
	switch {
	case fromServer && notInstalled.MatchString(server.Message):
		return as(fault.NotFound, "kith is not installed in this database; run kith install")
	case fromServer && notAllowed.MatchString(server.Message):
		return as(fault.Denied, "%s; the role needs kith_caller to ask questions, or kith_definer to define graphs", server.Message)
	case fromServer:
		return as(kindOfState(server.Code), "%s", server.Message)
	case errors.Is(err, context.DeadlineExceeded):
		return err
	case onTheWire || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.Is(err, pgconn.ErrConnClosed):
		return as(fault.Unavailable, "lost the connection to PostgreSQL: %s; try again when it is back", rootCause(err))
	}
	return err
}

func kindOfState(state string) fault.Kind {
	if kind, known := kinds[state]; known {
		return kind
	}
	return kinds[state[:min(2, len(state))]]
}

// rootCause returns the innermost error's words, taking the last of several attempts.
func rootCause(err error) string {
	if attempts, several := errors.AsType[interface {
		error
		Unwrap() []error
	}](err); several && len(attempts.Unwrap()) > 0 {
		return rootCause(attempts.Unwrap()[len(attempts.Unwrap())-1])
	}
	if lookup, failed := errors.AsType[*net.DNSError](err); failed {
		return lookup.Err
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return "no answer in time"
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err.Error()
}
