package schema_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"kith/algo/graph"
	"kith/connector"
	"kith/connector/postgis"
	"kith/internal/conformance"
	"kith/internal/dev/devpg"
	"kith/internal/synth"
	"kith/internal/testkit"
)

// onGraphs runs a benchmark on a generated graph and on Gowalla, each loaded as g.
func onGraphs(b *testing.B, measure func(b *testing.B, url string, db *postgis.Database)) {
	for _, name := range []string{"generated", "gowalla"} {
		b.Run(name, func(b *testing.B) {
			source := connector.Source(synth.Source{Nodes: 100_000, Seed: 1})
			if name == "gowalla" {
				source = conformance.RealGraph(b, name)
			}
			url := devpg.NewDatabase(b)
			db, err := postgis.Connect(b.Context(), url)
			must(b, err)
			b.Cleanup(func() { _ = db.Close() })
			must(b, db.Install(b.Context()))
			_, _, err = db.Load(b.Context(), "g", source, "")
			must(b, err)
			measure(b, url, db)
			b.ReportMetric(0, "ns/op")
		})
	}
}

// The pull includes interning the ids; psql only discards the rows. Target: at most 2x.
func BenchmarkTargetPullBesideCopy(b *testing.B) {
	onGraphs(b, func(b *testing.B, url string, db *postgis.Database) {
		_, memberURL := devpg.NewRole(b, url, "kith_definer")
		devpg.Exec(b, url, "GRANT SELECT ON ALL TABLES IN SCHEMA kith_data TO PUBLIC")
		devpg.Exec(b, memberURL, "SELECT kith.define_graph('gated', 'kith_data.g_nodes', edges => 'kith_data.g_edges')")
		pull := func(name string) func() error {
			return func() error {
				source, err := db.Source(b.Context(), name)
				must(b, err)
				reader := conformance.Open(b, source)
				defer reader.Close()
				return reader.Pull(b.Context(), connector.Selection{Edges: true}, graph.NewBuilder(reader.Space()))
			}
		}
		ms := testkit.Race(b, 5, func() error {
			psql(b, url, "COPY (SELECT id, ST_X(location), ST_Y(location) FROM kith_data.g_nodes) TO STDOUT; COPY kith_data.g_edges TO STDOUT;")
			return nil
		}, pull("g"), pull("gated"))
		b.ReportMetric(ms[0], "copy-ms")
		b.ReportMetric(ms[1]/ms[0], "pull/copy")
		b.ReportMetric(ms[2]/ms[0], "gated-pull/copy")
	})
}

const searchQuery = "SELECT community_id, members, center FROM kith.search('g', node => $1::text, k => 4, distance => '2km')"

func someNodes(b *testing.B, db *postgis.Database, count int) []string {
	rows, _ := db.Pool().Query(b.Context(), "SELECT id FROM kith_data.g_nodes WHERE location IS NOT NULL ORDER BY md5(id) LIMIT $1", count)
	nodes, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(b, err)
	return nodes
}

// What SQL adds to the same search run in this process, range query and compute included. Target: 20 ms.
func BenchmarkTargetSearchFromSQL(b *testing.B) {
	onGraphs(b, func(b *testing.B, url string, db *postgis.Database) {
		testkit.Serve(b, "--db", url)
		conn := devpg.Connect(b, url)
		source, err := db.Source(b.Context(), "g")
		must(b, err)
		var direct, added []float64
		for _, node := range someNodes(b, db, 200) {
			ms := testkit.Race(b, 1, func() error {
				conformance.Ask(b, source, "search", conformance.Options{"node": node, "k": 4, "distance": "2km"})
				return nil
			}, func() error {
				_, err := conn.Exec(b.Context(), searchQuery, node)
				return err
			})
			direct, added = append(direct, ms[0]), append(added, ms[1]-ms[0])
		}
		slices.Sort(added)
		b.ReportMetric(testkit.Median(direct), "direct-ms")
		b.ReportMetric(testkit.Median(added), "added-ms")
		b.ReportMetric(added[len(added)*95/100], "added-p95-ms")
	})
}

var peakMemory = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// Fifty sessions each search twenty times and detect once in western North America. Any error fails the benchmark.
func BenchmarkTargetFiftyCallers(b *testing.B) {
	onGraphs(b, func(b *testing.B, url string, db *postgis.Database) {
		sidecar := testkit.Serve(b, "--db", url)
		var callers errgroup.Group
		const each = 20
		nodes := someNodes(b, db, 50*each)
		elapsed := testkit.Milliseconds(b, func() error {
			for own := range slices.Chunk(nodes, each) {
				conn := devpg.Connect(b, url)
				callers.Go(func() error {
					for _, node := range own {
						if _, err := conn.Exec(b.Context(), searchQuery, node); err != nil {
							return err
						}
					}
					_, err := conn.Exec(b.Context(), "SELECT FROM kith.detect('g', k => 4, distance => '500m', within => $1::text::geometry)", "POLYGON((-130 25,-90 25,-90 55,-130 55,-130 25))")
					return err
				})
			}
			return callers.Wait()
		})
		b.ReportMetric(elapsed/1000, "seconds")
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", sidecar.Process.Pid)) // Linux only
		if match := peakMemory.FindSubmatch(status); match != nil {
			kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
			b.ReportMetric(kilobytes/1024, "sidecar-peak-MiB")
		}
	})
}
