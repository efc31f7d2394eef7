// Package worker lends a machine's cores to a coordinator: it takes units,
// searches them, and reports what came of each.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/sprsearch/sprsearch/internal/slot"
	"github.com/sprsearch/sprsearch/protocol"
)

// MaxThreads is the most threads that a worker runs.
const MaxThreads = 1024

// Options adjust a worker. The zero value is ready to use.
type Options struct {
	// Threads is how many units to search at once; 0 is one for each core.
	Threads int
	// Grace bounds the time spent handing back work on leaving; 0 is 2 seconds.
	Grace time.Duration
	// Memory is the bytes of heap beyond which a thread with searchers for several
	// jobs drops one, and takes turns among fewer jobs; 0 is 512 MiB for each thread.
	Memory uint64
	// Version names this program's release in the coordinator's list of workers.
	Version string
}

type worker struct {
	id, host, version string
	conn              *protocol.Conn
	log               hclog.Logger
	memory            uint64
	threads           []*thread

	interval atomic.Int64 // between heartbeats
	retime   chan struct{}

	inbox    slot.Inbox
	halvings atomic.Int32 // of the room for nogoods
}

// Run works until ctx ends, hands back its unfinished units and returns nil. It
// outlasts lost servers and coordinators. It returns an error if conn is refused
// or closed, or the coordinator speaks another version of the protocol.
func Run(ctx context.Context, conn *protocol.Conn, options Options) error {
	if options.Threads < 0 || options.Threads > MaxThreads {
		return fmt.Errorf("the number of threads must be from 1 to %d", MaxThreads)
	}
	life, end := conn.Bind(context.WithoutCancel(ctx))
	defer end(nil)
	w := newWorker(life, conn, options)

	// To leave, slots first split their units, which saves what they have found;
	// those that cannot do so in time drop them.
	grace, left := cmp.Or(options.Grace, 2*time.Second), errors.New("left")
	defer context.AfterFunc(ctx, func() {
		w.updateAll((*slot.State).Leave)
		time.AfterFunc(grace/2, func() { w.updateAll((*slot.State).Abort) })
		time.AfterFunc(grace, func() { end(left) })
	})()
	defer context.AfterFunc(life, func() {
		w.updateAll(func(s *slot.State) { s.Leave(); s.Abort() })
	})()

	for _, subject := range []string{protocol.SignalSubject(w.id), protocol.SubjectWorkers} {
		sub, err := conn.JetStream().Conn().Subscribe(subject, func(m *nats.Msg) { w.obey(m, end) })
		if err != nil {
			return err
		}
		defer func() { _ = sub.Unsubscribe() }()
	}
	w.log.Info("worker started", "worker", w.id, "threads", len(w.threads))

	var threads, chores sync.WaitGroup
	for _, t := range w.threads {
		threads.Go(t.run)
	}
	chores.Go(func() { end(conn.Collect(life, w.id, w.reach, w.deliver)) })
	chores.Go(func() { w.sendHeartbeats(life) })
	threads.Wait()
	end(left)
	chores.Wait()
	if err := context.Cause(life); !errors.Is(err, left) {
		return err
	}
	w.log.Info("worker left", "worker", w.id)
	return nil
}

func newWorker(life context.Context, conn *protocol.Conn, options Options) *worker {
	host, _ := os.Hostname()
	threads := cmp.Or(options.Threads, min(runtime.GOMAXPROCS(0), MaxThreads))
	w := &worker{
		id: newID(host), host: host, version: options.Version, conn: conn, log: conn.Logger(),
		memory: cmp.Or(options.Memory, uint64(threads)*memoryPerThread), retime: make(chan struct{}, 1),
	}
	w.interval.Store(int64(protocol.BeatInterval))
	for i := range threads {
		w.threads = append(w.threads, newThread(life, w, i))
	}
	return w
}

// newID returns a name for this process that shows its host and is never reused.
func newID(host string) string {
	host, _, _ = strings.Cut(strings.ToLower(host), ".")
	host = strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
			return r
		}
		return '-'
	}, host)
	return fmt.Sprintf("%.32s-%.10s", cmp.Or(host, "worker"), rand.Text())
}

// updateSlot passes an event to a slot, if it is one of this worker's.
func (w *worker) updateSlot(id protocol.Slot, event func(*slot.State)) {
	if id.Worker == w.id && id.Index >= 0 && id.Index < int64(len(w.threads)) {
		w.threads[id.Index].update(event)
	}
}

func (w *worker) updateAll(event func(*slot.State)) {
	for _, t := range w.threads {
		t.update(event)
	}
}

func (w *worker) reach(open bool) {
	w.updateAll(func(s *slot.State) { s.SetReachable(open) })
}

func (w *worker) deliver(a protocol.Assignment) {
	interval := int64(max(min(a.Lease/4, protocol.BeatInterval), 10*time.Millisecond))
	if w.interval.Swap(interval) != interval {
		nudge(w.retime)
	}
	w.updateSlot(a.Turn.Slot, func(s *slot.State) { s.Assign(a) })
}

func (w *worker) obey(m *nats.Msg, end context.CancelCauseFunc) {
	if len(m.Data) == 0 {
		return // the server's word that no coordinator heard a heartbeat
	}
	var signal protocol.Signal
	if err := protocol.Decode(m.Data, &signal); err != nil {
		if _, ok := errors.AsType[*protocol.VersionError](err); ok {
			end(err)
		} else {
			w.log.Warn("ignored a message", "error", err)
		}
		return
	}
	if signal.Order == protocol.Forget {
		w.conn.Forget(signal.Run.Job)
	}
	obey := func(s *slot.State) { s.Obey(signal) }
	if signal.Turn.Slot.Worker == "" {
		w.updateAll(obey)
	} else {
		w.updateSlot(signal.Turn.Slot, obey)
	}
}

func (w *worker) sendHeartbeats(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.retime:
		case <-time.After(time.Duration(w.interval.Load())):
			w.weigh()
			w.updateAll(func(s *slot.State) { s.Tick(time.Now()) })
		}
	}
}

// send publishes a heartbeat. One that is lost is made good by the next.
func (w *worker) send(beat *protocol.Beat) {
	beat.Host, beat.Version = w.host, w.version
	if data, err := protocol.Encode(beat); err == nil {
		_ = w.conn.JetStream().Conn().PublishRequest(protocol.SubjectBeat, protocol.SignalSubject(w.id), data)
	}
}

func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
