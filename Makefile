GO      ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD    = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

LINT_VERSION = v2.15.0
LINT        ?= bin/golangci-lint-$(LINT_VERSION)/golangci-lint

.PHONY: build test race lint clean

# bin/spr
build:
	$(BUILD) -o bin/spr ./cmd/spr

test:
	$(GO) test ./...

race:
	$(GO) test -race -short ./...

lint: $(LINT)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "run gofmt on: $$unformatted"; exit 1; }
	$(GO) vet ./...
	$(LINT) run --allow-serial-runners

# Installing at a version keeps the linter's dependencies out of go.mod.
$(LINT):
	GOBIN=$(abspath $(@D)) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

clean:
	rm -rf bin dist
