package main

import (
	"cmp"
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
)

// memoryBudget returns the bytes that a coordinator with its own server keeps within,
// unless its jobs need more.
func memoryBudget(options coordinator.Options) int64 {
	const base, defaultCertifyMemory = 128 << 20, 256 << 20
	if !options.Certify {
		return base
	}
	const most = 1 << 50 // so that nothing overflows
	return base + 2*min(cmp.Or(options.CertifyMemory, defaultCertifyMemory), most)
}

// limitMemory sets Go's soft memory limit until ctx ends, unless the user has set one.
//
// NATS reads a store in blocks of 8 MB, and each outlives a few garbage collections. Go
// counts them as live and so collects ever more seldom, until the whole store is in
// memory. The limit breaks that circle.
func limitMemory(ctx context.Context, budget int64) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	before := debug.SetMemoryLimit(budget)
	defer debug.SetMemoryLimit(before)
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second / 4):
		}
		metrics.Read(sample)
		debug.SetMemoryLimit(softLimit(budget, int64(sample[0].Value.Uint64())))
	}
}

// softLimit returns the budget, or a little more than the live heap if a job needs more,
// so that the collector does not starve it. The store's blocks fill whatever room there
// is, up to about five sixths of the limit, and must not raise it.
func softLimit(budget, live int64) int64 {
	const overhead = 32 << 20 // stacks and the runtime's own tables
	if live < budget/10*9 {
		return budget
	}
	return live + live/10 + overhead
}
