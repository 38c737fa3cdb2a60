// Package databases turns a URL into a database and its store of results.
package databases

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"kith/algo/fault"
	"kith/connector"
	"kith/connector/neo4j"
	"kith/connector/postgis"
	"kith/internal/stored"
	"kith/internal/stored/neostore"
	"kith/internal/stored/pgstore"
)

// Set is at most one PostgreSQL and one Neo4j database.
type Set map[stored.Origin]connector.Database

// OriginOf says which kind of database a URL names.
func OriginOf(url string) (stored.Origin, error) {
	scheme, _, isURL := strings.Cut(url, "://")
	switch scheme, _, _ = strings.Cut(scheme, "+"); {
	case isURL && (scheme == "postgres" || scheme == "postgresql"):
		return stored.Postgres, nil
	case isURL && (scheme == "neo4j" || scheme == "bolt"):
		return stored.Neo4j, nil
	}
	// What was given is not repeated: there is no telling where in it a password stands.
	return "", fault.Invalid.Errorf("`db` must be a URL such as postgres://user@host/database or neo4j://user@host")
}

// Open connects to one database.
func Open(ctx context.Context, url string) (connector.Database, error) {
	origin, err := OriginOf(url)
	if err != nil {
		return nil, err
	}
	if origin == stored.Neo4j {
		return neo4j.Connect(ctx, url)
	}
	return postgis.Connect(ctx, url)
}

// OpenAll connects to each of the databases, and returns the origin of each URL too.
func OpenAll(ctx context.Context, urls ...string) (Set, []stored.Origin, error) {
	origins := make([]stored.Origin, len(urls))
	for i, url := range urls {
		origin, err := OriginOf(url)
		if err != nil {
			return nil, nil, err
		}
		if earlier := slices.Index(origins, origin); earlier >= 0 && urls[earlier] != url {
			return nil, nil, fault.Invalid.Errorf("two different %s databases are given; kith works with at most one PostgreSQL and one Neo4j at a time", origin)
		}
		origins[i] = origin
	}
	set := Set{}
	for i, url := range urls {
		if set[origins[i]] != nil {
			continue
		}
		database, err := Open(ctx, url)
		if err != nil {
			return nil, nil, errors.Join(err, set.Close())
		}
		set[origins[i]] = database
	}
	return set, origins, nil
}

// InstallScript returns the statements that install kith in a new database. It connects to none.
func InstallScript(origin stored.Origin) (string, error) {
	if origin == stored.Neo4j {
		return new(neo4j.Database).InstallScript()
	}
	return new(postgis.Database).InstallScript()
}

// Stores returns the store of results in each database.
func (s Set) Stores(host stored.Host) map[stored.Origin]stored.Store {
	stores := map[stored.Origin]stored.Store{}
	for origin, database := range s {
		switch database := database.(type) {
		case *postgis.Database:
			stores[origin] = pgstore.New(database, host)
		case *neo4j.Database:
			stores[origin] = neostore.New(database, host)
		}
	}
	return stores
}

// Close closes every database.
func (s Set) Close() (err error) {
	for _, database := range s {
		err = errors.Join(err, database.Close())
	}
	return err
}

var (
	// The last @ ends a password, since people paste ones that hold an @ or a slash unescaped.
	passwordInURL     = regexp.MustCompile(`(://[^\s:/]*:)\S*@`)
	passwordParameter = regexp.MustCompile(`(?i)(password\s*=\s*)('[^']*'|[^\s&"]+)`)
)

// Redact hides the passwords of any URLs and connection strings in a text.
func Redact(text string) string {
	return passwordParameter.ReplaceAllString(passwordInURL.ReplaceAllString(text, "${1}***@"), "${1}***")
}
