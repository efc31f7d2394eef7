package coordinator_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/link"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// together runs subtests all at once. They mostly wait for leases and slow links, so
// t.Parallel, which runs one for each core, would waste the time.
func together(t *testing.T, tests map[string]func(*testing.T)) {
	t.Parallel()
	var all sync.WaitGroup
	for name, test := range tests {
		all.Go(func() { t.Run(name, test) })
	}
	all.Wait()
}

func TestOnPoorNetworks(t *testing.T) {
	together(t, map[string]func(*testing.T){
		"a slow uplink sends a proof once":          slowUplink,
		"four jobs on a thread keep searchers":      fourJobsOnOneThread,
		"one serves after NATS restarts":            restartedNATS,
		"a paused erase spares the successor":       pausedRemoval("PURGE.SPR_LEDGER", "Nats-Rollup: sub\r\n"),
		"a paused sweep spares the successor":       pausedRemoval("PURGE.OBJ_spr-questions"),
		"a full account is told of and waited out":  fullAccount,
		"a full ledger is told of, and jobs can go": fullLedger,
		"a stuck coordinator is unhealthy":          stuckCoordinator,
		"a leaf node with no domain is told of":     leafWithoutDomain,
		"workers behind a leaf node":                behindALeaf("", false),
		"everyone behind a leaf with JetStream":     behindALeaf("jetstream { domain: leaf, store_dir: $DIR }", true),
	})
}

// nats starts a server that is not the coordinator's own. $DIR is a folder for it.
func (c *cluster) nats(config string) *server.Server {
	dir := c.TempDir()
	path := filepath.Join(dir, "nats.conf")
	if !strings.Contains(config, "\nlisten:") {
		config += "\nlisten: \"127.0.0.1:-1\""
	}
	c.must(os.WriteFile(path, []byte(strings.ReplaceAll(config, "$DIR", fmt.Sprintf("%q", dir))), 0o600))
	options, err := server.ProcessConfigFile(path)
	c.must(err)
	options.NoSigs = true
	s, err := server.NewServer(options)
	c.must(err)
	s.Start()
	c.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(patience) {
		c.Fatalf("NATS did not start with %s", config)
	}
	return s
}

// via returns the same cluster, as it is reached at another address.
func (c *cluster) via(address, domain string) *cluster {
	other := *c
	other.url, other.domain = address, domain
	return &other
}

func (c *cluster) link(rate int64) (*link.Link, *cluster) {
	address, err := url.Parse(c.url)
	c.must(err)
	l, err := link.Start(address.Host, rate)
	c.must(err)
	c.Cleanup(l.Close)
	return l, c.via(l.Address(), c.domain)
}

func refutation() search.Question {
	return search.Question{Kind: search.Stable, Instance: toy.Unstable(), Proof: true}
}

// refute has the cluster's workers refute an instance, and checks their proof.
func (c *cluster) refute() {
	c.Helper()
	client, q := c.client(), refutation()
	job := c.submit(client, q)
	c.wait(client, job, search.None)
	c.checkProof(client, job, q.Instance)
}

// bulky returns a question whose one unit has a piece of proof of so many bytes.
func (c *cluster) bulky(size int) (search.Question, []byte) {
	piece := bytes.Repeat([]byte("0123456789abcde"), size/15)
	q := search.Question{Kind: search.Stable, Instance: toy.Unstable(), Proof: true, Seed: uint64(size)}
	c.toys[jobOf(c, q)] = protocol.Prepared{Question: q, Problem: toy.Tamper(&toy.Problem{},
		func(_ context.Context, task search.Task, _ search.Searcher) (search.Outcome, error) {
			_, err := task.Log.Write(piece)
			return search.Outcome{Closed: true}, err
		})}
	return q, piece
}

// delivered requires a bulky question to end with its piece stored whole.
func (c *cluster) delivered(q search.Question, piece []byte) {
	c.Helper()
	conn := c.dial(protocol.Client)
	client := coordinator.NewClient(conn)
	job := c.submit(client, q)
	c.wait(client, job, search.None)
	var cover protocol.Cover
	c.must(conn.Call(c.ctx, protocol.SubjectCover, protocol.Query{Job: job}, &cover))
	got, err := io.ReadAll(conn.OpenPiece(c.ctx, cover.Run, cover.Logs[0].ID, 0))
	if err != nil || !bytes.Equal(got, piece) {
		c.Errorf("%d bytes came back as %d, %v", len(piece), len(got), err)
	}
}

