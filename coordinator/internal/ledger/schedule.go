package ledger

import (
	"cmp"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

const (
	// splitTime is how long a slot that was asked to split is counted on to do so.
	splitTime = 250 * time.Millisecond
	// checkpointTime is when a unit is split even if its budget is not spent, as on
	// a slow or busy machine. It bounds what the loss of a worker costs.
	checkpointTime = 50 * time.Second
)

// schedule gives free units to idle slots, and asks for splits to occupy the rest.
func (s *State) schedule(now time.Time) {
	s.apportion(now)
	offering := slices.DeleteFunc(slices.Clone(s.active), func(j *job) bool { return j.root.freeDepth == noneFree })
	var waiting []*slot
	for _, first := range []bool{true, false} { // whoever split a unit has first pick of its parts
		for _, sl := range s.roster {
			if !sl.idle || sl.justSplit != first || !sl.present(now) {
				continue
			}
			if j := chooseJob(now, sl, offering); j != nil {
				s.assign(now, sl, j)
			} else {
				waiting = append(waiting, sl)
			}
		}
	}
	if len(waiting) > 0 {
		s.steal(now, waiting)
		s.invite(now, waiting)
	}
}

// serves reports whether j has a free unit that the slot may take.
func (j *job) serves(now time.Time, sl *slot) bool {
	return j.root.offers(sl.Slot.Worker) && j.employs(now, sl.Slot.Worker)
}

func (s *State) assign(now time.Time, sl *slot, j *job) {
	from := j.root
	if sl.job == j {
		from = sl.last
	}
	s.hold(now, sl, j, from.next(sl.Slot.Worker, sl.job == j && sl.justSplit))
	sl.serial = j.serial
	j.serial++
	s.post(sl)
}

func (s *State) post(sl *slot) {
	j := sl.job
	s.effects.Assignments = append(s.effects.Assignments, protocol.Assignment{
		Turn: sl.Turn, Run: j.run, Unit: sl.held.unit(), Budget: j.Budget, Hint: j.tally.Hint(),
		Serial: sl.serial, Log: j.Logged, Lease: s.config.Lease, Sharing: s.terms(j),
	})
}

// steal is work stealing: it asks for one split for each waiting slot and each guest,
// less those already on their way. Guests must count: in a crowd, few of their clauses
// reach the holder of their unit, so each is of far more use with a unit of its own.
func (s *State) steal(now time.Time, waiting []*slot) {
	need := len(waiting)
	for _, sl := range s.roster {
		if sl.guest {
			need++
		}
		if sl.held != nil && now.Sub(sl.asked) < splitTime {
			need--
		}
	}
	s.askToSplit(now, need, func(sl *slot) bool {
		return slices.ContainsFunc(waiting, func(h *slot) bool {
			return sl.held.voter != h.Slot.Worker && sl.job.employs(now, h.Slot.Worker)
		})
	})
}

// askToSplit asks up to count of the suitable slots to split. It takes those that
// have run longest: the costs of units have a heavy tail, so the oldest is likely to
// have the most left.
func (s *State) askToSplit(now time.Time, count int, suitable func(*slot) bool) {
	if count <= 0 {
		return
	}
	var slots []*slot
	for _, sl := range s.roster {
		if sl.held != nil && sl.asked.IsZero() && suitable(sl) {
			slots = append(slots, sl)
		}
	}
	larger := func(a, b *slot) int {
		return cmp.Or(a.started.Compare(b.started), cmp.Compare(a.held.depth, b.held.depth))
	}
	switch {
	case count >= len(slots):
	case count == 1:
		slots = []*slot{slices.MinFunc(slots, larger)}
	default:
		slices.SortStableFunc(slots, larger)
		slots = slots[:count]
	}
	for _, sl := range slots {
		sl.asked = now
		s.signal(protocol.Signal{Order: protocol.Split, Turn: sl.Turn})
	}
}

func (s *State) checkpoint(now time.Time) {
	s.askToSplit(now, len(s.roster), func(sl *slot) bool { return now.Sub(sl.started) >= checkpointTime })
}
