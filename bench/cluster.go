package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// measureCluster runs "make bench-cluster" on the longest refutation of the solve
// section, or without one on the first instance listed as none.
func measureCluster(ctx context.Context, b *bench) error {
	var chosen instance
	longest := -1.0
	for _, in := range b.instances {
		m, tried := b.results.earlier("solve", in.name, "spr")
		if (m.Verdict == none || !tried && in.verdict == none) && m.Seconds > longest {
			chosen, longest = in, m.Seconds
		}
	}
	if chosen.path == "" {
		return errors.New("no instance is known to have no stable matching")
	}
	out, err := command(ctx, "make", "-s", "bench-cluster", "INSTANCE="+chosen.path, "ARGS=").CombinedOutput()
	if err != nil {
		return fmt.Errorf("make bench-cluster: %w: %s", err, out)
	}
	r := newRow("cluster", chosen)
	r.Output = strings.TrimSpace(string(out))
	return b.record(ctx, r)
}

func renderCluster(out *report, rows []*row) {
	for _, r := range rows {
		out.say("The throughput is measured. The larger clusters are a simulation, on %s.\n\n```\n%s\n```", r.Name, r.Output)
	}
}
