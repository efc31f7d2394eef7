package coordinator

import (
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/service"
	"github.com/sprsearch/sprsearch/protocol"
)

// A monitor shows a coordinator's health, figures and status page over HTTP.
type monitor struct {
	conn     *protocol.Conn
	counters service.Counters
	serving  atomic.Pointer[service.Service]
	standing atomic.Bool // by, for another coordinator
}

func (m *monitor) serve(listener net.Listener) (stop func()) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", m.page)
	mux.HandleFunc("GET /healthz", m.health)
	mux.HandleFunc("GET /metrics", m.metrics)
	server := &http.Server{Handler: mux, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }()
	return func() { _ = server.Close() }
}

// condition says what the coordinator is doing, and whether that is as it should be.
func (m *monitor) condition() (text string, healthy bool) {
	switch waiting := m.conn.Waiting(); {
	case !m.conn.JetStream().Conn().IsConnected():
		return "no connection to NATS", false
	case waiting != "":
		return waiting, false
	case m.serving.Load() != nil:
		return "serving", true
	case m.standing.Load():
		return "standing by", true
	}
	return "starting", false
}

func (m *monitor) health(w http.ResponseWriter, _ *http.Request) {
	text, healthy := m.condition()
	if !healthy {
		http.Error(w, text, http.StatusServiceUnavailable)
		return
	}
	_, _ = fmt.Fprintln(w, text)
}

// metrics writes the Prometheus text format itself, because linking the client
// library would slow the start of every command.
func (m *monitor) metrics(w http.ResponseWriter, _ *http.Request) {
	var leading atomic.Int64
	if m.serving.Load() != nil {
		leading.Store(1)
	}
	c := &m.counters
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	for _, metric := range []struct {
		name, kind, help string
		value            *atomic.Int64
	}{
		{"leading", "gauge", "1 if this coordinator is the one that serves.", &leading},
		{"jobs_unfinished", "gauge", "Jobs that are queued or running.", &c.Unfinished},
		{"slots_busy", "gauge", "Worker threads that hold a unit.", &c.Busy},
		{"slots_idle", "gauge", "Worker threads that wait for a unit.", &c.Idle},
		{"replay_bytes", "gauge", "Memory that the replays of workers' logs take.", &c.ReplayBytes},
		{"jobs_opened_total", "counter", "Jobs opened.", &c.Opened},
		{"jobs_ended_total", "counter", "Jobs answered or stopped.", &c.Ended},
		{"units_closed_total", "counter", "Units closed.", &c.Closed},
		{"units_split_total", "counter", "Units split.", &c.Splits},
		{"units_lost_total", "counter", "Times that a unit lost its worker.", &c.Lost},
		{"findings_total", "counter", "Certificates verified and recorded.", &c.Findings},
		{"results_rejected_total", "counter", "Results that failed verification.", &c.Rejected},
		{"messages_refused_total", "counter", "Messages that could not be decoded.", &c.Refused},
	} {
		_, _ = fmt.Fprintf(w, "# HELP spr_%[1]s %[2]s\n# TYPE spr_%[1]s %[3]s\nspr_%[1]s %[4]d\n",
			metric.name, metric.help, metric.kind, metric.value.Load())
	}
}
