package ledger_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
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
	instanceFlag = flag.String("instance", "", "JSON `file` of an instance with no stable matching, for the simulations")
	workersFlag  = flag.String("workers", "16,64,256,1024", "the sizes of cluster to simulate")
	delayFlag    = flag.Duration("delay", time.Millisecond, "from a worker to the coordinator, or back")
	messageFlag  = flag.Duration("message", 50*time.Microsecond, "the coordinator's time for each message in or out")
	syncFlag     = flag.Duration("sync", time.Millisecond, "the coordinator's time for each write to the ledger")
	aloneFlag    = flag.Uint64("alone", 0, "the work of one unsplit searcher, if an earlier run has measured it")
	seedsFlag    = flag.Uint64("seeds", 1, "how many seeds to simulate, for the geometric mean")
	shareFlag    = flag.Bool("share", true, "whether workers exchange nogoods")
	stopFlag     = flag.String("stop", "stopped,killed", "the ways to interrupt a job, for BenchmarkResume")
	stretchFlag  = flag.Float64("stretch", 100, "microseconds for each unit of work; more than 1 stands for a harder instance of the same shape")
)

// BenchmarkScale simulates clusters of single-thread workers. The coordinator's core,
// the workers' cores, their searchers and the exchange of nogoods are the real ones; time
// is the work that the searchers count. Against one unsplit searcher, the median of three
// seeds, it reports:
//
//	speed-up      in simulated time
//	search        the total work, with that of taking in nogoods
//	busy          the share of the workers' time spent searching
//	load          the share of the coordinator's time spent on messages; it saturates at 1
//	sent-kB       a worker's offers of nogoods, in all
//	received-kB   the answers to them
//	…-kB/s        the same for each million of its work, which is a second unstretched
func BenchmarkScale(b *testing.B) {
	p := scaleProblem(b)
	alone := *aloneFlag
	if alone == 0 {
		var works []uint64
		for seed := range uint64(3) {
			out, err := p.Problem.NewSearcher(seed).Run(b.Context(), search.Task{})
			if err != nil || !out.Closed {
				b.Fatalf("a speed-up means nothing unless the whole space is searched, but the outcome is %+v, %v", out, err)
			}
			works = append(works, out.Work)
		}
		slices.Sort(works)
		alone = works[1]
		fmt.Printf("one unsplit searcher's work: %d, from %d to %d\n", alone, works[0], works[2])
	}
	eachSize(b, p, func(p protocol.Prepared, workers int) map[string]float64 {
		w := newCluster(b, workers)
		defer w.close()
		status := w.refute(p)
		var sent, received int
		for _, s := range w.slots {
			sent, received = sent+s.sent, received+s.delivered
		}
		work := float64(w.workDone())
		return map[string]float64{
			"speed-up": w.timeOf(alone).Seconds() / status.Elapsed.Seconds(),
			"search":   work / float64(alone),
			"busy":     w.timeOf(w.workDone()).Seconds() / float64(workers) / status.Elapsed.Seconds(),
			"load":     w.busyTime.Seconds() / status.Elapsed.Seconds(),
			"units":    float64(status.Closed + status.Splits),
			"sent-kB":  float64(sent) / float64(workers) / 1000, "received-kB": float64(received) / float64(workers) / 1000,
			"sent-kB/s": float64(sent) / work * 1000, "received-kB/s": float64(received) / work * 1000,
		}
	})
}

// BenchmarkResume stops a simulated cluster at two thirds of a job's work, and lets new
// workers and a new coordinator finish it from the store. It reports all their work
// over that of the same job left alone: after a stop as on Ctrl-C, and after a kill.
func BenchmarkResume(b *testing.B) {
	eachSize(b, scaleProblem(b), func(p protocol.Prepared, workers int) map[string]float64 {
		w := newCluster(b, workers)
		w.refute(p)
		w.close()
		whole := w.workDone()
		metrics := map[string]float64{}
		for how := range strings.SplitSeq(*stopFlag, ",") {
			metrics[how] = float64(interrupted(b, p, workers, whole*2/3, how == "killed")) / float64(whole)
		}
		return metrics
	})
}

