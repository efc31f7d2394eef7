package search

import (
	"context"
	"io"

	"github.com/sprsearch/sprsearch/internal/nogood"
)

// A Finding is something that a search came upon, such as a stable matching,
// in its question's own encoding. It is not to be believed until
// [Problem.Check] has passed it.
type Finding []byte

// A Task is one unit to search, and when to stop short of closing it.
type Task struct {
	Unit Unit
	// Budget is the work after which the unit is split; 0 is no bound.
	Budget uint64
	// SplitNow, if set, is polled often. When it returns true the unit is split
	// as soon as the searcher knows a good way to.
	SplitNow func() bool
	// Hint is a checked finding that the job already holds, or nil. A search
	// for the best of something may leave out whatever does not beat it.
	Hint Finding
	// NewHint, if set, is polled often. It returns a hint that the job has gained
	// since the last call, or nil. An outcome that rests on one must repeat it among
	// its findings.
	NewHint func() Finding
	// Log takes this task's piece of the proof. It is set on every task of a
	// question that asks for a proof, and on no other.
	Log io.Writer
	// Apart lets the searcher pause, and treat the independent parts of an instance
	// apart. [Solve] and a cluster's workers set it. Other callers must not: it
	// needs more of a tally than [Tally] has.
	Apart bool
	// Link, if set, lets the searcher exchange nogoods with the job's others. Only a
	// cluster's workers can set it.
	Link nogood.Link
}

// due reports whether a task that has spent so much should end.
func (t *Task) due(spent uint64) bool { return t.Budget > 0 && spent >= t.Budget || t.splitNow() }

func (t *Task) splitNow() bool { return t.SplitNow != nil && t.SplitNow() }

// An Outcome ends a task. It is closed, split or paused, or none of those if its
// findings settle the question by themselves.
type Outcome struct {
	Findings []Finding
	// Closed means that the unit holds nothing that matters to the answer
	// beyond the Findings of this outcome and the task's Hint. It never relies
	// on an earlier outcome having arrived.
	Closed bool
	Split  Split
	// Paused means that the unit is as open as before, and that other units should
	// have a turn first. It needs [Task.Apart].
	Paused bool
	// Work is what the task cost. It is counted, not timed, so it repeats
	// exactly; one of it is roughly a microsecond.
	Work uint64
}

// A Searcher runs the units of one question, one at a time, and keeps what it
// learns from each for the next. Its pieces of proof, in the order of its
// tasks, form one log, in which a piece may rest on all that came before it.
type Searcher interface {
	// Run returns within 100 ms of ctx ending, with ctx's error. After any
	// error the Searcher must not be used again, but its earlier pieces stand.
	Run(ctx context.Context, task Task) (Outcome, error)
}

// A Tally turns checked findings into an answer. It is deterministic, quick,
// and indifferent to repeats, so a coordinator can rebuild it from its ledger.
type Tally interface {
	// Add takes a finding that passed [Problem.Check], and reports whether it
	// told the tally anything new.
	Add(f Finding) (fresh bool)
	// Settled reports whether the findings so far answer the question, whatever
	// the rest of the space holds.
	Settled() bool
	// Hint returns the finding to pass on in [Task.Hint], or nil.
	Hint() Finding
	// Answer returns the answer. covered says that closed units cover the whole
	// space; unless it does or the tally is settled, the verdict is Unknown.
	Answer(covered bool) Answer
}

// A Problem is a [Question] made ready to run. It is safe for concurrent use.
type Problem interface {
	// NewSearcher returns a searcher whose choices depend only on the question,
	// the seed, and the tasks that it is given.
	NewSearcher(seed uint64) Searcher
	// Check verifies a finding from an untrusted source. It may take as long as
	// a search. It returns ctx's error if it could not finish.
	Check(ctx context.Context, f Finding) error
	// NewTally returns a tally with no findings.
	NewTally() Tally
}
