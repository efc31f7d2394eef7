package ledger_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

func TestJobsShareWorkersEvenly(t *testing.T) {
	w := calm(t, ledger.Config{})
	w.addWorker("a", 24, steady)
	for i, want := range []int64{24, 12, 8} {
		w.submit(fmt.Sprint(i), toyJob(50), 0)
		w.wait(5 * time.Second)
		for _, status := range w.state.List(w.now) {
			if status.Workers < want-1 || status.Workers > want+1 {
				t.Errorf("with %d jobs, job %s has %d workers, want %d", i+1, status.Job, status.Workers, want)
			}
		}
	}
}

func TestJobsTakeTurnsOnOneWorker(t *testing.T) {
	w := calm(t, ledger.Config{})
	w.addWorker("a", 1, steady)
	w.submit("long", toyJob(50), 0)
	w.wait(5 * time.Second)
	w.submit("quick", toyJob(3), 0)
	w.await("quick", protocol.Done, time.Second)
	w.submit("other", toyJob(50), 0)
	w.wait(5 * time.Minute)
	if a, b := w.status("long").Work, w.status("other").Work; a > 2*b || b > 2*a {
		t.Errorf("two long jobs did %d and %d work", a, b)
	}
}

// leisurely takes a twentieth of a second over each of the toy's numbers.
func leisurely(*simSearcher) time.Duration { return 50 * time.Millisecond }

func TestSharesFollowPriorities(t *testing.T) {
	for _, c := range []struct {
		threads    int
		priorities []int64
	}{{1, []int64{1, 3}}, {2, []int64{10, 1}}, {2, []int64{1, 1, 1}}, {3, []int64{1, 2, 3, 4}}, {8, []int64{3, 1}}} {
		w := calm(t, ledger.Config{})
		w.addWorker("a", c.threads, leisurely)
		w.priorities = map[string]int64{}
		var sum int64
		for i, priority := range c.priorities {
			w.priorities[fmt.Sprint(i)] = priority
			w.submit(fmt.Sprint(i), toyJob(60), 0)
			sum += priority
		}
		const seconds = 30
		had := map[string]int64{}
		for range 10 * seconds {
			w.wait(time.Second / 10)
			for _, status := range w.state.List(w.now) {
				had[status.Job] += status.Workers
			}
		}
		for job, priority := range w.priorities {
			got, want := float64(had[job])/10/seconds, float64(priority*int64(c.threads))/float64(sum)
			if math.Abs(got-want) > 0.1 {
				t.Errorf("%v: job %s had %.2f threads, want %.2f", c, job, got, want)
			}
		}
	}
}

func TestEightJobsOnOneThreadKeepTheirSearchers(t *testing.T) {
	w := calm(t, ledger.Config{})
	slot := w.addWorker("a", 1, leisurely)[0]
	for i := range 8 {
		w.submit(fmt.Sprint(i), toyJob(60), 0)
	}
	w.wait(time.Minute)
	if waiting := slices.ContainsFunc(w.state.List(w.now), func(s protocol.Status) bool { return s.Splits < 3 }); waiting || slot.made != 8 {
		t.Errorf("it made %d searchers for %+v", slot.made, w.state.List(w.now))
	}
}

func TestOnlyAsManyJobsTakeTurnsAsFitInMemory(t *testing.T) {
	w := calm(t, ledger.Config{})
	slot := w.addWorker("a", 1, func(*simSearcher) time.Duration { return time.Second })[0]
	slot.room = 3
	for i := range 5 {
		p := toyJob(60)
		p.Problem = unsplittable{p.Problem}
		w.submit(fmt.Sprint(i), p, 0)
	}
	w.wait(5 * time.Minute)
	if slot.made != 5 || slot.core.Searchers() != 3 {
		t.Errorf("it made %d searchers, and has %d", slot.made, slot.core.Searchers())
	}
	before := w.state.List(w.now)
	w.wait(30 * time.Minute)
	for i, after := range w.state.List(w.now) {
		if after.Work == before[i].Work || slot.made > 5+3 {
			t.Errorf("it made %d searchers, and job %d went from %d work to %d", slot.made, i, before[i].Work, after.Work)
		}
	}
}

// An unsplittable problem has no end, and pauses whenever it is asked to split.
type unsplittable struct{ search.Problem }

func (p unsplittable) NewSearcher(uint64) search.Searcher { return p }

func (unsplittable) Run(_ context.Context, task search.Task) (search.Outcome, error) {
	out := search.Outcome{Paused: true, Work: 1}
	for !task.SplitNow() {
		out.Work++
	}
	return out, nil
}
