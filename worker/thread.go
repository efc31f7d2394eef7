package worker

import (
	"context"
	"crypto/rand"
	"sync"
	"time"

	"github.com/sprsearch/sprsearch/internal/slot"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// A thread is the shell around one slot's state machine, and the [slot.Host] of its
// searches. Its goroutine does what is slow: searching and reporting.
type thread struct {
	*worker
	// steps holds what the goroutine is to do next. The slot has one step outstanding
	// at most, so a send never blocks.
	steps chan func()
	life  context.Context
	link  uplink

	mu    sync.Mutex
	state *slot.State
	abort context.CancelFunc // of the latest search
}

func newThread(life context.Context, w *worker, index int) *thread {
	state := slot.New(protocol.Slot{Worker: w.id, Index: int64(index)})
	return &thread{worker: w, steps: make(chan func(), 1), life: life, state: state}
}

// run returns when the slot has left.
func (t *thread) run() {
	for step := range t.steps {
		step()
	}
}

// update passes an event to the slot, and carries out what follows from it.
func (t *thread) update(event func(*slot.State)) {
	t.mu.Lock()
	event(t.state)
	effects := t.state.Flush(time.Now())
	if effects.Abort {
		t.abort()
	}
	if effects.Search != nil {
		ctx, cancel := context.WithCancel(t.life)
		t.abort = cancel
		t.steps <- func() { defer cancel(); t.search(ctx, effects.Search) }
	}
	if effects.Report != nil {
		t.steps <- func() { t.report(*effects.Report) }
	}
	t.mu.Unlock()
	if effects.Beat != nil {
		t.send(effects.Beat) // outside the lock, since a slow link must not hold up SplitNow
	}
	if effects.Gone {
		close(t.steps)
	}
}

func (t *thread) search(ctx context.Context, s *slot.Search) {
	result := s.Do(ctx, t)
	if r := result.Report; result.Err == nil {
		t.log.Debug("searched a unit", "job", r.Run.Job, "depth", len(r.Unit), "closed", r.Closed,
			"split", len(r.Split), "findings", len(r.Findings), "work", r.Work)
	} else if ctx.Err() == nil {
		t.log.Error("cannot search a unit", "job", r.Run.Job, "error", result.Err)
	}
	t.update(func(s *slot.State) { s.Searched(time.Now(), result) })
}

func (t *thread) report(report protocol.Report) {
	var receipt protocol.Receipt
	if err := t.conn.Call(t.life, protocol.SubjectReport, report, &receipt); err != nil {
		t.update(func(s *slot.State) { s.Undeliverable(err) })
		return
	}
	if receipt.Rejected != "" {
		t.log.Error("the coordinator rejected a result; this machine may be faulty", "job", report.Run.Job, "cause", receipt.Rejected)
	}
	t.update(func(s *slot.State) { s.Received(time.Now(), report.Turn, receipt) })
}

func (t *thread) Load(ctx context.Context, job string) (protocol.Prepared, error) {
	return t.conn.Load(ctx, job)
}

func (t *thread) SplitNow() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.state.SplitNow(time.Now())
}

func (t *thread) NewHint() search.Finding {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.state.NewHint()
}

func (t *thread) NewLogID() string { return rand.Text() }

func (t *thread) ExtendLog(ctx context.Context, run protocol.Run, log protocol.Log) slot.LogWriter {
	return newSpool(ctx, t.conn, &t.link, run, log, func(trouble string) {
		t.update(func(s *slot.State) {
			if ctx.Err() == nil { // or the slot may be on another turn
				s.SetTrouble(trouble)
			}
		})
	})
}
