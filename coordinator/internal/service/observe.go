package service

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
)

// Counters are a coordinator's figures, for any goroutine to read.
type Counters struct {
	// These only grow.
	Opened, Ended, Closed, Splits, Findings, Lost, Rejected, Refused atomic.Int64
	// These are levels: of jobs, of slots, and of the memory that replays take.
	Unfinished, Busy, Idle, ReplayBytes atomic.Int64
}

// observe logs and counts a change that has been stored.
func (s *Service) observe(change ledger.Change) {
	counters := s.config.Counters
	for _, e := range change.Entries {
		switch e.Op {
		case ledger.Opened:
			counters.Opened.Add(1)
			s.census.fresh = time.Time{}
			s.log.Info("job opened", "job", change.Job, "kind", e.Opening.Kind, "certified", e.Opening.Certified)
		case ledger.Resumed:
			s.log.Info("job resumed", "job", change.Job)
		case ledger.Ended:
			counters.Ended.Add(1)
			s.census.fresh = time.Time{}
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

// A View is what a coordinator is doing, for an operator to see.
type View struct {
	Jobs    []JobView
	Workers []protocol.WorkerStatus
}

// A JobView is a job's status, and its best matching if it has one.
type JobView struct {
	protocol.Status
	Best *ledger.Best
}

// View may be called from any goroutine. It fails if ctx or the term ends first.
func (s *Service) View(ctx context.Context) (View, error) {
	result := make(chan View, 1)
	look := func(now time.Time) {
		view := View{Workers: s.state.Workers(now)}
		for _, status := range s.list(now) {
			view.Jobs = append(view.Jobs, JobView{status, s.state.Best(status.Job)})
		}
		result <- view
	}
	for events := s.events; ; {
		select {
		case events <- func(now time.Time) { s.withSizes(now, look) }:
			events = nil
		case view := <-result:
			return view, nil
		case <-ctx.Done():
			return View{}, context.Cause(ctx)
		case <-s.ctx.Done():
			return View{}, context.Cause(s.ctx)
		}
	}
}
