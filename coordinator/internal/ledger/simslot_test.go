package ledger_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"iter"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// A simSlot speaks as a worker's slot does. Its searcher runs as a coroutine that
// pauses whenever it asks whether to split, so that simulated time can pass.
type simSlot struct {
	*world
	// pace returns the time that a searcher has taken since it last paused.
	pace func(s *simSearcher) time.Duration
	// lie, if set, alters each report.
	lie func(*protocol.Report)

	beat            protocol.Beat
	dead            bool
	offered         *protocol.Assignment
	splitIn, stopIn int64
	abort           func() // the present search
	reported        time.Time
	roundTrip       time.Duration
	searchers       map[protocol.Run]*simSearcher
	receipts        []func() // that the coordinator owes it
	searched        time.Duration
}

type simSearcher struct {
	search.Searcher
	log   protocol.Log
	paced uint64 // for pace's own use
}

func (w *world) addWorker(name string, threads int, pace func(*simSearcher) time.Duration) []*simSlot {
	for i := range threads {
		s := &simSlot{world: w, pace: pace, splitIn: -1, stopIn: -1, searchers: map[protocol.Run]*simSearcher{}}
		s.beat.Turn.Slot = protocol.Slot{Worker: name, Index: int64(i)}
		w.slots, w.byID[s.beat.Turn.Slot] = append(w.slots, s), s
		s.sendBeat()
		interval := min(protocol.BeatInterval, w.config.Lease/4)
		w.after(w.upTo(interval), func() { w.every(interval, s.sendBeat) })
	}
	return w.slots[len(w.slots)-threads:]
}

func (s *simSlot) sendBeat() (alive bool) {
	if beat := s.beat; !s.dead {
		s.send(func() { s.arrive(func() { s.state.Beat(s.now, beat) }) })
	}
	return !s.dead
}

func (s *simSlot) kill() {
	if s.dead = true; s.abort != nil {
		s.abort()
	}
}

func (s *simSlot) leave() {
	s.beat.Leaving = true
	s.sendBeat()
	s.kill()
}

func (s *simSlot) offer(a protocol.Assignment) {
	if s.offered == nil || a.Turn.Number >= s.offered.Turn.Number {
		s.offered = &a
	}
	s.look()
}

func (s *simSlot) obey(signal protocol.Signal) {
	if signal.Order == protocol.Split {
		s.splitIn = max(s.splitIn, signal.Turn.Number)
		return
	}
	s.stopIn = max(s.stopIn, signal.Turn.Number)
	if s.stopIn == s.beat.Turn.Number && s.abort != nil {
		s.abort()
		s.beat.Run = protocol.Run{}
	}
	s.look()
}

func (s *simSlot) nextTurn() {
	s.beat = protocol.Beat{Turn: protocol.Turn{Slot: s.beat.Turn.Slot, Number: s.beat.Turn.Number + 1}}
}

// look starts whatever an idle slot has been given.
func (s *simSlot) look() {
	if s.dead || s.beat.Run != (protocol.Run{}) {
		return
	}
	if s.stopIn == s.beat.Turn.Number {
		s.nextTurn()
		s.sendBeat()
	}
	if a := s.offered; a != nil && a.Turn == s.beat.Turn {
		s.beat.Run, s.beat.Unit = a.Run, a.Unit
		s.search(a)
	}
}

func (s *simSlot) search(a *protocol.Assignment) {
	k := s.searchers[a.Run]
	if delete(s.searchers, a.Run); k == nil {
		k = &simSearcher{Searcher: s.jobs[a.Run.Job].Problem.NewSearcher(a.Serial * 0x9e3779b97f4a7c15), log: protocol.Log{ID: fmt.Sprint(s.rng.Uint64())}}
	}
	ctx, cancel := context.WithCancel(context.Background())
	var outcome search.Outcome
	var piece bytes.Buffer
	start := s.now
	resume, stop := iter.Pull(func(pause func(time.Duration) bool) {
		task := search.Task{Unit: a.Unit, Budget: a.Budget, Hint: a.Hint, SplitNow: func() bool {
			return !pause(s.pace(k)) || s.splitIn == a.Turn.Number && s.now.Sub(start) >= protocol.Patience(s.roundTrip)
		}}
		if a.Log {
			task.Log = &piece
		}
		var err error
		if outcome, err = k.Run(ctx, task); err != nil && ctx.Err() == nil {
			s.tb.Errorf("searching %v: %v", a.Unit, err)
		}
		pause(s.pace(k))
	})
	s.abort = func() { cancel(); stop(); s.abort = nil }
	var step func()
	step = func() {
		if ctx.Err() != nil {
			return
		}
		if took, more := resume(); more {
			s.searched += took
			s.after(took, step)
			return
		}
		s.abort()
		r := protocol.Report{
			Turn: a.Turn, Run: a.Run, Unit: a.Unit,
			Findings: outcome.Findings, Closed: outcome.Closed, Split: outcome.Split, Work: outcome.Work,
		}
		if sum := sha256.Sum256(a.Hint); len(a.Hint) > 0 {
			r.HintSum = sum[:]
		}
		if a.Log {
			k.log.Pieces++
			s.pieces[k.log], r.Log = piece.Bytes(), k.log
		}
		if outcome.Closed || len(outcome.Split) > 0 {
			s.searchers[a.Run] = k
		}
		if s.lie != nil {
			s.lie(&r)
		}
		s.reported = s.now
		s.sendReport(r)
	}
	s.after(0, step)
}

func (s *simSlot) sendReport(r protocol.Report) {
	if !s.dead && s.beat.Turn == r.Turn {
		s.send(func() { s.arrive(func() { s.report(s, r) }) })
		s.after(2*time.Second, func() { s.sendReport(r) })
	}
}

func (s *simSlot) received(turn int64) {
	if turn == s.beat.Turn.Number {
		s.roundTrip = s.now.Sub(s.reported)
		s.nextTurn()
		s.look()
	}
}
