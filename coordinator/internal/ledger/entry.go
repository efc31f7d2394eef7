package ledger

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// An Op is the kind of an entry. Ledgers store these numbers.
type Op int64

// The kinds of entry, and the fields that each uses.
const (
	Opened  Op = 1  // Opening, At
	Found   Op = 2  // Finding, which has been checked
	Divided Op = 3  // Unit, Split, Work
	Closed  Op = 4  // Unit, Log, Work; and Finding, if that completes a region
	Voted   Op = 5  // Unit, Worker, Work: closed, if another worker agrees
	Lost    Op = 6  // Unit, Losses, Cause
	Ended   Op = 7  // Verdict, Cause, Best, At
	Resumed Op = 8  // At
	Timed   Op = 9  // At, which is the deadline, or 0 for none
	Spent   Op = 10 // Work, by a unit that its findings cut short
	Joined  Op = 11 // Unit: the splits below it are undone
	Labeled Op = 12 // Label
	Shared  Op = 13 // Stamp, Logs: a round of nogoods, and the pieces that export them
)

// An Entry is one durable fact about a job. Ledgers store its fields by name.
type Entry struct {
	Op      Op
	At      int64 // nanoseconds since 1970
	Opening *Opening
	Finding search.Finding
	Unit    search.Unit
	Split   search.Split
	Log     protocol.Log
	Worker  string
	Work    uint64
	Losses  int64
	Verdict search.Verdict
	Cause   string
	Label   Label
	Best    *Best
	Stamp   protocol.Stamp
	Logs    []protocol.Log
}

// A Label is what clients have said of a job, and may change.
type Label struct {
	Name     string
	Priority int64 // 0 is 1
}

// An Opening is what never changes in a run of a job.
type Opening struct {
	Nonce string
	Kind  search.Kind
	// Budget is the work after which a unit is split.
	Budget uint64
	// Logged says that every closed unit has a piece of proof.
	Logged bool
	// Certified says that the piece is checked before the unit counts as closed,
	// or, if there are no pieces, that two workers must close it.
	Certified bool
	// Optimality says that a Found has a proof too: that nothing is better.
	Optimality bool
	// Submitter is who first asked the question.
	Submitter string
}

// Replay applies a stored entry. An unfinished job stays dormant until [State.Attach].
// One that ends is archived at once, so that a long history needs little memory; see
// [State.Behind].
func (s *State) Replay(id string, e Entry) error {
	if j := s.jobs[id]; j != nil && j.archived != nil && e.Op != Opened && e.Op != Labeled {
		j.entries++
		j.behind = true
		return nil
	}
	j, err := s.replay(id, e)
	if err == nil && e.Op == Ended {
		s.archive(j)
	}
	return err
}

func (s *State) replay(id string, e Entry) (*job, error) {
	j := s.jobs[id]
	if j == nil {
		if e.Op != Opened {
			return nil, errors.New("it comes before its job's opening")
		}
		j = &job{run: protocol.Run{Job: id}}
	}
	return j, s.apply(j, e)
}

// apply is the only way in which the durable part of a job changes.
func (s *State) apply(j *job, e Entry) error {
	j.entries++
	switch e.Op {
	case Opened:
		if e.Opening == nil {
			return errors.New("its opening is empty")
		}
		*j = job{
			run: protocol.Run{Job: j.run.Job, Nonce: e.Opening.Nonce}, Opening: *e.Opening,
			root: newLeaf(nil, 0), opened: e.At, since: e.At, known: map[digest]bool{}, checked: map[string]int64{},
		}
		s.jobs[j.run.Job] = j
	case Found:
		j.keep(e.Finding)
	case Divided, Closed, Voted, Lost, Joined:
		return s.applyToUnit(j, e)
	case Ended:
		j.verdict, j.cause, j.best = e.Verdict, e.Cause, e.Best
		j.elapsed += max(e.At-j.since, 0)
	case Resumed:
		j.verdict, j.cause, j.since = "", "", e.At
		j.root.visit(func(n *node) { n.losses, n.failures = 0, nil })
	case Spent:
		j.work += e.Work
	case Shared:
		j.applyShared(e)
	case Labeled:
		j.label = e.Label
	case Timed:
		j.deadline = e.At
	default:
		return fmt.Errorf("its kind, %d, is unknown", e.Op)
	}
	return nil
}

func (j *job) keep(f search.Finding) {
	j.findings = append(j.findings, f)
	j.findingBytes += len(f)
	j.known[sha256.Sum256(f)] = true
}

func (s *State) applyToUnit(j *job, e Entry) error {
	n := j.root.find(e.Unit)
	if n == nil || e.Op != Closed && e.Op != Joined && !n.leaf() {
		return errors.New("its unit is not open")
	}
	if e.Op == Lost {
		n.losses = e.Losses
		return nil
	}
	// Whoever else is at work on this unit, or on a part of it, is too late.
	n.visit(func(n *node) {
		if n.holder != nil {
			s.recall(n.holder)
		}
	})
	j.work += e.Work
	j.serial++
	j.failure = ""
	switch e.Op {
	case Divided:
		j.splits++
		n.divide(e.Split)
	case Joined:
		n.join()
	case Voted:
		n.voter, n.losses = e.Worker, 0
		n.refresh()
	default:
		j.closed++
		if len(e.Finding) > 0 {
			j.keep(e.Finding)
		}
		if j.Certified && j.Logged {
			j.checked[e.Log.ID] = max(j.checked[e.Log.ID], e.Log.Pieces)
		}
		n.close(e.Log, j.Logged)
	}
	return nil
}
