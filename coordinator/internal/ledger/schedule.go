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
	// A slot stays with one job for between these times while another has none.
	shortestSlice = time.Second
	longestSlice  = 30 * time.Second
)

// schedule gives free units to idle slots, and asks for splits to feed the rest.
func (s *State) schedule(now time.Time) {
	offering := slices.DeleteFunc(slices.Clone(s.active), func(j *job) bool { return j.root.freeDepth == noneFree })
	var hungry []*slot
	for _, first := range []bool{true, false} { // whoever split a unit has first pick of its parts
		for _, sl := range s.roster {
			if !sl.idle || sl.justSplit != first || !sl.present(now) {
				continue
			}
			if j := chooseJob(now, sl, offering); j != nil {
				s.assign(now, sl, j)
			} else {
				hungry = append(hungry, sl)
			}
		}
	}
	if len(hungry) > 0 {
		s.feed(now, hungry)
	}
}

// serves reports whether j has a free unit that the slot may take.
func (j *job) serves(now time.Time, sl *slot) bool {
	return j.root.offers(sl.Slot.Worker) && j.employs(now, sl.Slot.Worker)
}

// chooseJob returns the job with the fewest slots. Among equals a slot stays where
// it has learnt something, unless that would leave another job with no slot for long.
func chooseJob(now time.Time, sl *slot, jobs []*job) (best *job) {
	stays := func(j *job) bool { return j == sl.job && (j.busy > 0 || now.Sub(sl.joined) < shortestSlice) }
	for _, j := range jobs {
		if !j.serves(now, sl) {
			continue
		}
		if best == nil || j.busy < best.busy ||
			j.busy == best.busy && !stays(best) && (stays(j) || j.served.Before(best.served)) {
			best = j
		}
	}
	return best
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
		Serial: sl.serial, Log: j.Logged, Lease: s.config.Lease,
	})
}

// feed asks for one split for each hungry slot, less those already on their way.
func (s *State) feed(now time.Time, hungry []*slot) {
	need := len(hungry)
	for _, sl := range s.roster {
		if sl.held != nil && now.Sub(sl.asked) < splitTime {
			need--
		}
	}
	s.askToSplit(now, need, func(sl *slot) bool {
		return slices.ContainsFunc(hungry, func(h *slot) bool {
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

// rebalance moves slots towards the job that has the fewest. A slot changes job
// only between units, so it is freed by a split, which loses none of its work.
func (s *State) rebalance(now time.Time) {
	if len(s.active) < 2 {
		return
	}
	jobs := slices.SortedStableFunc(slices.Values(s.active), func(a, b *job) int {
		return cmp.Or(cmp.Compare(a.busy, b.busy), a.served.Compare(b.served))
	})
	rich := jobs[len(jobs)-1]
	for _, poor := range jobs {
		owed, slice := (rich.busy-poor.busy)/2, shortestSlice
		if poor.busy == 0 && rich.busy == 1 {
			// There are too few slots to go round, so jobs take turns. A new job may be
			// quick, and waits least.
			owed, slice = 1, max(slice, time.Duration(min(poor.work, uint64(longestSlice.Microseconds())))*time.Microsecond)
		}
		if owed == 0 {
			return
		}
		free := int(poor.root.open) - poor.busy
		if free == 0 {
			s.askToSplit(now, owed, func(sl *slot) bool { return sl.job == poor && now.Sub(sl.started) >= splitTime })
			continue
		}
		takers := 0
		s.askToSplit(now, min(owed, free), func(sl *slot) bool {
			if sl.job.busy < poor.busy+2 && (poor.busy > 0 || rich.busy > 1) || !poor.serves(now, sl) {
				return false
			}
			takers++
			return now.Sub(sl.started) >= slice
		})
		if takers > 0 {
			return // the slots that come free go to this job first
		}
	}
}
