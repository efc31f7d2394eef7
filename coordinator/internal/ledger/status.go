package ledger

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

// pageBytes is about the most findings that one update carries.
const pageBytes = 512 << 10

// Status describes one job.
func (s *State) Status(now time.Time, id string) (protocol.Status, error) {
	j, err := s.lookUp(id)
	if err != nil {
		return protocol.Status{}, err
	}
	return s.status(now, j), nil
}

// List describes every job, oldest first.
func (s *State) List(now time.Time) []protocol.Status {
	list := []protocol.Status{}
	for _, j := range s.byAge() {
		list = append(list, s.status(now, j))
	}
	return list
}

func (s *State) byAge() []*job {
	return slices.SortedFunc(maps.Values(s.jobs), func(a, b *job) int {
		return cmp.Or(cmp.Compare(a.opened, b.opened), cmp.Compare(a.run.Job, b.run.Job))
	})
}

func (s *State) status(now time.Time, j *job) protocol.Status {
	if j.archived != nil {
		status := *j.archived
		status.Name, status.Priority = j.label.Name, j.priority()
		return status
	}
	status := protocol.Status{
		Job: j.run.Job, Kind: j.Kind, State: protocol.Done, Verdict: j.verdict, Cause: j.cause,
		Covered: j.root.open == 0, Share: j.root.share, Open: j.root.open, Closed: j.closed,
		Splits: j.splits, Findings: int64(len(j.findings)), Work: j.work,
		Workers: int64(j.searchers()), Certified: j.Certified, Elapsed: time.Duration(j.elapsed),
		Name: j.label.Name, Priority: j.priority(), Submitter: j.Submitter, Submitted: j.opened,
	}
	if j.verdict == search.Unknown {
		status.State = protocol.Stopped
	}
	if j.verdict != "" {
		return status
	}
	status.State = protocol.Running
	status.Elapsed += time.Duration(max(now.UnixNano()-j.since, 0))
	status.Cause = j.failure
	for _, sl := range s.roster {
		if sl.job == j && sl.held != nil && sl.trouble != "" {
			status.Cause = fmt.Sprintf("worker %s %s", sl.Slot.Worker, sl.trouble)
		}
		if j.believes(now, sl.Slot.Worker) && sl.present(now) {
			status.Available++
		}
	}
	if j.busy == 0 {
		status.State = protocol.Queued
		switch {
		case status.Available == 0 && len(j.quarantined) > 0:
			status.Cause = "it needs a worker whose results have not been rejected"
		case j.root.freeVoter != "":
			status.Cause = "it needs a second worker to confirm the first one's results"
		}
	}
	return status
}

// Update returns a job's status and a page of the findings that a client lacks.
func (s *State) Update(now time.Time, q protocol.Query) (protocol.Update, error) {
	j, err := s.lookUp(q.Job)
	if err != nil {
		return protocol.Update{}, err
	}
	if j.archived != nil && j.archived.Findings > q.Findings {
		return protocol.Update{}, ErrArchived
	}
	if j.archived == nil {
		s.use(now, j)
	}
	page := j.findings[min(q.Findings, int64(len(j.findings))):]
	size := 0
	for i, f := range page {
		size += len(f) + 5 // its header in msgpack
		if i > 0 && size > pageBytes {
			page = page[:i]
			break
		}
	}
	return protocol.Update{Status: s.status(now, j), Term: j.Nonce, Findings: page}, nil
}

// A Best sums up the best matching that a job has, with no student in sight.
type Best struct {
	// Counts[k] students have their choice k+1.
	Counts   []int
	Unplaced int
	// Optimal says that nothing better exists.
	Optimal bool
}

// Best returns the best matching so far of a job, or nil if it has none or its
// question does not ask for one.
func (s *State) Best(id string) *Best {
	if j := s.jobs[id]; j != nil {
		return j.bestSoFar()
	}
	return nil
}

func (j *job) bestSoFar() *Best {
	if j.tally == nil || j.instance == nil || len(j.findings) == 0 {
		return j.best
	}
	answer := j.tally.Answer(j.root.open == 0)
	if answer.Matching == nil {
		return nil
	}
	profile := j.instance.Profile(answer.Matching)
	return &Best{Counts: profile.Counts, Unplaced: profile.Unplaced, Optimal: answer.Optimal}
}

// HasNews reports whether a watching client should be answered at once.
func (s *State) HasNews(q protocol.Query) bool {
	j := s.jobs[q.Job]
	return j == nil || j.verdict != "" || int64(len(j.findings)) > q.Findings
}

// Cover returns what the proof of a None, or of optimality, is put together from.
func (s *State) Cover(now time.Time, id string) (protocol.Cover, error) {
	j, err := s.lookUp(id)
	switch {
	case err != nil:
		return protocol.Cover{}, err
	case !j.refutes():
		return protocol.Cover{}, fmt.Errorf("%w: job %s has refuted nothing", protocol.ErrNoProof, id)
	case !j.Logged:
		return protocol.Cover{}, fmt.Errorf("%w: job %s kept no proof; submit it again and ask for one", protocol.ErrNoProof, id)
	case j.archived != nil:
		return protocol.Cover{}, ErrArchived
	}
	s.use(now, j)
	tree, logs := j.root.cover()
	return protocol.Cover{Run: j.run, Tree: tree, Logs: j.withExporters(logs)}, nil
}

// Runs returns the run of every job, each with whether it may need its pieces.
func (s *State) Runs() map[protocol.Run]bool {
	runs := map[protocol.Run]bool{}
	for _, j := range s.jobs {
		runs[j.run] = !j.done() || j.refutes()
	}
	return runs
}

// Slots returns how many slots hold a unit, and how many are waiting for one.
func (s *State) Slots(now time.Time) (busy, idle int) {
	for _, sl := range s.roster {
		if sl.held != nil || sl.guest {
			busy++
		} else if sl.present(now) {
			idle++
		}
	}
	return busy, idle
}

// Active returns the run of a job, if it wants results.
func (s *State) Active(id string) (protocol.Run, bool) {
	if j := s.jobs[id]; j != nil && j.tally != nil {
		return j.run, true
	}
	return protocol.Run{}, false
}
