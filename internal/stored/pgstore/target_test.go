//go:build unix

package pgstore

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"kith/connector"
	"kith/connector/files"
	"kith/internal/dev/devpg"
	"kith/internal/stored"
	"kith/internal/synth"
	"kith/internal/testkit"
)

const repeats = 3

func loaded(b *testing.B, source connector.Source) *site {
	s := newSite(b)
	_, _, err := s.db.Load(b.Context(), "g", source, "")
	must(b, err)
	s.exec(b, "VACUUM ANALYZE")
	return s
}

// empty removes every result, and its dead rows, so that the next run starts as the first did.
func (s *site) empty(b *testing.B) {
	s.exec(b, "TRUNCATE kith._results, kith._tile_parts, kith._bundle_nodes, kith._bundle_communities, kith._published, kith._labels, kith._changes CASCADE")
}

func milliseconds(work func()) float64 {
	began := time.Now()
	work()
	return millisecondsSince(began)
}

func program(b *testing.B, path string, arguments ...string) *os.ProcessState {
	command := exec.CommandContext(b.Context(), path, arguments...)
	command.Env = testkit.Environ()
	if output, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return command.ProcessState
}

var manyCities = detect(options{"k": 4, "distance": "1km"})

// The target is at most 2. All of a run but its computation is set beside psql copying out the graph and copying
// in the rows of the three views: to tables with no index, and to tables with the indexes that joins need.
func BenchmarkTargetPullPlusWrite(b *testing.B) {
	b.Run("generated", func(b *testing.B) { pullPlusWrite(b, synth.Source{Nodes: 200_000, Seed: 1}, manyCities) })
	b.Run("gowalla", func(b *testing.B) {
		folder := testkit.Data(b, "gowalla")
		pullPlusWrite(b, files.Source{Nodes: filepath.Join(folder, "nodes.csv"), Edges: filepath.Join(folder, "edges.csv")}, detect(options{"k": 4, "distance": "5km"}))
	})
}

func pullPlusWrite(b *testing.B, source connector.Source, recipe stored.Recipe) {
	s, folder := loaded(b, source), b.TempDir()
	psql, err := devpg.Program("psql")
	must(b, err)
	copyAll := func(commands []string) {
		arguments := []string{"-X", "-v", "ON_ERROR_STOP=1", s.url}
		for _, command := range commands {
			arguments = append(arguments, "-c", command)
		}
		program(b, psql, arguments...)
	}
	s.write(b, "r", recipe)
	commands := map[string][]string{}
	for view, keys := range map[string][]string{"communities": {"community_id"}, "members": {"community_id", "node_id"}, "labels": {"node_id"}} {
		file := filepath.Join(folder, view)
		copyAll([]string{fmt.Sprintf(`\copy (TABLE kith.%s) TO '%s'`, view, file)})
		for _, kind := range []string{"bare", "indexed"} {
			s.exec(b, fmt.Sprintf("CREATE TABLE %s_%s (LIKE kith.%[2]s)", kind, view))
			commands[kind] = append(commands[kind], fmt.Sprintf(`\copy %s_%s FROM '%s'`, kind, view, file))
		}
		for _, key := range keys {
			s.exec(b, fmt.Sprintf("CREATE INDEX ON indexed_%s (%s)", view, key))
		}
	}
	pull := []string{`\copy kith_data.g_nodes (id, location) TO '/dev/null'`, `\copy kith_data.g_edges TO '/dev/null'`}
	times := map[string][]float64{}
	for range repeats {
		s.empty(b)
		var run stored.Run
		whole := milliseconds(func() { run = s.write(b, "r", recipe) })
		times["kith"] = append(times["kith"], whole-run.ComputeMS)
		b.Logf("%.0f ms: %d tiles, load %.0f, compute %.0f, write %.0f; %d communities, %d memberships in %s rows", whole, run.Tiles,
			run.LoadMS, run.ComputeMS, run.WriteMS, run.Communities, run.Memberships, s.rows(b, "SELECT count(*) FROM kith._bundle_nodes")[0])
		for kind, writes := range commands {
			s.exec(b, fmt.Sprintf("TRUNCATE %s_communities, %[1]s_members, %[1]s_labels", kind))
			times[kind] = append(times[kind], milliseconds(func() { copyAll(slices.Concat(pull, writes)) }))
		}
	}
	b.ReportMetric(testkit.Median(times["kith"]), "kith-ms")
	b.ReportMetric(testkit.Median(times["kith"])/testkit.Median(times["bare"]), "x-bare-copy")
	b.ReportMetric(testkit.Median(times["kith"])/testkit.Median(times["indexed"]), "x-indexed-copy")
}

