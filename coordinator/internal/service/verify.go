package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/check"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// maxRechecked is the most pieces that are checked again when a log's replay is
// gone, as after a restart. Beyond it, a new searcher repeats the one unit.
const maxRechecked = 2

// A checker verifies the reports of one run.
type checker struct {
	protocol.Prepared
	ctx    context.Context // ends with the job
	cancel context.CancelFunc
	// permit is the job's own place to verify in, so that its reports never wait for
	// the slow checks of another job.
	permit chan struct{}
	warned bool // that its replays are short of memory
}

// follow keeps a checker for a job if it is active.
func (s *Service) follow(id string, p protocol.Prepared) {
	run, active := s.state.Active(id)
	if !active {
		s.conn.Forget(id)
	} else if s.checkers[run] == nil {
		c := &checker{Prepared: p, permit: make(chan struct{}, 1)}
		c.ctx, c.cancel = context.WithCancel(s.ctx)
		s.checkers[run] = c
	}
}

// unfollow drops the checker of a run that ended, unless it has been resumed since.
func (s *Service) unfollow(ended protocol.Run) {
	if run, _ := s.state.Active(ended.Job); run != ended && s.checkers[ended] != nil {
		s.checkers[ended].cancel()
		delete(s.checkers, ended)
		s.replays.forget(ended)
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
	if refutation && s.state.Checked(r) > maxRechecked && !s.replays.holds(logKey{r.Run, r.Log.ID}) {
		s.state.Accept(now, protocol.Report{Turn: r.Turn, Leaving: r.Leaving})
		s.answer(to, protocol.Receipt{Renew: true}, nil)
		return
	}
	s.checking[r.Turn] = to
	var refutations map[int]search.Unit
	var bounds []proof.Claim
	if refutation {
		refutations, bounds = s.state.Refutations(r), s.state.Bounds(r)
	}
	s.helpers.Go(func() {
		rp, err := s.verify(c, &r, refutations, bounds)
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
				receipt.Renew = rp != nil && !s.keep(now, c, r, rp)
				s.state.Accept(now, r)
			}
			s.answer(s.checking[r.Turn], receipt, nil)
			delete(s.checking, r.Turn)
		})
	})
}

// keep holds a replay for its log's next report, and reports whether there was room.
func (s *Service) keep(now time.Time, c *checker, r protocol.Report, rp *replay) bool {
	rp.slot, rp.bytes = r.Turn.Slot, int64(rp.Memory())
	kept := s.replays.put(now, logKey{r.Run, r.Log.ID}, rp)
	if !kept && !c.warned {
		c.warned = true
		s.log.Warn("short of memory to certify, so threads must forget what they have learnt; raise --certify-memory", "job", r.Run.Job)
	}
	return kept
}

// verify checks a report, off the main loop. It returns the replay of its log, if it
// has refutations.
func (s *Service) verify(c *checker, r *protocol.Report, refutations map[int]search.Unit, bounds []proof.Claim) (rp *replay, err error) {
	select {
	case c.permit <- struct{}{}:
		defer func() { <-c.permit }()
	case s.permits <- struct{}{}:
		defer func() { <-s.permits }()
	case <-c.ctx.Done():
		return nil, c.ctx.Err()
	}
	defer func() {
		if fault := recover(); fault != nil { // one worker's bytes must not end every job
			err = fmt.Errorf("internal fault while checking it: %v", fault)
		}
	}()
	for _, f := range r.Findings {
		if err := c.Problem.Check(c.ctx, f); err != nil {
			return nil, fmt.Errorf("its certificate fails: %w", err)
		}
	}
	if refutations == nil {
		return nil, nil
	}
	rp = s.replays.take(logKey{r.Run, r.Log.ID})
	// Its log may rest on the job's best matchings and on its own, which will join them.
	own := c.Problem.NewTally()
	for _, f := range r.Findings {
		own.Add(f)
	}
	if err := c.certify(s.conn, r, rp, refutations, append(bounds, ledger.BoundsOf(own)...)); err != nil {
		return nil, fmt.Errorf("its refutation fails: %w", err)
	}
	return rp, nil
}

// certify replays a report's log as far as its unit's piece. It sets the report's
// log to the pieces that it relied on.
func (c *checker) certify(conn *protocol.Conn, r *protocol.Report, rp *replay, refutations map[int]search.Unit, bounds []proof.Claim) error {
	if rp.Replay == nil {
		var err error
		if rp.Replay, err = check.NewReplay(c.Question.Instance, string(c.Question.Kind)); err != nil {
			return err
		}
	}
	for _, bound := range bounds {
		if err := rp.Tighten(bound); err != nil {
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
	r.Log.Pieces = rp.pieces
	return nil
}
