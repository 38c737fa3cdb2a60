//go:build linux

package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"

	"kith/internal/synth"
	"kith/internal/testkit"
	"kith/procedures"
)

// whole runs the binary on a folder's files, and returns its summary and peak memory in MB. Linux starts a child's
// peak from its parent's, so this process first gives back its memory and resets its own.
func whole(b *testing.B, dir, flags string) (summary procedures.Summary, peak float64) {
	arguments := append(strings.Fields(flags), "--format=stats", "--nodes", filepath.Join(dir, "nodes.csv"), "--edges", filepath.Join(dir, "edges.csv"))
	debug.FreeOSMemory()
	must(0, os.WriteFile("/proc/self/clear_refs", []byte("5"), 0))
	command := exec.CommandContext(b.Context(), testkit.Binary(b), arguments...)
	if err := json.Unmarshal(must(command.Output()), &summary); err != nil {
		b.Fatal(err)
	}
	return summary, float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

// BenchmarkTargetTenTimesTheGraph runs from files, in a process of its own.
func BenchmarkTargetTenTimesTheGraph(b *testing.B) {
	var compute, total [2]float64
	var peak float64
	for i, nodes := range []int{500_000, 5_000_000} {
		dir := b.TempDir()
		if err := synth.WriteCSV(dir, synth.Source{Nodes: nodes, Seed: 1}); err != nil {
			b.Fatal(err)
		}
		var computes, totals []float64
		for range 3 {
			summary, bytes := whole(b, dir, "detect -k 4 --distance 1km")
			computes, totals, peak = append(computes, summary.ComputeMS), append(totals, summary.LoadMS+summary.ComputeMS), max(peak, bytes)
		}
		compute[i], total[i] = testkit.Median(computes), testkit.Median(totals)
	}
	b.ReportMetric(compute[1], "compute-ms")
	b.ReportMetric(total[1], "total-ms")
	b.ReportMetric(compute[1]/compute[0], "x-compute")
	b.ReportMetric(total[1]/total[0], "x-total")
	b.ReportMetric(peak, "peak-MB")
}

func BenchmarkTargetGowallaMemory(b *testing.B) {
	summary, peak := whole(b, testkit.Data(b, "gowalla"), "detect -k 4 --distance 5km")
	b.ReportMetric(float64(summary.Communities), "communities")
	b.ReportMetric(summary.ComputeMS, "compute-ms")
	b.ReportMetric(peak, "peak-MB")
}

func ofSize(b *testing.B, nodes int) *procedures.Held {
	return must(procedures.Hold(b.Context(), synth.Source{Nodes: nodes, Seed: 1}, false, "", nil))
}

func BenchmarkTargetTenTimesTheClusters(b *testing.B) {
	small, large := ofSize(b, 100_000), ofSize(b, 1_000_000)
	for _, shape := range []string{"square", "circle"} {
		b.Run(shape, func(b *testing.B) {
			call := "clusters distance=100m closeness=" + shape
			times := testkit.Race(b, 3, asking(b, small, call, nil), asking(b, large, call, nil))
			b.ReportMetric(times[1], "million-ms")
			b.ReportMetric(times[1]/times[0], "x-time")
		})
	}
}

// BenchmarkTargetCurves draws dist/performance.png.
func BenchmarkTargetCurves(b *testing.B) {
	type curves map[string][][2]float64
	byDistance, bySize, name := curves{}, curves{}, generated
	distances := []float64{250, 500, 750, 1000}
	if os.Getenv("KITH_DATA") != "" {
		name, distances = "gowalla", []float64{250, 500, 1000, 1500, 2000, 3000, 5000}
	}
	data := open(b, name)
	note := func(c curves, label string, g *procedures.Held, x float64, call string) {
		c[label] = append(c[label], [2]float64{x, testkit.Race(b, 3, asking(b, g, call, nil))[0]})
	}
	for _, distance := range distances {
		call := fmt.Sprintf("detect k=5 distance=%v", distance)
		note(byDistance, "circle, core", data.Held, distance, call)
		note(byDistance, "circle, truss", data.Held, distance, call+" cohesion=truss")
		note(byDistance, "pairwise, core", data.Held, distance, call+" closeness=pairwise")
		if distance <= 1000 {
			ms, _ := spatialFirst(b, data, call)
			byDistance["circle, core, spatial first"] = append(byDistance["circle, core, spatial first"], [2]float64{distance, ms})
		}
	}
	for _, nodes := range []int{30_000, 100_000, 300_000, 1_000_000} {
		g := ofSize(b, nodes)
		note(bySize, "circle, core", g, float64(nodes), "detect k=4 distance=1km")
		note(bySize, "circle, truss", g, float64(nodes), "detect k=4 distance=1km cohesion=truss")
		note(bySize, "pairwise, core", g, float64(nodes), "detect k=4 distance=1km closeness=pairwise")
	}
	python(b, []map[string]any{
		{"title": name + ", k = 5", "x": "distance (m)", "curves": byDistance},
		{"title": "generated, k = 4, 1 km", "x": "nodes", "curves": bySize},
	}, nil, "plot.py", filepath.Join(testkit.Root(b), "dist", "performance.png"))
}
