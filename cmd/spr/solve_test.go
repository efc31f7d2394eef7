package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

type printedAnswer struct {
	Verdict   search.Verdict
	Solutions []json.RawMessage
	text      string
}

// parseAnswer requires out to be one JSON object whose verdict goes with code.
func parseAnswer(t *testing.T, out string, code exitCode) printedAnswer {
	t.Helper()
	a := printedAnswer{text: out}
	want := map[search.Verdict]exitCode{"found": 0, "holds": 0, "none": 1, "fails": 1, "unknown": 3}
	if err := json.Unmarshal([]byte(out), &a); err != nil || a.Verdict == "" || want[a.Verdict] != code {
		t.Fatalf("exit %d with %.2000s (%v)", code, out, err)
	}
	return a
}

// ask runs a command with --json and the instance on standard input.
func ask(t *testing.T, instance, command string, args ...string) printedAnswer {
	t.Helper()
	out, stderr, code := runSpr(t.Context(), instance, append([]string{command, "-", "--json"}, args...)...)
	if code == exitFault {
		t.Fatal(stderr)
	}
	return parseAnswer(t, out, code)
}

func TestTinyCasesEndToEnd(t *testing.T) {
	for i, c := range oracle.Cases() {
		if testing.Short() && i%10 != 0 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			instance, proof := string(c.JSON), filepath.Join(t.TempDir(), "proof")
			seated := func(result string) spr.Matching {
				sol, _, err := c.Instance.ReadSolution(strings.NewReader(result), "output")
				if err != nil || !oracle.New(c.Instance).Seated(sol) {
					t.Fatalf("%s is not seated (%v)", result, err)
				}
				return sol.Matching
			}
			for _, threads := range []string{"1", "2", "8"} {
				a := ask(t, instance, "solve", "--threads", threads, "--proof", proof)
				if len(c.Stable) > 0 {
					m := seated(a.text)
					if a.Verdict != search.Found || !slices.ContainsFunc(c.Stable, func(x spr.Matching) bool { return slices.Equal(x, m) }) {
						t.Fatalf("%s threads: %s is not among %v", threads, a.text, c.Stable)
					}
					continue
				}
				if checked := ask(t, instance, "check", proof, "--threads", threads); a.Verdict != search.None || checked.Verdict != search.Holds {
					t.Fatalf("%s threads: %s, and the check says %s", threads, a.text, checked.text)
				}
				must(t, os.Remove(proof))
			}
			goal, want := search.Stable, c.Stable
			if i%4 == 0 {
				goal, want = search.StablePareto, c.StablePareto
			}
			var all []spr.Matching
			for _, result := range ask(t, instance, "solve", "--all", "--goal", string(goal), "--threads", fmt.Sprint(1+i%3)).Solutions {
				all = append(all, seated(string(result)))
			}
			if !slices.EqualFunc(oracle.Sorted(all), oracle.Sorted(slices.Clone(want)), slices.Equal) {
				t.Errorf("--all --goal %s lists %v, want %v", goal, all, want)
			}
		})
	}
}

// pairs returns an instance with 2^n stable matchings: in each of n pairs, either
// the two students or the two projects get their way.
func pairs(n int) string {
	var spec spr.Spec
	for i := range 2 * n {
		own, other := fmt.Sprint(i), fmt.Sprint(i^1)
		spec.Students = append(spec.Students, spr.Student{Name: own, Prefers: []string{own, other}})
		spec.Projects = append(spec.Projects, spr.Project{Name: own, Prefers: []string{other, own}})
		spec.Resources = append(spec.Resources, spr.Resource{Name: own, Capacity: 1, Compatible: []string{own}})
	}
	var b strings.Builder
	_ = spec.WriteJSON(&b) // a Builder takes anything
	return b.String()
}

func generated(t *testing.T, args ...string) string {
	t.Helper()
	instance, stderr, code := runSpr(t.Context(), "", append([]string{"generate"}, args...)...)
	if code != exitYes {
		t.Fatal(stderr)
	}
	return instance
}

