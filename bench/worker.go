package main

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// memorySamples is how often a worker's memory is read.
const memorySamples = 10

// measureMemory starts a coordinator and a worker on loopback, and gives them an
// instance that outlasts the time.
func measureMemory(ctx context.Context, b *bench) error {
	in, err := b.shuffled(ctx, "grants-110", "--family", "grants-80", "--students", "110", "--projects", "55")
	if err != nil {
		return err
	}
	d, err := b.deploy(ctx)
	if err != nil {
		return err
	}
	defer d.stop()
	pid, err := d.hire(ctx, d.server)
	if err != nil {
		return err
	}
	busy, stop := context.WithCancel(ctx)
	defer stop()
	ended := make(chan error, 1)
	go func() {
		defer stop()
		_, err := b.once(busy, 2*b.memoryFor, b.output(), nil, b.spr, "solve", in.path, "--server", d.server, "--json")
		ended <- err
	}()
	r := newRow("memory", in)
	err = b.watch(busy, r, pid)
	stop()
	failure := <-ended
	if err != nil || failure != nil && !errors.Is(failure, context.Canceled) {
		return errors.Join(err, failure)
	}
	return b.record(ctx, r)
}

// watch samples a process until the time is up, or the work runs out.
func (b *bench) watch(ctx context.Context, r *row, pid int) error {
	start := time.Now()
	for i := 1; i <= memorySamples; i++ {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Until(start.Add(b.memoryFor * time.Duration(i) / memorySamples))):
		}
		for key, field := range map[string]string{"now": "VmRSS", "peak": "VmHWM"} {
			bytes, err := resident(pid, field)
			if err != nil {
				return err
			}
			r.Measures[sampleKey(i, key)] = measure{Seconds: time.Since(start).Seconds(), Memory: bytes, Run: len(b.results.Runs) - 1}
		}
	}
	return nil
}

func sampleKey(i int, key string) string { return fmt.Sprintf("%02d %s", i, key) }

func renderMemory(out *report, rows []*row) {
	r := rows[0]
	var table [][]string
	for i := 1; i <= len(r.Measures)/2; i++ {
		now := r.Measures[sampleKey(i, "now")]
		table = append(table, []string{figure(now.Seconds), megabytes(now.Memory), megabytes(r.Measures[sampleKey(i, "peak")].Memory)})
	}
	out.table([]string{"after s", "resident MB", "peak MB"}, table)
	out.say("One worker, on every core, searching %s.", r.Name)
	if len(table) < memorySamples {
		out.say("It decided the instance before the time was up.")
	}
}
