package service

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/check"
)

const (
	// replayLife is how long the replay of a log is kept without being used.
	replayLife = 10 * time.Minute
	// maxRechecked is the most pieces that are checked again when a log's replay is
	// gone, as after a restart. Beyond it, a new searcher repeats the one unit.
	maxRechecked = 2
)

// A checker verifies the reports of one run.
type checker struct {
	protocol.Prepared
	ctx    context.Context // ends with the job
	cancel context.CancelFunc

	mu      sync.Mutex
	replays map[string]*replay // by log; one that is in use is taken out
}

type replay struct {
	*check.Replay
	pieces int64 // fed so far
	used   time.Time
}

// follow keeps a checker for a job if it is active.
func (s *Service) follow(id string, p protocol.Prepared) {
	run, active := s.state.Active(id)
	if !active {
		s.conn.Forget(id)
	} else if s.checkers[run] == nil {
		c := &checker{Prepared: p, replays: map[string]*replay{}}
		c.ctx, c.cancel = context.WithCancel(s.ctx)
		s.checkers[run] = c
	}
}

// unfollow drops the checker of a run that ended, unless it has been resumed since.
func (s *Service) unfollow(ended protocol.Run) {
	if run, _ := s.state.Active(ended.Job); run != ended && s.checkers[ended] != nil {
		s.checkers[ended].cancel()
		delete(s.checkers, ended)
		s.conn.Forget(ended.Job)
	}
}

func (s *Service) report(now time.Time, to string, r protocol.Report) {
	if _, repeat := s.checking[r.Turn]; repeat {
		s.checking[r.Turn] = to
		return
	}
	r, refutation := s.state.Screen(r)
	if len(r.Findings) == 0 && !refutation {
		s.state.Accept(now, r)
		s.answer(to, protocol.Receipt{}, nil)
		return
	}
	c := s.checkers[r.Run]
	if refutation && s.state.Checked(r) > maxRechecked && !c.holds(r.Log.ID) {
		s.state.Accept(now, protocol.Report{Turn: r.Turn, Leaving: r.Leaving})
		s.answer(to, protocol.Receipt{Renew: true}, nil)
		return
	}
	s.checking[r.Turn] = to
	var refutations map[int]search.Unit
	if refutation {
		refutations = s.state.Refutations(r)
	}
	s.helpers.Go(func() {
		err := s.verify(c, &r, refutations)
		s.onLoop(func(now time.Time) {
			var receipt protocol.Receipt
			switch {
			case c.ctx.Err() != nil:
				s.state.Accept(now, protocol.Report{Turn: r.Turn, Leaving: r.Leaving})
			case err != nil:
				receipt.Rejected = err.Error()
				s.config.Counters.Rejected.Add(1)
				s.log.Warn("rejected a result", "job", r.Run.Job, "worker", r.Turn.Slot.Worker, "error", err)
				s.state.Reject(now, r, receipt.Rejected)
			default:
				s.state.Accept(now, r)
			}
			s.answer(s.checking[r.Turn], receipt, nil)
			delete(s.checking, r.Turn)
		})
	})
}

func (s *Service) verify(c *checker, r *protocol.Report, refutations map[int]search.Unit) (err error) {
	release, err := acquire(c.ctx, s.permits)
	if err != nil {
		return err
	}
	defer release()
	defer func() {
		if fault := recover(); fault != nil { // one worker's bytes must not end every job
			err = fmt.Errorf("internal fault while checking it: %v", fault)
		}
	}()
	for _, f := range r.Findings {
		if err := c.Problem.Check(c.ctx, f); err != nil {
			return fmt.Errorf("its certificate fails: %w", err)
		}
	}
	if refutations != nil {
		if err := c.certify(s.conn, r, refutations); err != nil {
			return fmt.Errorf("its refutation fails: %w", err)
		}
	}
	return nil
}

// certify replays a report's log as far as its unit's piece. It sets the report's
// log to the pieces that it relied on.
func (c *checker) certify(conn *protocol.Conn, r *protocol.Report, refutations map[int]search.Unit) error {
	rp := c.take(r.Log.ID)
	if rp.Replay == nil {
		var err error
		if rp.Replay, err = check.NewReplay(c.Question.Instance, string(c.Question.Kind)); err != nil {
			return err
		}
	}
	for ; rp.pieces < r.Log.Pieces; rp.pieces++ {
		if err := rp.Feed(c.ctx, conn.OpenPiece(c.ctx, r.Run, r.Log.ID, rp.pieces)); err != nil {
			return err
		}
	}
	for part, unit := range refutations {
		decisions := make([]int64, len(unit))
		for i, d := range unit {
			decisions[i] = int64(d)
		}
		if !rp.RefutesPart(part, decisions) {
			return errors.New("its log does not close its unit")
		}
	}
	r.Log.Pieces, rp.used = rp.pieces, time.Now()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.replays[r.Log.ID] = rp
	return nil
}

func (c *checker) holds(log string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.replays[log] != nil
}

func (c *checker) take(log string) *replay {
	c.mu.Lock()
	defer c.mu.Unlock()
	rp := c.replays[log]
	if rp == nil {
		maps.DeleteFunc(c.replays, func(_ string, old *replay) bool { return time.Since(old.used) > replayLife })
		return new(replay)
	}
	delete(c.replays, log)
	return rp
}
