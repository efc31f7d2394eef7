// Package ledger is the coordinator without its I/O: a deterministic state machine
// over jobs, units and slots. It reads no clock and sends nothing. The caller
// feeds it messages and the time, and carries out the [Effects] of [State.Flush].
//
// Jobs are durable: they change only by an [Entry], so replaying the entries
// rebuilds them, and losing the latest only reopens work. Who holds which unit is
// not: every heartbeat states it afresh.
package ledger

import (
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

// The limits of a coordinator.
const (
	MaxUnfinished   = 1000    // jobs that are queued or running
	MaxJobs         = 10_000  // jobs in all
	MaxLosses       = 10      // workers that one unit may lose in a row
	maxFindingBytes = 1 << 30 // of one job
	maxSlots        = 1 << 16
)

// A Config holds a coordinator's settings.
type Config struct {
	// Lease is how long a silent slot keeps its unit.
	Lease time.Duration
	// Certify makes new jobs distrust any one worker's word that a unit is closed.
	Certify bool
	// Solo says that the one worker is in this process. It cannot be lost, nobody
	// could do better where it fails, and no clock may decide how it searches.
	Solo bool
	// NoSharing keeps searchers from exchanging nogoods, where one is alone and
	// nothing is stored.
	NoSharing bool
}

// A Change is what to do to one job's part of the stored ledger.
type Change struct {
	Job string
	// Erase comes first, and deletes all that is stored for the job.
	Erase   bool
	Entries []Entry
}

// Effects are what the caller must do. The changes must be durable before
// anything else is sent, answers to requests included. The rest may be lost.
type Effects struct {
	Changes     []Change
	Assignments []protocol.Assignment
	// Signals go to the worker of their turn, or to all if they name none.
	Signals []protocol.Signal
	// Snapshots are the last of jobs that have ended. One with no batches says that
	// the job has no more use for its nogoods.
	Snapshots []Snapshot
	// Notices are for the log.
	Notices []Notice
}

// State is all that a coordinator knows. It is not safe for concurrent use.
type State struct {
	config Config
	jobs   map[string]*job
	active []*job // unfinished and attached, oldest first
	ended  []*job // not yet archived; some may have been resumed or removed since

	slots   map[protocol.Slot]*slot
	roster  []*slot            // the same slots, in the order in which they joined
	members map[string]*member // by worker
	invited int                // guests so far
	ticked  time.Time
	quietTo time.Time // no unit is handed out before this
	changed bool      // since the last schedule

	effects Effects
}

// New returns a coordinator with no jobs.
func New(config Config) *State {
	return &State{config: config, jobs: map[string]*job{}, slots: map[protocol.Slot]*slot{}, members: map[string]*member{}}
}

// Flush hands out what work it can, and returns all that has become due since the
// last call.
func (s *State) Flush(now time.Time) Effects {
	if s.changed && !now.Before(s.quietTo) {
		s.schedule(now)
		s.changed = false
	}
	effects := s.effects
	s.effects = Effects{}
	return effects
}

// Tick lets time pass. The caller calls it several times a second.
func (s *State) Tick(now time.Time) {
	s.changed = true
	for i := len(s.active) - 1; i >= 0; i-- {
		if j := s.active[i]; j.deadline != 0 && now.UnixNano() >= j.deadline {
			s.stop(now, j, "its time ran out")
		}
	}
	s.sealOverdue(now)
	if !s.config.Solo {
		s.expire(now)
		s.expireMembers(now)
		s.checkpoint(now)
		s.apportion(now)
		s.charge(min(now.Sub(s.ticked), time.Second))
		s.rebalance(now)
	}
	s.ticked = now
}

// record applies an entry and queues it for storing.
func (s *State) record(j *job, e Entry) {
	if err := s.apply(j, e); err != nil {
		panic(err) // the callers make only entries that fit
	}
	change := s.change(j.run.Job)
	change.Entries = append(change.Entries, e)
	s.changed = true
}

func (s *State) change(id string) *Change {
	for i := range s.effects.Changes {
		if s.effects.Changes[i].Job == id {
			return &s.effects.Changes[i]
		}
	}
	s.effects.Changes = append(s.effects.Changes, Change{Job: id})
	return &s.effects.Changes[len(s.effects.Changes)-1]
}

func (s *State) signal(signal protocol.Signal) {
	s.effects.Signals = append(s.effects.Signals, signal)
}
