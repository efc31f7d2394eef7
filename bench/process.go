package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

//go:embed stable.lp
var peerProgram []byte

// repeatWithin is how long the repeats of a run may take together.
const repeatWithin = 3 * time.Second

// The scratch files.
func (b *bench) output() string      { return filepath.Join(b.scratch, "output.json") }
func (b *bench) proof() string       { return filepath.Join(b.scratch, "none.proof") }
func (b *bench) checkOutput() string { return filepath.Join(b.scratch, "check.json") }

// command leaves out the variables that would send spr to a cluster.
func command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "NATS_") })
	return cmd
}

// once runs a program that prints a verdict in JSON to the file out, and times it
// from start to exit. At the limit it is killed, and the verdict is unknown.
func (b *bench) once(ctx context.Context, limit time.Duration, out string, env []string, program string, args ...string) (measure, error) {
	m := measure{Verdict: unknown, Seconds: limit.Seconds(), Run: len(b.results.Runs) - 1}
	file, err := os.Create(out)
	if err != nil {
		return m, err
	}
	defer func() { _ = file.Close() }()
	timed, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	var stderr strings.Builder
	cmd := command(timed, program, args...)
	cmd.Env, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = append(cmd.Env, env...), file, &stderr, time.Second
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return m, err
	}
	exit := cmd.Wait() // the verdict says more than the exit status
	elapsed := time.Since(start)
	m.Memory = peakMemory(cmd.ProcessState)
	if timed.Err() != nil {
		return m, ctx.Err()
	}
	verdict, err := readVerdict(io.NewSectionReader(file, 0, 1<<62))
	if err != nil {
		return m, fmt.Errorf("%s %s: %w: %s", filepath.Base(program), args[0], errors.Join(exit, err), strings.TrimSpace(stderr.String()))
	}
	m.Verdict = verdict
	if m.decided() {
		m.Seconds = elapsed.Seconds()
	}
	return m, nil
}

// readVerdict reads no further than the verdict, which both solvers print first.
// This process must stay small: Linux counts its peak memory as a child's least.
func readVerdict(r io.Reader) (string, error) {
	d := json.NewDecoder(r)
	var tokens [3]json.Token
	for i := range tokens {
		tokens[i], _ = d.Token()
	}
	if verdict, ok := tokens[2].(string); ok && tokens[1] == "verdict" {
		return verdict, nil
	}
	return "", errors.New("no verdict was printed")
}

// repeat takes a measure several times if it is short, and returns the median
// time with the greatest memory. What goes wrong becomes a fault of the row.
func (b *bench) repeat(r *row, take func() (measure, error)) measure {
	var times []float64
	var m measure
	for total := 0.0; len(times) < max(b.repeats, 1) && (total < repeatWithin.Seconds() || len(times)%2 == 0); {
		next, err := take()
		if err != nil {
			r.faultf("%v", err)
		}
		if !next.decided() {
			return next
		}
		if m.decided() && next.Verdict != m.Verdict {
			r.faultf("the verdict was %s, and then %s", m.Verdict, next.Verdict)
		}
		next.Memory = max(next.Memory, m.Memory)
		m, times, total = next, append(times, next.Seconds), total+next.Seconds
	}
	m.Seconds = median(times)
	return m
}

// timeSpr measures a command of spr, and leaves what it printed in b.output().
func (b *bench) timeSpr(ctx context.Context, r *row, limit time.Duration, args ...string) measure {
	return b.repeat(r, func() (measure, error) {
		return b.once(ctx, limit, b.output(), nil, b.spr, append(args, "--json")...)
	})
}

// timePeer is timeSpr for clingo.
func (b *bench) timePeer(ctx context.Context, r *row, in instance) measure {
	program := filepath.Join(b.scratch, "stable.lp")
	return b.repeat(r, func() (measure, error) {
		if err := os.WriteFile(program, peerProgram, 0o666); err != nil {
			return measure{}, err
		}
		return b.once(ctx, b.limit, b.output(), []string{"INSTANCE=" + in.path}, b.clingo, "--outf=3", "-W", "none", program)
	})
}

// checkLimit is the time for a command that confirms an answer. It is generous,
// since running out of it is a fault.
func (b *bench) checkLimit() time.Duration { return 10 * max(b.limit, b.openLimit) }

// confirm runs a command of spr once, and makes a fault of any verdict but want.
func (b *bench) confirm(ctx context.Context, r *row, what, want string, args ...string) {
	m, err := b.once(ctx, b.checkLimit(), b.checkOutput(), nil, b.spr, append(args, "--json")...)
	if err != nil {
		r.faultf("%s: %v", what, err)
	} else if m.Verdict != want {
		r.faultf("%s: spr %s says %s", what, args[0], m.Verdict)
	}
}
