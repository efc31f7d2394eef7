package ledger

import "time"

// backoffTime is how long a worker that failed leaves a job's units to the others.
const backoffTime = 10 * time.Second

// employs reports whether a worker may be given a new unit.
func (j *job) employs(now time.Time, worker string) bool {
	return j.believes(now, worker) && !now.Before(j.backoff[worker])
}

// fail takes a worker's word that it could not search a unit. The fault may lie with
// the worker, with a split that led to the unit, or with the job. Only the last
// should stop the job, so the other two are ruled out first.
func (s *State) fail(now time.Time, j *job, n *node, worker, cause string) {
	if n.failures == nil {
		n.failures = map[string]int{}
	}
	n.failures[worker]++
	j.failure = "a unit is being tried again, because " + cause
	fewest := n.failures[worker]
	for _, sl := range s.roster {
		if other := sl.Slot.Worker; sl.present(now) && j.believes(now, other) && other != n.voter {
			fewest = min(fewest, n.failures[other])
		}
	}
	if fewest < n.failures[worker] {
		j.backoff[worker] = now.Add(backoffTime)
	}
	if fewest == 0 && n.failures[worker] > 1 {
		return // it counts once, until the others have tried
	}
	// Nothing closes below a decision that searchers refuse, so a bad split is among
	// those with no closed unit below them, and undoing these loses none.
	top := n
	for top.parent != nil && top.parent.share == 0 {
		top = top.parent
	}
	if top == n || n.losses+1 < MaxLosses {
		s.lose(now, j, n, cause)
		return
	}
	s.record(j, Entry{Op: Joined, Unit: top.unit()})
	if j.joined {
		s.giveUp(now, j, cause)
	}
	j.joined = true
}
