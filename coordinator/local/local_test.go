package local

import (
	"context"
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

func prepared(p search.Problem) protocol.Prepared {
	return protocol.Prepared{Question: search.Question{Kind: "toy"}, Problem: p}
}

func TestVerdicts(t *testing.T) {
	for _, threads := range []int{1, 2, 8} {
		for _, targets := range [][]int{nil, {1000}} {
			answer, status, err := solve(t.Context(), prepared(&toy.Problem{Bits: 10, Targets: targets, Budget: 40}), Options{Threads: threads})
			if err != nil {
				t.Fatal(err)
			}
			if targets == nil && (answer.Verdict != search.None || status.Share != 1 || status.Open != 0) ||
				!slices.Equal(answer.Matching, targets) {
				t.Errorf("%d threads, targets %v: got %+v, %+v", threads, targets, answer, status)
			}
		}
	}
}

func TestSolutionsAreStreamedOnceEach(t *testing.T) {
	// The padding makes a report, a ledger record and an update each outgrow NATS.
	for _, padding := range []int{0, 3 << 20} {
		p := &toy.Problem{Bits: 8, Targets: []int{0, 3, 200, 255}, All: true, Budget: 70, Padding: padding}
		var streamed []spr.Solution
		answer, _, err := solve(t.Context(), prepared(p), Options{Threads: 3, Solution: func(s spr.Solution) { streamed = append(streamed, s) }})
		if err != nil || !slices.Equal(toy.Numbers(streamed...), p.Targets) || !reflect.DeepEqual(streamed, answer.Solutions) {
			t.Errorf("padding %d: streamed %v, answer %+v, error %v", padding, streamed, answer, err)
		}
	}
}

func TestOneThreadTakesUnitsDepthFirst(t *testing.T) {
	var units []search.Unit
	p := toy.Tamper(&toy.Problem{Bits: 4, Budget: 4}, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		units = append(units, append(search.Unit{}, task.Unit...))
		return honest.Run(ctx, task)
	})
	if _, _, err := solve(t.Context(), prepared(p), Options{Threads: 1}); err != nil {
		t.Fatal(err)
	}
	want := []search.Unit{{}, {1}, {1, 2, 3}, {1, 2, -3}, {1, -2}, {-1}, {-1, 2, 3}, {-1, 2, -3}, {-1, -2}}
	if !reflect.DeepEqual(units, want) {
		t.Errorf("units %v, want %v", units, want)
	}
}

func TestIdleThreadsCauseSplits(t *testing.T) {
	const threads = 4
	var running atomic.Int64
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := toy.Tamper(&toy.Problem{Bits: 60, Budget: 1 << 62}, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		defer running.Add(-1)
		if running.Add(1) == threads {
			cancel()
		}
		return honest.Run(ctx, task)
	})
	answer, status, err := solve(ctx, prepared(p), Options{Threads: threads})
	if err != nil || answer.Verdict != search.Unknown || status.Open < threads {
		t.Errorf("got %+v, %+v, %v", answer, status, err)
	}
}

func TestStoreResumes(t *testing.T) {
	options := Options{Threads: 1, Store: t.TempDir()}
	closed, stopAt := 0, 5
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	targets := []int{0, 63}
	p := toy.Tamper(&toy.Problem{Bits: 6, Budget: 1, Targets: targets, All: true}, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		if closed == stopAt {
			cancel()
			<-ctx.Done()
		}
		out, err := honest.Run(ctx, task)
		if out.Closed {
			closed++
		}
		return out, err
	})
	answer, status, err := solve(ctx, prepared(p), options)
	if err != nil || answer.Verdict != search.Unknown || status.Closed != 5 {
		t.Fatalf("stopped: got %+v, %+v, %v", answer, status, err)
	}
	stopAt = -1
	for range 2 { // the second time, the answer is in the store
		answer, _, err = solve(t.Context(), prepared(p), options)
		if err != nil || !slices.Equal(toy.Numbers(answer.Solutions...), targets) || answer.Verdict != search.Found || closed != 64 {
			t.Errorf("resumed: got %+v, %v after closing %d units of 64", answer, err, closed)
		}
	}
}

func TestFaultsAreErrors(t *testing.T) {
	for want, run := range map[string]func() (search.Outcome, error){
		"out of order":      func() (search.Outcome, error) { return search.Outcome{}, errors.New("out of order") },
		"internal fault":    func() (search.Outcome, error) { panic("oops") },
		"certificate fails": func() (search.Outcome, error) { return search.Outcome{Findings: []search.Finding{{1}}}, nil },
		"neither closed":    func() (search.Outcome, error) { return search.Outcome{}, nil },
		"no negation":       func() (search.Outcome, error) { return search.Outcome{Split: search.Split{0}}, nil },
	} {
		p := toy.Tamper(&toy.Problem{}, func(context.Context, search.Task, search.Searcher) (search.Outcome, error) { return run() })
		if answer, _, err := solve(t.Context(), prepared(p), Options{Threads: 2}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %+v, %v", want, answer, err)
		}
	}
}

func TestNothingIsLeftBehind(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	if _, _, err := solve(t.Context(), prepared(&toy.Problem{Bits: 3}), Options{}); err != nil {
		t.Fatal(err)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

// BenchmarkOverhead times the cluster around a search that takes no time.
func BenchmarkOverhead(b *testing.B) {
	for b.Loop() {
		if _, _, err := solve(b.Context(), prepared(&toy.Problem{Targets: []int{0}}), Options{Threads: 1}); err != nil {
			b.Fatal(err)
		}
	}
}
