package main

import (
	"context"
	"slices"
)

// mechanisms pairs each one measured with a property that its matching must have.
var mechanisms = []struct{ name, property string }{{"cutoff", "fair"}, {"sd", "feasible"}, {"ada", "nonwasteful"}}

// measureMechanisms takes the instances listed as real, or all if none is.
func measureMechanisms(ctx context.Context, b *bench) error {
	instances := slices.DeleteFunc(slices.Clone(b.instances), func(in instance) bool { return !in.real })
	if len(instances) == 0 {
		instances = b.instances
	}
	return b.measureMechanismsOn(ctx, "mechanisms", instances)
}

func measureLargeMechanisms(ctx context.Context, b *bench) error {
	instances, err := b.largeInstances(ctx)
	if err != nil {
		return err
	}
	return b.measureMechanismsOn(ctx, "large-mechanisms", instances)
}

func (b *bench) measureMechanismsOn(ctx context.Context, section string, instances []instance) error {
	for _, in := range instances {
		r := newRow(section, in)
		for _, mechanism := range mechanisms {
			m := b.timeSpr(ctx, r, b.limit, "match", in.path, "--mechanism", mechanism.name)
			r.Measures[mechanism.name] = m
			if m.decided() {
				reply, _ := b.readReply(r)
				r.Measures[mechanism.name+" alone"] = measure{Verdict: m.Verdict, Seconds: reply.Stats.Matching}
				b.confirm(ctx, r, "the matching of "+mechanism.name, holds, "verify", in.path, b.output(), "--property", mechanism.property)
			}
		}
		r.Measures["pareto"] = b.timeSpr(ctx, r, b.limit, "solve", in.path, "--goal", "pareto", "--threads", "1")
		if r.Measures["pareto"].decided() {
			r.Measures["verify"] = b.timeParetoCheck(ctx, r, in)
		}
		if err := b.record(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// timeParetoCheck measures the check of the matching in b.output().
func (b *bench) timeParetoCheck(ctx context.Context, r *row, in instance) measure {
	m := b.repeat(r, func() (measure, error) {
		return b.once(ctx, b.limit, b.checkOutput(), nil, b.spr, "verify", in.path, b.output(), "--property", "pareto", "--threads", "1", "--json")
	})
	if m.Verdict == fails {
		r.faultf("the matching of --goal pareto is not Pareto efficient")
	}
	return m
}

func renderMechanisms(out *report, rows []*row) {
	keys := []string{"cutoff alone", "cutoff", "sd", "ada alone", "ada", "pareto", "verify"}
	slowest := make([]measure, len(keys))
	var table [][]string
	for _, r := range rows {
		line := []string{r.Name}
		for i, key := range keys {
			m := r.Measures[key]
			line = append(line, m.time())
			if m.Seconds > slowest[i].Seconds {
				slowest[i] = m
			}
		}
		table = append(table, line)
	}
	last := []string{"slowest"}
	for _, m := range slowest {
		last = append(last, m.time())
	}
	out.table(append([]string{"instance"}, keys...), append(table, last))
	out.say("Times are in seconds, on one thread. A mechanism alone leaves out reading, printing and the search for its matching's " +
		"properties. pareto is solve --goal pareto, and verify checks its answer.")
}
