package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
)

// simulated is the refutation that large clusters are simulated on.
const simulated = "grants-80-1"

func measureCluster(ctx context.Context, b *bench) error {
	return b.recordBenchmark(ctx, newRow("cluster", instance{name: "200 workers"}), "-bench", "Throughput", "-benchtime", "10s", "./coordinator")
}

func measureSimulation(ctx context.Context, b *bench) error {
	in, err := b.named(simulated)
	if err != nil {
		return err
	}
	path, err := filepath.Abs(in.path)
	if err != nil {
		return err
	}
	return b.recordBenchmark(ctx, newRow("simulation", in), "-bench", "Scale", "-benchtime", "1x", "./coordinator/internal/ledger", "-args", "-instance", path)
}

// recordBenchmark keeps what one of Go's benchmarks prints.
func (b *bench) recordBenchmark(ctx context.Context, r *row, args ...string) error {
	out, err := command(ctx, "go", append([]string{"test", "-run", "^$", "-timeout", "0"}, args...)...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("go test: %w: %s", err, out)
	}
	r.Output = strings.TrimSpace(string(out))
	return b.record(ctx, r)
}

func renderBenchmarks(out *report, rows []*row) {
	for _, r := range rows {
		out.say("%s:\n\n```\n%s\n```", r.Name, r.Output)
	}
}