func TestOneThreadAndOneSeedRepeat(t *testing.T) {
	t.Parallel()
	stats := regexp.MustCompile(`(?m)^  "stats": .*$`)
	for i, c := range []struct{ instance, flag string }{
		{generated(t, "--family", "labs-60", "--seed", "2"), "--goal=stable"},
		{generated(t, "--family", "rooms-70", "--seed", "2"), "--goal=stable"},
		{generated(t, "--family", "rooms-70", "--seed", "1"), "--goal=pareto"},
		{pairs(7), "--all"},
	} {
		var first string
		for run := range 3 {
			args, proof := []string{c.flag, "--threads", "1", "--seed", "7"}, filepath.Join(t.TempDir(), "proof")
			if c.flag == "--goal=stable" {
				args = append(args, "--proof", proof)
			}
			a := ask(t, c.instance, "solve", args...)
			got := stats.ReplaceAllString(a.text, "")
			if a.Verdict == search.None {
				got += readFile(t, proof)
			}
			if run == 0 {
				first = got
			} else if got != first {
				t.Errorf("case %d gave\n%.2000q\nand then\n%.2000q", i, first, got)
			}
		}
	}
}

// The listing cannot end by itself, so its first line also shows that it streams.
func TestSignalsGiveUnknown(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("cannot signal one process")
	}
	t.Parallel()
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		cmd := exec.CommandContext(t.Context(), "spr", "solve", "-", "--all", "--json", "--threads", "2")
		cmd.Stdin = strings.NewReader(pairs(60))
		pipe, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		stdout := bufio.NewReader(pipe)
		_, err = stdout.Peek(100)
		must(t, err)
		must(t, cmd.Process.Signal(signal))
		out, err := io.ReadAll(stdout)
		must(t, err)
		_ = cmd.Wait() // its exit code is checked next
		if a := parseAnswer(t, string(out), exitCode(cmd.ProcessState.ExitCode())); a.Verdict != search.Unknown || len(a.Solutions) == 0 {
			t.Errorf("%v: %s with %d solutions", signal, a.Verdict, len(a.Solutions))
		}
	}
}

func TestStopWhileWaitingForInput(t *testing.T) {
	stdin, keyboard := io.Pipe()
	defer func() { _ = keyboard.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = keyboard.Write([]byte("{")) // returns once the command is reading
		cancel()
	}()
	var out strings.Builder
	code := run(ctx, newConsole(stdin, &out, io.Discard), []string{"solve", "-", "--json"})
	if a := parseAnswer(t, out.String(), code); a.Verdict != search.Unknown {
		t.Error(a.text)
	}
}

func TestHundredThousandStudents(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	t.Parallel()
	out, stderr, code := runSpr(t.Context(), generated(t, "--family", "classical-100000"), "solve", "-")
	if code != exitYes || !strings.Contains(out, " of 100,000 students.\n") || strings.Count(out, "\n") < 101_000 {
		t.Errorf("exit %d: %.200s%s", code, out, stderr)
	}
}

func BenchmarkPrintAnswer(b *testing.B) {
	in, _, err := spr.ReadInstance(strings.NewReader(pairs(50_000)), "pairs")
	must(b, err)
	a := search.Answer{Verdict: search.Found}
	for i := range in.Students() {
		a.Matching, a.Allocation = append(a.Matching, i), append(a.Allocation, i)
	}
	for _, json := range []bool{false, true} {
		b.Run(fmt.Sprint("json=", json), func(b *testing.B) {
			c := newConsole(nil, io.Discard, io.Discard)
			c.json = json
			for b.Loop() {
				must(b, c.printAnswer(search.Question{Kind: search.Stable, Instance: in}, a, nil))
			}
		})
	}
}

// testdata/v1 was written by the first release, and must never be regenerated.
func TestResultOfVersion1StillOpens(t *testing.T) {
	if a := ask(t, readFile(t, "testdata/v1/instance.json"), "verify", "testdata/v1/result.json"); a.Verdict != search.Holds {
		t.Error(a.text)
	}
}
