package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

// A deployment is a coordinator with a store of its own on loopback, and its workers.
type deployment struct {
	*bench
	server, store string
	coordinator   *exec.Cmd
	workers       []*exec.Cmd
}

// freeAddress returns a port on loopback that nothing listens on.
func freeAddress() (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return l.Addr().String(), l.Close()
}

func (b *bench) deploy(ctx context.Context, flags ...string) (*deployment, error) {
	server, err := freeAddress()
	if err != nil {
		return nil, err
	}
	d := &deployment{bench: b, server: server}
	d.store, err = os.MkdirTemp(b.scratch, "store")
	if err != nil {
		return nil, err
	}
	return d, d.restart(ctx, flags...)
}

// restart kills the coordinator, if there is one, and starts another on its store.
func (d *deployment) restart(ctx context.Context, flags ...string) error {
	kill(d.coordinator)
	d.coordinator = command(ctx, d.spr, append([]string{"coordinator", "--listen", d.server, "--store", d.store}, flags...)...)
	return d.coordinator.Start()
}

// hire starts a worker that connects to an address, and returns its process ID.
func (d *deployment) hire(ctx context.Context, address string, flags ...string) (pid int, err error) {
	cmd := command(ctx, d.spr, append([]string{"worker", "--server", address}, flags...)...)
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	d.workers = append(d.workers, cmd)
	return cmd.Process.Pid, nil
}

func (d *deployment) stop() {
	kill(append(d.workers, d.coordinator)...)
	_ = os.RemoveAll(d.store)
}

func kill(processes ...*exec.Cmd) {
	for _, cmd := range processes {
		if cmd != nil && cmd.Process != nil {
			_, _ = cmd.Process.Kill(), cmd.Wait()
		}
	}
}

// A reply is what the benchmarks read of a command's JSON.
type reply struct {
	Job, Verdict string
	Stats        struct {
		Seconds float64
		Work    uint64
	}
}

// ask runs a command against the cluster.
func (d *deployment) ask(ctx context.Context, args ...string) (r reply, err error) {
	out, exit := command(ctx, d.spr, append(args, "--server", d.server, "--json")...).Output()
	if err := json.Unmarshal(out, &r); err != nil || r.Job == "" && r.Verdict == "" {
		return r, fmt.Errorf("spr %s: %w: %s", args[0], errors.Join(exit, err), out)
	}
	return r, nil
}

// awaitWorker returns once the cluster has answered a question.
func (d *deployment) awaitWorker(ctx context.Context) error {
	_, err := d.ask(ctx, "solve", "examples/no-stable.json")
	return err
}

// resident returns a field of a process's memory, such as VmRSS, in bytes.
func resident(pid int, field string) (int64, error) {
	kB, err := strconv.ParseInt(strings.TrimSuffix(procField(fmt.Sprintf("/proc/%d/status", pid), field), " kB"), 10, 64)
	if err != nil {
		return 0, errors.New("the process has ended, or this system has no /proc")
	}
	return kB << 10, nil
}

// named returns one of the instances.
func (b *bench) named(name string) (instance, error) {
	i := slices.IndexFunc(b.instances, func(in instance) bool { return in.name == name })
	if i < 0 {
		return instance{}, fmt.Errorf("it needs the instance %s", name)
	}
	return b.instances[i], nil
}

// recordTable keeps a table as the one row of a section.
func (b *bench) recordTable(ctx context.Context, r *row, header []string, table [][]string) error {
	var out report
	out.table(header, table)
	r.Output = strings.TrimSpace(out.String())
	return b.record(ctx, r)
}

func renderTables(out *report, rows []*row) {
	for _, r := range rows {
		out.say("%s:\n\n%s", r.Name, r.Output)
	}
}
