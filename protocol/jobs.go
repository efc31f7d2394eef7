package protocol

import (
	"fmt"
	"time"

	"github.com/sprsearch/sprsearch/search"
)

// A Submission opens a job, attaches to it, or resumes it if it was stopped, so a
// repeat changes nothing. Its answer is an [Admission].
type Submission struct {
	// Job is the [JobID] of the question.
	Job string
	// Uploaded says that the client has stored the question.
	Uploaded bool
	// Timeout is how long this client wants the job to run; 0 is no bound.
	Timeout time.Duration
	// Name and Priority replace the job's, unless they are zero.
	Name     string
	Priority int64
	// By says who submits it, in the client's own words.
	By string
}

// The limits of a job's name, in bytes, and of its priority.
const (
	MaxName     = 256
	MaxPriority = 1_000_000
)

// An Admission says that a job is in the ledger, unless it is Missing.
type Admission struct {
	// Missing asks the client to store the question and submit it again.
	Missing bool
}

// A Query names a job. Its subject says what is wanted.
type Query struct {
	Job string
	// Findings is how many of the job's findings a watching client has.
	Findings int64
	// By says who cancels or removes the job, in the client's own words.
	By string
}

// An Update answers a watching client once it has news, or after a moment.
type Update struct {
	Status Status
	// Term changes whenever the order of the job's findings may have.
	Term string
	// Findings follow those that the client has. They may stop short of the
	// number in Status; the client then asks again.
	Findings []search.Finding
}

// A Cover is what a proof is put together from.
type Cover struct {
	Run Run
	// Tree is the splits in preorder: a decision is followed by the subtree in
	// which it holds and then the other, and 0 is a closed unit.
	Tree []int64
	Logs []Log
}

// A State is how far a job has come.
type State string

// The states of a job.
const (
	Queued  State = "queued"  // unfinished, and no worker is on it
	Running State = "running" // unfinished
	Done    State = "done"    // it has its answer
	Stopped State = "stopped" // it ended as unknown; submitting it again resumes it
)

// Ended reports whether work on a job in this state has ceased.
func (s State) Ended() bool { return s == Done || s == Stopped }

// A Status describes a job.
type Status struct {
	Job   string
	Kind  search.Kind
	State State
	// Verdict is set once the job has ended.
	Verdict search.Verdict
	// Cause says why the job stopped, or what holds it up.
	Cause string
	// Covered says that closed units cover the whole space.
	Covered bool
	// Share is the part of the space that is closed, from 0 to 1, counting each
	// decision as halving it. It is no forecast of the time left.
	Share float64
	// Open and Closed count units.
	Open, Closed int64
	Splits       int64
	Findings     int64
	// Work is the search done, in units of roughly a microsecond.
	Work uint64
	// Workers counts the threads on this job, and Available all that could be.
	Workers, Available int64
	// Certified says that no single worker's word closes a unit of this job.
	Certified bool
	// Elapsed is the time for which the job has been unfinished and not stopped.
	Elapsed time.Duration
	// Name is what a client called the job, and Submitter who first submitted it. Both
	// are users' text, and may be empty.
	Name, Submitter string
	// Submitted is when that was, in nanoseconds since 1970.
	Submitted int64
	// Priority sets the job's share of the threads, in proportion.
	Priority int64
	// Bytes is what its question, ledger and proof take in the store, in one replica.
	// Only a list of jobs gives it.
	Bytes int64
}

// A WorkerStatus describes a worker process.
type WorkerStatus struct {
	Worker, Host, Version string
	// Busy counts those of its Threads that hold a unit, of one of Jobs.
	Threads, Busy int64
	Jobs          []string
	// LastSeen is the time of its last heartbeat, in nanoseconds since 1970.
	LastSeen int64
	// Silent says that it has missed several, and gets no new units.
	Silent bool
	// Trouble says what holds up its work, if anything does.
	Trouble string
}

func validateJob(id string) error {
	if !validName(id) {
		return fmt.Errorf("%.80q is not a job ID", id)
	}
	return nil
}

func (s *Submission) validate() error {
	switch {
	case s.Timeout < 0:
		return fmt.Errorf("its timeout is %v", s.Timeout)
	case s.Priority < 0 || s.Priority > MaxPriority:
		return fmt.Errorf("its priority is not from 1 to %d", MaxPriority)
	case len(s.Name) > MaxName || len(s.By) > MaxName:
		return fmt.Errorf("its name or its submitter's is over %d bytes", MaxName)
	}
	return validateJob(s.Job)
}

func (q *Query) validate() error {
	if q.Findings < 0 {
		return fmt.Errorf("it counts %d findings", q.Findings)
	}
	return validateJob(q.Job)
}
