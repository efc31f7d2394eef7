package ledger_test

import (
	"flag"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

var (
	instanceFlag = flag.String("instance", "", "JSON `file` of an instance with no stable matching, for BenchmarkScale")
	workersFlag  = flag.String("workers", "2,16,256,1024", "the sizes of cluster to simulate")
	delayFlag    = flag.Duration("delay", time.Millisecond, "from a worker to the coordinator, or back")
	messageFlag  = flag.Duration("message", 50*time.Microsecond, "the coordinator's time for each message in or out")
	syncFlag     = flag.Duration("sync", time.Millisecond, "the coordinator's time for each write to the ledger")
	stretchFlag  = flag.Float64("stretch", 1, "microseconds for each unit of work; more than 1 stands for a harder instance of the same shape")
)

// BenchmarkScale simulates clusters of single-thread workers. The core is the real
// one, and so is each worker's searcher, with only what it has learnt itself; time
// is the work that the searchers count. It reports, against one worker:
//
//	efficiency  the speed-up, divided by the number of workers
//	search      the total search, which splitting adds to
//	busy        the share of the workers' time spent searching
//	load        the share of the coordinator's time spent on messages; it saturates at 1
func BenchmarkScale(b *testing.B) {
	if *instanceFlag == "" {
		b.Skip("needs -instance")
	}
	file, err := os.Open(*instanceFlag)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	q := search.Question{Kind: search.Stable}
	if q.Instance, _, err = spr.ReadInstance(file, *instanceFlag); err != nil {
		b.Fatal(err)
	}
	problem, err := q.Prepare()
	if err != nil {
		b.Fatal(err)
	}
	var alone time.Duration
	for size := range strings.SplitSeq("1,"+*workersFlag, ",") {
		workers, err := strconv.Atoi(size)
		if err != nil {
			b.Fatal(err)
		}
		b.Run("workers="+size, func(b *testing.B) {
			for b.Loop() {
				w, status, searched := simulate(b, protocol.Prepared{Question: q, Problem: problem}, workers)
				if workers == 1 {
					alone = status.Elapsed
				}
				capacity := float64(workers) * status.Elapsed.Seconds()
				b.ReportMetric(status.Elapsed.Seconds(), "simulated-s")
				b.ReportMetric(alone.Seconds()/capacity, "efficiency")
				b.ReportMetric(searched.Seconds()/alone.Seconds(), "search")
				b.ReportMetric(searched.Seconds()/capacity, "busy")
				b.ReportMetric(w.busyTime.Seconds()/status.Elapsed.Seconds(), "load")
				b.ReportMetric(float64(status.Closed+status.Splits), "units")
			}
		})
	}
}

func simulate(b *testing.B, p protocol.Prepared, workers int) (w *world, status protocol.Status, searched time.Duration) {
	w = newWorld(b, 1, ledger.Config{Lease: time.Minute})
	defer w.close()
	w.checked = false
	w.delay, w.jitter, w.perMessage, w.perSync = *delayFlag, *delayFlag/5, *messageFlag, *syncFlag
	for i := range workers {
		w.addWorker(fmt.Sprint("w", i), 1, func(s *simSearcher) time.Duration {
			before := s.paced
			s.paced = s.Searcher.(interface{ Work() uint64 }).Work()
			return time.Duration(float64(s.paced-before) * *stretchFlag * float64(time.Microsecond))
		})
	}
	w.wait(time.Second)
	ended := false
	w.busyTime, w.onEnd = 0, func(string, search.Verdict) { ended = true }
	w.submit("job", p, 0)
	w.runUntil(1000*time.Hour, func() bool { return ended })
	if status = w.status("job"); status.Verdict != search.None {
		b.Fatalf("efficiency means nothing unless the whole space is searched, but the job is %+v", status)
	}
	for _, s := range w.slots {
		searched += s.searched
	}
	return w, status, searched
}
