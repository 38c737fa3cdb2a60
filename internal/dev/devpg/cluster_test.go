package devpg

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"testing"
)

func TestClusterLifeCycle(t *testing.T) {
	ctx, c := t.Context(), NewCluster(t)
	var super, createsRoles bool
	err := Connect(t, c.URL).QueryRow(ctx, "SELECT rolsuper, rolcreaterole FROM pg_roles WHERE rolname = current_user").Scan(&super, &createsRoles)
	if err != nil || super || !createsRoles {
		t.Fatalf("superuser %v, creates roles %v, error %v", super, createsRoles, err)
	}
	wrong := parse(c.URL)
	wrong.User = url.UserPassword(Role, "wrong")
	if execute(ctx, wrong.String()) == nil {
		t.Error("a wrong password was accepted")
	}

	Exec(t, c.URL, "CREATE TABLE kept AS SELECT ST_Point(1, 2)")
	require(t, c.Restart(ctx))
	Exec(t, NewPgBouncer(t, c.URL), "TABLE kept")
	if again, err := Start(ctx, c.dir); err != nil || again.URL != c.URL {
		t.Errorf("a second Start did not find the first cluster: %v", err)
	}

	require(t, checkThrowaway(ctx, c.URL))
	Exec(t, c.SuperuserURL, "ALTER SYSTEM SET cluster_name = 'production'")
	require(t, c.Restart(ctx))
	if checkThrowaway(ctx, c.URL) == nil {
		t.Error("a cluster under another name was taken for a throwaway one")
	}

	require(t, c.Stop())
	if _, err := os.Stat(c.Home); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the data is still there: %v", err)
	}
}
