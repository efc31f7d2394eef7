package ledger

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// Screen removes from a report whatever is known or unwanted, and says what must be
// verified before [State.Accept]: every finding that is left, and the log if
// refutation is set.
func (s *State) Screen(r protocol.Report) (screened protocol.Report, refutation bool) {
	j := s.running(r.Run)
	if j == nil {
		return protocol.Report{Turn: r.Turn, Leaving: r.Leaving}, false
	}
	var unknown []search.Finding
	for _, f := range r.Findings {
		if !j.known[sha256.Sum256(f)] {
			unknown = append(unknown, f)
		}
	}
	r.Findings = unknown
	// A unit's outcome leaves out what does not beat its hint, so it counts only if
	// the ledger has the hint, which one that lost its last entries may not.
	if j.root.find(r.Unit) == nil || len(r.HintSum) > 0 && (len(r.HintSum) != sha256.Size || !j.hints[digest(r.HintSum)]) {
		r.Closed, r.Split = false, nil
	}
	if !j.allows(r.Unit, r.Split) {
		r.Split = nil
	}
	if r.Closed && !j.knows(r.Seen) {
		r.Closed, r.Paused = false, true
	}
	return r, r.Closed && j.Certified && j.proves(r.Unit) && r.Log.Pieces > 0
}

// Checked returns how many pieces of a log have been certified.
func (s *State) Checked(run protocol.Run, log string) int64 {
	if j := s.running(run); j != nil {
		return j.checked[log]
	}
	return 0
}

// Accept takes a report that has been screened and verified.
func (s *State) Accept(now time.Time, r protocol.Report) {
	j := s.running(r.Run)
	proved := j != nil && r.Closed && j.proves(r.Unit)
	if proved && r.Log.Pieces == 0 {
		s.Reject(now, r, "it closed a unit with no piece of proof")
		return
	}
	sl, held := s.finish(now, r)
	if j == nil {
		return
	}
	// Findings go in first, so no prefix of the ledger closes a unit without them.
	known := len(j.findings)
	for _, f := range r.Findings {
		if j.add(f) {
			s.record(j, Entry{Op: Found, Finding: f})
		}
	}
	worker, n := r.Turn.Slot.Worker, j.root.find(r.Unit)
	switch {
	case r.Spare && (n == nil || !r.Closed) && r.Work > 0:
		s.record(j, Entry{Op: Spent, Work: r.Work})
	case n == nil, r.Spare && !r.Closed:
	case proved:
		s.close(j, n, r.Log, r.Work)
	case r.Closed && !j.Certified:
		s.close(j, n, protocol.Log{}, r.Work)
	case !n.leaf() || !j.believes(now, worker):
	case r.Closed && n.voter == "":
		s.record(j, Entry{Op: Voted, Unit: r.Unit, Worker: worker, Work: r.Work})
	case r.Closed && n.voter != worker:
		// Both workers' findings are in, so nothing is missing if either is honest.
		s.close(j, n, protocol.Log{}, r.Work)
	case len(r.Split) > 0:
		s.record(j, Entry{Op: Divided, Unit: r.Unit, Split: r.Split, Work: r.Work})
		if held == n {
			sl.justSplit = true
		}
	case r.Closed:
	case j.tally.Settled():
		s.record(j, Entry{Op: Spent, Work: r.Work})
	case held == n && r.Paused:
		s.record(j, Entry{Op: Spent, Work: r.Work})
		n.pause()
		sl.last = j.root
	case held == n && r.Failure != "":
		s.fail(now, j, n, worker, fmt.Sprintf("worker %s failed: %s", worker, printable(r.Failure)))
	case held == n && !r.Leaving:
		s.fail(now, j, n, worker, fmt.Sprintf("worker %s neither closed nor split it", worker))
	}
	if j.tally != nil && len(j.findings) > known {
		s.closeMoot(j, j.root)
		s.spreadHint(j)
	} else if j.tally != nil && n != nil && !r.Closed {
		s.closeMoot(j, n)
	}
	if j.tally != nil {
		s.conclude(now, j)
	}
}

// Reject takes a report that failed verification. Its unit goes to another worker.
func (s *State) Reject(now time.Time, r protocol.Report, cause string) {
	sl, held := s.finish(now, r)
	j := s.running(r.Run)
	if j == nil {
		return
	}
	worker := r.Turn.Slot.Worker
	j.quarantined[worker] = now.Add(quarantineTime)
	if held != nil && sl.job == j {
		s.lose(now, j, held, fmt.Sprintf("the result of worker %s was rejected: %s", worker, printable(cause)))
	}
}

// finish ends a report's turn, unless it is over. It returns the slot, if so, and
// the unit that the slot held.
func (s *State) finish(now time.Time, r protocol.Report) (sl *slot, held *node) {
	sl = s.hear(now, r.Turn)
	if sl != nil {
		held = sl.held
		s.advance(sl, r.Turn.Number+1)
		sl.idle, s.changed = true, true
		if r.Leaving {
			s.retire(sl)
		}
	}
	return sl, held
}

// printable shortens a worker's text, and escapes what a terminal would obey.
func printable(text string) string {
	quoted := strconv.Quote(fmt.Sprintf("%.500s", text))
	return quoted[1 : len(quoted)-1]
}
