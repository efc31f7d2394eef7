package coordinator_test

import (
	"context"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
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

// No proof closes a unit of a shared check, so a certifying coordinator asks two workers.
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
	for range 2 {
		defer c.work(c.dial(protocol.Worker), 1)()
	}
	client := c.client()
	job := c.submit(client, q)
	status := c.wait(client, job, want)
	if want == search.None {
		c.checkProof(client, job, q.Instance)
	}
	return status.Findings >= 2 // a doubt, and what became of it
}
