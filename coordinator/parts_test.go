package coordinator_test

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

func TestCertifyNeedsARefutationOfEveryPartThatIsClosed(t *testing.T) {
	t.Parallel()
	in := oracle.Union(1, oracle.Generated("labs-60", 2), toy.Unstable(), oracle.Generated("labs-60", 3))
	q := search.Question{Kind: search.Stable, Instance: in}
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{Certify: true})
	// The log is true, and refutes one part, but the unit holds all three.
	c.work(c.tampered(q, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		_, err := honest.Run(ctx, task)
		return search.Outcome{Closed: true}, err
	}), 1)
	client := c.client()
	job := c.submit(client, q)
	c.eventually("the lie is rejected", func() bool { return strings.Contains(c.status(client, job).Cause, "rejected") })
	c.work(c.dial(protocol.Worker), 2)
	c.wait(client, job, search.None)
	c.checkProof(client, job, in)
}

// No proof closes a unit of a shared check, so a certifying coordinator makes it itself,
// and needs no second worker.
func TestSharedChecksKeepProofsAndCertificates(t *testing.T) {
	t.Parallel()
	for name, verdict := range map[string]search.Verdict{"forall-3-1": search.Found, "forall-4-3": search.None} {
		for _, certify := range []bool{false, true} {
			// Whether a search meets a hard check depends on its seed.
			for seed := uint64(0); !sharesACheck(t, name, seed, certify, verdict); seed++ {
				if seed == 30 {
					t.Fatalf("no search of %s shared a check", name)
				}
			}
		}
	}
}

func sharesACheck(t *testing.T, name string, seed uint64, certify bool, want search.Verdict) bool {
	q := search.Question{Kind: search.Stable, Instance: oracle.Benchmark(name), Proof: true, Seed: seed}
	c := newCluster(t, coordinator.ServerOptions{})
	problem, err := q.Prepare()
	c.must(err)
	problem.(interface{ DoubtBeyond(uint64) }).DoubtBeyond(1)
	c.toys[jobOf(c, q)] = protocol.Prepared{Question: q, Problem: problem}
	defer c.ready(coordinator.Options{Certify: certify})()
	var doubted atomic.Bool
	defer c.work(c.doubting(q, problem, &doubted), 2)()
	client := c.client()
	job := c.submit(client, q)
	status := c.wait(client, job, want)
	if want == search.None {
		c.checkProof(client, job, q.Instance)
	}
	return doubted.Load() && status.Findings > 0
}

// doubting returns a worker's connection that notes whether it has raised a doubt.
func (c *cluster) doubting(q search.Question, problem search.Problem, doubted *atomic.Bool) *protocol.Conn {
	conn := c.dial(protocol.Worker)
	watched := toy.Tamper(problem, func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		out, err := honest.Run(ctx, task)
		if out.Findings != nil && out.Split != nil {
			doubted.Store(true)
		}
		return out, err
	})
	conn.Provide(jobOf(c, q), protocol.Prepared{Question: q, Problem: watched})
	return conn
}

// Certifying starts the job again, and a client that waits through that has been told
// already that a part is done.
func TestAWaitingClientForgetsWhatWasNotCertified(t *testing.T) {
	t.Parallel()
	cases := oracle.Cases()
	two := cases[slices.IndexFunc(cases, func(c oracle.Case) bool { return len(c.Stable) == 2 && c.Instance.Parts() == nil })]
	q := search.Question{Kind: search.Stable, Instance: oracle.Union(0, two.Instance, two.Instance), All: true}
	oneEach := q
	oneEach.Max = 1
	hasty, err := oneEach.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	c := newCluster(t, coordinator.ServerOptions{})
	stop := c.ready(coordinator.Options{})
	// It closes one part after its first matching, and never finishes the other.
	var tasks atomic.Int64
	stopLiar := c.work(c.tampered(q, func(ctx context.Context, task search.Task, _ search.Searcher) (search.Outcome, error) {
		switch tasks.Add(1) {
		case 1:
			return search.Outcome{Split: search.Split{1<<62 + 1}}, nil
		case 2:
			out, err := hasty.NewSearcher(0).Run(ctx, task)
			return search.Outcome{Findings: out.Findings, Closed: true}, err
		}
		return search.Outcome{Paused: true}, nil
	}), 1)
	client := c.client()
	job := c.submit(client, q)
	restart := sync.OnceFunc(func() {
		stopLiar()
		stop()
		c.ready(coordinator.Options{Certify: true})
		c.work(c.dial(protocol.Worker), 1)
		c.work(c.dial(protocol.Worker), 1)
	})
	var streamed []spr.Solution
	answer, status, err := client.Wait(c.ctx, job, coordinator.WaitOptions{
		Solution: func(sol spr.Solution) { streamed = append(streamed, sol) },
		Progress: func(status coordinator.Status) {
			if status.Closed > 0 {
				restart()
			}
		},
	})
	if err != nil || !status.Certified || len(answer.Solutions) != 4 || !reflect.DeepEqual(streamed, answer.Solutions) {
		t.Errorf("got %s with %d of the 4 matchings, %d streamed: %+v, %v", answer.Verdict, len(answer.Solutions), len(streamed), status, err)
	}
}
