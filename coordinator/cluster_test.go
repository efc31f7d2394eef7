package coordinator_test

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/worker"
)

// patience is how long a test waits for what should take moments.
const patience = 90 * time.Second

// A cluster is a real server on loopback, and whatever a test has started on it.
type cluster struct {
	testing.TB
	ctx         context.Context
	url, domain string
	log         *logBuffer
	embedded    *coordinator.Server // if it has a store; its coordinators then connect as the command's does
	level       hclog.Level
	toys        map[string]protocol.Prepared // which every later connection knows
}

type logBuffer struct {
	sync.Mutex
	bytes.Buffer
}

func (b *logBuffer) count(text string) int {
	b.Lock()
	defer b.Unlock()
	return strings.Count(b.String(), text)
}

// newBareCluster starts no server.
func newBareCluster(tb testing.TB) *cluster {
	c := &cluster{TB: tb, log: new(logBuffer), level: hclog.Debug, toys: map[string]protocol.Prepared{}}
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	tb.Cleanup(func() {
		cancel()
		if tb.Failed() {
			tb.Log(c.log.String())
		}
	})
	c.ctx = ctx
	return c
}

func newCluster(tb testing.TB, options coordinator.ServerOptions) *cluster {
	c := newBareCluster(tb)
	options.Listen, options.Logger = ":0", c.logger()
	server, err := coordinator.StartServer(options)
	c.must(err)
	tb.Cleanup(server.Close)
	c.url = server.URL()
	if options.Store != "" {
		c.embedded = server
	}
	return c
}

func (c *cluster) logger() hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Output: &c.log.Buffer, Mutex: c.log, Level: c.level})
}

func (c *cluster) must(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c *cluster) eventually(what string, holds func() bool) {
	c.Helper()
	for !holds() {
		if c.ctx.Err() != nil {
			c.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func (c *cluster) dial(role protocol.Role) *protocol.Conn {
	conn, err := protocol.Dial(c.ctx, protocol.Config{URL: c.url, Domain: c.domain, Role: role, Logger: c.logger()})
	c.must(err)
	c.Cleanup(conn.Close)
	c.provide(conn)
	return conn
}

func (c *cluster) provide(conn *protocol.Conn) {
	for job, p := range c.toys {
		conn.Provide(job, p)
	}
}

func (c *cluster) client() *coordinator.Client { return coordinator.NewClient(c.dial(protocol.Client)) }

// start runs a part until the test ends or stop is called.
func (c *cluster) start(run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(c.ctx)
	done := make(chan error, 1)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			c.Error(err)
		}
	})
	c.Cleanup(stop)
	return stop
}

func (c *cluster) serve(options coordinator.Options) (stop func()) {
	conn := c.dial(protocol.Coordinator)
	if c.embedded != nil {
		var err error
		conn, err = c.embedded.Dial(c.ctx)
		c.must(err)
		c.Cleanup(conn.Close)
		c.provide(conn)
	}
	return c.start(func(ctx context.Context) error { return coordinator.Serve(ctx, conn, options) })
}

// ready starts a coordinator and waits until it serves.
func (c *cluster) ready(options coordinator.Options) (stop func()) {
	before := c.log.count("coordinator ready")
	stop = c.serve(options)
	c.eventually("the coordinator is ready", func() bool { return c.log.count("coordinator ready") > before })
	return stop
}

func (c *cluster) work(conn *protocol.Conn, threads int) (stop func()) {
	return c.start(func(ctx context.Context) error { return worker.Run(ctx, conn, worker.Options{Threads: threads}) })
}

func jobOf(tb testing.TB, q search.Question) string {
	data, err := q.MarshalBinary()
	if err != nil {
		tb.Fatal(err)
	}
	return protocol.JobID(data)
}

// toy returns a question that stands for p on every connection made from now on.
func (c *cluster) toy(p search.Problem) search.Question {
	q := search.Question{Kind: "toy", Seed: uint64(len(c.toys))}
	c.toys[jobOf(c, q)] = protocol.Prepared{Question: q, Problem: p}
	return q
}

func (c *cluster) submit(client *coordinator.Client, q search.Question) string {
	c.Helper()
	job, err := client.Submit(c.ctx, q, 0)
	c.must(err)
	return job
}

func (c *cluster) wait(client *coordinator.Client, job string, want search.Verdict) coordinator.Status {
	c.Helper()
	answer, status, err := client.Wait(c.ctx, job, coordinator.WaitOptions{})
	if err != nil || answer.Verdict != want || status.Verdict != want {
		c.Fatalf("want %s, got %s, %+v, %v", want, answer.Verdict, status, err)
	}
	return status
}

func (c *cluster) status(client *coordinator.Client, job string) coordinator.Status {
	jobs, err := client.Jobs(c.ctx)
	c.must(err)
	return jobs[slices.IndexFunc(jobs, func(s coordinator.Status) bool { return s.Job == job })]
}

// stored returns how many messages a stream holds.
func (c *cluster) stored(conn *protocol.Conn, name string) uint64 {
	stream, err := conn.JetStream().Stream(c.ctx, name)
	c.must(err)
	return stream.CachedInfo().State.Msgs
}
