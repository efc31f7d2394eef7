package coordinator_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// The leader lease is in memory, so a server that restarts has lost it.
func restartedNATS(t *testing.T) {
	c := newBareCluster(t)
	config := fmt.Sprintf("jetstream { store_dir: %q }", t.TempDir())
	first := c.nats(config)
	c = c.via(first.ClientURL(), "")
	c.ready(coordinator.Options{})
	c.serve(coordinator.Options{})
	c.eventually("the second waits", func() bool { return c.log.count("waiting to take over") == 1 })
	address := first.Addr().String()
	first.Shutdown()
	first.WaitForShutdown()
	c.nats(fmt.Sprintf("%s\nlisten: %q", config, address))

	nc := c.dial(protocol.Client).JetStream().Conn()
	var mu sync.Mutex
	answers := map[string]int{}
	_, err := nc.Subscribe("_INBOX.spr-client.probe.*", func(m *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		if len(m.Data) > 0 {
			answers[m.Subject]++
		}
	})
	c.must(err)
	request, err := protocol.Encode(struct{}{})
	c.must(err)
	probes := 0
	c.eventually("a new term has answered for a while", func() bool {
		probes++
		c.must(nc.PublishRequest(protocol.SubjectList, fmt.Sprint("_INBOX.spr-client.probe.", probes), request))
		time.Sleep(50 * time.Millisecond)
		mu.Lock()
		defer mu.Unlock()
		for _, count := range answers {
			if count > 1 {
				t.Fatal("two coordinators answered one request")
			}
		}
		return c.log.count("coordinator ready") > 1 && len(answers) >= 15
	})
}

// pausedRemoval pauses a coordinator as it sends the message that deletes a part of a
// job. Its successor then finishes that job, and the message arrives after all.
func pausedRemoval(deletions ...string) func(*testing.T) {
	return func(t *testing.T) {
		c := newCluster(t, coordinator.ServerOptions{})
		l, paused := c.link(0)
		paused.log = new(logBuffer)
		stopFirst := paused.ready(coordinator.Options{})
		client, q := c.client(), refutation()
		job := c.submit(client, q)
		_, err := client.Cancel(c.ctx, job)
		c.must(err)
		reached, release := l.HoldAt(deletions...)
		defer release()
		removing, giveUp := context.WithCancel(c.ctx)
		defer giveUp()
		go func() { _ = client.Remove(removing, job) }()
		select {
		case <-reached:
		case <-c.ctx.Done():
			t.Fatalf("it never sent %s", strings.Join(deletions, " or "))
		}
		giveUp()

		stopSecond := c.ready(coordinator.Options{})
		c.work(c.dial(protocol.Worker), 1)
		c.wait(client, c.submit(client, q), search.None)
		release()
		c.eventually("the first has woken", func() bool { return paused.log.count("waiting to take over") > 0 })
		stopFirst()
		stopSecond()

		c.ready(coordinator.Options{})
		client = c.client()
		c.wait(client, job, search.None)
		c.checkProof(client, job, q.Instance)
	}
}
