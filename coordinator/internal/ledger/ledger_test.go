package ledger_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// calm returns a world with a quick network and no faults.
func calm(t *testing.T, config ledger.Config) *world {
	config.Lease = time.Minute
	w := newWorld(t, 1, config)
	w.delay = time.Millisecond
	t.Cleanup(w.close)
	return w
}

// steady takes a hundredth of a second over each of the toy's numbers.
func steady(*simSearcher) time.Duration { return 10 * time.Millisecond }

func toyJob(bits int) protocol.Prepared {
	return protocol.Prepared{Question: search.Question{Kind: "toy"}, Problem: &toy.Problem{Bits: bits}}
}

func (w *world) await(job string, state protocol.State, limit time.Duration) protocol.Status {
	w.tb.Helper()
	if !w.runUntil(limit, func() bool { return w.status(job).State == state }) {
		w.tb.Fatalf("not %s after %v: %+v", state, limit, w.status(job))
	}
	return w.status(job)
}

func (w *world) searching() (count int) {
	for _, s := range w.slots {
		if s.abort != nil {
			count++
		}
	}
	return count
}

func TestCancelStopsWorkersThoughItsSignalsAreLost(t *testing.T) {
	w := calm(t, ledger.Config{})
	w.addWorker("a", 8, steady)
	w.submit("job", toyJob(50), 0)
	w.wait(3 * time.Second)
	w.loss = 1
	w.arrive(func() { _ = w.state.Cancel(w.now, "job", "cancelled") })
	w.wait(100 * time.Millisecond)
	w.loss = 0
	before := w.searching()
	w.wait(1900 * time.Millisecond)
	if before != 8 || w.searching() != 0 {
		t.Errorf("%d were searching, and %d still are", before, w.searching())
	}
}

func TestASlowWorkerCheckpoints(t *testing.T) {
	w := calm(t, ledger.Config{})
	w.addWorker("a", 1, steady)
	w.submit("job", toyJob(50), 0)
	w.wait(3 * time.Minute)
	if w.status("job").Splits != 3 {
		t.Errorf("want a split in each minute, got %+v", w.status("job"))
	}
}

func TestRestartKeepsWorkInHand(t *testing.T) {
	w := calm(t, ledger.Config{})
	slot := w.addWorker("a", 1, steady)[0]
	w.submit("job", toyJob(11), 0)
	w.wait(10 * time.Second)
	w.crash()
	w.restart()
	w.await("job", protocol.Done, time.Minute)
	if slot.searched != 2048*steady(nil) {
		t.Errorf("searched for %v, want %v", slot.searched, 2048*steady(nil))
	}
}

func TestAUnitThatKillsTenWorkersStopsItsJob(t *testing.T) {
	w := calm(t, ledger.Config{})
	w.submit("job", toyJob(50), 0)
	for i := range ledger.MaxLosses {
		if state := w.status("job").State; state != protocol.Queued {
			t.Fatalf("after %d losses the job is %s", i, state)
		}
		slot := w.addWorker(fmt.Sprint("w", i), 1, steady)[0]
		w.wait(5 * time.Second)
		slot.kill()
		w.wait(55 * time.Second)
		if w.status("job").State != protocol.Running {
			t.Fatal("the lease ended early")
		}
		w.wait(6 * time.Second)
		w.crash() // the count is durable
		w.restart()
	}
	status := w.status("job")
	if status.Verdict != search.Unknown || !strings.Contains(status.Cause, "10 times in a row; the last time, worker w9 was silent") {
		t.Errorf("got %+v", status)
	}
}

func TestALeavingWorkerCostsNoLease(t *testing.T) {
	w := calm(t, ledger.Config{})
	w.submit("job", toyJob(50), 0)
	for i := range 2 * ledger.MaxLosses {
		slot := w.addWorker(fmt.Sprint("w", i), 1, steady)[0]
		w.await("job", protocol.Running, time.Second)
		w.wait(time.Second)
		slot.leave()
		w.await("job", protocol.Queued, 20*time.Millisecond)
	}
}

func TestAQuestionWithoutProofsNeedsTwoWorkers(t *testing.T) {
	w := calm(t, ledger.Config{Certify: true})
	w.addWorker("a", 4, steady)
	w.submit("job", toyJob(8), 0)
	w.wait(time.Minute)
	if status := w.status("job"); status.Share != 0 || !strings.Contains(status.Cause, "second worker") {
		t.Fatalf("one worker's four threads got this far: %+v", status)
	}
	alone := ledger.New(ledger.Config{Solo: true})
	if err := alone.Replay("job", w.stored["job"][0]); err != nil || alone.Admits("job") == nil {
		t.Errorf("a lone worker would wait for ever: %v", err)
	}
	w.addWorker("b", 1, steady)
	w.await("job", protocol.Done, time.Minute)
}

