package ledger

import (
	"fmt"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

const (
	// absence is the silence after which a slot gets no more work.
	absence = protocol.BeatInterval * 7 / 2
	// startTime is the silence after which a slot that has never said that it has
	// its unit loses it. There is no work to wait for, so it need not be a lease.
	startTime = 5 * protocol.BeatInterval
	// quarantineTime is how long a job gives no unit to a worker whose result it rejected.
	quarantineTime = 10 * time.Minute
	// memoryTime is how long after its lease a silent slot is remembered.
	memoryTime = time.Minute
)

// A slot is what the coordinator last heard of a worker's thread. In each turn it is
// first idle, then holds the unit that was sent to it, and then confirms that. If the
// unit is recalled or its lease runs out, the slot is neither idle nor holds anything
// until it is heard from again.
//
// Invariant: a slot that holds a unit is not idle and has not left. The unit is an open
// leaf of its job, and names the slot as its holder. An idle slot has confirmed nothing
// and has not left. A slot's job is active, or nil.
type slot struct {
	protocol.Turn
	heard time.Time
	idle  bool // it awaits an assignment for this turn
	left  bool // it wants no more; it is remembered, to know its stale messages

	held      *node // nil if it is idle, or at work on something unwanted
	confirmed bool  // it has said that it is at work on held
	guest     bool  // it has been invited to a unit of its job in this turn, and holds none
	yielding  bool  // it has been told to yield in this turn
	serial    uint64
	started   time.Time
	asked     time.Time // to split held

	job       *job // of held, or of last
	joined    time.Time
	last      *node
	justSplit bool
	lost      *node // taken from it for its silence

	trouble string    // that holds up its work on held
	kept    []string  // the jobs for which it has searchers, if its memory is full
	evicted time.Time // when its memory filled, or it was last given another job
}

func (sl *slot) present(now time.Time) bool { return !sl.left && now.Sub(sl.heard) < absence }

func (j *job) believes(now time.Time, worker string) bool { return !now.Before(j.quarantined[worker]) }

// hear returns the slot that a message came from, moved on to the message's turn,
// or nil if it is past that turn.
func (s *State) hear(now time.Time, turn protocol.Turn) *slot {
	sl := s.slots[turn.Slot]
	if sl == nil {
		if len(s.roster) >= maxSlots {
			return nil
		}
		sl = &slot{Turn: turn}
		s.slots[turn.Slot], s.roster = sl, append(s.roster, sl)
	}
	if sl.left || turn.Number < sl.Number {
		return nil
	}
	if turn.Number > sl.Number {
		s.advance(sl, turn.Number)
	}
	sl.heard = now
	return sl
}

func (s *State) advance(sl *slot, turn int64) {
	s.release(sl)
	sl.Number, sl.idle, sl.confirmed, sl.lost, sl.trouble = turn, false, false, nil, ""
	sl.yielding = false
}

// Beat takes a slot's word for what it is doing.
func (s *State) Beat(now time.Time, b protocol.Beat) {
	sl := s.hear(now, b.Turn)
	if sl == nil {
		return
	}
	if b.Leaving {
		s.retire(sl)
		return
	}
	s.greet(now, b)
	if len(sl.kept) == 0 {
		sl.evicted = now
	}
	sl.kept = b.Kept
	switch {
	case b.Guest:
		s.asGuest(sl, b)
	case b.Run != protocol.Run{}:
		s.atWork(now, sl, b)
	case sl.confirmed: // an old heartbeat from before it started
	case sl.guest && now.Sub(sl.started) < protocol.BeatInterval/2: // likewise, perhaps
	case sl.held == nil:
		s.release(sl)
		sl.idle, s.changed = true, true
	case now.Sub(sl.started) >= protocol.BeatInterval/2:
		s.post(sl)
	}
}

func (s *State) atWork(now time.Time, sl *slot, b protocol.Beat) {
	var n *node
	j := s.running(b.Run)
	if j != nil && j.believes(now, sl.Slot.Worker) {
		n = j.root.find(b.Unit)
	}
	sl.idle, sl.confirmed = false, true
	if n == nil || !n.leaf() || n.voter == sl.Slot.Worker || n.holder != nil && n.holder != sl && n.holder.confirmed {
		s.recall(sl)
		return
	}
	if n.holder != sl {
		if n.holder != nil {
			s.recall(n.holder)
		}
		s.release(sl)
		s.hold(now, sl, j, n)
		if sl.lost == n && n.losses > 0 { // it was slow, not lost
			s.record(j, Entry{Op: Lost, Unit: b.Unit, Losses: n.losses - 1})
		}
		sl.lost = nil
	}
	if !sl.asked.IsZero() {
		s.signal(protocol.Signal{Order: protocol.Split, Turn: sl.Turn})
	}
	sl.trouble = printable(b.Trouble)
	if s.config.Solo && sl.trouble != "" { // there is no operator to wait for
		s.stop(now, j, "it "+sl.trouble)
	}
}

// running returns the job of a run that wants results, or nil.
func (s *State) running(run protocol.Run) *job {
	if j := s.jobs[run.Job]; j != nil && j.run == run && j.tally != nil {
		return j
	}
	return nil
}

func (s *State) hold(now time.Time, sl *slot, j *job, n *node) {
	if sl.job != j {
		sl.job, sl.joined = j, now
		if !sl.hasRoomFor(j) {
			sl.evicted = now
		}
	}
	sl.held, sl.last, sl.idle, sl.justSplit = n, n, false, false
	sl.started, sl.asked = now, time.Time{}
	j.busy++
	j.served = now
	n.holder = sl
	n.refresh()
	s.changed = true
}

func (s *State) release(sl *slot) {
	if sl.guest {
		sl.guest = false
		sl.job.guests--
	}
	if n := sl.held; n != nil {
		sl.held, n.holder = nil, nil
		sl.job.busy--
		n.refresh()
		s.changed = true
	}
}

// recall takes a slot's unit away, and tells it so. If a guest may have closed the
// unit, the slot has done nothing amiss, and keeps its searcher.
func (s *State) recall(sl *slot) {
	if sl.idle {
		return
	}
	order := protocol.Stop
	if (sl.held != nil || sl.yielding) && sl.job != nil && sl.job.hasGuests() {
		order = protocol.Yield
	}
	s.release(sl)
	sl.yielding = order == protocol.Yield
	s.signal(protocol.Signal{Order: order, Turn: sl.Turn})
}

// expire reopens the units of silent slots, and forgets slots that are long gone.
func (s *State) expire(now time.Time) {
	for _, sl := range s.roster {
		if sl.guest && !sl.present(now) {
			s.release(sl)
		}
		limit := s.config.Lease
		if !sl.confirmed {
			limit = min(limit, startTime)
		}
		if n := sl.held; n != nil && now.Sub(sl.heard) >= limit && now.Sub(sl.started) >= limit {
			s.release(sl)
			sl.lost = n
			s.lose(now, sl.job, n, fmt.Sprintf("worker %s was silent for %v", sl.Slot.Worker, limit))
		}
	}
	s.roster = slices.DeleteFunc(s.roster, func(sl *slot) bool {
		gone := sl.held == nil && !sl.guest && now.Sub(sl.heard) > s.config.Lease+memoryTime
		if gone {
			delete(s.slots, sl.Slot)
		}
		return gone
	})
}

// lose counts a worker that a unit has lost. A unit that kills whoever takes it
// would otherwise go round for ever.
func (s *State) lose(now time.Time, j *job, n *node, cause string) {
	s.record(j, Entry{Op: Lost, Unit: n.unit(), Losses: n.losses + 1, Cause: cause})
	switch {
	case s.config.Solo:
		s.stop(now, j, cause)
	case n.losses >= MaxLosses:
		s.giveUp(now, j, cause)
	}
}

func (s *State) giveUp(now time.Time, j *job, cause string) {
	s.stop(now, j, fmt.Sprintf("a unit lost its worker %d times in a row; the last time, %s", MaxLosses, cause))
}
