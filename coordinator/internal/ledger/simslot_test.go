package ledger_test

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/sprsearch/sprsearch/internal/slot"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// A simSlot is the shell around a real slot, and the [slot.Host] of its searches. A
// search runs as a coroutine that sleeps whenever it asks whether to split, so that
// simulated time can pass.
type simSlot struct {
	*world
	id   protocol.Slot
	core *slot.State
	// pace returns the time that a searcher has taken since it last slept.
	pace func(s *simSearcher) time.Duration
	// lie, if set, alters each report.
	lie func(*protocol.Report)
	// alter, if set, sees each offer as it is sent, and may change it.
	alter func(*protocol.Offer)
	// room, if set, is how many searchers its memory holds.
	room uint64

	dead            bool
	abort           func()                   // of the running search, or nil
	sleep           func(time.Duration) bool // likewise; false if it has been aborted
	running         *simSearcher             // likewise
	unheard         *protocol.Report         // that has no receipt yet
	receipts        []func()                 // that the coordinator owes it
	searched        time.Duration
	made            int // searchers
	sent, delivered int // bytes of offers, and of their answers
}

// A simSearcher tells its slot that it is the one running, and takes its time.
type simSearcher struct {
	search.Searcher
	slot  *simSlot
	paced uint64 // for pace's own use
}

func (k *simSearcher) Run(ctx context.Context, task search.Task) (search.Outcome, error) {
	k.slot.running = k
	outcome, err := k.Searcher.Run(ctx, task)
	if err != nil && ctx.Err() == nil {
		k.slot.tb.Errorf("searching %v: %v", task.Unit, err)
	}
	k.slot.work()
	return outcome, ctx.Err()
}

type simProblem struct {
	search.Problem
	slot *simSlot
}

func (p simProblem) NewSearcher(seed uint64) search.Searcher {
	p.slot.made++
	return &simSearcher{Searcher: p.Problem.NewSearcher(seed), slot: p.slot}
}

func (w *world) addWorker(name string, threads int, pace func(*simSearcher) time.Duration) []*simSlot {
	for i := range threads {
		id := protocol.Slot{Worker: name, Index: int64(i)}
		s := &simSlot{world: w, id: id, core: slot.New(id), pace: pace}
		w.slots, w.byID[id] = append(w.slots, s), s
		s.core.SetReachable(true)
		s.flush()
		interval := min(protocol.BeatInterval, w.config.Lease/4)
		w.after(w.upTo(interval), func() { w.every(interval, s.tick) })
	}
	return w.slots[len(w.slots)-threads:]
}

func (s *simSlot) tick() (alive bool) {
	if s.room > 0 {
		s.core.Weigh(uint64(s.core.Searchers()), s.room)
	}
	s.core.Tick(s.now)
	s.flush()
	return !s.dead
}

func (s *simSlot) kill() {
	s.dead = true
	if s.abort != nil {
		s.abort()
	}
}

// leave does what a worker does on SIGTERM.
func (s *simSlot) leave() {
	s.core.Leave()
	s.flush()
	s.after(time.Second, func() { s.core.Abort(); s.flush() })
	s.after(2*time.Second, s.kill)
}

// flush carries out what the core asks for. It must follow every event.
func (s *simSlot) flush() {
	if s.dead {
		return
	}
	effects := s.core.Flush(s.now)
	if beat := effects.Beat; beat != nil {
		s.send(func() { s.arrive(func() { s.state.Beat(s.now, *beat) }) })
	}
	if effects.Abort && s.abort != nil {
		s.abort()
	}
	if effects.Search != nil {
		s.search(effects.Search)
	}
	if effects.Report != nil {
		if s.lie != nil {
			s.lie(effects.Report)
		}
		s.unheard = effects.Report
		s.sendReport(effects.Report)
	}
	s.dead = s.dead || effects.Gone
}

func (s *simSlot) search(search *slot.Search) {
	ctx, cancel := context.WithCancel(context.Background())
	result := slot.Result{Err: context.Canceled} // if it is aborted before it starts
	resume, stop := iter.Pull(func(sleep func(time.Duration) bool) {
		s.sleep = sleep
		result = search.Do(ctx, s)
	})
	s.abort = func() { // also the way in which a search that is over ends
		cancel()
		stop()
		s.abort, s.sleep, s.running = nil, nil, nil
		s.core.Searched(s.now, result)
		s.flush()
	}
	var step func()
	step = func() {
		if ctx.Err() != nil {
			return
		}
		if took, more := resume(); more {
			s.after(took, step)
		} else {
			s.abort()
		}
	}
	s.after(0, step)
}

// work lets the time pass that the running searcher has taken. It reports whether the
// search is still wanted.
func (s *simSlot) work() bool {
	took := s.pace(s.running)
	wanted := s.sleep(took)
	if wanted {
		s.searched += took
	}
	return wanted
}

func (s *simSlot) sendReport(r *protocol.Report) {
	if !s.dead && s.unheard == r {
		s.send(func() { s.arrive(func() { s.report(s, *r) }) })
		s.after(2*time.Second, func() { s.sendReport(r) })
	}
}

func (s *simSlot) received(turn protocol.Turn, receipt protocol.Receipt) {
	if s.unheard != nil && s.unheard.Turn == turn {
		s.unheard = nil
	}
	s.core.Received(s.now, turn, receipt)
	s.flush()
}

func (s *simSlot) Load(_ context.Context, job string) (protocol.Prepared, error) {
	p := s.jobs[job]
	p.Problem = simProblem{p.Problem, s}
	return p, nil
}

func (s *simSlot) SplitNow() bool { return !s.work() || s.core.SplitNow(s.now) }

func (s *simSlot) NewHint() search.Finding { return s.core.NewHint() }

func (s *simSlot) NewLogID() string { return fmt.Sprint(s.rng.Uint64()) }

func (s *simSlot) ExtendLog(ctx context.Context, _ protocol.Run, log protocol.Log) slot.LogWriter {
	return &simLog{ctx: ctx, slot: s, log: log}
}

// A simLog stores each piece a round trip after the one before, unless its search has
// ended by then.
type simLog struct {
	bytes.Buffer
	ctx    context.Context
	slot   *simSlot
	log    protocol.Log // with the pieces that have been ended
	stored time.Time    // when the last of them will be
}

func (l *simLog) EndPiece(stored func(protocol.Log)) {
	w := l.slot.world
	l.log.Pieces++
	log, piece := l.log, bytes.Clone(l.Bytes())
	l.Reset()
	wait := max(l.stored.Sub(w.now), 0) + 2*w.delay + w.upTo(w.jitter)
	l.stored = w.now.Add(wait)
	w.after(wait, func() {
		if l.ctx.Err() == nil {
			w.pieces[log] = piece
			stored(log)
		}
	})
}

func (l *simLog) Close() (protocol.Log, error) {
	l.EndPiece(func(protocol.Log) {})
	l.slot.sleep(l.stored.Sub(l.slot.now))
	return l.log, l.ctx.Err()
}
