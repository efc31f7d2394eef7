package coordinator_test

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

var modest = oracle.Shape{Students: 30, Projects: 6, Resources: 9, Capacity: 4}

func TestCertifyNeedsAProofThatNothingIsBetter(t *testing.T) {
	t.Parallel()
	in := oracle.Union(1, modest.Random(3), modest.Random(5), modest.Random(8))
	q := search.Question{Kind: search.Stable, Instance: in, Best: spr.Generous}
	want, err := search.Solve(t.Context(), q)
	if err != nil || !want.Optimal {
		t.Fatalf("got %+v, %v", want, err)
	}
	q.Proof = true
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{Certify: true})
	// Its matchings are true, but it calls the first one the best.
	c.work(c.tampered(q, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		out, err := honest.Run(ctx, task)
		return search.Outcome{Findings: out.Findings, Closed: true}, err
	}), 1)
	client := c.client()
	job := c.submit(client, q)
	c.eventually("the lie is rejected", func() bool { return strings.Contains(c.status(client, job).Cause, "rejected") })
	c.work(c.tampered(q, toy.Shallow), 3)
	c.wait(client, job, search.Found)
	optimum := c.checkProof(client, job, in).Optimum
	if got := (spr.Profile{Counts: optimum.Counts, Unplaced: optimum.Unplaced}); !reflect.DeepEqual(got, in.Profile(want.Matching)) {
		t.Errorf("the proof is about %v, and the best is %v", got, in.Profile(want.Matching))
	}
}

func TestWorkersHearOfABetterMatchingInMidUnit(t *testing.T) {
	t.Parallel()
	q := search.Question{Kind: search.Pareto, Instance: oracle.Generated("labs-60", 2), Best: spr.Rank}
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{})
	// One half of the space waits for news, and the other finds none before that.
	const decision = 1 << 32
	var waiting, heard atomic.Bool
	c.work(c.tampered(q, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		if len(task.Unit) == 0 {
			return search.Outcome{Split: search.Split{decision}}, nil
		}
		listener := slices.Equal(task.Unit, search.Unit{decision})
		for ctx.Err() == nil && (listener && !heard.Load() || !waiting.Load()) {
			if listener {
				waiting.Store(true)
				heard.Store(task.NewHint() != nil)
			}
			time.Sleep(time.Millisecond)
		}
		return honest.Run(ctx, task)
	}), 2)
	c.submit(c.client(), q)
	c.eventually("the hint arrives", heard.Load)
}
