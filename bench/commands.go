package main

import (
	"context"
	"path/filepath"
)

// measureClassical solves instances in which each resource fits one project.
func measureClassical(ctx context.Context, b *bench) error {
	for _, family := range []string{"classical-10000", "classical-100000"} {
		if !b.only.MatchString(family) {
			continue
		}
		in, err := b.generate(ctx, family, "--family", family)
		if err != nil {
			return err
		}
		in.verdict = found
		if err := b.solveAsIs(ctx, "classical", in); err != nil {
			return err
		}
	}
	return nil
}

// solveAsIs measures spr solve with no flags but --json.
func (b *bench) solveAsIs(ctx context.Context, section string, in instance) error {
	r := newRow(section, in)
	r.Measures["spr"] = b.timeSpr(ctx, r, b.limit, "solve", in.path)
	if r.Measures["spr"].Verdict == found {
		b.confirmAnswer(ctx, r, in, r.Measures["spr"])
	}
	r.compareVerdicts()
	return b.record(ctx, r)
}

func renderClassical(out *report, rows []*row) {
	renderGrowth(out, "family", rows)
	out.say("Each student has 10 choices, and there is a project for every 100 students. Reading and printing are included.")
}

// renderGrowth shows how the time grows from the first row to the others.
func renderGrowth(out *report, heading string, rows []*row) {
	var table [][]string
	for _, r := range rows {
		m := r.Measures["spr"]
		table = append(table, []string{r.Name, r.ourOutcome(), m.time(), megabytes(m.Memory), ratio(m, rows[0].Measures["spr"])})
	}
	out.table([]string{heading, "verdict", "s", "MB", "time over the first"}, table)
}

func measureStartup(ctx context.Context, b *bench) error {
	for _, in := range []instance{{name: "department", verdict: found}, {name: "no-stable", verdict: none}} {
		in.path = filepath.Join("examples", in.name+".json")
		if b.only.MatchString(in.name) {
			if err := b.solveAsIs(ctx, "startup", in); err != nil {
				return err
			}
		}
	}
	return nil
}

func renderStartup(out *report, rows []*row) {
	var table [][]string
	for _, r := range rows {
		table = append(table, []string{r.Name, r.ourOutcome(), figure(1000 * r.Measures["spr"].Seconds), megabytes(r.Measures["spr"].Memory)})
	}
	out.table([]string{"example", "verdict", "ms", "MB"}, table)
}
