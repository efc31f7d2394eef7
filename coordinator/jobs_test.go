package coordinator_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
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
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/check"
)

// tampered returns a worker's connection, on which q's tasks go through run.
func (c *cluster) tampered(q search.Question, run toy.Tamperer) *protocol.Conn {
	problem, err := q.Prepare()
	c.must(err)
	conn := c.dial(protocol.Worker)
	conn.Provide(jobOf(c, q), protocol.Prepared{Question: q, Problem: toy.Tamper(problem, run)})
	return conn
}

func (c *cluster) checkProof(client *coordinator.Client, job string, in *spr.Instance) check.Report {
	c.Helper()
	var file bytes.Buffer
	c.must(client.WriteProof(c.ctx, job, &file))
	report, err := check.Proof(c.ctx, in, bytes.NewReader(file.Bytes()), int64(file.Len()), 1)
	c.must(err)
	return report
}

func TestAJobsLife(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{})
	client, q := c.client(), search.Question{Kind: search.Stable, Instance: toy.Unstable(), Proof: true}
	job := c.submit(client, q)
	if status := c.status(client, job); c.submit(client, q) != job || status.State != protocol.Queued || status.Available != 0 {
		t.Fatalf("got %+v", status)
	}
	if err := client.Remove(c.ctx, job); err == nil || !strings.Contains(err.Error(), "cancel it first") {
		t.Errorf("removing it unfinished: %v", err)
	}
	// With more threads, one may still be uploading as the job goes. That is left to the hourly sweep.
	c.work(c.tampered(q, toy.Shallow), 1)
	// The second run must not lean on pieces from the first, which are gone.
	for range 2 {
		c.wait(client, c.submit(client, q), search.None)
		c.checkProof(client, job, q.Instance)
		c.must(client.Remove(c.ctx, job))
		conn := c.dial(protocol.Client)
		c.eventually("its data is deleted", func() bool {
			return c.stored(conn, "SPR_LEDGER")+c.stored(conn, "OBJ_spr-questions")+c.stored(conn, "OBJ_spr-pieces") == 0
		})
	}
	if _, _, err := client.Wait(c.ctx, job, coordinator.WaitOptions{}); err == nil || !strings.Contains(err.Error(), "there is no job") {
		t.Errorf("waiting for a removed job: %v", err)
	}
}

func TestAWorkersThreadsFetchAQuestionOnce(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{})
	job := c.submit(c.client(), refutation())
	conn, before := c.dial(protocol.Worker), c.log.count("fetched a question")
	var threads sync.WaitGroup
	for range 4 {
		threads.Go(func() {
			if _, err := conn.Load(c.ctx, job); err != nil {
				t.Error(err)
			}
		})
	}
	threads.Wait()
	if fetches := c.log.count("fetched a question") - before; fetches != 1 {
		t.Errorf("four threads fetched the question %d times", fetches)
	}
}

func TestCancelStopsWorkAndSubmittingResumesIt(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	var stalled atomic.Int64
	var free atomic.Bool
	q := c.toy(toy.Tamper(&toy.Problem{Bits: 6, Budget: 8}, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		if len(task.Unit) == 3 && task.Unit[2] < 0 && !free.Load() {
			stalled.Add(1)
			<-ctx.Done()
			stalled.Add(-1)
		}
		return honest.Run(ctx, task)
	}))
	c.ready(coordinator.Options{})
	c.work(c.dial(protocol.Worker), 2)
	client := c.client()
	job := c.submit(client, q)
	c.eventually("both threads stall", func() bool { return stalled.Load() == 2 })
	_, err := client.Cancel(c.ctx, job)
	c.must(err)
	c.eventually("both threads stop", func() bool { return stalled.Load() == 0 })
	stopped := c.wait(client, job, search.Unknown)
	free.Store(true)
	if done := c.wait(client, c.submit(client, q), search.None); stopped.Closed == 0 || c.log.count("job opened") != 1 || done.Closed <= stopped.Closed {
		t.Errorf("stopped as %+v, and ended as %+v", stopped, done)
	}
}

func TestALeavingWorkerHandsBackItsFindings(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	var started atomic.Bool
	q := c.toy(toy.Tamper(&toy.Problem{Bits: 60, Targets: []int{0}, All: true, Budget: 1 << 62}, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		started.Store(true)
		for !task.SplitNow() {
			time.Sleep(time.Millisecond)
		}
		return honest.Run(ctx, task)
	}))
	c.ready(coordinator.Options{Lease: time.Hour})
	leave, client := c.work(c.dial(protocol.Worker), 1), c.client()
	job := c.submit(client, q)
	c.eventually("it starts", started.Load)
	leave()
	c.eventually("its unit is back", func() bool {
		s := c.status(client, job)
		return s.Findings == 1 && s.Open == 2 && s.Workers == 0 && s.Available == 0
	})
}

