package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// memorySamples is how often a worker's memory is read.
const memorySamples = 10

// measureMemory starts a coordinator and a worker on loopback, and gives them the
// open instances in turn, the undecided first, until the time is up.
func measureMemory(ctx context.Context, b *bench) error {
	instances := b.openInstances()
	if len(instances) == 0 {
		return errors.New("the folder has no open instance")
	}
	decided := func(in instance) int {
		if m, _ := b.results.earlier("open", in.name, "spr"); m.decided() {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(instances, func(x, y instance) int { return decided(x) - decided(y) })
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
	worked := make(chan []string, 1)
	var failure error
	go func() {
		defer stop()
		var names []string
		for _, in := range instances {
			names = append(names, in.name)
			if _, failure = b.once(busy, 2*b.memoryFor, b.output(), nil, b.spr, "solve", in.path, "--server", d.server, "--json"); failure != nil {
				break
			}
		}
		worked <- names
	}()
	r := newRow("memory", instance{name: "worker"})
	err = b.watch(busy, r, pid)
	stop()
	r.Name = strings.Join(<-worked, ", ")
	if err != nil || failure != nil && !errors.Is(failure, context.Canceled) {
		return errors.Join(err, failure)
	}
	b.results.Rows = slices.DeleteFunc(b.results.Rows, func(old *row) bool { return old.Section == r.Section })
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
		out.say("It ran out of open instances before the time was up.")
	}
}
