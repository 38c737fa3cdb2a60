package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const vendored = "internal/output/mappage/third_party"

var licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying|notice|patents)([.-](md|txt|[a-z0-9]{3,}.*))?$`)

// thirdPartyLicences gathers the licences of everything in the program, which most of them require to go with it.
func thirdPartyLicences(target []string) ([]byte, error) {
	modules, err := runGo(target, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}{{end}}{{end}}", "./cmd/kith")
	if err != nil {
		return nil, err
	}
	root, err := runGo(nil, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	// Packagers move Go's own licence about, but a copy of it stays with the code that Go vendors.
	folders := map[string]string{"Go": filepath.Join(root, "src", "vendor", "golang.org", "x", "text")}
	for line := range strings.Lines(modules) {
		if name, dir, found := strings.Cut(strings.TrimSpace(line), " "); found {
			folders[name] = dir
		}
	}
	copies, err := os.ReadDir(vendored)
	if err != nil {
		return nil, err
	}
	for _, folder := range copies {
		if folder.IsDir() {
			folders[folder.Name()] = filepath.Join(vendored, folder.Name())
		}
	}
	var all []byte
	for _, name := range slices.Sorted(maps.Keys(folders)) {
		files, err := os.ReadDir(folders[name])
		if err != nil {
			return nil, err
		}
		files = slices.DeleteFunc(files, func(file os.DirEntry) bool { return file.IsDir() || !licenceName.MatchString(file.Name()) })
		if len(files) == 0 {
			return nil, fmt.Errorf("%s has no licence file, so it cannot be released", name)
		}
		for _, file := range files {
			text, err := os.ReadFile(filepath.Join(folders[name], file.Name()))
			if err != nil {
				return nil, err
			}
			all = fmt.Appendf(all, "======== %s: %s\n\n%s\n\n", name, file.Name(), text)
		}
	}
	return all, nil
}
