// Package slot is one thread of a worker without its I/O: a deterministic state
// machine that reads no clock and sends nothing. Its caller feeds it messages and the
// time, and carries out the [Effects] of [State.Flush]. Package worker does that over
// NATS, and the ledger's tests do it in a simulation with faults.
package slot

import (
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// A turn goes from idle through searching to reporting. One that is called off ends
// early, with no report.
type phase int

const (
	idle phase = iota
	searching
	reporting
	gone
)

// Effects are what the caller must do.
type Effects struct {
	// Abort asks for the context of the running search to be cancelled.
	Abort bool
	// Search is to be run, and then passed to [State.Searched].
	Search *Search
	// Report is to be sent until it gets a receipt, for [State.Received], or proves
	// impossible to send, for [State.Undeliverable].
	Report *protocol.Report
	// Beat is to be sent once.
	Beat *protocol.Beat
	// Gone says that the slot has left, and will ask for nothing more.
	Gone bool
}

// State is all that a slot knows. It is not safe for concurrent use.
//
// Invariant: search is set exactly while searching or reporting, and its assignment
// is for the present turn. At most one Search or Report is outstanding.
type State struct {
	turn   protocol.Turn
	phase  phase
	since  time.Time // the start of the phase
	search *Search
	report protocol.Report // while reporting

	// Messages can overtake each other, so each of these may be for a turn to come.
	assigned *protocol.Assignment
	splitIn  int64 // the latest turn in which a split was asked for
	stopIn   int64 // the latest turn that was called off
	yieldIn  int64 // the latest turn in which it was told to yield

	reachable bool // assignments can get here
	leaving   bool
	newHint   string        // for the present search, until it takes it
	aborted   bool          // the present search has been told to stop
	trouble   string        // that holds up the present search
	roundTrip time.Duration // of the last report
	cache     cache

	effects Effects
	beatDue bool
}

// New returns an idle slot, which asks for no work until it is reachable.
func New(id protocol.Slot) *State {
	return &State{turn: protocol.Turn{Slot: id}, splitIn: -1, stopIn: -1, yieldIn: -1}
}

// Flush starts what can be started, and returns all that has become due since the
// last call.
func (s *State) Flush(now time.Time) Effects {
	if s.phase == idle {
		s.await(now)
	}
	// Asking for work that cannot arrive would only hold that work up.
	if s.beatDue && (s.reachable || s.phase != idle) {
		s.effects.Beat = s.beat()
	}
	effects := s.effects
	s.effects, s.beatDue = Effects{}, false
	return effects
}

// await moves an idle slot on, if it has cause to.
func (s *State) await(now time.Time) {
	if s.leaving {
		s.phase, s.beatDue, s.effects.Gone = gone, true, true
		return
	}
	if s.stopIn == s.turn.Number {
		s.nextTurn()
		s.beatDue = true
	}
	if a := s.assigned; a != nil && a.Turn == s.turn {
		s.phase, s.since, s.assigned = searching, now, nil
		s.search = &Search{Assignment: *a, searcher: s.cache.take(a.Run)}
		s.effects.Search = s.search
	}
}

func (s *State) nextTurn() {
	s.turn.Number++
	s.phase, s.search, s.report = idle, nil, protocol.Report{}
	s.aborted, s.trouble, s.newHint = false, "", ""
}

func (s *State) beat() *protocol.Beat {
	b := &protocol.Beat{Turn: s.turn, Leaving: s.phase == gone, Trouble: s.trouble, Kept: s.keptIfFull()}
	if s.search != nil {
		b.Run, b.Unit, b.Guest = s.search.Run, s.search.Unit, s.search.Guest
	}
	return b
}

// Tick makes a heartbeat due. The caller calls it every [protocol.BeatInterval] or
// sooner.
func (s *State) Tick(now time.Time) {
	s.beatDue = s.phase != gone
	s.cache.drop(func(k *searcher) bool { return now.Sub(k.used) > cacheLife })
}

// SetReachable says whether assignments can get to the slot.
func (s *State) SetReachable(reachable bool) {
	s.reachable = reachable
	s.beatDue = s.beatDue || reachable && s.phase != gone
}

// SetTrouble says what holds up the running search, or that nothing does any longer.
// Heartbeats pass it on.
func (s *State) SetTrouble(trouble string) {
	if s.phase == searching && trouble != s.trouble {
		s.trouble, s.beatDue = trouble, true
	}
}

// Assign takes an assignment from the slot's mailbox.
func (s *State) Assign(a protocol.Assignment) {
	if s.assigned == nil || a.Turn.Number >= s.assigned.Turn.Number {
		s.assigned = &a
	}
}

// Obey takes a signal for this slot, or one for every worker.
func (s *State) Obey(signal protocol.Signal) {
	switch signal.Order {
	case protocol.Split:
		s.splitIn = max(s.splitIn, signal.Turn.Number)
	case protocol.Yield:
		s.yieldIn = max(s.yieldIn, signal.Turn.Number)
	case protocol.Stop:
		s.stopIn = max(s.stopIn, signal.Turn.Number)
		if signal.Turn == s.turn {
			s.Abort()
		}
	case protocol.Forget:
		s.cache.take(signal.Run)
	case protocol.Improve:
		if s.phase == searching && signal.Run == s.search.Run {
			s.newHint = signal.Hint
		}
	case protocol.RollCall:
		s.beatDue = s.phase != gone
	}
}

// Leave makes the slot split its unit, which saves what it has found, and then go.
func (s *State) Leave() { s.leaving = true }

// Leaving reports whether Leave has been called.
func (s *State) Leaving() bool { return s.leaving }

// Yielding reports whether the unit of the running search is no longer wanted.
func (s *State) Yielding() bool { return s.yieldIn == s.turn.Number }

// Abort calls off the running search, if there is one.
func (s *State) Abort() {
	if s.phase == searching {
		s.aborted, s.effects.Abort = true, true
	}
}

// SplitNow reports whether the running search should split its unit.
func (s *State) SplitNow(now time.Time) bool {
	return s.leaving || s.Yielding() || s.splitIn == s.turn.Number && now.Sub(s.since) >= protocol.Patience(s.roundTrip)
}

// NewHint returns a hint that the running search has not been given yet, or nil.
func (s *State) NewHint() search.Finding {
	if s.newHint == "" {
		return nil
	}
	hint := search.Finding(s.newHint)
	s.newHint = ""
	return hint
}

// Searched takes the result of the slot's [Search].
func (s *State) Searched(now time.Time, result Result) {
	if result.Err != nil && s.aborted {
		s.nextTurn()
		s.beatDue = true
		return
	}
	if result.searcher != nil {
		s.cache.put(now, result.searcher)
	}
	s.phase, s.since, s.trouble = reporting, now, ""
	s.send(result.Report)
}

func (s *State) send(report protocol.Report) {
	report.Leaving = s.leaving
	s.report, s.effects.Report = report, &report
}

// Received takes a receipt. It ignores one that is late or repeated.
func (s *State) Received(now time.Time, turn protocol.Turn, receipt protocol.Receipt) {
	if s.phase != reporting || turn != s.turn {
		return
	}
	if receipt.Rejected != "" || receipt.Renew {
		s.cache.take(s.search.Run)
	}
	s.roundTrip = now.Sub(s.since)
	s.nextTurn()
}

// Undeliverable says that the report cannot be sent: it is too large, say. The
// coordinator must hear of that, or it would hand the unit out again for ever.
func (s *State) Undeliverable(err error) {
	if s.report.Failure != "" {
		s.nextTurn()
		return
	}
	s.send(s.search.failure(err).Report)
}
