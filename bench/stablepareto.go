package main

import (
	"context"
	"fmt"
	"path/filepath"
)

// agreeing lists families, with the agreement between projects at which they are drawn.
var agreeing = [][2]string{{"labs-200", "0.95"}, {"grants-1000", "0.98"}, {"theses-600", "0.9"}, {"faculty-3000", "0.95"}, {"campus-1000", "1"}}

// measureStablePareto runs that goal on two threads, logging a proof.
func measureStablePareto(ctx context.Context, b *bench) error {
	instances, err := b.stableParetoInstances(ctx)
	if err != nil {
		return err
	}
	for _, in := range instances {
		r := newRow("stable-pareto", in)
		m := b.timeSpr(ctx, r, b.limit, "solve", in.path, "--goal", "stable-pareto", "--threads", "2", "--proof", b.proof())
		r.Measures["spr"] = m
		b.confirmAnswer(ctx, r, in, m)
		if m.Verdict == found {
			b.confirm(ctx, r, "the efficiency of spr's matching", holds, "verify", in.path, b.output(), "--property", "pareto")
		}
		r.compareVerdicts()
		if err := b.record(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// stableParetoInstances returns those of the folder, with their verdicts under that goal,
// and then the generated ones.
func (b *bench) stableParetoInstances(ctx context.Context) (instances []instance, err error) {
	listed, err := loadAnswers(filepath.Join(b.dir, "stable-pareto.csv"))
	if err != nil {
		return nil, err
	}
	for _, in := range b.instances {
		in.verdict = listed[in.name].verdict
		instances = append(instances, in)
	}
	for _, pair := range agreeing {
		family, agreement := pair[0], pair[1]
		name := fmt.Sprintf("%s-%d-agreement-%s", family, b.seed, agreement)
		if !b.only.MatchString(name) {
			continue
		}
		in, err := b.shuffled(ctx, name, "--family", family, "--agreement", agreement)
		if err != nil {
			return nil, err
		}
		instances = append(instances, in)
	}
	return instances, nil
}

func renderStablePareto(out *report, rows []*row) {
	var table [][]string
	for _, r := range rows {
		m := r.Measures["spr"]
		table = append(table, []string{r.Name, r.Listed, r.ourOutcome(), m.time(), megabytes(m.Memory)})
	}
	out.table([]string{"instance", "listed", "verdict", "s", "MB"}, table)
	decided := func(listedOpen bool) (int, int) {
		group := func(r *row) bool { return (r.Listed == open) == listedOpen }
		return compare(rows, func(r *row) bool { return group(r) && len(r.Faults) == 0 }).ours, compare(rows, group).rows
	}
	openDecided, openRows := decided(true)
	otherDecided, otherRows := decided(false)
	out.say("Decided, with an answer that passes `spr verify` or `spr check`: %d of the %d listed as open, and %d of the other %d.",
		openDecided, openRows, otherDecided, otherRows)
}
