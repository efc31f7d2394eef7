package ledger

import (
	"errors"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

// A job that has ended is archived when it has lain unused for archiveTime, or for
// hurriedTime while those in memory take more than endedMemory.
const (
	archiveTime = time.Minute
	hurriedTime = time.Second
	endedMemory = 32 << 20
)

// ErrArchived is the error of a request that needs what an archived job has only in
// the stored ledger. [State.Restore] brings that back.
var ErrArchived = errors.New("the job is archived")

// archive frees an ended job's findings and split tree, and keeps its status.
func (s *State) archive(j *job) {
	j.archived = new(s.status(time.Time{}, j))
	j.root, j.findings, j.known, j.checked = nil, nil, nil, nil
	j.rounds, j.exporters = nil, nil
}

// footprint returns about how many bytes archiving the job would free.
func (j *job) footprint() int {
	const perFinding, perSplit = 128, 400
	return j.findingBytes + perFinding*len(j.findings) + perSplit*int(j.splits)
}

// use notes that an ended job's findings or tree were wanted.
func (s *State) use(now time.Time, j *job) {
	j.used = now
	if j.verdict != "" && !slices.Contains(s.ended, j) {
		s.ended = append(s.ended, j)
	}
}

// Archive frees the ended jobs that are not in use. All changes must have been stored.
func (s *State) Archive(now time.Time) {
	s.ended = slices.DeleteFunc(s.ended, func(j *job) bool { return j.verdict == "" || s.jobs[j.run.Job] != j })
	slices.SortStableFunc(s.ended, func(a, b *job) int { return a.used.Compare(b.used) })
	total := 0
	for _, j := range s.ended {
		total += j.footprint()
	}
	for len(s.ended) > 0 {
		j := s.ended[0]
		if unused := now.Sub(j.used); unused < hurriedTime || unused < archiveTime && total <= endedMemory {
			return
		}
		total -= j.footprint()
		s.archive(j)
		s.ended = slices.Delete(s.ended, 0, 1)
	}
}

// A Copy is one job, rebuilt from its stored entries. It shares nothing with a
// [State], so it can be built on another goroutine.
type Copy struct{ state *State }

// NewCopy returns a copy with no entries.
func NewCopy() Copy { return Copy{New(Config{})} }

// Replay applies the job's next stored entry.
func (c Copy) Replay(id string, e Entry) error {
	_, err := c.state.replay(id, e)
	return err
}

// Archived returns a mark of an archived job, which changes whenever the job does.
func (s *State) Archived(id string) (mark Mark, ok bool) {
	j := s.jobs[id]
	if j == nil || j.archived == nil {
		return Mark{}, false
	}
	return Mark{j.run, j.entries}, true
}

// A Mark is a point in a job's history.
type Mark struct {
	run     protocol.Run
	entries int
}

// Restore takes back a job that was archived at mark, from a copy read since then. It
// does nothing if the job has moved on. It reports false if the copy is not that job,
// so that the stored ledger is no longer what this state was built from.
func (s *State) Restore(now time.Time, mark Mark, c Copy) (ok bool) {
	id := mark.run.Job
	if present, _ := s.Archived(id); present != mark {
		return true
	}
	j := c.state.jobs[id]
	if j == nil || (Mark{j.run, j.entries}) != mark {
		return false
	}
	s.jobs[id] = j
	s.use(now, j)
	return true
}

// Behind returns the marks of the jobs that [State.Replay] archived and then met
// again, because they were resumed. Each must be restored before anything else is done.
func (s *State) Behind() []Mark {
	var marks []Mark
	for _, j := range s.byAge() {
		if j.behind {
			marks = append(marks, Mark{j.run, j.entries})
		}
	}
	return marks
}

// Job returns the ID of the job that is marked.
func (m Mark) Job() string { return m.run.Job }
