package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"time"
)

// measureResume runs refutations on one thread with a store: to the end; stopped at two
// thirds of that time, and resumed; and killed then, and resumed.
func measureResume(ctx context.Context, b *bench) error {
	return b.eachLongRefutation(ctx, "resume", func(r *row, in instance, seed int) error {
		for _, c := range []struct {
			name   string
			signal os.Signal
		}{{"whole", nil}, {"stopped", os.Interrupt}, {"killed", os.Kill}} {
			store, err := os.MkdirTemp(b.scratch, "store")
			if err != nil {
				return err
			}
			args := []string{"solve", in.path, "--seed", strconv.Itoa(seed), "--threads", "1", "--store", store, "--json"}
			var before measure
			if c.signal != nil {
				after := time.Duration(r.Measures["whole"].Seconds * 2 / 3 * float64(time.Second))
				before, err = b.runUntil(ctx, after, c.signal, args)
				if err != nil {
					return err
				}
			}
			m, err := b.runUntil(ctx, b.checkLimit(), os.Kill, args)
			if err != nil {
				return err
			}
			m.Seconds += before.Seconds // its work is the job's, and so has that already
			r.Measures[c.name] = m
		}
		return nil
	})
}

// runUntil runs spr, and sends it a signal if it lasts so long.
func (b *bench) runUntil(ctx context.Context, limit time.Duration, signal os.Signal, args []string) (measure, error) {
	timed, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	cmd, start := command(timed, b.spr, args...), time.Now()
	cmd.Cancel = func() error { return cmd.Process.Signal(signal) }
	out, exit := cmd.Output()
	answer := reply{Verdict: unknown}
	if err := json.Unmarshal(out, &answer); err != nil && timed.Err() == nil {
		return measure{}, fmt.Errorf("spr %s: %w: %s", args[0], exit, out)
	}
	return measure{Verdict: answer.Verdict, Seconds: time.Since(start).Seconds(), Work: answer.Stats.Work}, ctx.Err()
}

func renderResume(out *report, rows []*row) {
	var table [][]string
	var works, stops, kills []float64
	for _, r := range rows {
		whole, stopped, killed := r.Measures["whole"], r.Measures["stopped"], r.Measures["killed"]
		work := float64(stopped.Work) / float64(whole.Work)
		works, stops, kills = append(works, work), append(stops, stopped.Seconds/whole.Seconds), append(kills, killed.Seconds/whole.Seconds)
		table = append(table, []string{r.Name, whole.time(), figure(work), ratio(stopped, whole), ratio(killed, whole), fmt.Sprintf("%+.1f", killed.Seconds-whole.Seconds)})
	}
	means := []string{"geometric mean", "", figure(geometricMean(works)), figure(geometricMean(stops)), figure(geometricMean(kills)), ""}
	out.table([]string{"instance", "uninterrupted s", "stopped: work over that", "time over that", "killed: time over that", "extra s"}, append(table, means))
	out.say("Each search is on one thread with a store, and is interrupted at two thirds of its time. The figures add up both runs.")
}
