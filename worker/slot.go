package worker

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

// A slot is one searching thread. Its turns go: wait, search, report.
type slot struct {
	*worker
	shelf   shelf
	wake    chan struct{}
	splitIn atomic.Int64 // the latest turn in which a split was asked for

	mu      sync.Mutex
	state   protocol.Beat
	stopIn  int64                // the latest turn that was called off
	offered *protocol.Assignment // the latest, perhaps for a turn to come
	cancel  context.CancelFunc   // of the present search
}

func newSlot(w *worker, index int) *slot {
	s := &slot{worker: w, wake: make(chan struct{}, 1), stopIn: -1}
	s.state.Turn.Slot = protocol.Slot{Worker: w.id, Index: int64(index)}
	s.splitIn.Store(-1)
	return s
}

func (s *slot) run(life context.Context) {
	defer func() {
		s.mu.Lock()
		s.state.Leaving = true
		s.mu.Unlock()
		s.beat()
	}()
	var roundTrip time.Duration
	for {
		ctx, cancel := context.WithCancel(s.dropping)
		a := s.await(life, cancel)
		if a == nil {
			cancel()
			return
		}
		report, ok := s.search(ctx, a, protocol.Patience(roundTrip))
		cancel()
		if ok {
			start := time.Now()
			s.report(life, report)
			roundTrip = time.Since(start)
		}
		s.mu.Lock()
		s.nextTurn()
		s.mu.Unlock()
		if !ok && s.leaving.Err() == nil {
			s.beat()
		}
	}
}

// nextTurn makes the slot idle. The caller holds mu.
func (s *slot) nextTurn() {
	s.state = protocol.Beat{Turn: protocol.Turn{Slot: s.state.Turn.Slot, Number: s.state.Turn.Number + 1}}
	s.cancel = nil
}

// await returns this turn's assignment, or nil when it is time to go.
func (s *slot) await(life context.Context, cancel context.CancelFunc) *protocol.Assignment {
	for s.leaving.Err() == nil && life.Err() == nil {
		s.mu.Lock()
		a, calledOff := s.offered, s.stopIn == s.state.Turn.Number
		if calledOff {
			s.nextTurn()
		} else if a != nil && a.Turn == s.state.Turn {
			s.state.Run, s.state.Unit, s.offered, s.cancel = a.Run, a.Unit, nil, cancel
			s.mu.Unlock()
			return a
		}
		s.mu.Unlock()
		if calledOff {
			s.beat()
			continue
		}
		select {
		case <-s.wake:
		case <-s.leaving.Done():
		case <-life.Done():
		}
	}
	return nil
}

func (s *slot) offer(a protocol.Assignment) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.offered == nil || a.Turn.Number >= s.offered.Turn.Number {
		s.offered = &a
		nudge(s.wake)
	}
}

// obey notes a signal even if its turn has not begun: it can overtake the
// assignment, which goes by way of JetStream.
func (s *slot) obey(signal protocol.Signal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	turn := signal.Turn.Number
	switch {
	case turn < s.state.Turn.Number:
	case signal.Order == protocol.Split:
		s.splitIn.Store(max(turn, s.splitIn.Load()))
	case signal.Order == protocol.Stop:
		s.stopIn = max(turn, s.stopIn)
		if s.cancel != nil && turn == s.state.Turn.Number {
			s.cancel()
		}
		nudge(s.wake)
	}
}

// beat sends the slot's state. A beat that is lost is made good by the next.
func (s *slot) beat() {
	s.mu.Lock()
	beat := s.state
	s.mu.Unlock()
	if beat.Run == (protocol.Run{}) && !beat.Leaving && !s.reachable.Load() {
		return // asking for work that cannot arrive would only hold it up
	}
	if data, err := protocol.Encode(beat); err == nil {
		_ = s.conn.JetStream().Conn().PublishRequest(protocol.SubjectBeat, protocol.SignalSubject(s.id), data)
	}
}

func (s *slot) report(ctx context.Context, report protocol.Report) {
	report.Leaving = s.leaving.Err() != nil
	var receipt protocol.Receipt
	err := s.conn.Call(ctx, protocol.SubjectReport, report, &receipt)
	if err != nil && ctx.Err() == nil && report.Failure == "" {
		// It is too large, say. The coordinator must hear of that, or it would hand
		// the unit out again for ever.
		s.report(ctx, protocol.Report{Turn: report.Turn, Run: report.Run, Unit: report.Unit, Failure: err.Error()})
	}
	if receipt.Rejected != "" {
		s.log.Error("the coordinator rejected a result; this machine may be faulty", "job", report.Run.Job, "cause", receipt.Rejected)
	}
	if receipt.Rejected != "" || receipt.Renew {
		s.shelf.take(report.Run)
	}
}
