package main

import (
	"context"
	"fmt"
)

// measureTurns counts the work of eight jobs on one thread, one after another and then
// all at once. They are one refutation of some seconds, so of several turns, under eight seeds.
func measureTurns(ctx context.Context, b *bench) error {
	in, err := b.shuffled(ctx, "grants-64-4", "--family", "grants-80", "--students", "64", "--projects", "32", "--seed", "4")
	if err != nil {
		return err
	}
	r := newRow("turns", in)
	apart, err := b.eightJobs(ctx, r, in, false)
	if err != nil {
		return err
	}
	together, err := b.eightJobs(ctx, r, in, true)
	if err != nil {
		return err
	}
	return b.recordTable(ctx, r, []string{"jobs", "one after another, millions of work", "all at once", "ratio"},
		[][]string{{"8", figure(apart / 1e6), figure(together / 1e6), figure(together / apart)}})
}

func (b *bench) eightJobs(ctx context.Context, r *row, in instance, together bool) (work float64, err error) {
	d, err := b.deploy(ctx)
	if err != nil {
		return 0, err
	}
	defer d.stop()
	if _, err := d.hire(ctx, d.server, "--threads", "1"); err != nil {
		return 0, err
	}
	if err := d.awaitWorker(ctx); err != nil {
		return 0, err
	}
	solve := func(seed int, flags ...string) (reply, error) {
		return d.ask(ctx, append([]string{"solve", in.path, "--seed", fmt.Sprint(seed)}, flags...)...)
	}
	for seed := 0; seed < 8 && together; seed++ {
		if _, err := solve(seed, "--detach"); err != nil {
			return 0, err
		}
	}
	for seed := range 8 {
		answer, err := solve(seed)
		if err != nil {
			return 0, err
		}
		if answer.Verdict != none {
			r.faultf("seed %d is %s", seed, answer.Verdict)
		}
		work += float64(answer.Stats.Work)
	}
	return work, nil
}
