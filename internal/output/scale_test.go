package output_test

import (
	"context"
	"io"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/dustin/go-humanize"

	"kith/connector"
	"kith/connector/files"
	"kith/internal/output"
	"kith/internal/synth"
	"kith/internal/testkit"
	"kith/procedures"
)

func detect(t testing.TB, source connector.Source, distance, title string) (*procedures.Outcome, output.Options) {
	request, err := procedures.Parse(procedures.Detect, map[string]any{"k": 4, "distance": distance}, procedures.SQL)
	must(t, err)
	outcome, err := procedures.Run(t.Context(), request, source, nil)
	must(t, err)
	return outcome, output.Options{Title: title, Arguments: request.Arguments}
}

func gowalla(t testing.TB) (*procedures.Outcome, output.Options) {
	dir := testkit.Data(t, "gowalla")
	return detect(t, files.Source{Nodes: filepath.Join(dir, "nodes.csv"), Edges: filepath.Join(dir, "edges.csv")}, "5km", "Gowalla")
}

// explore goes from the whole answer to its largest community, and checks the figures at each step.
func explore(browser context.Context, t *testing.T, name string, outcome *procedures.Outcome, options output.Options) {
	page, summary, largest := open(browser, t, outcome, options), outcome.Summary, outcome.Communities[0]
	size := humanize.Comma(int64(len(largest.Members)))
	page.expect("dd", humanize.Comma(summary.Communities)+"|"+humanize.Comma(summary.Families)+"|"+humanize.Comma(summary.NodesCovered)+"|"+size)
	page.photograph(name)
	page.click("#rows tr")
	page.expect("#trail", largest.Family.String())
	page.do(chromedp.MouseEvent("mouseMoved", 5, 5))
	page.photograph(name + "-family")
	page.click("#rows tr")
	page.expect("dd", size+"|"+humanize.Comma(int64(largest.Edges)))
	page.expect("#rows td:first-child", outcome.Graph.ID(largest.Members[0])+"|"+outcome.Graph.ID(largest.Members[1]))
	page.do(chromedp.MouseEvent("mouseMoved", 5, 5))
	page.photograph(name + "-community")
}

// The README's picture is demo.png from this test: see photograph.
func TestPagesOfWholeRuns(t *testing.T) {
	browser := startBrowser(t)
	t.Run("demo", func(t *testing.T) {
		outcome, options := detect(t, synth.Demo(), "1km", "A made-up city")
		if s := outcome.Summary; s.Communities > 30 || s.Families < 8 || s.Families == s.Communities {
			t.Errorf("the demo should fit a screen and show some overlap, but has %d communities in %d families", s.Communities, s.Families)
		}
		explore(browser, t, "demo", outcome, options)
	})
	t.Run("generated", func(t *testing.T) {
		outcome, options := detect(t, synth.Source{Nodes: 40_000}, "1km", "Generated")
		explore(browser, t, "generated", outcome, options)
	})
	t.Run("gowalla", func(t *testing.T) {
		outcome, options := gowalla(t)
		explore(browser, t, "gowalla", outcome, options)
	})
}

func BenchmarkFormats(b *testing.B) {
	outcome, options := gowalla(b)
	for _, format := range output.Formats() {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				must(b, output.Write(io.Discard, format, outcome, options))
			}
			b.ReportMetric(float64(len(written(b, format, outcome, options)))/1e6, "MB")
		})
	}
}

// BenchmarkPage times opening Gowalla's page, and choosing its largest family until that is on the screen.
func BenchmarkPage(b *testing.B) {
	outcome, options := gowalla(b)
	page := open(startBrowser(b), b, outcome, options)
	start := time.Now()
	page.do(chromedp.Reload(), chromedp.WaitReady(chromedp.CSS("body[data-state]")))
	opening := time.Since(start)
	const painted = ".click(); new Promise((done) => requestAnimationFrame(() => setTimeout(done, 0, true)))"
	for b.Loop() {
		evaluate[bool](page, `document.querySelector("#rows tr")`+painted)
		b.StopTimer()
		evaluate[bool](page, `document.querySelector("#trail button")`+painted)
		b.StartTimer()
	}
	b.ReportMetric(float64(opening.Milliseconds()), "open-ms")
}
