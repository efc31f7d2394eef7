package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// measureSolve runs both solvers on each instance that is not listed as open.
func measureSolve(ctx context.Context, b *bench) error {
	for _, in := range b.instances {
		if in.verdict == open {
			continue
		}
		r := newRow("solve", in)
		b.solveOnOneThread(ctx, r, in, "--threads", "1")
		if b.clingo != "" {
			r.Measures["clingo"] = b.timePeer(ctx, r, in)
			if r.Measures["clingo"].Verdict == found {
				b.confirm(ctx, r, "clingo's matching", holds, "verify", in.path, b.output())
			}
		} else if m, ok := b.results.earlier("solve", in.name, "clingo"); ok {
			r.Measures["clingo"] = m
		}
		r.compareVerdicts()
		if err := b.record(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// solveOnOneThread times spr, and confirms its answer. A none is found again with a proof,
// under the given flags.
func (b *bench) solveOnOneThread(ctx context.Context, r *row, in instance, proving ...string) {
	ours := b.timeSpr(ctx, r, b.limit, "solve", in.path, "--threads", "1")
	r.Measures["spr"] = ours
	if ours.Verdict == none {
		b.confirm(ctx, r, "spr's none", none, append([]string{"solve", in.path, "--proof", b.proof()}, proving...)...)
	}
	b.confirmAnswer(ctx, r, in, ours)
}

// confirmAnswer checks the matching in b.output(), or the proof in b.proof().
func (b *bench) confirmAnswer(ctx context.Context, r *row, in instance, m measure) {
	switch m.Verdict {
	case found:
		b.confirm(ctx, r, "spr's matching", holds, "verify", in.path, b.output())
	case none:
		b.confirm(ctx, r, "spr's proof", holds, "check", in.path, b.proof())
	}
}

// solvers names the measures whose verdicts must agree.
var solvers = []string{"spr", "two threads", "clingo", "release"}

// verdict returns what is known of a row's instance, or "".
func (r *row) verdict() string {
	if r.Listed == found || r.Listed == none {
		return r.Listed
	}
	for _, solver := range solvers {
		if m := r.Measures[solver]; m.decided() {
			return m.Verdict
		}
	}
	return ""
}

func (r *row) compareVerdicts() {
	for _, solver := range solvers {
		if m := r.Measures[solver]; m.decided() && m.Verdict != r.verdict() {
			r.faultf("%s says %s, against %s", solver, m.Verdict, r.verdict())
		}
	}
}

// A comparison sums up some rows of the section.
type comparison struct {
	rows, ours, theirs int // how many there are, and each solver decided
	// ratios holds clingo's time over spr's, where clingo takes a second or more.
	ratios  []float64
	slower  []string
	slowest measure // spr's
	memory  int64   // spr's greatest
}

func compare(rows []*row, include func(*row) bool) (c comparison) {
	for _, r := range rows {
		if !include(r) {
			continue
		}
		ours, theirs := r.Measures["spr"], r.Measures["clingo"]
		c.rows, c.memory = c.rows+1, max(c.memory, ours.Memory)
		if ours.Seconds > c.slowest.Seconds {
			c.slowest = ours
		}
		if ours.decided() {
			c.ours++
		}
		if theirs.decided() {
			c.theirs++
			if ours.Seconds > theirs.Seconds {
				c.slower = append(c.slower, r.Name)
			}
		}
		if theirs.Seconds >= 1 {
			c.ratios = append(c.ratios, theirs.Seconds/ours.Seconds)
		}
	}
	return c
}

const everyFamily = "all"

// familyOf returns a row's name without its numbers.
func familyOf(r *row) string { return strings.TrimRight(r.Name, "-0123456789") }

func familiesOf(rows []*row) (families []string) {
	for _, r := range rows {
		families = append(families, familyOf(r))
	}
	slices.Sort(families)
	return slices.Compact(families)
}

func renderSolve(out *report, rows []*row) {
	var table [][]string
	peer, apart := 0, false
	for _, r := range rows {
		ours := r.Measures["spr"]
		theirs, ran := r.Measures["clingo"]
		if ran {
			peer, apart = peer+1, apart || ours.Run != theirs.Run
		}
		table = append(table, []string{r.Name, r.outcome(), ours.time(), theirs.time(), ratio(theirs, ours), megabytes(ours.Memory), megabytes(theirs.Memory)})
	}
	out.table([]string{"instance", "verdict", "spr s", "clingo s", "ratio", "spr MB", "clingo MB"}, table)
	table = nil
	for _, family := range append(familiesOf(rows), everyFamily) {
		c := compare(rows, func(r *row) bool { return family == everyFamily || familyOf(r) == family })
		line := []string{family, fmt.Sprintf("%d of %d", c.ours, c.rows), c.slowest.time(), megabytes(c.memory), "-", "-", "-", "-"}
		if peer > 0 {
			copy(line[4:], []string{strconv.Itoa(c.theirs), strconv.Itoa(len(c.ratios)), figure(geometricMean(c.ratios)), listed(c.slower)})
		}
		table = append(table, line)
	}
	out.table([]string{"family", "spr decides", "slowest s", "peak MB", "clingo decides", "clingo takes 1 s or more", "geometric mean ratio over those", "spr is slower on"}, table)
	out.say("A ratio is clingo's time over spr's. A time-out of either counts as the limit.")
	if peer > 0 && peer < len(rows) {
		out.say("clingo ran on only %d of these %d rows.", peer, len(rows))
	}
	if apart {
		out.say("Some of clingo's times are from another run than spr's.")
	}
}

// outcome is a row's verdict for a table.
func (r *row) outcome() string {
	switch {
	case len(r.Faults) > 0:
		return "FAULT"
	case r.verdict() == "":
		return unknown
	}
	return r.verdict()
}

// ourOutcome is like outcome, but leaves out what others know.
func (r *row) ourOutcome() string {
	if len(r.Faults) == 0 && !r.Measures["spr"].decided() {
		return unknown
	}
	return r.outcome()
}
