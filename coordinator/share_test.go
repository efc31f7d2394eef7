package coordinator_test

import (
	"bytes"
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/worker"
)

// A worker offers a contradiction beside its own nogoods, and is cut off without a
// report. Its successor starts with those nogoods alone, and the proof has both logs.
func TestASuccessorGetsWhatWasCertified(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{Certify: true, Lease: 2 * time.Second})
	client, q := c.client(), search.Question{Kind: search.Stable, Instance: oracle.Benchmark("labs-skewed-100-2"), Proof: true}
	job := c.submit(client, q)

	// An offer follows the answer to the one before, so the second shows that the first was taken.
	var offers atomic.Int64
	doomed := c.tampered(q, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		task.SplitNow = func() bool { // as slow as it takes for an answer to come
			if offers.Load() > 0 {
				time.Sleep(100 * time.Millisecond)
			}
			return false
		}
		return honest.Run(ctx, toy.Tapped(task, toy.Tap{Haste: 1000, Sending: func(b *nogood.Batch) {
			b.Data = append(toy.Contradiction(), b.Data...)
			if offers.Add(1) == 4 {
				<-ctx.Done()
			}
		}}))
	})
	gone := make(chan error)
	go func() { gone <- worker.Run(c.ctx, doomed, worker.Options{Threads: 1}) }()
	c.eventually("it has made some offers", func() bool { return offers.Load() == 4 })
	doomed.Close()
	t.Log("the first worker ended with:", <-gone)

	var received atomic.Int64
	c.work(c.tampered(q, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		task.SplitNow = func() bool {
			if received.Load() == 0 {
				time.Sleep(50 * time.Millisecond)
			}
			return false
		}
		return honest.Run(ctx, toy.Tapped(task, toy.Tap{Received: func(b nogood.Batch) {
			received.Add(1)
			if bytes.Contains(b.Data, toy.Contradiction()) {
				t.Error("the contradiction was passed on")
			}
		}}))
	}), 1)
	c.wait(client, job, search.None)
	if report := c.checkProof(client, job, q.Instance); received.Load() == 0 || report.Logs != 2 {
		t.Errorf("the successor got %d batches, and the proof is %+v", received.Load(), report)
	}
}
