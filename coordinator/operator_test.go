package coordinator_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

func TestAJobKeepsItsNameAndSubmitter(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	stop := c.ready(coordinator.Options{})
	client, q, before := c.client(), refutation(), time.Now().UnixNano()
	for _, options := range []coordinator.SubmitOptions{{Name: "first", Priority: 3}, {Name: "spring\nterm"}, {}} {
		job, err := client.SubmitWith(c.ctx, q, options)
		if err != nil || job != jobOf(c, q) {
			t.Fatalf("with %+v it is job %s, %v", options, job, err)
		}
	}
	job := jobOf(c, q)
	queued := c.status(client, job)
	leave := c.work(c.dial(protocol.Worker), 1)
	c.wait(client, job, search.None)
	leave()
	c.eventually("the worker has left", func() bool { return c.log.count("worker left: worker=") == 2 })
	stop()
	c.ready(coordinator.Options{})
	var proof strings.Builder
	c.must(client.WriteProof(c.ctx, job, &proof))
	c.eventually("its proof is counted", func() bool { return c.status(client, job).Bytes > int64(proof.Len()) })
	done := c.status(client, job)
	if done.Name != "spring\nterm" || done.Priority != 3 || !strings.Contains(done.Submitter, "@") || done.Submitted != queued.Submitted || done.Submitted < before {
		t.Errorf("it was %+v, and is %+v", queued, done)
	}
	c.must(client.Remove(c.ctx, job))
	for _, want := range []string{
		`job submitted: job=` + job + ` by="` + done.Submitter + `" name="spring\nterm" priority=3`,
		`job removed: job=` + job + ` by="` + done.Submitter, "worker joined",
	} {
		if c.log.count(want) == 0 {
			t.Errorf("the log lacks %s", want)
		}
	}
}

func TestErrorsCanBeToldApart(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{})
	client := c.client()
	job := c.submit(client, refutation())
	_, cancelling := client.Cancel(c.ctx, "other")
	_, _, waiting := client.Wait(c.ctx, "other", coordinator.WaitOptions{})
	for err, want := range map[error]error{
		cancelling: protocol.ErrNoJob, waiting: protocol.ErrNoJob,
		client.Remove(c.ctx, job): protocol.ErrUnfinished, client.WriteProof(c.ctx, job, io.Discard): protocol.ErrNoProof,
	} {
		for _, known := range []error{protocol.ErrNoJob, protocol.ErrUnfinished, protocol.ErrNoProof, protocol.ErrFull} {
			if errors.Is(err, known) != errors.Is(want, known) {
				t.Errorf("%q is taken for %q: %t", err, known, errors.Is(err, known))
			}
		}
	}
}

func TestTheStatusPageShowsCountsAndKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	listener, get := c.monitor()
	stop := c.ready(coordinator.Options{})
	c.work(c.dial(protocol.Worker), 2)
	client, q := c.client(), search.Question{Kind: search.Stable, Instance: oracle.Generated("labs-60", 2)}
	job, err := client.SubmitWith(c.ctx, q, coordinator.SubmitOptions{Name: "<script>alert(1)</script>\u202e"})
	c.must(err)
	c.wait(client, job, search.Found)
	stop()
	c.ready(coordinator.Options{Monitor: listener})
	var page string
	c.eventually("the worker is shown", func() bool { page = get("/"); return strings.Contains(page, "0 of 2 threads busy") })
	for _, want := range []string{"200 OK", `&lt;script&gt;alert(1)&lt;/script&gt;\u202e`, " of 60 placed", "1st ", `http-equiv="refresh"`} {
		if !strings.Contains(page, want) {
			t.Errorf("no %q in:\n%s", want, page)
		}
	}
	unwanted := []string{"<script", "://", "ZgotmplZ"}
	for _, s := range q.Instance.Spec().Students {
		unwanted = append(unwanted, ">"+s.Name, " "+s.Name)
	}
	for _, text := range unwanted {
		if strings.Contains(page, text) {
			t.Errorf("%q is in:\n%s", text, page)
		}
	}
}
