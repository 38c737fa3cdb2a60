package output_test

import (
	"cmp"
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"kith/internal/output"
	"kith/procedures"
)

// startBrowser starts a headless Chromium that lasts as long as the test.
func startBrowser(t testing.TB) context.Context {
	t.Helper()
	program, err := exec.LookPath(cmp.Or(os.Getenv("KITH_CHROMIUM"), "chromium"))
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("put chromium on PATH, or set KITH_CHROMIUM, to test the map page")
	}
	must(t, err)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	must(t, chromedp.Do(ctx))
	return ctx
}

// tab is a page open in the browser. Its test fails if it reports an error, or requests anything but its basemap.
type tab struct {
	t   testing.TB
	ctx context.Context

	mutex      sync.Mutex
	complaints []string
}

func open(browser context.Context, t testing.TB, outcome *procedures.Outcome, options output.Options) *tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "page.html")
	must(t, os.WriteFile(path, []byte(written(t, "html", outcome, options)), 0o600))
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	ctx, closeTab := chromedp.NewContext(browser)
	page := &tab{t: t, ctx: ctx}
	tiles, _, _ := strings.Cut(options.Basemap, "{")
	must(t, chromedp.Listen(ctx, func(event any) {
		page.mutex.Lock()
		defer page.mutex.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			if to := event.Request.URL; to != address && !strings.HasPrefix(to, "data:") && (tiles == "" || !strings.HasPrefix(to, tiles)) {
				page.complaints = append(page.complaints, "requested "+to)
			}
		case *runtime.EventExceptionThrown:
			page.complaints = append(page.complaints, event.ExceptionDetails.Exception.Description)
		case *log.EventEntryAdded:
			if event.Entry.Level == "error" {
				page.complaints = append(page.complaints, event.Entry.Text)
			}
		}
	}))
	t.Cleanup(func() {
		closeTab()
		page.mutex.Lock()
		defer page.mutex.Unlock()
		for _, complaint := range page.complaints {
			t.Error(complaint)
		}
	})
	page.do(chromedp.EmulateViewport(1280, 760), chromedp.Navigate(address), chromedp.WaitReady(chromedp.CSS("body[data-state]")))
	if evaluate[string](page, "document.body.dataset.state") != "ready" {
		t.Fatal(page.text("#notices"))
	}
	return page
}

func (page *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	page.t.Helper()
	must(page.t, chromedp.Do(page.ctx, steps...))
}

func evaluate[T any](page *tab, expression string) T {
	page.t.Helper()
	result, err := chromedp.Run(page.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	must(page.t, err)
	return result
}

func (page *tab) texts(selector string) []string {
	page.t.Helper()
	return evaluate[[]string](page, "[...document.querySelectorAll('"+selector+"')].map((e) => e.textContent)")
}

func (page *tab) text(selector string) string { return strings.Join(page.texts(selector), "|") }

func (page *tab) expect(selector, want string) {
	page.t.Helper()
	if got := communityID.ReplaceAllString(page.text(selector), "ID"); !strings.Contains(got, want) {
		page.t.Errorf("%s shows %.300q; want %q", selector, got, want)
	}
}

func (page *tab) click(selector string) {
	page.t.Helper()
	page.do(chromedp.Click(chromedp.CSS(selector)))
}

// dots returns the middles of the round spots of the first family's colour on the map, from left to right.
func (page *tab) dots() [][2]float64 {
	page.t.Helper()
	return evaluate[[][2]float64](page, `(() => {
		const canvas = document.querySelector("canvas.leaflet-image-layer"), box = canvas.getBoundingClientRect();
		const {data, width, height} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		const pixels = new Uint32Array(data.buffer), dots = [];
		const solid = (x, y) => pixels[y * width + x] === 0xffd06f2f;
		for (let x = 3; x < width - 3; x++) for (let y = 3; y < height - 3; y++) {
			const dot = [box.left + x + 1, box.top + y];
			if ([-2, 0, 2].every((dx) => [-2, 0, 2].every((dy) => solid(x + dx, y + dy))) && dots.every(([a, b]) => Math.hypot(a - dot[0], b - dot[1]) > 8)) dots.push(dot);
		}
		return dots;
	})()`)
}

// photograph saves a screenshot in the folder that KITH_SCREENSHOTS names, if it is set.
func (page *tab) photograph(name string) {
	page.t.Helper()
	if dir := os.Getenv("KITH_SCREENSHOTS"); dir != "" {
		image, err := chromedp.Run(page.ctx, chromedp.CaptureScreenshot())
		must(page.t, err)
		must(page.t, os.WriteFile(filepath.Join(dir, name+".png"), image, 0o644))
	}
}
