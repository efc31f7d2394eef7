package service

import (
	"sync/atomic"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
)

// Counters are a coordinator's figures, for any goroutine to read.
type Counters struct {
	// These only grow.
	Opened, Ended, Closed, Splits, Findings, Lost, Rejected, Refused atomic.Int64
	// These are levels: of jobs, and of slots.
	Unfinished, Busy, Idle atomic.Int64
}

// observe logs and counts a change that has been stored.
func (s *Service) observe(change ledger.Change) {
	counters := s.config.Counters
	if change.Erase {
		s.log.Info("job removed", "job", change.Job)
	}
	for _, e := range change.Entries {
		switch e.Op {
		case ledger.Opened:
			counters.Opened.Add(1)
			s.log.Info("job opened", "job", change.Job, "kind", e.Opening.Kind, "certified", e.Opening.Certified)
		case ledger.Resumed:
			s.log.Info("job resumed", "job", change.Job)
		case ledger.Ended:
			counters.Ended.Add(1)
			s.log.Info("job ended", "job", change.Job, "verdict", e.Verdict, "cause", e.Cause)
		case ledger.Closed:
			counters.Closed.Add(1)
		case ledger.Divided:
			counters.Splits.Add(1)
		case ledger.Found:
			counters.Findings.Add(1)
		case ledger.Lost:
			if e.Cause != "" {
				counters.Lost.Add(1)
				s.log.Warn("a unit lost its worker", "job", change.Job, "times", e.Losses, "cause", e.Cause)
			}
		}
	}
}
