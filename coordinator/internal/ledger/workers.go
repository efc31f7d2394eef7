package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
)

// A member is a worker process, as its heartbeats describe it. It is kept for people
// to see, and no decision rests on it.
type member struct {
	host, version string
	heard         time.Time
	silent        bool // for a lease, and the operator has been told
}

// A Notice tells the operator that a worker has come or gone.
type Notice struct {
	Event                 string
	Worker, Host, Version string
}

func (s *State) notify(event, worker string) {
	m := s.members[worker]
	s.effects.Notices = append(s.effects.Notices, Notice{event, worker, m.host, m.version})
}

// greet notes the worker of a heartbeat from a slot that is not leaving.
func (s *State) greet(now time.Time, b protocol.Beat) {
	worker := b.Turn.Slot.Worker
	m := s.members[worker]
	switch {
	case m == nil:
		m = &member{host: printable(b.Host), version: printable(b.Version)}
		s.members[worker] = m
		s.notify("worker joined", worker)
	case m.silent:
		s.notify("worker came back", worker)
	}
	m.heard, m.silent = now, false
}

// retire notes that a slot wants no more work, and whether it was its worker's last.
func (s *State) retire(sl *slot) {
	s.release(sl)
	sl.idle, sl.left = false, true
	worker := sl.Slot.Worker
	stays := func(other *slot) bool { return other.Slot.Worker == worker && !other.left }
	if s.members[worker] != nil && !slices.ContainsFunc(s.roster, stays) {
		s.notify("worker left", worker)
		delete(s.members, worker)
	}
}

// expireMembers tells of the workers that have been silent for a lease, and forgets
// them when their slots are forgotten.
func (s *State) expireMembers(now time.Time) {
	var lost []string
	for worker, m := range s.members {
		switch silence := now.Sub(m.heard); {
		case silence >= s.config.Lease && !m.silent:
			m.silent, lost = true, append(lost, worker)
		case silence > s.config.Lease+memoryTime:
			delete(s.members, worker)
		}
	}
	slices.Sort(lost)
	for _, worker := range lost {
		s.notify("worker fell silent", worker)
	}
}

// Workers describes the workers that have not left, by host. One that falls silent
// stays in the list for a lease and a minute.
func (s *State) Workers(now time.Time) []protocol.WorkerStatus {
	workers := map[string]protocol.WorkerStatus{}
	for _, sl := range s.roster {
		m := s.members[sl.Slot.Worker]
		if m == nil || sl.left {
			continue
		}
		w := workers[sl.Slot.Worker]
		w.Worker, w.Host, w.Version = sl.Slot.Worker, m.host, m.version
		w.LastSeen, w.Silent = m.heard.UnixNano(), now.Sub(m.heard) >= absence
		w.Threads++
		if sl.held != nil {
			w.Busy++
			w.Trouble = cmp.Or(w.Trouble, sl.trouble)
			if !slices.Contains(w.Jobs, sl.job.run.Job) {
				w.Jobs = append(w.Jobs, sl.job.run.Job)
			}
		}
		workers[w.Worker] = w
	}
	return slices.SortedFunc(maps.Values(workers), func(a, b protocol.WorkerStatus) int {
		return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.Worker, b.Worker))
	})
}