func TestCertifyingDistrustsEarlierAnswers(t *testing.T) {
	w := calm(t, ledger.Config{})
	w.addWorker("a", 1, steady)
	w.submit("job", toyJob(3), 0)
	w.await("job", protocol.Done, time.Second)
	w.wait(time.Second)
	w.crash()
	w.config.Certify = true
	w.restart()
	w.submit("job", toyJob(3), 0)
	w.wait(time.Minute)
	if !w.status("job").Certified || w.status("job").State != protocol.Queued {
		t.Errorf("got %+v", w.status("job"))
	}
}

func TestAJobLastsAsLongAsItsMostPatientClient(t *testing.T) {
	w := calm(t, ledger.Config{})
	for _, timeout := range []time.Duration{10 * time.Second, 30 * time.Second, time.Second} {
		w.submit("timed", toyJob(3), timeout)
		w.submit("endless", toyJob(3), timeout-time.Second)
	}
	if status := w.await("timed", protocol.Stopped, time.Minute); status.Elapsed.Round(time.Second) != 30*time.Second {
		t.Errorf("got %+v", status)
	}
	w.wait(time.Minute)
	if w.status("endless").State != protocol.Queued {
		t.Errorf("got %+v", w.status("endless"))
	}
}

func TestAnOutcomeNeedsItsHintInTheLedger(t *testing.T) {
	w := calm(t, ledger.Config{})
	slot := w.addWorker("a", 1, steady)[0]
	slot.lie = func(r *protocol.Report) { r.HintSum = make([]byte, 32) }
	w.submit("job", toyJob(3), 0)
	if status := w.await("job", protocol.Stopped, time.Minute); status.Closed != 0 {
		t.Errorf("got %+v", status)
	}
}

func TestEachSearcherHasItsOwnSerial(t *testing.T) {
	w := calm(t, ledger.Config{})
	seeds := map[uint64]bool{}
	p := toyJob(50)
	p.Problem = seedSpy{p.Problem, seeds}
	w.addWorker("a", 16, steady)
	w.submit("job", p, 0)
	w.wait(time.Second)
	if len(seeds) != 16 || !seeds[0] {
		t.Errorf("seeds %v", seeds)
	}
}

type seedSpy struct {
	search.Problem
	seeds map[uint64]bool
}

func (s seedSpy) NewSearcher(seed uint64) search.Searcher {
	s.seeds[seed] = true
	return s.Problem.NewSearcher(seed)
}

func TestAWorkersTextCannotDriveATerminal(t *testing.T) {
	w := calm(t, ledger.Config{Solo: true})
	w.addWorker("a", 1, steady)[0].lie = func(r *protocol.Report) {
		r.Closed, r.Failure = false, "\x1b[2J\n"+strings.Repeat("x", 9999)
	}
	w.submit("job", toyJob(1), 0)
	if cause := w.await("job", protocol.Stopped, time.Second).Cause; !strings.Contains(cause, `\x1b[2J\nxx`) || len(cause) > 600 {
		t.Errorf("the cause is %q", cause)
	}
}

func TestTheQueueIsBounded(t *testing.T) {
	w := calm(t, ledger.Config{})
	submit := func(i int) error {
		w.jobs[fmt.Sprint(i)] = toyJob(1)
		defer w.state.Flush(w.now)
		return w.state.Submit(w.now, w.request(fmt.Sprint(i), 0))
	}
	for i := range ledger.MaxJobs {
		if i == ledger.MaxUnfinished {
			if err := submit(i); err == nil || !strings.Contains(err.Error(), "1000 jobs are unfinished") {
				t.Fatalf("got %v", err)
			}
			if err := submit(0); err != nil {
				t.Fatalf("attaching needs no room, but got %v", err)
			}
		}
		if i >= ledger.MaxUnfinished {
			_ = w.state.Cancel(w.now, fmt.Sprint(i-1), "")
		}
		if err := submit(i); err != nil {
			t.Fatal(err)
		}
	}
	_ = w.state.Cancel(w.now, "0", "")
	if err := submit(-1); err == nil || !strings.Contains(err.Error(), "remove some") {
		t.Fatalf("got %v", err)
	}
	if err := w.state.Remove("0"); err != nil || submit(-1) != nil {
		t.Errorf("removing a job made no room: %v", err)
	}
}

func TestWorkersAreSeenToComeAndGo(t *testing.T) {
	w := calm(t, ledger.Config{})
	leaving, killed := w.addWorker("a", 2, steady), w.addWorker("b", 1, steady)
	w.submit("job", toyJob(50), 0)
	w.wait(2 * time.Second)
	if list := w.state.Workers(w.now); len(list) != 2 || list[0].Threads != 2 || list[0].Busy != 2 || fmt.Sprint(list[0].Jobs) != "[job]" {
		t.Errorf("got %+v", list)
	}
	leaving[0].leave()
	leaving[1].leave()
	killed[0].kill()
	w.wait(10 * time.Second)
	if list := w.state.Workers(w.now); len(list) != 1 || !list[0].Silent {
		t.Errorf("got %+v", list)
	}
	w.wait(2 * time.Minute)
	const want = "[] [{worker joined a  } {worker joined b  } {worker left a  } {worker fell silent b  }]"
	if got := fmt.Sprint(w.state.Workers(w.now), w.notices); got != want {
		t.Errorf("got %s", got)
	}
}
