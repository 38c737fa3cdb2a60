// Package mappage writes an answer as one self-contained web page with a map.
//
// Users' text reaches the page only inside compressed data, and the scripts place it only as text. A content
// security policy admits just these scripts, and no request but those for a basemap that was asked for.
package mappage

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"regexp"
	"strings"

	"kith/procedures"
)

//go:embed web/*.js web/page.css web/page.html third_party/*/*
var assets embed.FS

// Options says what the page shows besides the answer.
type Options struct {
	Title     string
	Arguments map[string]any
	Basemap   *Basemap // nil for none
}

// modules are the page's own scripts, each after those it imports.
var modules = []string{"answer", "format", "layout", "grid", "markers", "labels", "scene", "land", "map", "list", "histogram", "panel", "main"}

// moduleSyntax is what must go for the modules to be one inline script, which can import nothing.
var moduleSyntax = regexp.MustCompile(`(?m)^import [^;]*;\n|^export |^//# sourceMappingURL=.*`)

// Write writes the page.
func Write(w io.Writer, outcome *procedures.Outcome, options Options) error {
	description, lists, err := encode(outcome, options)
	if err != nil {
		return err
	}
	libraries := licence("Leaflet", "leaflet") + asset("third_party/leaflet/leaflet.js") + "\n" +
		licence("topojson-client", "topojson-client") + asset("third_party/topojson-client/topojson-client.min.js") +
		licence("world-atlas, made with Natural Earth", "world-atlas")
	var script string
	for _, name := range modules {
		script += asset("web/" + name + ".js")
	}
	libraries, script = moduleSyntax.ReplaceAllString(libraries, ""), moduleSyntax.ReplaceAllString(script, "")
	style := asset("third_party/leaflet/leaflet.css") + asset("web/page.css")
	images := "data:"
	if options.Basemap != nil {
		images += " " + options.Basemap.origin
	}
	page, err := template.New("page").Parse(asset("web/page.html"))
	if err != nil {
		return err
	}
	return page.Execute(w, map[string]any{
		"Policy": "default-src 'none'; base-uri 'none'; form-action 'none'; img-src " + images +
			"; style-src " + digest(style) + "; script-src " + digest(libraries) + " " + digest(script),
		"Style": template.CSS(style), "Libraries": template.JS(libraries), "Script": template.JS(script),
		"Description": template.JS(description), "Lists": template.JS(lists),
		"Land": template.JS(pack([]byte(asset("third_party/world-atlas/countries-110m.json")))),
	})
}

// asset returns an embedded file with the line ends that a browser hashes it with.
func asset(path string) string {
	content, err := assets.ReadFile(path)
	if err != nil {
		panic(err) // the names are constants
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

func licence(name, folder string) string {
	return "/* " + name + "\n\n" + asset("third_party/"+folder+"/LICENSE") + "*/\n"
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
