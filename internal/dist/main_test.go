package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"kith/internal/testkit"
)

var must = testkit.Must

// enterSmallCheckout stands a one-line program in for kith, whose release takes minutes to compile.
func enterSmallCheckout(t *testing.T) {
	checkout := fstest.MapFS{}
	for name, content := range map[string]string{
		"go.mod":           "module kith\ngo 1.26\nrequire example.com/library v1.0.0\nreplace example.com/library => ./library\n",
		"cmd/kith/main.go": "package main\nimport _ \"example.com/library\"\nvar version string\nfunc main() { println(version) }\n",
		"library/go.mod":   "module example.com/library\n", "library/library.go": "package library\n", "library/LICENSE.txt": "the library's terms",
		vendored + "/leaflet/LICENSE": "the map's terms", "LICENSE": "", "NOTICE": "", "README.md": "", "plugin.jar": "classes",
	} {
		checkout[name] = &fstest.MapFile{Data: []byte(content)}
	}
	t.Chdir(t.TempDir())
	must(t, os.CopyFS(".", checkout))
}

func TestRelease(t *testing.T) {
	enterSmallCheckout(t)
	r := release{version: "1.2.3", jar: "plugin.jar", out: "dist", platforms: []string{runtime.GOOS + "/" + runtime.GOARCH}}
	must(t, r.write())
	folder := "kith-1.2.3-" + runtime.GOOS + "-" + runtime.GOARCH
	must(t, exec.Command("tar", "-xzf", "dist/"+folder+".tar.gz").Run())
	if printed, err := exec.Command(filepath.Join(folder, "kith")).CombinedOutput(); err != nil || string(printed) != "1.2.3\n" {
		t.Errorf("the program printed %q, %v", printed, err)
	}
	licences, err := os.ReadFile(filepath.Join(folder, "THIRD_PARTY_LICENSES"))
	must(t, err)
	for _, want := range []string{"The Go Authors", "the library's terms", "the map's terms"} {
		if !bytes.Contains(licences, []byte(want)) {
			t.Errorf("the licences lack %q", want)
		}
	}

	first, err := os.ReadFile("dist/" + folder + ".tar.gz")
	must(t, err)
	must(t, r.write())
	sums, err := os.ReadFile("dist/SHA256SUMS")
	must(t, err)
	if want := fmt.Sprintf("%x  %s.tar.gz\n%x  kith-neo4j-1.2.3.jar\n", sha256.Sum256(first), folder, sha256.Sum256([]byte("classes"))); string(sums) != want {
		t.Errorf("a second release has the checksums\n%swant\n%s", sums, want)
	}

	must(t, os.Remove("library/LICENSE.txt"))
	if err := r.write(); err == nil || !strings.Contains(err.Error(), "example.com/library@v1.0.0 has no licence") {
		t.Errorf("without a licence: got %v", err)
	}
}

func TestZipFile(t *testing.T) {
	archive, err := zipFile([]entry{{"kith-1/kith.exe", 0o755, []byte("program")}})
	must(t, err)
	opened, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	must(t, err)
	if content, err := fs.ReadFile(opened, "kith-1/kith.exe"); err != nil || string(content) != "program" {
		t.Errorf("got %q, %v", content, err)
	}
}
