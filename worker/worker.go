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
}

type worker struct {
	id    string
	conn  *protocol.Conn
	log   hclog.Logger
	slots []*slot

	reachable atomic.Bool  // assignments can get here
	interval  atomic.Int64 // between beats
	retime    chan struct{}

	// To leave, slots first split their units, which saves what they have found;
	// those that cannot do so in time drop them.
	leaving, dropping context.Context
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
	dropping, drop := context.WithCancel(life)
	defer drop()
	grace, left := cmp.Or(options.Grace, 2*time.Second), errors.New("left")
	defer context.AfterFunc(ctx, func() {
		time.AfterFunc(grace/2, drop)
		time.AfterFunc(grace, func() { end(left) })
	})()

	w := &worker{id: newID(), conn: conn, log: conn.Logger(), leaving: ctx, dropping: dropping, retime: make(chan struct{}, 1)}
	w.interval.Store(int64(protocol.BeatInterval))
	for i := range cmp.Or(options.Threads, min(runtime.GOMAXPROCS(0), MaxThreads)) {
		w.slots = append(w.slots, newSlot(w, i))
	}
	for _, subject := range []string{protocol.SignalSubject(w.id), protocol.SubjectWorkers} {
		sub, err := conn.JetStream().Conn().Subscribe(subject, func(m *nats.Msg) { w.obey(m, end) })
		if err != nil {
			return err
		}
		defer func() { _ = sub.Unsubscribe() }()
	}
	w.log.Info("worker started", "worker", w.id, "threads", len(w.slots))

	var slots, chores sync.WaitGroup
	for _, s := range w.slots {
		slots.Go(func() { s.run(life) })
	}
	chores.Go(func() { end(conn.Collect(life, w.id, w.reach, w.deliver)) })
	chores.Go(func() { w.keepBeating(life) })
	slots.Wait()
	end(left)
	chores.Wait()
	if err := context.Cause(life); !errors.Is(err, left) {
		return err
	}
	w.log.Info("worker left", "worker", w.id)
	return nil
}

// newID returns a name for this process that shows its host and is never reused.
func newID() string {
	host, _ := os.Hostname()
	host, _, _ = strings.Cut(strings.ToLower(host), ".")
	host = strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
			return r
		}
		return '-'
	}, host)
	return fmt.Sprintf("%.32s-%.10s", cmp.Or(host, "worker"), rand.Text())
}

func (w *worker) slot(id protocol.Slot) *slot {
	if id.Worker != w.id || id.Index < 0 || id.Index >= int64(len(w.slots)) {
		return nil
	}
	return w.slots[id.Index]
}

func (w *worker) reach(open bool) {
	if w.reachable.Store(open); open {
		w.beat()
	}
}

func (w *worker) deliver(a protocol.Assignment) {
	interval := int64(max(min(a.Lease/4, protocol.BeatInterval), 10*time.Millisecond))
	if w.interval.Swap(interval) != interval {
		nudge(w.retime)
	}
	if s := w.slot(a.Turn.Slot); s != nil {
		s.offer(a)
	}
}

func (w *worker) obey(m *nats.Msg, end context.CancelCauseFunc) {
	if len(m.Data) == 0 {
		return // the server's word that no coordinator heard a beat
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
	switch signal.Order {
	case protocol.RollCall:
		w.beat()
	case protocol.Forget:
		w.conn.Forget(signal.Run.Job)
		for _, s := range w.slots {
			s.shelf.drop(func(k *kept) bool { return k.run == signal.Run })
		}
	default:
		if s := w.slot(signal.Turn.Slot); s != nil {
			s.obey(signal)
		}
	}
}

func (w *worker) keepBeating(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.retime:
		case <-time.After(time.Duration(w.interval.Load())):
			w.beat()
			for _, s := range w.slots {
				s.shelf.drop(func(k *kept) bool { return time.Since(k.used) > shelfLife })
			}
		}
	}
}

func (w *worker) beat() {
	for _, s := range w.slots {
		s.beat()
	}
}

func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
