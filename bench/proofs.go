package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
)

// longRefutation is the least solving time, in seconds, of the rows in the means.
const longRefutation = 0.5

var proofThreads = []string{"1", "8"}

// measureProofs solves without a proof and with one, and checks it, on as many
// threads each time. It takes every instance that is known to have no stable
// matching, from answers.csv or from an earlier section, or is not known at all.
func measureProofs(ctx context.Context, b *bench) error {
	for _, in := range b.instances {
		solved, tried := b.results.earlier("solve", in.name, "spr")
		if in.verdict != none && solved.Verdict != none && (in.verdict != "" || tried) {
			continue
		}
		r := newRow("proofs", in)
		for _, threads := range proofThreads {
			args := []string{"solve", in.path, "--threads", threads}
			plain := b.timeSpr(ctx, r, b.limit, args...)
			if plain.Verdict == found && (in.verdict == none || len(r.Measures) > 0) {
				r.faultf("spr says found on %s threads, against none", threads)
			}
			if plain.Verdict != none {
				continue
			}
			logged := b.timeSpr(ctx, r, b.checkLimit(), append(args, "--proof", b.proof())...)
			if info, err := os.Stat(b.proof()); err == nil {
				logged.Bytes = info.Size()
			}
			checked := b.timeSpr(ctx, r, b.checkLimit(), "check", in.path, b.proof(), "--threads", threads)
			if logged.Verdict != none || checked.Verdict != holds {
				r.faultf("on %s threads, spr solve --proof says %s and spr check says %s", threads, logged.Verdict, checked.Verdict)
			}
			r.Measures["solve "+threads], r.Measures["log "+threads], r.Measures["check "+threads] = plain, logged, checked
		}
		if len(r.Measures)+len(r.Faults) == 0 && in.verdict != none {
			continue
		}
		if err := b.record(ctx, r); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func renderProofs(out *report, rows []*row) {
	var table, summary [][]string
	for _, threads := range proofThreads {
		var logging, checking []float64
		passed, largest := 0, int64(0)
		for _, r := range rows {
			plain, logged, checked := r.Measures["solve "+threads], r.Measures["log "+threads], r.Measures["check "+threads]
			table = append(table, []string{r.Name, threads, plain.time(), logged.time(), ratio(logged, plain), checked.time(), ratio(checked, plain), kilobytes(logged.Bytes)})
			if checked.Verdict != holds {
				continue
			}
			passed, largest = passed+1, max(largest, logged.Bytes)
			if plain.Seconds >= longRefutation {
				logging, checking = append(logging, logged.Seconds/plain.Seconds), append(checking, checked.Seconds/plain.Seconds)
			}
		}
		summary = append(summary, []string{threads, fmt.Sprintf("%d of %d", passed, len(rows)), strconv.Itoa(len(logging)),
			figure(geometricMean(logging)), figure(geometricMean(checking)), kilobytes(largest)})
	}
	out.table([]string{"instance", "threads", "solve s", "with proof s", "ratio", "check s", "check / solve", "proof kB"}, table)
	out.table([]string{"threads", "refuted and checked", "take 0.5 s or more", "with proof / solve", "check / solve", "largest proof kB"}, summary)
	out.say("The two ratios are geometric means over the refutations that take 0.5 s or more.")
}
