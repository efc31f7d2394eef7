GO      ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD    = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64

LINTER_VERSION = v2.15.0
LINTER        ?= bin/golangci-lint-$(LINTER_VERSION)/golangci-lint

APIDIFF_VERSION = v0.0.0-20261121134650-e1094eeca1b5
APIDIFF        ?= bin/apidiff-$(APIDIFF_VERSION)/apidiff

# The released commits, whose exported API every later one keeps.
RELEASES = 33d017e
RELEASED = bin/spr-$(lastword $(RELEASES))

# How many inputs each fuzzer tries. With a time in its place, Go can report a
# failure when only its own deadline has passed.
FUZZ_COUNT ?= 20000

.PHONY: build test race lint api fuzz dist clean

# bin/spr
build:
	$(BUILD) -o bin/spr ./cmd/spr

test:
	$(GO) test ./...

# The solvers and readers under these two folders start no goroutine, and their callers' tests run them.
race:
	$(GO) test -race -short $$($(GO) list ./... | grep -Ev '/(search|spr)/internal/')

lint: $(LINTER)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "run gofmt on: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(LINTER) run --allow-serial-runners

# Installing at a version keeps the linter's dependencies out of go.mod.
$(LINTER):
	GOBIN=$(abspath $(@D)) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

api: $(APIDIFF)
	.ci/api $(APIDIFF) $(RELEASES)

$(APIDIFF):
	GOBIN=$(abspath $(@D)) $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

fuzz:
	@set -e; grep -rH --include '*_test.go' '^func Fuzz' . | sed -E 's|/[^/]*:func (Fuzz[A-Za-z0-9_]*).*| \1|' | while read -r package fuzzer; do \
		echo "$$package $$fuzzer"; \
		$(GO) test -run '^$$' -fuzz "^$$fuzzer\$$" -fuzztime $(FUZZ_COUNT)x "$$package" </dev/null; \
	done

# One archive for each of PLATFORMS, and their checksums, in dist/.
dist:
	rm -rf dist
	$(MAKE) $(addprefix dist-,$(PLATFORMS))
	cd dist && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) spr-* > SHA256SUMS

dist-%: NAME = spr-$(VERSION)-$*
dist-%:
	mkdir -p dist/$(NAME)
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) $(BUILD) -o dist/$(NAME)/ ./cmd/spr
	cp -R LICENSE README.md docs examples dist/$(NAME)/
	cd dist && $(if $(filter windows-%,$*),zip -qr $(NAME).zip,tar -czf $(NAME).tar.gz) $(NAME)
	rm -r dist/$(NAME)

clean:
	rm -rf bin dist

IMAGE ?= sprsearch

.PHONY: image test-deploy

# The container image that deploy/compose.yaml runs.
image:
	mkdir -p bin/image/data bin/image/tmp
	GOOS=linux $(BUILD) -o bin/image/spr ./cmd/spr
	docker build -t $(IMAGE) -f deploy/Dockerfile bin/image

# Brings the Compose cluster up, cuts a worker off, and takes it all down again.
test-deploy: IMAGE = sprsearch-test
test-deploy: image
	SPR_IMAGE=$(IMAGE) $(GO) test -tags docker -count=1 -v -run TestCompose ./deploy

# Measures bin/spr beside clingo; see bench/README.md. For example:
#   make bench DIR=my-instances ARGS='-sections solve -only rooms'
.PHONY: bench
bench: build $(RELEASED)
	$(GO) build -o bin/sprbench ./bench
	bin/sprbench -release $(RELEASED) $(if $(DIR),-dir '$(DIR)') $(ARGS)

# The binary of an earlier commit.
bin/spr-%:
	rm -rf $@.src && mkdir -p $@.src && git archive $* | tar -x -C $@.src
	cd $@.src && CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X main.version=$*' -o $(abspath $@) ./cmd/spr
	rm -r $@.src

# Measures a coordinator with 200 workers, and simulates larger clusters on INSTANCE,
# which must have no stable matching; see docs/cluster.md.
.PHONY: bench-cluster
bench-cluster:
	$(GO) test -run '^$$' -bench Throughput -benchtime 10s ./coordinator
	$(GO) test -run '^$$' -bench Scale -benchtime 1x -timeout 0 ./coordinator/internal/ledger -args -instance '$(abspath $(INSTANCE))' $(ARGS)