// The piece takes longer to send than a try may go without progress.
func slowUplink(t *testing.T) {
	c := newCluster(t, coordinator.ServerOptions{})
	q, piece := c.bulky(200_000)
	c.ready(coordinator.Options{})
	l, home := c.link(50_000) // 0.4 Mbit/s
	c.work(home.dial(protocol.Worker), 1)
	c.delivered(q, piece)
	if sent := l.Sent(); sent > int64(len(piece))*3/2 {
		t.Errorf("it sent %d bytes for a piece of %d", sent, len(piece))
	}
}

// hub starts a server whose messages must be smaller than its leaf's may be, and that leaf.
func (c *cluster) hub(leafConfig string) (hub, leaf *server.Server) {
	hub = c.nats(`max_payload: 64KB, jetstream { domain: hub, store_dir: $DIR }, leafnodes { listen: "127.0.0.1:-1" }`)
	status, err := hub.Varz(nil)
	c.must(err)
	leaf = c.nats(fmt.Sprintf("leafnodes { remotes: [{ url: \"nats://127.0.0.1:%d\" }] }\n%s", status.LeafNode.Port, leafConfig))
	c.eventually("the leaf joins", func() bool { return hub.NumLeafNodes() == 1 && leaf.NumLeafNodes() == 1 })
	return hub, leaf
}

func behindALeaf(leafConfig string, coordinatorToo bool) func(*testing.T) {
	return func(t *testing.T) {
		c := newBareCluster(t)
		hub, leaf := c.hub(leafConfig)
		q, piece := c.bulky(1 << 20)
		wide := c.toy(&toy.Problem{Bits: 2, Targets: []int{1, 2}, All: true, Padding: 100_000})
		c = c.via(leaf.ClientURL(), "hub")
		if coordinatorToo {
			c.ready(coordinator.Options{})
		} else {
			c.via(hub.ClientURL(), "").ready(coordinator.Options{})
		}
		c.work(c.dial(protocol.Worker), 1)
		c.delivered(q, piece)
		client := c.client()
		c.wait(client, c.submit(client, wide), search.Found)
		if c.stored(c.via(hub.ClientURL(), "").dial(protocol.Client), "SPR_LEDGER") == 0 {
			t.Error("the hub has no ledger")
		}
	}
}

func leafWithoutDomain(t *testing.T) {
	c := newBareCluster(t)
	hub, leaf := c.hub("jetstream { domain: leaf, store_dir: $DIR }")
	c.via(hub.ClientURL(), "").ready(coordinator.Options{})
	c = c.via(leaf.ClientURL(), "")
	c.work(c.dial(protocol.Worker), 1)
	if _, err := c.client().Submit(c.ctx, refutation(), 0); err == nil || !strings.Contains(err.Error(), "--js-domain") {
		t.Errorf("the client got %v", err)
	}
	c.eventually("the worker suggests the flag", func() bool { return c.log.count("waiting for a coordinator: error=") > 0 })
	if c.log.count("name the hub's with --js-domain") < 2 {
		t.Error("it was not suggested to both")
	}
}

func stuckCoordinator(t *testing.T) {
	c := newBareCluster(t)
	c = c.via(c.nats("jetstream { store_dir: $DIR }").ClientURL(), "misspelt")
	listener, get := c.monitor()
	c.serve(coordinator.Options{Monitor: listener})
	c.eventually("its health says what it waits for", func() bool {
		health := get("/healthz")
		if !strings.HasPrefix(health, "503") {
			t.Fatalf("its health is %q", health)
		}
		return strings.Contains(health, "--js-domain misspelt")
	})
}

// account returns a cluster in an account with limits, on a server of 200 MB.
func account(t *testing.T, limits string) *cluster {
	c := newBareCluster(t)
	s := c.nats(fmt.Sprintf(`jetstream { store_dir: $DIR, max_file_store: 200MB, max_memory_store: 20MB }, no_auth_user: a
		accounts { A { users: [{user: a, password: a}], jetstream { %s } } }`, limits))
	return c.via(s.ClientURL(), "")
}

func TestAnAccountsLimitsAreFitted(t *testing.T) {
	tests := map[string]func(*testing.T){}
	for _, limits := range []string{
		"max_bytes_required: true",
		"max_streams: 5",
		"max_mem: 0",
		"max_bytes_required: true, max_streams: 5, max_consumers: 4, max_mem: 1MB, max_file: 20MB, disk_max_stream_bytes: 5MB",
	} {
		tests[limits] = func(t *testing.T) {
			c := account(t, limits)
			q, piece := c.bulky(1 << 20)
			c.ready(coordinator.Options{})()
			c.ready(coordinator.Options{}) // on the streams of the first
			c.work(c.dial(protocol.Worker), 1)
			c.delivered(q, piece)
		}
	}
	together(t, tests)
}