func TestCertifyCatchesAFalseRefutation(t *testing.T) {
	t.Parallel()
	q := search.Question{Kind: search.Stable, Instance: toy.Unstable()}
	for name, lie := range map[string]toy.Tamperer{
		"empty piece": func(context.Context, search.Task, search.Searcher) (search.Outcome, error) {
			return search.Outcome{Closed: true}, nil
		},
		"piece of a split": func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
			_, err := toy.Shallow(ctx, task, honest)
			return search.Outcome{Closed: true}, err
		},
		"forged certificate": func(context.Context, search.Task, search.Searcher) (search.Outcome, error) {
			return search.Outcome{Findings: []search.Finding{make([]byte, 200)}}, nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, coordinator.ServerOptions{})
			c.ready(coordinator.Options{Certify: true})
			c.work(c.tampered(q, lie), 1)
			client := c.client()
			job := c.submit(client, q)
			c.eventually("the lie is rejected", func() bool { return strings.Contains(c.status(client, job).Cause, "rejected") })
			if status := c.status(client, job); status.Closed != 0 || status.State != protocol.Queued {
				t.Fatalf("got %+v", status)
			}
			c.work(c.tampered(q, toy.Shallow), 2)
			c.wait(client, job, search.None)
			if report := c.checkProof(client, job, q.Instance); report.Units < 2 || c.log.count("WARN]  rejected a result") != 1 {
				t.Errorf("got %+v", report)
			}
		})
	}
}

func TestAFailingUnitStopsItsJob(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	q := c.toy(toy.Tamper(&toy.Problem{}, func(context.Context, search.Task, search.Searcher) (search.Outcome, error) { panic("oops") }))
	c.ready(coordinator.Options{})
	c.work(c.dial(protocol.Worker), 2)
	client := c.client()
	if status := c.wait(client, c.submit(client, q), search.Unknown); !strings.Contains(status.Cause, "10 times in a row") || !strings.Contains(status.Cause, "oops") {
		t.Errorf("got %+v", status)
	}
}

func TestABadQuestionIsRefused(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{})
	if _, err := c.client().Submit(c.ctx, search.Question{Kind: "riddle"}, 0); err == nil || !strings.Contains(err.Error(), "riddle") {
		t.Errorf("got %v", err)
	}
}

func TestPiecesOfAnySize(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	conn, run := c.dial(protocol.Coordinator), protocol.Run{Job: "job", Nonce: "nonce"}
	c.must(conn.Provision(c.ctx, protocol.Layout{}))
	for i, size := range []int{0, 1, 2<<20 - 1, 2 << 20, 5 << 20} {
		data := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(data)
		piece := conn.CreatePiece(c.ctx, run, protocol.Log{ID: "log", Pieces: int64(i)})
		_, err := piece.Write(data)
		c.must(errors.Join(err, piece.Close()))
		if got, err := io.ReadAll(conn.OpenPiece(c.ctx, run, "log", int64(i))); err != nil || !bytes.Equal(got, data) {
			t.Errorf("%d bytes came back as %d, %v", size, len(got), err)
		}
	}
	store, err := conn.JetStream().ObjectStore(c.ctx, "spr-pieces")
	c.must(err)
	c.must(store.Delete(c.ctx, "job.nonce.log.4.2"))
	if _, err := io.ReadAll(conn.OpenPiece(c.ctx, run, "log", 4)); !errors.Is(err, protocol.ErrMissing) {
		t.Errorf("a piece without its end gave %v", err)
	}
}

func TestASplitOnNoDecisionIsUndone(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{Certify: true})
	q := search.Question{Kind: search.Stable, Instance: toy.Unstable()}
	var lied atomic.Bool
	c.work(c.tampered(q, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		if !lied.Swap(true) {
			return search.Outcome{Split: search.Split{1 << 50}}, nil
		}
		return honest.Run(ctx, task)
	}), 1)
	client := c.client()
	job := c.submit(client, q)
	c.wait(client, job, search.None)
	c.checkProof(client, job, q.Instance)
}

func TestARestartDoesNotReplayALongLog(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	stop := c.ready(coordinator.Options{Certify: true})
	q := search.Question{Kind: search.Stable, Instance: toy.Unstable()}
	var first search.Searcher
	var units atomic.Int64
	var renewed atomic.Bool
	gate := make(chan struct{})
	c.work(c.tampered(q, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		switch units.Add(1) {
		case 1:
			first = honest
			outcome, err := toy.Shallow(ctx, task, honest)
			outcome.Split = slices.Repeat(outcome.Split, 6)
			return outcome, err
		case 5:
			select {
			case <-gate:
			case <-ctx.Done():
			}
		}
		renewed.Store(honest != first)
		return honest.Run(ctx, task)
	}), 1)
	client := c.client()
	job := c.submit(client, q)
	c.eventually("its log is long", func() bool { return units.Load() == 5 })
	stop()
	c.ready(coordinator.Options{Certify: true})
	close(gate)
	c.wait(client, job, search.None)
	c.checkProof(client, job, q.Instance)
	if blamed := c.log.count("rejected a result") + c.log.count("lost its worker"); !renewed.Load() || blamed > 0 {
		t.Errorf("new searcher: %t; blamed %d times", renewed.Load(), blamed)
	}
}
