package ledger

import (
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

// A slot with nothing to do may be a guest on a unit that another slot holds. It
// searches the unit for a short turn, and shares what it learns. It may close the
// unit, but never splits it, and nothing is lost with it.

// guestBudget is the most work of a guest's turn, after which it asks for a unit again.
const guestBudget = 100_000

// hasGuests reports whether a job's units may have guests. That pays only once its
// searchers have been seen to share.
func (j *job) hasGuests() bool {
	return j.sharing != nil && j.sharing.open && j.sharing.work > j.sharing.workBefore
}

// invite makes guests of some idle slots. It spreads them over the units that are
// held, starting with those that have run longest.
func (s *State) invite(now time.Time, waiting []*slot) {
	hosts := slices.DeleteFunc(slices.Clone(s.roster), func(sl *slot) bool { return sl.held == nil || !sl.job.hasGuests() })
	if len(hosts) == 0 {
		return
	}
	slices.SortStableFunc(hosts, func(a, b *slot) int { return a.started.Compare(b.started) })
	for _, sl := range waiting {
		host := hosts[s.invited%len(hosts)]
		s.invited++
		j := host.job
		if !j.employs(now, sl.Slot.Worker) || !sl.hasRoomFor(j) {
			continue
		}
		if sl.job != j {
			sl.job, sl.joined = j, now
		}
		sl.guest, sl.idle, sl.last, sl.justSplit, sl.started = true, false, host.held, false, now
		j.guests++
		terms := s.terms(j)
		s.effects.Assignments = append(s.effects.Assignments, protocol.Assignment{
			Turn: sl.Turn, Run: j.run, Unit: host.held.unit(), Budget: min(2*terms.Period, guestBudget), Hint: j.tally.Hint(),
			Serial: j.serial, Log: j.Logged, Lease: s.config.Lease, Sharing: terms, Guest: true,
		})
		j.serial++
	}
}

// searchers returns how many slots are at work on a job.
func (j *job) searchers() int { return j.busy + j.guests }

// asGuest takes the heartbeat of a guest. One whose job is over is told to stop.
func (s *State) asGuest(sl *slot, b protocol.Beat) {
	if !sl.guest {
		s.release(sl) // it was sent a unit of its own too, and took the invitation
	}
	sl.idle, sl.confirmed = false, true
	if s.running(b.Run) == nil {
		s.recall(sl)
	}
}
