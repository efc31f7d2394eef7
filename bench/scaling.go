package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// searchSeeds is how many seeds each long refutation is searched under.
const searchSeeds = 3

// longRefutations gives the flags of spr generate for instances that have no stable
// matching, and take one thread 10 to 20 s.
var longRefutations = []struct{ name, flags string }{
	{"grants-74-2", "--family grants-80 --students 74 --projects 37 --seed 2"},
	{"grants-74-3", "--family grants-80 --students 74 --projects 37 --seed 3"},
	{"dense-800-2", "--family dense-1000 --students 800 --projects 32 --seed 2"},
}

// eachLongRefutation records a row for each of those instances and each seed.
func (b *bench) eachLongRefutation(ctx context.Context, section string, measure func(r *row, in instance, seed int) error) error {
	for _, long := range longRefutations {
		in, err := b.generate(ctx, long.name, strings.Fields(long.flags)...)
		if err != nil {
			return err
		}
		in.verdict = none
		for seed := range searchSeeds {
			in.name = fmt.Sprintf("%s, seed %d", long.name, seed)
			if !b.only.MatchString(in.name) {
				continue
			}
			r := newRow(section, in)
			if err := measure(r, in, seed); err != nil {
				return err
			}
			for name, m := range r.Measures {
				if m.decided() && m.Verdict != none {
					r.faultf("the verdict of %q is %s, against none", name, m.Verdict)
				}
			}
			if err := b.record(ctx, r); err != nil {
				return err
			}
		}
	}
	return nil
}

// measureScaling times refutations on one worker process and on two. Under the first
// seed it also times the engine with no cluster at all.
func measureScaling(ctx context.Context, b *bench) error {
	return b.eachLongRefutation(ctx, "scaling", func(r *row, in instance, seed int) (err error) {
		for i, name := range []string{"one", "two"} {
			r.Measures[name], err = b.timeWorkers(ctx, in, seed, i+1)
			if err != nil {
				return err
			}
		}
		if seed == 0 {
			r.Measures["bare"], err = timeBareEngine(ctx, in)
		}
		return err
	})
}

// timeWorkers times a client on a new cluster of one-thread workers.
func (b *bench) timeWorkers(ctx context.Context, in instance, seed, workers int) (measure, error) {
	d, err := b.deploy(ctx)
	if err != nil {
		return measure{}, err
	}
	defer d.stop()
	for range workers {
		if _, err := d.hire(ctx, d.server, "--threads", "1"); err != nil {
			return measure{}, err
		}
	}
	if err := d.awaitWorker(ctx); err != nil {
		return measure{}, err
	}
	time.Sleep(time.Second / 2) // for the other worker
	start := time.Now()
	answer, err := d.ask(ctx, "solve", in.path, "--seed", strconv.Itoa(seed), "--timeout", b.checkLimit().String())
	return measure{Verdict: answer.Verdict, Seconds: time.Since(start).Seconds(), Work: answer.Stats.Work}, err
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
	q.Instance, _, err = spr.ReadInstance(file, in.path)
	if err != nil {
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
	var overheads, works, speedUps []float64
	for _, r := range rows {
		bare, one, two := r.Measures["bare"], r.Measures["one"], r.Measures["two"]
		work := float64(two.Work) / float64(one.Work)
		table = append(table, []string{r.Name, bare.time(), one.time(), ratio(one, bare), two.time(), figure(work), ratio(one, two)})
		works, speedUps = append(works, work), append(speedUps, one.Seconds/two.Seconds)
		if bare.decided() {
			overheads = append(overheads, one.Seconds/bare.Seconds)
		}
	}
	means := []string{"geometric mean", "", "", figure(geometricMean(overheads)), "", figure(geometricMean(works)), figure(geometricMean(speedUps))}
	out.table([]string{"instance", "bare engine s", "one worker s", "over bare", "two workers s", "their work over one's", "speed-up"}, append(table, means))
	out.say("Each worker is a process with one thread, and the coordinator syncs every write. The bare engine has no cluster, and never splits.")
}
