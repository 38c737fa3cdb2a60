package output_test

import (
	"context"
	"image"
	"image/png"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"kith/algo/geo"
	"kith/algo/graph"
	"kith/internal/output"
	"kith/internal/testkit"
	"kith/procedures"
)

func TestPage(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"map": testMap, "moving": testMoving, "list": testList, "hostile": testHostileText, "antimeridian": testAntimeridian, "world": testWorld,
		"unlocated": testUnlocated, "one point": testOnePoint, "empty": testEmpty, "basemap": testBasemap,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

func testMap(browser context.Context, t *testing.T) {
	page := open(browser, t, town(t), output.Options{Title: "Town", Arguments: map[string]any{"min_size": 2}})
	page.expect("#question li", "detect|min size 2")
	page.expect("dd", "3|2|8|4")
	clickDot := func(of, which int) {
		t.Helper()
		dots := page.dots()
		if len(dots) != of {
			t.Fatalf("the map has dots at %v; want %d", dots, of)
		}
		page.do(chromedp.MouseClickXY(dots[which][0], dots[which][1]))
	}
	clickDot(6, 0)
	page.expect("#trail", "Family 1")
	page.expect("dd", "2|6|4")
	page.photograph("family")
	clickDot(6, 5)
	page.expect("dd", "3|3|100%|372 m")
	page.expect("#rows td", "d|2|e|1|f|1")
	d := page.dots()[0]
	page.do(chromedp.MouseEvent("mouseMoved", d[0], d[1]))
	page.expect("#tip", "d\nin 2 communities")
	page.do(chromedp.KeyEvent(kb.Escape), chromedp.KeyEvent(kb.Escape))
	page.expect("#trail", "The whole answer")
}

func testMoving(browser context.Context, t *testing.T) {
	page := open(browser, t, town(t), output.Options{})
	page.click("#rows tr")
	before := page.dots()
	page.do(chromedp.Focus(chromedp.CSS("#map")), chromedp.KeyEvent(kb.ArrowRight))
	testkit.Eventually(t, "the dots to move left", func() bool {
		dots := page.dots()
		return len(dots) == 6 && math.Abs(dots[0][0]-(before[0][0]-80)) <= 2
	})
	page.click(".leaflet-control-zoom-out")
	testkit.Eventually(t, "the dots to be half as far apart, and to answer the pointer there", func() bool {
		dots := page.dots()
		if len(dots) != 6 || math.Abs(2*(dots[5][0]-dots[0][0])-(before[5][0]-before[0][0])) > 4 {
			return false
		}
		page.do(chromedp.MouseEvent("mouseMoved", dots[5][0], dots[5][1]))
		return strings.Contains(page.text("#tip"), "in 1 community")
	})
}

func testList(browser context.Context, t *testing.T) {
	page := open(browser, t, town(t), output.Options{})
	page.expect("#rows td", "Family 1|6|2|Family 2|2|1")
	page.click("#tabs button:last-child")
	page.click("th:last-child button")
	page.expect("#rows td:last-child", "447 m|372 m|149 m")
	page.click("th:last-child button")
	page.expect("#rows td:last-child", "149 m|372 m|447 m")
	page.expect("#bars span", "2|3|4")
	page.click("#bars button:nth-child(2)")
	if sizes := page.text("#rows td:nth-child(2)"); sizes != "3" {
		t.Errorf("the bar for 3 members lists the sizes %s", sizes)
	}
	page.click("#bars button:nth-child(2)")
	page.do(chromedp.SendKeys(chromedp.CSS("#find"), "d"))
	if sizes := page.text("#rows td:nth-child(2)"); sizes != "4|3" {
		t.Errorf("finding d lists the sizes %s", sizes)
	}
	page.click("#rows tr")
	page.expect("#trail", "Family 1ID")
	page.click("#trail button")
	page.expect("#trail", "The whole answer")
}

func testHostileText(browser context.Context, t *testing.T) {
	outcome, all := hostile(t), strings.Join(hostileIDs, " ")
	outcome.Summary.Warnings, outcome.Summary.Partial = []string{all}, true
	page := open(browser, t, outcome, output.Options{Title: all, Arguments: map[string]any{"node": hostileIDs[15]}})
	if ids := page.texts("#rows td:first-child"); !slices.Equal(ids, slices.Sorted(slices.Values(hostileIDs))) {
		t.Errorf("the members are %q", ids)
	}
	page.expect("#rows td:last-child", hostileIDs[15])
	page.expect("#title", all)
	page.expect("#notices p", "Partial answer: a limit cut this run short.|"+all)
	dots := page.dots()
	for _, dot := range dots {
		page.do(chromedp.MouseEvent("mouseMoved", dot[0], dot[1]))
	}
	page.expect("#tip", "in 1 community")
	if len(dots) != len(hostileIDs) || evaluate[bool](page, `"hacked" in document.body.dataset || document.images.length > 0 || document.scripts.length !== 5`) {
		t.Errorf("%d dots are drawn, or text has become markup", len(dots))
	}
	page.photograph("plane")
}

func testAntimeridian(browser context.Context, t *testing.T) {
	page := open(browser, t, antimeridian(t), output.Options{})
	if dots := page.dots(); len(dots) != 3 || dots[1][1] > dots[0][1]-100 {
		t.Errorf("the triangle is drawn at %v", dots)
	}
	page.expect(".leaflet-control-scale-line", " m")
	page.photograph("antimeridian")
}

func testWorld(browser context.Context, t *testing.T) {
	page := open(browser, t, answer(t, geo.Sphere,
		[]graph.Node{at("a", -105, 40), at("b", -105, 40)}, []graph.Node{at("c", 2, 48)}, []graph.Node{at("d", 151, -34)}), output.Options{})
	page.expect(".leaflet-control-attribution", "Natural Earth")
	testkit.Eventually(t, "the land is drawn", func() bool {
		return evaluate[bool](page, `[...document.querySelectorAll(".leaflet-tile-pane canvas")].some((c) => c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(Boolean))`)
	})
	page.photograph("world")

	// Seen from afar, two families in one town are one marker, which opens on a click.
	page = open(browser, t, answer(t, geo.Sphere, []graph.Node{at("a", 0, 40), at("b", 0, 40)}, []graph.Node{at("c", 0.01, 40)},
		[]graph.Node{at("d", -20, 40)}, []graph.Node{at("e", 20, 40)}), output.Options{})
	page.do(chromedp.MouseEvent("mouseMoved", 840, 394))
	page.expect("#tip", "2 families")
	page.do(chromedp.MouseClickXY(840, 394))
	page.expect(".leaflet-control-scale-line", "100 m")
}

func testUnlocated(browser context.Context, t *testing.T) {
	page := open(browser, t, unlocated(t), output.Options{})
	page.expect("#caption", "a diagram and not a map")
	page.photograph("unlocated")
	page.click("#rows tr")
	page.click("#rows tr")
	page.expect("#rows td", "0-0|1|jazz")
	if dots := page.dots(); len(dots) != 14 {
		t.Errorf("%d members are drawn", len(dots))
	}
}

func testOnePoint(browser context.Context, t *testing.T) {
	for _, space := range []geo.Space{geo.Sphere, geo.Plane} {
		outcome := answer(t, space, []graph.Node{at("a", 5, 5), at("b", 5, 5), {ID: "nowhere"}})
		outcome.Call = procedures.Clusters
		page := open(browser, t, outcome, output.Options{})
		page.expect("#caption", "Not shown: 1 member without a location.")
		if dots := page.dots(); len(dots) != 1 {
			t.Errorf("on the %v, dots are at %v", space, dots)
		}
	}
}

func testEmpty(browser context.Context, t *testing.T) {
	outcome := answer(t, geo.Sphere)
	outcome.Summary.Hint = "No group is that tight; the largest `k` with an answer is 3."
	page := open(browser, t, outcome, output.Options{Dialect: procedures.CommandLine})
	page.do(chromedp.WaitVisible(chromedp.CSS("#empty")))
	page.expect("#empty *", "No communities|No group is that tight; the largest -k with an answer is 3.")
	page.photograph("empty")
}

func testBasemap(browser context.Context, t *testing.T) {
	var tiles atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		tiles.Add(1)
		_ = png.Encode(w, image.NewAlpha(image.Rect(0, 0, 256, 256)))
	}))
	t.Cleanup(server.Close)
	open(browser, t, town(t), output.Options{Basemap: server.URL + "/{z}/{x}/{y}.png"})
	testkit.Eventually(t, "a tile is requested", func() bool { return tiles.Load() > 0 })
}
