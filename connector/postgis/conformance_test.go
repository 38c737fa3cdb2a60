package postgis

import (
	"crypto/rand"
	"testing"

	"kith/connector"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
)

func TestConformance(t *testing.T) { conformance.Run(t, install(t).keep) }

// The hardest setting: another role's graphs, read through its gate, behind PgBouncer, with PostGIS off the path.
func TestConformanceThroughAGateAndPgBouncer(t *testing.T) {
	t.Setenv("KITH_DATA", "") // once is enough for the real graphs
	url := devpg.NewDatabase(t, devpg.WithoutExtensions)
	devpg.Exec(t, devpg.AsSuperuser(url), `CREATE SCHEMA "Gis; x"; GRANT USAGE ON SCHEMA "Gis; x" TO PUBLIC; CREATE EXTENSION postgis SCHEMA "Gis; x"`)
	sidecar := connectTo(t, devpg.NewPgBouncer(t, url))
	must(t, sidecar.Install(t.Context()))
	_, ownerURL := devpg.NewRole(t, url, "kith_definer")
	owner := connectTo(t, ownerURL)
	conformance.Run(t, func(t *testing.T, from connector.Source) connector.Source {
		name := "'\";" + rand.Text()
		owner.load(t, name, from)
		source := sidecar.graph(t, name)
		if source.layout.Gate == "" {
			t.Fatal("the graph is read with the sidecar's rights")
		}
		return source
	})
}
