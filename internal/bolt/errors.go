package bolt

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"kith/algo/fault"
)

func code(err error) string {
	if refusal, ok := errors.AsType[*neo4j.Neo4jError](err); ok {
		return refusal.Code
	}
	return ""
}

func outOfMemory(err error) bool {
	return strings.HasSuffix(code(err), "OutOfMemoryError") || strings.HasSuffix(code(err), "MemoryLimit")
}

func deadlocked(err error) bool { return strings.HasSuffix(code(err), ".DeadlockDetected") }

// passing reports whether the server rolled a transaction back for a reason that may soon be gone. After a lost
// connection nobody knows whether it committed, so that is never retried. A node that another transaction
// deletes midway is simply not matched the next time.
func passing(err error) bool {
	refusal, ok := errors.AsType[*neo4j.Neo4jError](err)
	if !ok || outOfMemory(err) || strings.HasSuffix(refusal.Code, "DatabaseUnavailable") || strings.HasSuffix(refusal.Code, "ReadOnlyDatabase") {
		return false
	}
	return refusal.IsRetriable() || strings.HasSuffix(refusal.Code, ".EntityNotFound")
}

// Explain classifies an error from the driver, and puts it on one line with its mend.
func (c Client) Explain(ctx context.Context, err error) error {
	if err == nil || fault.KindOf(err) != fault.Unexpected {
		return err
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	host := c.Driver.Target().Host
	if lost, ok := errors.AsType[*neo4j.ConnectivityError](err); ok {
		return fault.Unavailable.Errorf("cannot reach Neo4j at %s (%s); check the URL, and that the server is up", host, firstLine(lost.Inner.Error()))
	}
	refusal, ok := errors.AsType[*neo4j.Neo4jError](err)
	if !ok {
		return err
	}
	said, title := firstLine(refusal.Msg), refusal.Title()
	switch {
	case title == "Unauthorized" || title == "AuthenticationRateLimit":
		return fault.Denied.Errorf("Neo4j at %s refused the login (%s); put the user and password in the URL, or in NEO4J_USERNAME and NEO4J_PASSWORD", host, said)
	case refusal.HasSecurityCode() || title == "ForbiddenOnReadOnlyDatabase":
		return fault.Denied.Errorf("Neo4j refused kith's user: %s", said)
	case title == "DatabaseNotFound":
		return fault.NotFound.Errorf("Neo4j at %s has no database %q; name one after the URL's last slash, or none for the default", host, c.Database)
	case title == "DatabaseUnavailable":
		return fault.Unavailable.Errorf("Neo4j at %s: %s", host, said)
	case outOfMemory(err):
		return fault.Limit.Errorf("Neo4j ran out of transaction memory (%s); raise the limit that it names", said)
	case passing(err):
		return fault.Busy.Errorf("Neo4j kept rolling kith's work back (%s); try again", said)
	}
	return fmt.Errorf("error from Neo4j: %s (%s)", said, refusal.Code)
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return strings.TrimSuffix(line, ".")
}
