// Command dist builds the release archives and their checksums. Run it from the top of the checkout.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

type release struct {
	version, jar, out string
	platforms         []string
}

func main() {
	var r release
	flag.StringVar(&r.version, "version", "", "what kith --version will print")
	flag.StringVar(&r.jar, "jar", "", "the Neo4j plugin, to be released beside the archives")
	flag.StringVar(&r.out, "out", "dist", "the folder to write in")
	platforms := flag.String("platforms", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64", "what to build for")
	flag.Parse()
	r.platforms = strings.Fields(*platforms)
	if err := r.write(); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

var versionPattern = regexp.MustCompile(`^\w[\w.+-]*$`)

func (r release) write() error {
	if !versionPattern.MatchString(r.version) {
		return fmt.Errorf("-version is %q; give one such as 1.2.0", r.version)
	}
	products := map[string][]byte{}
	if r.jar != "" {
		jar, err := os.ReadFile(r.jar)
		if err != nil {
			return err
		}
		products["kith-neo4j-"+r.version+".jar"] = jar
	}
	for _, platform := range r.platforms {
		name, archive, err := r.pack(platform)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		products[name] = archive
		fmt.Println(filepath.Join(r.out, name))
	}
	var sums []byte
	for _, name := range slices.Sorted(maps.Keys(products)) {
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(products[name]), name)
	}
	products["SHA256SUMS"] = sums
	err := os.MkdirAll(r.out, 0o755)
	for name, content := range products {
		err = errors.Join(err, os.WriteFile(filepath.Join(r.out, name), content, 0o644))
	}
	return err
}

func (r release) pack(platform string) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(platform, "/")
	target := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	program, extension, write := "kith", ".tar.gz", tarball
	if system == "windows" {
		program, extension, write = "kith.exe", ".zip", zipFile
	}
	scratch, err := os.MkdirTemp("", "kith-dist-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(scratch)
	built := filepath.Join(scratch, program)
	if _, err := runGo(target, "build", "-trimpath", "-buildvcs=false", "-ldflags", "-s -w -X main.version="+r.version, "-o", built, "./cmd/kith"); err != nil {
		return "", nil, err
	}
	licences, err := thirdPartyLicences(target)
	if err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("kith-%s-%s-%s/", r.version, system, processor)
	entries := []entry{{folder + "THIRD_PARTY_LICENSES", 0o644, licences}}
	for _, path := range []string{built, "LICENSE", "NOTICE", "README.md"} {
		content, err := os.ReadFile(path)
		if err != nil {
			return "", nil, err
		}
		if entries = append(entries, entry{folder + filepath.Base(path), 0o644, content}); path == built {
			entries[len(entries)-1].mode = 0o755
		}
	}
	archive, err = write(entries)
	return strings.TrimSuffix(folder, "/") + extension, archive, err
}

func runGo(environment []string, arguments ...string) (string, error) {
	command := exec.Command("go", arguments...)
	var complaints bytes.Buffer
	command.Env, command.Stderr = append(os.Environ(), environment...), &complaints
	printed, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", arguments[0], err, &complaints)
	}
	return strings.TrimSpace(string(printed)), nil
}
