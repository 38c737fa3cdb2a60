# make test   everything that CI runs          make up, make down   throwaway databases and a sidecar
# make lint   the linters of every language    make bench           the benchmarks
# make build  ./kith                           make dist            release archives and the plugin jar

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo 0.0.0-dev)
# Narrow a run like this: make test PACKAGES=./connector/... TESTFLAGS='-run Region -v'
PACKAGES ?= ./...
TESTFLAGS ?=

export CGO_ENABLED ?= 0

GOLANGCI_VERSION := v2.15.0
PYTHON_LINTERS := ruff==0.17.8 mypy==2.5.0
PYTHON_PEERS := igraph==1.0.0 networkit==11.3 numpy==2.4.6 matplotlib==3.11.2

GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint
WEB := internal/output/mappage/web
PLUGIN := connector/neo4j/plugin
PYTHON_FILES := $(wildcard bench/*.py)
DATABASES := postgis jdk mvn
LINTING := shellcheck npm venv
DEV := go run ./internal/dev

.PHONY: build test lint tools fetch plugin up down bench dist clean

build:
	go build -ldflags '-X main.version=$(VERSION)' -o kith ./cmd/kith

# Downloads go on while the linter compiles.
test:
	$(MAKE) --jobs 2 fetch $(GOLANGCI)
	$(MAKE) lint
	$(DEV) briefly go test -vet off -count 1 -timeout 12m $(TESTFLAGS) $(PACKAGES)

fetch:
	scripts/need $(DATABASES) $(LINTING) pgbouncer chromium curl
	$(MAKE) plugin tools

tools: .tools/python/installed $(WEB)/node_modules/.package-lock.json

# Compiling the plugin lints it: its build has -Xlint and -Werror.
plugin:
	@scripts/need jdk mvn
	$(DEV) plugin

lint: $(GOLANGCI) tools plugin
	@scripts/need shellcheck
	go vet ./...
	$(GOLANGCI) run
	shellcheck .ci/run scripts/*
	cd $(WEB) && npm run --silent lint
ifneq ($(PYTHON_FILES),)
	.tools/python/bin/ruff check --no-cache $(PYTHON_FILES)
	.tools/python/bin/ruff format --no-cache --check $(PYTHON_FILES)
	.tools/python/bin/mypy --strict --ignore-missing-imports --cache-dir .tools/mypy $(PYTHON_FILES)
endif

$(GOLANGCI):
	GOBIN='$(CURDIR)/$(@D)' go install -ldflags '-s -w' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

.tools/python/installed: Makefile
	@scripts/need venv
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check $(PYTHON_LINTERS)
	touch $@

.tools/peers/installed: Makefile
	@scripts/need venv
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check $(PYTHON_PEERS)
	touch $@

$(WEB)/node_modules/.package-lock.json: $(WEB)/package-lock.json
	@scripts/need npm
	cd $(WEB) && npm ci --silent --no-audit --no-fund

up:
	@scripts/need $(DATABASES)
	@$(DEV) up

down:
	@$(DEV) down

# One package at a time, so that no benchmark is timed beside another.
bench: .tools/peers/installed
	@scripts/need $(DATABASES) libigraph
	$(DEV) with go test -p 1 -run '^$$' -bench '^BenchmarkTarget' -benchtime 1x -timeout 1h $(PACKAGES)

dist:
	@scripts/need jdk mvn
	cd $(PLUGIN) && mvn --batch-mode --quiet package -Drevision=$(VERSION)
	go run ./internal/dist -version '$(VERSION)' -jar $(PLUGIN)/target/kith-neo4j.jar -out dist

clean: down
	rm -rf kith dist .dev .tools $(PLUGIN)/target $(WEB)/node_modules
