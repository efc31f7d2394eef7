package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/files"
)

var largeFamilies = []string{
	"campus-3000", "campus-10000", "electives-600", "electives-2000", "theses-600", "theses-2000", "teams-1000", "teams-3000",
	"faculty-3000", "university-3000", "labs-300", "grants-100", "grants-1000", "rooms-400", "rooms-1000", "dense-1000",
}

// generate runs spr generate.
func (b *bench) generate(ctx context.Context, name string, flags ...string) (instance, error) {
	in := instance{name: name, path: filepath.Join(b.scratch, name+".json")}
	args := append([]string{"generate", "-o", in.path}, flags...)
	if out, err := command(ctx, b.spr, args...).CombinedOutput(); err != nil {
		return in, fmt.Errorf("spr generate: %w: %s", err, out)
	}
	return in, nil
}

// shuffled draws an instance at the run's seed, in shuffled order.
func (b *bench) shuffled(ctx context.Context, name string, flags ...string) (instance, error) {
	return b.generate(ctx, name, append([]string{"--shuffle", "--seed", strconv.Itoa(b.seed)}, flags...)...)
}

// largeInstances returns those of the folder that was named, or else one of each family.
func (b *bench) largeInstances(ctx context.Context) (instances []instance, err error) {
	if b.dir != defaultDir {
		return b.instances, nil
	}
	for _, family := range largeFamilies {
		if !b.only.MatchString(family) {
			continue
		}
		in, err := b.shuffled(ctx, fmt.Sprintf("%s-%d", family, b.seed), "--family", family)
		if err != nil {
			return nil, err
		}
		instances = append(instances, in)
	}
	return instances, nil
}

// measureLarge runs spr and the release on one thread. An instance that is listed as
// open, or that spr does not decide so, then gets two threads and the longer limit.
func measureLarge(ctx context.Context, b *bench) error {
	instances, err := b.largeInstances(ctx)
	if err != nil {
		return err
	}
	for _, in := range instances {
		r := newRow("large", in)
		if in.verdict != open {
			b.raceRelease(ctx, r, in)
		}
		if !r.Measures["spr"].decided() {
			r.Measures["two threads"] = b.timeSpr(ctx, r, b.openLimit, "solve", in.path, "--threads", "2", "--proof", b.proof())
			b.confirmAnswer(ctx, r, in, r.Measures["two threads"])
		}
		r.compareVerdicts()
		if err := b.record(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) raceRelease(ctx context.Context, r *row, in instance) {
	b.solveOnOneThread(ctx, r, in)
	if b.release != "" {
		r.Measures["release"] = b.repeat(r, func() (measure, error) {
			return b.once(ctx, b.limit, b.output(), nil, b.release, "solve", in.path, "--threads", "1", "--json")
		})
	} else if m, ok := b.results.earlier("large", in.name, "release"); ok {
		r.Measures["release"] = m
	}
}

func renderLarge(out *report, rows []*row) {
	var table [][]string
	var ratios []float64
	var alone, together, released int
	for _, r := range rows {
		ours, theirs, two := r.Measures["spr"], r.Measures["release"], r.Measures["two threads"]
		table = append(table, []string{r.Name, r.outcome(), ours.time(), theirs.time(), ratio(theirs, ours), two.time(), megabytes(max(ours.Memory, two.Memory))})
		if ours.decided() {
			alone++
		} else if two.decided() {
			together++
		}
		if theirs.decided() {
			released, ratios = released+1, append(ratios, theirs.Seconds/ours.Seconds)
		}
	}
	out.table([]string{"instance", "verdict", "spr s", "release s", "ratio", "two threads s", "MB"}, table)
	out.say("Of %d instances, spr decides %d on one thread, and %d more on two.", len(rows), alone, together)
	if released > 0 {
		out.say("The release decides %d. On those, its time over spr's is %s by geometric mean.", released, figure(geometricMean(ratios)))
	}
}

// measureDepartments times a faculty of 20 departments, and ten copies of it shuffled
// together. Fresh departments would measure the hardest one, and not their number.
func measureDepartments(ctx context.Context, b *bench) error {
	few, err := b.shuffled(ctx, "20", "--family", "faculty", "--departments", "20")
	if err != nil {
		return err
	}
	faculty, _, err := files.ReadInstance(few.path)
	if err != nil {
		return err
	}
	many := instance{name: "200", path: filepath.Join(b.scratch, "200.json")}
	copies := oracle.Union(uint64(b.seed), slices.Repeat([]*spr.Instance{faculty}, 10)...)
	if err := files.WriteInstance(many.path, copies.Spec()); err != nil {
		return err
	}
	for _, in := range []instance{few, many} {
		r := newRow("departments", in)
		r.Measures["spr"] = b.timeSpr(ctx, r, b.openLimit, "solve", in.path, "--threads", "1", "--proof", b.proof())
		b.confirmAnswer(ctx, r, in, r.Measures["spr"])
		if err := b.record(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

func renderDepartments(out *report, rows []*row) { renderGrowth(out, "departments", rows) }