// The target is at least 1.6. The database shares the machine, so on two cores it competes with the workers; and
// planning and publishing are not shared. So it is measured on a light question and on a heavy one.
func BenchmarkTargetTwoWorkers(b *testing.B) {
	s := loaded(b, synth.Source{Nodes: 100_000, Seed: 1})
	questions := map[string]string{"light": "k => 4, distance => '1km'", "heavy": "k => 5, distance => '2km'"}
	times := map[string]*[2][]float64{"light": {}, "heavy": {}}
	for workers := range 2 {
		testkit.Serve(b, "--db", s.url, "--threads", "1")
		s.await(b, "SELECT count(*) = %d FROM kith._workers", workers+1)
		for name, question := range questions {
			for range repeats {
				s.empty(b)
				times[name][workers] = append(times[name][workers], milliseconds(func() { s.exec(b, "CALL kith.detect_write('g', 'r', "+question+")") }))
			}
		}
	}
	for name, taken := range times {
		b.ReportMetric(testkit.Median(taken[0]), name+"-one-worker-ms")
		b.ReportMetric(testkit.Median(taken[0])/testkit.Median(taken[1]), name+"-x-faster")
	}
}

// The target is at least 5, for a command and for a sidecar. The sidecar's costs are those to size a large run from.
func BenchmarkTargetRefresh(b *testing.B) {
	s := loaded(b, synth.Source{Nodes: 400_000, Seed: 1})
	b.Run("command", func(b *testing.B) { s.timeRefresh(b, func() stored.Run { return s.refresh(b) }) })
	b.Run("sidecar", func(b *testing.B) {
		testkit.Serve(b, "--db", s.url, "--threads", "1")
		s.await(b, "SELECT kith._has_sidecar()")
		s.timeRefresh(b, func() stored.Run {
			s.exec(b, "CALL kith.refresh('r')")
			runs, err := s.Runs(b.Context(), "r")
			must(b, err)
			return runs[0]
		})
	})
}

func (s *site) timeRefresh(b *testing.B, refresh func() stored.Run) {
	s.empty(b)
	recipe, err := toJSON(manyCities)
	must(b, err)
	s.rows(b, "INSERT INTO kith._results (name, owner, recipe) VALUES ('r', kith._me(), $1::text::jsonb)", recipe)
	var first, next stored.Run
	full := milliseconds(func() { first = refresh() })
	var staging, bytes float64
	must(b, s.pool.QueryRow(b.Context(), `SELECT sum((summary ->> 'write_ms')::float8),
		(SELECT sum(pg_total_relation_size(oid))::float8 FROM pg_class WHERE relnamespace = 'kith'::regnamespace AND relkind = 'r')
		FROM kith._tile_parts`).Scan(&staging, &bytes))
	planning := refresh().LoadMS
	var again []float64
	for range repeats {
		// In one tile of every hundred, a member and all within about 300 m move by 100 m.
		s.exec(b, fmt.Sprintf(`UPDATE kith_data.g_nodes n SET location = ST_Translate(n.location, 0.001, 0)
			FROM (SELECT location FROM kith_data.g_nodes JOIN kith.labels ON node_id = id ORDER BY md5(id || %d) LIMIT %d) moved
			WHERE ST_DWithin(n.location, moved.location, 0.003)`, max(first.ID, next.ID), (first.Tiles+99)/100))
		again = append(again, milliseconds(func() { next = refresh() }))
	}
	tiles := float64(first.Tiles)
	b.ReportMetric(full/testkit.Median(again), "x-faster")
	b.ReportMetric(full, "full-ms")
	b.ReportMetric(tiles, "tiles")
	b.ReportMetric(float64(next.Tiles-next.TilesReused), "tiles-changed")
	b.ReportMetric(float64(first.Nodes)/tiles, "nodes/tile")
	b.ReportMetric(planning/tiles, "plan-ms/tile")
	b.ReportMetric((first.LoadMS-planning)/tiles, "pull-ms/tile")
	b.ReportMetric(first.ComputeMS/tiles, "compute-ms/tile")
	b.ReportMetric(staging/tiles, "stage-ms/tile")
	b.ReportMetric((first.WriteMS-staging)/tiles, "publish-ms/tile")
	b.ReportMetric(bytes/1000/tiles, "stored-kB/tile")
}

// The targets are a graph of at least 5 budgets, and a peak of at most 1.
func BenchmarkTargetMemoryBudget(b *testing.B) {
	const budget = 64 << 20
	// A child's peak starts from its parent's, so this process must stay small, and leaves loading to others.
	s, folder := newSite(b), b.TempDir()
	program(b, testkit.Binary(b), "generate", "--nodes-count", "1100000", "--out", folder)
	program(b, testkit.Binary(b), "load", "--db", s.url, "--graph", "g",
		"--nodes", filepath.Join(folder, "nodes.csv"), "--edges", filepath.Join(folder, "edges.csv"))
	peak := func(more ...string) float64 {
		arguments := append([]string{"detect", "--db", s.url, "--graph", "g", "-k", "4", "--distance", "1km"}, more...)
		size := program(b, testkit.Binary(b), arguments...).SysUsage().(*syscall.Rusage).Maxrss
		if runtime.GOOS != "darwin" {
			size *= 1024
		}
		return float64(size)
	}
	b.ReportMetric(peak("--format", "stats")/budget, "untiled-peak/budget")
	b.ReportMetric(peak("--write", "r", "--memory", fmt.Sprint(budget))/budget, "peak/budget")
}
