package ledger

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Jobs share the slots in proportion to their priorities. A job's quota is seldom a
// whole number, so it keeps the whole part all the time, and the slots that are left
// over go round in time slices, by deficit.
const (
	// shortestSlice is the least time for which a slot stays with a job.
	shortestSlice = time.Second
	// A waiting job takes over a slot once its deficit is ahead by as much as it has
	// searched so far, within these bounds. So a new job, which may be quick, waits
	// least, and long jobs seldom pay for a split.
	minLead = 500 * time.Millisecond
	maxLead = 15 * time.Second
	// maxDeficit, in slot-seconds, keeps a job from saving up what it cannot use.
	maxDeficit = 60
	// evictionInterval is how often a slot whose memory is full may be given a job that
	// it has no searcher for, and so be made to drop one.
	evictionInterval = 10 * time.Minute
)

// apportion sets each job's quota.
func (s *State) apportion(now time.Time) {
	var slots, priorities int64
	for _, sl := range s.roster {
		if sl.held != nil || sl.present(now) {
			slots++
		}
	}
	for _, j := range s.active {
		priorities += j.priority()
	}
	for _, j := range s.active {
		j.quota = float64(slots*j.priority()) / float64(priorities)
	}
}

// charge adds to each job's deficit what it has been short of its quota for a while.
func (s *State) charge(elapsed time.Duration) {
	for _, j := range s.active {
		j.deficit += (j.quota - float64(j.busy)) * elapsed.Seconds()
		j.deficit = min(max(j.deficit, -maxDeficit), maxDeficit)
	}
}

// A need says how much a job needs one more slot. The least is the most pressing.
type need struct {
	class  int
	weight float64
}

// The classes of need.
const (
	owed       = iota // the job would still be within its quota
	partlyOwed        // it is within its quota, but would not be
	surplus
	unwelcome // the slot would have to drop a searcher
)

func (a need) compare(b need) int {
	return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.weight, b.weight))
}

// need returns the job's need of a slot, as if the slot were idle. Other things being
// equal, a slot stays where it has learnt something.
func (j *job) need(now time.Time, sl *slot) need {
	stays, others := sl.job == j, float64(j.busy)
	if stays && sl.held != nil {
		others--
	}
	switch {
	case !stays && !sl.welcomes(now, j):
		return need{unwelcome, -j.deficit}
	case others+1 <= j.quota && stays:
		return need{owed, -1}
	case others >= j.quota && stays:
		return need{surplus, (others + 0.5) / float64(j.priority())}
	case others < j.quota && stays && now.Sub(sl.joined) < shortestSlice:
		return need{partlyOwed, math.Inf(-1)}
	case others < j.quota && stays:
		return need{partlyOwed, -j.deficit}
	}
	return j.needOfAnother(others)
}

// needOfAnother returns the job's need of a slot that is not its own, given how many are.
func (j *job) needOfAnother(slots float64) need {
	switch {
	case slots+1 <= j.quota:
		return need{owed, slots / j.quota}
	case slots >= j.quota:
		return need{surplus, (slots + 1) / float64(j.priority())}
	case j.served.IsZero():
		return need{partlyOwed, -2 * maxDeficit}
	}
	searched := float64(j.work) * time.Microsecond.Seconds()
	return need{partlyOwed, min(max(searched, minLead.Seconds()), maxLead.Seconds()) - j.deficit}
}

// welcomes reports whether a slot may take turns at a job. One whose memory is full
// keeps to the jobs that it has searchers for, but lets a new one try its luck, and
// now and then another, so that none starves.
func (sl *slot) welcomes(now time.Time, j *job) bool {
	return sl.hasRoomFor(j) || j.served.IsZero() || now.Sub(sl.evicted) >= evictionInterval
}

func (sl *slot) hasRoomFor(j *job) bool {
	return len(sl.kept) == 0 || slices.Contains(sl.kept, j.run.Job)
}

// chooseJob returns the job that most needs an idle slot, of those with a unit for it.
func chooseJob(now time.Time, sl *slot, jobs []*job) (best *job) {
	var most need
	for _, j := range jobs {
		if !j.serves(now, sl) {
			continue
		}
		n := j.need(now, sl)
		if best == nil || cmp.Or(n.compare(most), j.served.Compare(best.served)) < 0 {
			best, most = j, n
		}
	}
	return best
}

// rebalance moves slots towards the jobs that need them most. A slot changes job only
// between units, so it is freed by a split, which loses none of its work.
func (s *State) rebalance(now time.Time) {
	if len(s.active) < 2 {
		return
	}
	short := slices.DeleteFunc(slices.Clone(s.active), func(j *job) bool { return float64(j.busy) >= j.quota })
	slices.SortStableFunc(short, func(a, b *job) int {
		return a.needOfAnother(float64(a.busy)).compare(b.needOfAnother(float64(b.busy)))
	})
	for _, j := range short {
		if s.reclaim(now, j) {
			return // the slots that come free go to this job first
		}
	}
}

// reclaim asks for the splits that would bring a job towards its quota, and reports
// whether any slot will come to it.
func (s *State) reclaim(now time.Time, j *job) bool {
	yields := func(sl *slot) bool {
		return sl.held != nil && sl.job != j && j.employs(now, sl.Slot.Worker) && j.need(now, sl).compare(sl.job.need(now, sl)) < 0
	}
	if !slices.ContainsFunc(s.roster, yields) {
		return false
	}
	wanted, free := max(int(j.quota)-j.busy, 1), int(j.root.open)-j.busy
	if free == 0 {
		s.askToSplit(now, wanted, func(sl *slot) bool { return sl.job == j && now.Sub(sl.started) >= splitTime })
		return false
	}
	donor := func(sl *slot) bool { return yields(sl) && j.serves(now, sl) }
	s.askToSplit(now, min(wanted, free), func(sl *slot) bool { return donor(sl) && now.Sub(sl.started) >= shortestSlice })
	return slices.ContainsFunc(s.roster, donor)
}
