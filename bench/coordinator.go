package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// measureCertifying watches a certifying coordinator's memory while 64 threads search
// three jobs that outlast it.
func measureCertifying(ctx context.Context, b *bench) error {
	const samples = 8
	in, err := b.named("grants-80-1")
	if err != nil {
		return err
	}
	monitor, err := freeAddress()
	if err != nil {
		return err
	}
	d, err := b.deploy(ctx, "--certify", "--certify-memory", b.certifyMemory, "--metrics", monitor)
	if err != nil {
		return err
	}
	defer d.stop()
	if _, err := d.hire(ctx, d.server, "--threads", "64"); err != nil {
		return err
	}
	if err := d.awaitWorker(ctx); err != nil {
		return err
	}
	for seed := range 3 {
		if _, err := d.ask(ctx, "solve", in.path, "--seed", fmt.Sprint(seed), "--detach"); err != nil {
			return err
		}
	}
	var table [][]string
	start := time.Now()
	for i := range samples {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Until(start.Add(b.certifyFor * time.Duration(i+1) / samples))):
		}
		figures, errFigures := metrics(monitor)
		memory, errMemory := d.coordinatorMemory()
		if err := errors.Join(errFigures, errMemory); err != nil {
			return err
		}
		table = append(table, append([]string{
			figure(time.Since(start).Seconds()), fmt.Sprint(figures["spr_jobs_unfinished"]),
			fmt.Sprint(figures["spr_units_closed_total"]), megabytes(figures["spr_replay_bytes"]),
		}, memory...))
	}
	r := newRow("certifying", instance{name: fmt.Sprintf("With its own server and --certify-memory %s, while 64 threads search three jobs of %s", b.certifyMemory, in.name)})
	return b.recordTable(ctx, r, []string{"after s", "jobs", "units closed", "replays MB", "resident MB", "peak MB"}, table)
}

// metrics reads a coordinator's figures by name.
func metrics(address string) (map[string]int64, error) {
	response, err := http.Get("http://" + address + "/metrics")
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(response.Body)
	figures := map[string]int64{}
	for line := range strings.Lines(string(body)) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		if number, err := strconv.ParseInt(value, 10, 64); err == nil {
			figures[name] = number
		}
	}
	return figures, errors.Join(err, response.Body.Close())
}

// coordinatorMemory returns its resident megabytes, now and at their peak.
func (d *deployment) coordinatorMemory() ([]string, error) {
	now, errNow := resident(d.coordinator.Process.Pid, "VmRSS")
	peak, errPeak := resident(d.coordinator.Process.Pid, "VmHWM")
	return []string{megabytes(now), megabytes(peak)}, errors.Join(errNow, errPeak)
}

// measureArchive fills a store with 1,000 ended jobs that list matchings, three of them
// long. It reads the coordinator's memory as the store fills, after a restart, and as
// every job is read back.
func measureArchive(ctx context.Context, b *bench) error {
	const jobs, long = 1000, 3
	few, errFew := swaps(20)
	many, errMany := swaps(500)
	d, err := b.deploy(ctx)
	if err := errors.Join(errFew, errMany, err); err != nil {
		return err
	}
	defer d.stop()
	if _, err := d.hire(ctx, d.server, "--threads", "1"); err != nil {
		return err
	}
	conn, err := protocol.Dial(ctx, protocol.Config{URL: d.server, Wait: true})
	if err != nil {
		return err
	}
	defer conn.Close()
	client := coordinator.NewClient(conn)
	var table [][]string
	sample := func(when string) error {
		list, err := client.Jobs(ctx)
		var stored int64
		for _, job := range list {
			stored += job.Bytes
		}
		memory, errMemory := d.coordinatorMemory()
		table = append(table, append([]string{when, megabytes(stored)}, memory...))
		return errors.Join(err, errMemory)
	}
	askAll := func(verb string) error {
		for i := range jobs {
			q := search.Question{Kind: search.Stable, Instance: few, All: true, Max: 10, Seed: uint64(i)}
			if i < long {
				q.Instance, q.Max = many, 10_000
			}
			job, err := client.Submit(ctx, q, 0)
			if err == nil {
				_, _, err = client.Wait(ctx, job, coordinator.WaitOptions{})
			}
			if err == nil && (i+1)%(jobs/4) == 0 {
				err = sample(fmt.Sprint(i+1, " ", verb))
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	for _, step := range []func() error{
		func() error { return askAll("ended") },
		func() error { return d.restart(ctx) },
		func() error { return sample("restarted") },
		func() error { return askAll("read back") },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	r := newRow("archive", instance{name: "A coordinator with its own server"})
	return b.recordTable(ctx, r, []string{"jobs", "stored MB", "resident MB", "peak MB"}, table)
}

// swaps returns an instance with two stable matchings for each of so many pairs of
// students. Everyone's last choice is one project, so it is all one part.
func swaps(pairs int) (*spr.Instance, error) {
	spec := spr.Spec{Projects: []spr.Project{{Name: "last"}}, Resources: []spr.Resource{{Name: "last", Capacity: 1, Compatible: []string{"last"}}}}
	for i := range 2 * pairs {
		own, other := fmt.Sprint(i), fmt.Sprint(i^1)
		spec.Students = append(spec.Students, spr.Student{Name: own, Prefers: []string{own, other, "last"}})
		spec.Projects = append(spec.Projects, spr.Project{Name: own, Prefers: []string{other, own}})
		spec.Projects[0].Prefers = append(spec.Projects[0].Prefers, own)
		spec.Resources = append(spec.Resources, spr.Resource{Name: own, Capacity: 1, Compatible: []string{own}})
	}
	return spr.New(spec)
}
