package ledger_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

func broken(r *protocol.Report) { r.Closed, r.Split, r.Failure = false, nil, "broken" }

func instant(*simSearcher) time.Duration { return 0 }

func TestBrokenWorkersDoNotStopAJob(t *testing.T) {
	for count := 1; count <= 3; count++ {
		w := calm(t, ledger.Config{})
		for i := range count {
			w.addWorker(fmt.Sprint("broken", i), 1, instant)[0].lie = broken
		}
		w.wait(time.Second)
		w.addWorker("sound", 1, func(*simSearcher) time.Duration { return time.Second })
		w.wait(time.Second)
		w.submit("job", toyJob(9), 0) // so long that the sound one is mostly busy
		w.await("job", protocol.Done, time.Hour)
	}
}

func TestAJobOnWhichEveryWorkerFailsStops(t *testing.T) {
	w := calm(t, ledger.Config{})
	for i := range 3 {
		w.addWorker(fmt.Sprint("w", i), 2, instant)[0].lie = broken
		w.slots[len(w.slots)-1].lie = broken
	}
	w.submit("job", toyJob(3), 0)
	w.await("job", protocol.Stopped, 2*time.Minute)
}

func TestABadSplitIsUndone(t *testing.T) {
	for _, lies := range []int{1, 2} {
		w := calm(t, ledger.Config{})
		left := lies
		w.addWorker("a", 1, instant)[0].lie = func(r *protocol.Report) {
			if slices.Contains(r.Unit, 2) || slices.Contains(r.Unit, -2) {
				broken(r)
			} else if len(r.Unit) == 0 && left > 0 {
				left--
				r.Closed, r.Split = false, search.Split{1, 2, 3}
			}
		}
		w.submit("job", toyJob(4), 0)
		if lies == 2 {
			w.await("job", protocol.Stopped, time.Minute)
			w.wait(time.Second)
			w.crash()
			w.restart()
			w.submit("job", toyJob(4), 0)
		}
		w.await("job", protocol.Done, time.Minute)
	}
}
