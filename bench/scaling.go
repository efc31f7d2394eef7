package main

import (
	"context"
	"os"
	"time"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// measureScaling times each refutation on one worker process. If that is long, it
// also times two workers, one local thread, and the engine with no cluster at all.
func measureScaling(ctx context.Context, b *bench) error {
	for _, in := range b.instances {
		if opened, _ := b.results.earlier("open", in.name, "spr"); in.verdict != none && in.verdict != "" && opened.Verdict != none {
			continue
		}
		r := newRow("scaling", in)
		onWorkers := func(workers int) (measure, error) {
			server, _, stop, err := b.startCluster(ctx, workers, "--threads", "1")
			if err != nil {
				return measure{}, err
			}
			defer stop()
			// The first job waits until the cluster is up.
			b.confirm(ctx, r, "an example", none, "solve", "examples/no-stable.json", "--server", server)
			time.Sleep(time.Second / 2)
			return b.once(ctx, b.checkLimit(), b.output(), nil, b.spr, "solve", in.path, "--server", server, "--json")
		}
		one, err := onWorkers(1)
		if err != nil {
			return err
		}
		if one.Verdict != none || one.Seconds < b.long.Seconds() {
			continue
		}
		r.Measures["one"] = one
		r.Measures["two"] = b.repeat(r, func() (measure, error) { return onWorkers(2) })
		r.Measures["local"] = b.timeSpr(ctx, r, b.checkLimit(), "solve", in.path, "--threads", "1")
		r.Measures["bare"] = b.repeat(r, func() (measure, error) { return timeBareEngine(ctx, in) })
		for name, m := range r.Measures {
			if m.Verdict != none {
				r.faultf("the verdict of %q is %s, against none", name, m.Verdict)
			}
		}
		if err := b.record(ctx, r); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// startCluster starts a coordinator with a new store, and workers, on loopback. It
// returns the server's URL and the last worker's process ID.
func (b *bench) startCluster(ctx context.Context, workers int, workerFlags ...string) (server string, pid int, stop func(), err error) {
	d, err := b.deploy(ctx)
	if err != nil {
		return "", 0, nil, err
	}
	for range workers {
		pid, err = d.hire(ctx, d.server, workerFlags...)
		if err != nil {
			d.stop()
			return "", 0, nil, err
		}
	}
	return d.server, pid, d.stop, nil
}

// timeBareEngine searches the whole space as one unit, in this process.
func timeBareEngine(ctx context.Context, in instance) (measure, error) {
	start := time.Now()
	file, err := os.Open(in.path)
	if err != nil {
		return measure{}, err
	}
	defer func() { _ = file.Close() }()
	q := search.Question{Kind: search.Stable}
	if q.Instance, _, err = spr.ReadInstance(file, in.path); err != nil {
		return measure{}, err
	}
	problem, err := q.Prepare()
	if err != nil {
		return measure{}, err
	}
	outcome, err := problem.NewSearcher(0).Run(ctx, search.Task{})
	m := measure{Verdict: found, Seconds: time.Since(start).Seconds()}
	if outcome.Closed {
		m.Verdict = none
	}
	return m, err
}

func renderScaling(out *report, rows []*row) {
	var table [][]string
	var local, remote, speedUps []float64
	for _, r := range rows {
		bare, here, one, two := r.Measures["bare"], r.Measures["local"], r.Measures["one"], r.Measures["two"]
		table = append(table, []string{r.Name, bare.time(), here.time(), ratio(here, bare), one.time(), ratio(one, bare), two.time(), ratio(one, two)})
		local, remote = append(local, here.Seconds/bare.Seconds), append(remote, one.Seconds/bare.Seconds)
		speedUps = append(speedUps, one.Seconds/two.Seconds)
	}
	out.table([]string{"instance", "bare engine s", "one thread s", "over bare", "one worker s", "over bare", "two workers s", "speed-up"},
		append(table, []string{"geometric mean", "", "", figure(geometricMean(local)), "", figure(geometricMean(remote)), "", figure(geometricMean(speedUps))}))
	out.say("Each worker is a process with one thread, and the coordinator syncs every write. The bare engine never splits; the others checkpoint after 40 s of work.")
}
