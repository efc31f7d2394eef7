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
