package main

import (
	"context"
	"os"

	"github.com/sprsearch/sprsearch/internal/link"
)

// measureUplink refutes an instance, with a proof, on one thread that sends through a
// throttling proxy. The first run has no throttle.
func measureUplink(ctx context.Context, b *bench) error {
	in, err := b.named("grants-80-2") // its proof has several segments
	if err != nil {
		return err
	}
	r := newRow("uplink", in)
	var table [][]string
	var direct float64
	for _, megabits := range []float64{0, 5, 0.4} {
		rate := megabits * 1e6 / 8
		seconds, sent, size, err := b.refuteThrough(ctx, r, in, int64(rate))
		if err != nil {
			return err
		}
		cells := []string{"direct", figure(seconds), megabytes(size), figure(float64(sent) / float64(size)), "", ""}
		if megabits == 0 {
			direct = seconds
		} else {
			transfer := float64(size) / rate
			cells[0], cells[4], cells[5] = figure(megabits)+" Mbit/s", figure(transfer), figure((seconds-direct)/transfer)
		}
		table = append(table, cells)
	}
	return b.recordTable(ctx, r, []string{"uplink", "s", "proof MB", "sent / proof", "transfer s", "(s - direct) / transfer"}, table)
}

func (b *bench) refuteThrough(ctx context.Context, r *row, in instance, rate int64) (seconds float64, sent, size int64, err error) {
	d, err := b.deploy(ctx)
	if err != nil {
		return 0, 0, 0, err
	}
	defer d.stop()
	l, err := link.Start(d.server, rate)
	if err != nil {
		return 0, 0, 0, err
	}
	defer l.Close()
	if _, err := d.hire(ctx, l.Address(), "--threads", "1"); err != nil {
		return 0, 0, 0, err
	}
	if err := d.awaitWorker(ctx); err != nil {
		return 0, 0, 0, err
	}
	m, err := b.once(ctx, b.checkLimit(), b.output(), nil, b.spr, "solve", in.path, "--proof", b.proof(), "--server", d.server, "--json")
	sent = l.Sent()
	if err != nil {
		return 0, 0, 0, err
	}
	b.confirm(ctx, r, "its proof", holds, "check", in.path, b.proof())
	file, err := os.Stat(b.proof())
	if err != nil {
		return 0, 0, 0, err
	}
	return m.Seconds, sent, file.Size(), os.Remove(b.proof())
}