func TestAnAccountThatCannotDoIsRefusedByName(t *testing.T) {
	t.Parallel()
	for limits, want := range map[string]string{"max_streams: 4": "max_streams", "max_file: 0": "max_file"} {
		c := account(t, limits)
		if err := coordinator.Serve(c.ctx, c.dial(protocol.Coordinator), coordinator.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("under %s: got %v", limits, err)
		}
	}
}

func TestReadyMadeStreamsKeepTheirLimits(t *testing.T) {
	t.Parallel()
	c := account(t, "max_bytes_required: true")
	js, size := c.dial(protocol.Coordinator).JetStream(), int64(3<<20)
	_, err := js.CreateKeyValue(c.ctx, jetstream.KeyValueConfig{Bucket: "spr-lead", MaxBytes: size})
	c.must(err)
	_, err = js.CreateObjectStore(c.ctx, jetstream.ObjectStoreConfig{Bucket: "spr-pieces", MaxBytes: size})
	c.must(err)
	c.ready(coordinator.Options{})
	c.work(c.dial(protocol.Worker), 1)
	c.refute()
	for _, name := range []string{"KV_spr-lead", "OBJ_spr-pieces"} {
		stream, err := js.Stream(c.ctx, name)
		c.must(err)
		if config := stream.CachedInfo().Config; config.MaxBytes != size || (config.MaxAge > 0) != (name == "KV_spr-lead") {
			t.Errorf("got %+v", config)
		}
	}
}

func fullAccount(t *testing.T) {
	c := account(t, "max_file: 4MB")
	js := c.dial(protocol.Coordinator).JetStream()
	_, err := js.CreateStream(c.ctx, jetstream.StreamConfig{Name: "NEIGHBOUR"})
	c.must(err)
	for range 3 {
		_, err = js.Publish(c.ctx, "NEIGHBOUR", make([]byte, 1_000_000))
		c.must(err)
	}
	q, piece := c.bulky(3_000_000)
	c.ready(coordinator.Options{})
	c.work(c.dial(protocol.Worker), 1)
	client := c.client()
	job := c.submit(client, q)
	waiting, stop := context.WithCancel(c.ctx)
	defer stop()
	_, status, err := client.Wait(waiting, job, coordinator.WaitOptions{Progress: func(s coordinator.Status) {
		if s.Cause != "" {
			stop()
		}
	}})
	if err != nil || status.State != protocol.Running || !strings.Contains(status.Cause, "raise the account's max_file") {
		t.Fatalf("got %+v, %v", status, err)
	}
	c.must(js.DeleteStream(c.ctx, "NEIGHBOUR"))
	c.delivered(q, piece)
	if searches := c.log.count("searched a unit"); searches != 1 {
		t.Errorf("the unit was searched %d times", searches)
	}
}

func fullLedger(t *testing.T) {
	c := account(t, "max_file: 200KB")
	small, endless := c.toy(&toy.Problem{}), c.toy(&toy.Problem{Bits: 30, Budget: 1})
	conn, ended := c.dial(protocol.Coordinator), make(chan error, 1)
	go func() { ended <- coordinator.Serve(c.ctx, conn, coordinator.Options{}) }()
	leave, client := c.work(c.dial(protocol.Worker), 1), c.client()
	job := c.submit(client, small)
	c.wait(client, job, search.None)
	js := conn.JetStream()
	_, err := js.CreateStream(c.ctx, jetstream.StreamConfig{Name: "NEIGHBOUR"})
	c.must(err)
	_, err = js.Publish(c.ctx, "NEIGHBOUR", make([]byte, 195_000))
	c.must(err)
	_, _, err = client.Wait(c.ctx, c.submit(client, endless), coordinator.WaitOptions{})
	if stopped := <-ended; !errors.Is(err, protocol.ErrFull) || !errors.Is(stopped, protocol.ErrFull) {
		t.Fatalf("the client got %v, and the coordinator %v", err, stopped)
	}
	leave()
	for err = nil; err == nil; { // so that not even a tombstone fits
		_, err = js.Publish(c.ctx, "NEIGHBOUR", nil)
	}
	c.ready(coordinator.Options{})
	c.must(client.Remove(c.ctx, job))
}
