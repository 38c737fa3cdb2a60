package pgstore

import (
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"kith/algo/fault"
	"kith/connector/postgis"
)

// errSuperseded stops a worker whose run or tile has ended, or has been given to another.
var errSuperseded = errors.New("the work was cancelled, or given to another worker")

// kindNames are how kith._runs spells the kinds of error.
var kindNames = map[fault.Kind]string{
	fault.Invalid: "invalid", fault.NotFound: "not_found", fault.Denied: "denied",
	fault.Limit: "limit", fault.Busy: "busy", fault.Unavailable: "unavailable",
}

// message returns an error as text that PostgreSQL can store.
func message(err error) string {
	return strings.ToValidUTF8(strings.ReplaceAll(err.Error(), "\x00", ""), "\uFFFD")
}

func hasCode(err error, codes ...string) bool {
	server, fromServer := errors.AsType[*pgconn.PgError](err)
	return fromServer && slices.Contains(codes, server.Code)
}

// The SQLSTATEs that are acted on.
const (
	uniqueViolation = "23505"
	idleTooLong     = "25P03"
	deadlock        = "40P01"
	lockTimeout     = "55P03"
)

// mayPass reports whether trying again later could succeed. Any other error fails a run at once.
func mayPass(err error) bool {
	kind := fault.KindOf(postgis.Explain(err))
	return kind == fault.Unavailable || kind == fault.Busy || hasCode(err, idleTooLong)
}
