package coordinator_test

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

func fourJobsOnOneThread(t *testing.T) {
	c := newCluster(t, coordinator.ServerOptions{})
	var mu sync.Mutex
	var turns []search.Searcher
	var questions []search.Question
	for range 4 {
		questions = append(questions, c.toy(toy.Tamper(&toy.Problem{Bits: 60}, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
			mu.Lock()
			turns = slices.Compact(append(turns, honest))
			mu.Unlock()
			for !task.SplitNow() && ctx.Err() == nil {
				time.Sleep(10 * time.Millisecond)
			}
			return honest.Run(ctx, task)
		})))
	}
	for job, p := range c.toys {
		p.Problem = &counted{Problem: p.Problem}
		c.toys[job] = p
	}
	c.ready(coordinator.Options{})
	client := c.client()
	for _, q := range questions {
		c.submit(client, q)
	}
	c.work(c.dial(protocol.Worker), 1)
	c.eventually("a job has its second turn", func() bool {
		mu.Lock()
		defer mu.Unlock()
		return len(turns) > 4
	})
	for job, p := range c.toys {
		if made := p.Problem.(*counted).searchers.Load(); made != 1 {
			t.Errorf("job %s has had %d searchers", job, made)
		}
	}
}

type counted struct {
	search.Problem
	searchers atomic.Int64
}

func (p *counted) NewSearcher(seed uint64) search.Searcher {
	p.searchers.Add(1)
	return p.Problem.NewSearcher(seed)
}

// decodedBytes returns the memory in use that was allocated while decoding the ledger.
func decodedBytes() (bytes int64) {
	for range 3 { // the profile is up to two collections old
		runtime.GC()
	}
	count, _ := runtime.MemProfile(nil, false)
	records := make([]runtime.MemProfileRecord, count+1000)
	count, _ = runtime.MemProfile(records, false)
	for _, r := range records[:count] {
		if slices.ContainsFunc(r.Stack(), func(pc uintptr) bool { return strings.Contains(runtime.FuncForPC(pc).Name(), "/journal.") }) {
			bytes += r.InUseBytes()
		}
	}
	return bytes
}

func TestEndedJobsLiveOnDisk(t *testing.T) {
	c := newCluster(t, coordinator.ServerOptions{})
	const size = 900_000
	targets := []int{0, 1, 2, 3, 4, 5, 6, 7}
	q := c.toy(&toy.Problem{Bits: 3, Targets: targets, All: true, Padding: size})
	stop := c.ready(coordinator.Options{})
	c.work(c.dial(protocol.Worker), 1)
	client := c.client()
	job := c.submit(client, q)
	c.wait(client, job, search.Found)
	stop()
	c.ready(coordinator.Options{})
	if held := decodedBytes(); held >= 2*size {
		t.Errorf("after a restart it holds %d bytes of the ledger", held)
	}
	answer, _, err := client.Wait(c.ctx, job, coordinator.WaitOptions{})
	if err != nil || !slices.Equal(toy.Numbers(answer.Solutions...), targets) {
		t.Errorf("it read back %v, %v", toy.Numbers(answer.Solutions...), err)
	}
}

// A job that is stopped and resumed has entries after its end, which a restart must not miss.
func TestAnArchivedJobResumes(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	stop := c.ready(coordinator.Options{})
	client, q := c.client(), refutation()
	leave := c.work(c.tampered(q, toy.Stall(1, nil)), 1)
	job := c.submit(client, q)
	c.eventually("a unit is closed", func() bool { return c.status(client, job).Closed == 1 })
	_, err := client.Cancel(c.ctx, job)
	c.must(err)
	leave()
	for _, want := range []protocol.State{protocol.Stopped, protocol.Queued} {
		stop()
		stop = c.ready(coordinator.Options{})
		if status := c.status(client, job); status.State != want || status.Closed != 1 {
			t.Fatalf("want it %s, got %+v", want, status)
		}
		c.submit(client, q)
	}
	c.work(c.dial(protocol.Worker), 1)
	c.wait(client, job, search.None)
	stop()
	c.ready(coordinator.Options{})
	c.checkProof(client, job, q.Instance)
}

func TestCertifyingInTooLittleMemoryCostsOnlySearchers(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	q := refutation()
	problem, err := q.Prepare()
	c.must(err)
	p := &counted{Problem: toy.Tamper(problem, toy.Shallow)}
	c.ready(coordinator.Options{Certify: true, CertifyMemory: 1})
	conn := c.dial(protocol.Worker)
	conn.Provide(jobOf(c, q), protocol.Prepared{Question: q, Problem: p})
	c.work(conn, 1)
	c.refute()
	status := c.status(c.client(), jobOf(c, q))
	if searched := int64(c.log.count("searched a unit")); p.searchers.Load() < 2 || searched != status.Closed+status.Splits || c.log.count("--certify-memory") != 1 {
		t.Errorf("%d searchers searched %d units for %+v", p.searchers.Load(), searched, status)
	}
}

// endless is a problem whose findings take for ever to check.
type endless struct{ search.Problem }

func (endless) Check(ctx context.Context, _ search.Finding) error {
	<-ctx.Done()
	return ctx.Err()
}

func TestSlowChecksHoldUpNoOtherJob(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	threads := runtime.GOMAXPROCS(0) + 5 // more than may check at once
	var reports atomic.Int64
	slow := c.toy(endless{toy.Tamper(&toy.Problem{}, func(_ context.Context, task search.Task, _ search.Searcher) (out search.Outcome, _ error) {
		if len(task.Unit) > 0 {
			return search.Outcome{Findings: []search.Finding{{byte(reports.Add(1))}}}, nil
		}
		for i := range threads - 1 {
			out.Split = append(out.Split, search.Decision(i+1))
		}
		return out, nil
	})})
	quick := c.toy(&toy.Problem{Bits: 1, Targets: []int{0}})
	c.ready(coordinator.Options{})
	stop := c.work(c.dial(protocol.Worker), threads+1)
	client := c.client()
	job := c.submit(client, slow)
	c.eventually("every unit has a finding", func() bool { return reports.Load() == int64(threads) })
	c.wait(client, c.submit(client, quick), search.Found)
	_, err := client.Cancel(c.ctx, job)
	c.must(err)
	stop()
}