// interrupted returns all the work of a job that is stopped after so much, and resumed.
func interrupted(tb testing.TB, p protocol.Prepared, workers int, after uint64, killed bool) uint64 {
	w := newCluster(tb, workers)
	defer w.close()
	w.submit("job", p, 0)
	w.runUntil(1000*time.Hour, func() bool { return w.workDone() >= after })
	if !killed {
		for _, s := range w.slots {
			s.leave()
		}
		w.wait(time.Second)
		w.arrive(func() { _ = w.state.Cancel(w.now, "job", "stopped") })
		w.wait(time.Second)
	}
	w.close()
	w.crash()
	w.restart()
	w.hire(workers)
	w.refute(p)
	return w.workDone()
}

func scaleProblem(b *testing.B) protocol.Prepared {
	if *instanceFlag == "" {
		b.Skip("needs -instance")
	}
	file, err := os.Open(*instanceFlag)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	in, _, err := spr.ReadInstance(file, *instanceFlag)
	if err != nil {
		b.Fatal(err)
	}
	return prepared(b, search.Question{Kind: search.Stable, Instance: in})
}

func prepared(tb testing.TB, q search.Question) protocol.Prepared {
	problem, err := q.Prepare()
	if err != nil {
		tb.Fatal(err)
	}
	return protocol.Prepared{Question: q, Problem: problem}
}

// eachSize reports, for each size of cluster, the geometric means over the seeds of
// what measure returns.
func eachSize(b *testing.B, p protocol.Prepared, measure func(p protocol.Prepared, workers int) map[string]float64) {
	for size := range strings.SplitSeq(*workersFlag, ",") {
		workers, err := strconv.Atoi(size)
		if err != nil {
			b.Fatal(err)
		}
		b.Run("workers="+size, func(b *testing.B) {
			for b.Loop() {
				logs := map[string]float64{}
				for seed := range *seedsFlag {
					p.Question.Seed = seed
					for name, value := range measure(p, workers) {
						logs[name] += math.Log(value)
					}
				}
				for name, sum := range logs {
					b.ReportMetric(math.Exp(sum/float64(*seedsFlag)), name)
				}
			}
		})
	}
}

func (w *world) timeOf(work uint64) time.Duration { return time.Duration(work) * w.perWork }

// newCluster returns a world with no faults, in which time follows work.
func newCluster(tb testing.TB, workers int) *world {
	w := newWorld(tb, 1, ledger.Config{Lease: time.Minute, NoSharing: !*shareFlag})
	w.checked, w.perWork = false, time.Duration(*stretchFlag*float64(time.Microsecond))
	w.delay, w.jitter, w.perMessage, w.perSync = *delayFlag, *delayFlag/5, *messageFlag, *syncFlag
	w.hire(workers)
	return w
}

// hire adds workers whose time follows their work, and lets them report for it.
func (w *world) hire(workers int) {
	for range workers {
		w.addWorker(fmt.Sprint("w", len(w.slots)), 1, func(s *simSearcher) time.Duration {
			before := s.paced
			s.paced = s.Searcher.(interface{ Work() uint64 }).Work()
			return w.timeOf(s.paced - before)
		})
	}
	w.wait(time.Second)
}

// refute runs a job to its end, which must be None.
func (w *world) refute(p protocol.Prepared) protocol.Status {
	ended := w.status("job").Verdict == search.None
	w.busyTime, w.onEnd = 0, func(string, search.Verdict) { ended = true }
	w.submit("job", p, 0)
	w.runUntil(1000*time.Hour, func() bool { return ended })
	status := w.status("job")
	if status.Verdict != search.None {
		w.tb.Fatalf("the job is %+v", status)
	}
	return status
}

// workDone returns the work of all searchers so far.
func (w *world) workDone() uint64 {
	var searched time.Duration
	for _, s := range w.slots {
		searched += s.searched
	}
	return uint64(searched / w.perWork)
}
