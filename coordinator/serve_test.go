package coordinator_test

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/worker"
)

func (c *cluster) monitor() (net.Listener, func(path string) string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	c.must(err)
	return listener, func(path string) string {
		response, err := http.Get("http://" + listener.Addr().String() + path)
		c.must(err)
		body, err := io.ReadAll(response.Body)
		c.must(errors.Join(err, response.Body.Close()))
		return response.Status + "\n" + string(body)
	}
}

func TestASecondCoordinatorWaitsAndTakesOver(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	gate := make(chan struct{})
	q := c.toy(toy.Tamper(&toy.Problem{Bits: 6}, toy.Stall(2, gate)))
	stopFirst := c.ready(coordinator.Options{})
	listener, get := c.monitor()
	c.serve(coordinator.Options{Monitor: listener})
	c.work(c.dial(protocol.Worker), 1)
	client := c.client()
	job := c.submit(client, q)
	c.eventually("the first has closed two units, and the second waits", func() bool {
		return c.status(client, job).Closed == 2 && c.log.count("waiting to take over") == 1
	})
	if health := get("/healthz"); health != "200 OK\nstanding by\n" {
		t.Errorf("its health is %q", health)
	}
	stopFirst()
	close(gate)
	c.wait(client, job, search.None)
	page := get("/healthz") + get("/metrics")
	for _, want := range []string{"200 OK\nserving\n", "\nspr_leading 1\n", "\n# TYPE spr_units_closed_total counter\nspr_units_closed_total 6\n", "\nspr_jobs_ended_total 1\n"} {
		if !strings.Contains(page, want) {
			t.Errorf("no %q in:\n%s", want, page)
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{})
	c.ready(coordinator.Options{})
	conn := c.dial(protocol.Client)
	nc := conn.JetStream().Conn()
	c.must(nc.PublishRequest(protocol.SubjectReport, "spr.ledger.job", []byte("a reply must not go to the ledger")))
	for data, want := range map[string]string{
		"": "bad message",
		"\x02\x00\x81\xa4Unit\xdd\xff\xff\xff\xff": "cut short",
		"\x02\x02>":    "no valid blob",
		"\x03\x00\x80": "upgrade this program",
	} {
		reply, err := nc.RequestWithContext(c.ctx, protocol.SubjectReport, []byte(data))
		c.must(err)
		if err := protocol.Decode(reply.Data, new(protocol.Receipt)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
	if jobs, err := coordinator.NewClient(conn).Jobs(c.ctx); err != nil || len(jobs) > 0 || c.stored(conn, "SPR_LEDGER") > 0 {
		t.Errorf("afterwards: %v, %v, and %d records", jobs, err, c.stored(conn, "SPR_LEDGER"))
	}
}

func TestAVersionMismatchSaysWhichSideToUpgrade(t *testing.T) {
	t.Parallel()
	for version, want := range map[byte]string{protocol.Version + 1: "upgrade this program", protocol.Version - 1: "upgrade the other side"} {
		c := newCluster(t, coordinator.ServerOptions{})
		other := c.dial(protocol.Coordinator)
		c.must(other.Provision(c.ctx, protocol.Layout{}))
		_, err := other.JetStream().Conn().Subscribe("spr.ask.>", func(m *nats.Msg) { _ = m.Respond([]byte{version, 1}) })
		c.must(err)
		_, err = c.client().Jobs(c.ctx)
		for _, err := range []error{err, worker.Run(c.ctx, c.dial(protocol.Worker), worker.Options{Threads: 1})} {
			if err == nil || !strings.HasSuffix(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}

func TestAFullStoreIsAClearError(t *testing.T) {
	t.Parallel()
	c := newCluster(t, coordinator.ServerOptions{NATS: &server.Options{JetStreamMaxStore: 64 << 10, JetStreamMaxMemory: 1 << 20}})
	q := c.toy(&toy.Problem{Bits: 30, Budget: 1})
	conn, ended := c.dial(protocol.Coordinator), make(chan error)
	go func() { ended <- coordinator.Serve(c.ctx, conn, coordinator.Options{}) }()
	c.work(c.dial(protocol.Worker), 1)
	c.submit(c.client(), q)
	if err := <-ended; !errors.Is(err, protocol.ErrFull) {
		t.Errorf("got %v", err)
	}
}

func TestAnUnsuitableServerIsRefused(t *testing.T) {
	t.Parallel()
	for want, jetStream := range map[string]bool{"has no JetStream": false, "only one replica": true} {
		c := newCluster(t, coordinator.ServerOptions{})
		plain, err := server.NewServer(&server.Options{DontListen: true, NoSigs: true, JetStream: jetStream, StoreDir: t.TempDir()})
		c.must(err)
		plain.Start()
		t.Cleanup(plain.Shutdown)
		conn, err := protocol.Dial(c.ctx, protocol.Config{Options: []nats.Option{nats.InProcessServer(plain)}})
		c.must(err)
		t.Cleanup(conn.Close)
		if err := coordinator.Serve(c.ctx, conn, coordinator.Options{Replicas: 3}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestServerRefusals(t *testing.T) {
	t.Parallel()
	store := t.TempDir()
	c := newCluster(t, coordinator.ServerOptions{Store: store})
	for want, options := range map[string]coordinator.ServerOptions{
		"in use by another process": {Store: store},
		"address already in use":    {Listen: strings.TrimPrefix(c.url, "nats://")},
		"without credentials":       {Listen: "0.0.0.0:0"},
		"open to other machines":    {Listen: "[::]:0", NATS: &server.Options{Users: []*server.User{{Username: "a"}}, NoAuthUser: "a"}},
		"as HOST:PORT":              {Listen: "4222"},
	} {
		s, err := coordinator.StartServer(options)
		if err == nil {
			s.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkThroughput measures the units a second that one coordinator takes from
// 200 workers, each with its own TCP connection, with every write synced to disk.
// The units take no time, but the workers and the server share the machine with it.
func BenchmarkThroughput(b *testing.B) {
	const workers = 200
	c := newCluster(b, coordinator.ServerOptions{Store: b.TempDir()})
	q := c.toy(&toy.Problem{Bits: 30, Budget: 1})
	c.level = hclog.Info
	c.ready(coordinator.Options{})
	for range workers {
		c.work(c.dial(protocol.Worker), 1)
	}
	client := c.client()
	job := c.submit(client, q)
	c.eventually(fmt.Sprint(workers, " workers are busy"), func() bool { return c.status(client, job).Workers == workers })
	before, start := c.status(client, job), time.Now()
	for b.Loop() {
		time.Sleep(100 * time.Millisecond)
	}
	after := c.status(client, job)
	b.ReportMetric(float64(after.Closed+after.Splits-before.Closed-before.Splits)/time.Since(start).Seconds(), "units/s")
	b.ReportMetric(0, "ns/op")
}
