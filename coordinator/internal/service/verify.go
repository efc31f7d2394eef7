package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sprsearch/sprsearch/coordinator/internal/ledger"
	"github.com/sprsearch/sprsearch/coordinator/internal/relay"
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

// The premises of a log are what it may rest on without showing it.
type premises struct {
	nogoods relay.View
	bounds  []proof.Claim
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
	key := logKey{r.Run, r.Log.ID}
	if waiting, busy := s.replaying[key]; busy && r.Closed {
		s.checking[r.Turn] = to
		s.replaying[key] = append(waiting, func(now time.Time) {
			to := s.checking[r.Turn]
			delete(s.checking, r.Turn)
			s.report(now, to, r)
		})
		return
	}
	outdated := r.Closed && s.state.Outdated(r.Run, r.Seen)
	r, refutation := s.state.Screen(r)
	if outdated || refutation && s.tooLongToRecheck(key) {
		s.state.Accept(now, protocol.Report{Turn: r.Turn, Leaving: r.Leaving})
		s.answer(to, protocol.Receipt{Renew: true}, nil)
		return
	}
	if len(r.Findings) == 0 && !refutation {
		s.state.Accept(now, r)
		s.answer(to, protocol.Receipt{}, nil)
		return
	}
	s.checking[r.Turn] = to
	c := s.checkers[r.Run]
	var given premises
	var refutations map[int]search.Unit
	if refutation {
		refutations, given = s.state.Refutations(r), premises{s.state.View(r.Run), s.state.Bounds(r)}
		s.replaying[key] = nil
	}
	s.helpers.Go(func() {
		var rp *replay
		err := s.permitted(c, func() (err error) {
			rp, err = s.verify(c, &r, refutations, given)
			return err
		})
		s.onLoop(func(now time.Time) {
			var receipt protocol.Receipt
			switch {
			case c.ctx.Err() != nil || rp != nil && rp.audit.Forgotten:
				receipt.Renew = true
				s.state.Accept(now, protocol.Report{Turn: r.Turn, Leaving: r.Leaving})
			case err != nil:
				receipt.Rejected = err.Error()
				s.config.Counters.Rejected.Add(1)
				s.log.Warn("rejected a result", "job", r.Run.Job, "worker", r.Turn.Slot.Worker, "error", err)
				s.state.Reject(now, r, receipt.Rejected)
			default:
				receipt.Renew = rp != nil && !s.keep(now, c, key, r.Turn.Slot, rp)
				s.state.Accept(now, r)
			}
			s.answer(s.checking[r.Turn], receipt, nil)
			delete(s.checking, r.Turn)
			if refutation {
				s.replayed(now, key)
			}
		})
	})
}

func (s *Service) tooLongToRecheck(key logKey) bool {
	return s.state.Checked(key.run, key.id) > maxRechecked && !s.replays.holds(key)
}

// replayed lets the reports go ahead that have waited for a log's replay.
func (s *Service) replayed(now time.Time, key logKey) {
	waiting := s.replaying[key]
	delete(s.replaying, key)
	for _, then := range waiting {
		then(now)
	}
}

// keep holds a replay for its log's next report, and reports whether there was room.
func (s *Service) keep(now time.Time, c *checker, key logKey, slot protocol.Slot, rp *replay) bool {
	rp.slot, rp.bytes = slot, int64(rp.Memory())
	kept := s.replays.put(now, key, rp)
	if !kept && !c.warned {
		c.warned = true
		s.log.Warn("short of memory to certify, so threads must forget what they have learnt; raise --certify-memory", "job", key.run.Job)
	}
	return kept
}

// permitted runs a check of what a worker sent, off the main loop, once it has a permit.
func (s *Service) permitted(c *checker, check func() error) (err error) {
	select {
	case c.permit <- struct{}{}:
		defer func() { <-c.permit }()
	case s.permits <- struct{}{}:
		defer func() { <-s.permits }()
	case <-c.ctx.Done():
		return c.ctx.Err()
	}
	defer func() {
		if fault := recover(); fault != nil { // one worker's bytes must not end every job
			err = fmt.Errorf("internal fault while checking it: %v", fault)
		}
	}()
	return check()
}

// A resolver is a problem whose findings can leave a hard check to the workers. Resolve
// makes that check, and returns the finding that then holds.
type resolver interface {
	Resolve(context.Context, search.Finding) (search.Finding, error)
}

// verify checks a report. If it has refutations, it returns the replay of its log, which
// after an error is only to say why.
func (s *Service) verify(c *checker, r *protocol.Report, refutations map[int]search.Unit, given premises) (*replay, error) {
	for i, f := range r.Findings {
		err := c.Problem.Check(c.ctx, f)
		if problem, ok := c.Problem.(resolver); ok && err == nil && s.config.Certify {
			r.Findings[i], err = problem.Resolve(c.ctx, f)
		}
		if err != nil {
			return nil, fmt.Errorf("its certificate fails: %w", err)
		}
	}
	if refutations == nil {
		return nil, nil
	}
	// Its log may rest on the job's best matchings and on its own, which will join them.
	own := c.Problem.NewTally()
	for _, f := range r.Findings {
		own.Add(f)
	}
	given.bounds = append(given.bounds, ledger.BoundsOf(own)...)
	rp, err := s.catchUp(c, r.Run, &r.Log, given)
	if err != nil {
		return rp, fmt.Errorf("its refutation fails: %w", err)
	}
	for part, unit := range refutations {
		decisions := make([]int64, len(unit))
		for i, d := range unit {
			decisions[i] = int64(d)
		}
		if !rp.RefutesPart(part, decisions) {
			return rp, errors.New("its refutation fails: its log does not close its unit")
		}
	}
	return rp, nil
}

// catchUp takes a log's replay, and feeds it the pieces that it lacks. It sets the log
// to the pieces that the replay has had, since whatever it shows may rest on them all.
func (s *Service) catchUp(c *checker, run protocol.Run, log *protocol.Log, given premises) (rp *replay, err error) {
	rp = s.replays.take(logKey{run, log.ID})
	if rp.Replay == nil {
		rp.Replay, err = check.NewReplay(c.Question.Instance, string(c.Question.Kind))
		if err != nil {
			return rp, err
		}
	}
	for _, bound := range given.bounds {
		if err := rp.Tighten(bound); err != nil {
			return rp, err
		}
	}
	rp.audit.Follow(rp.Replay, given.nogoods)
	for ; rp.pieces < log.Pieces; rp.pieces++ {
		if err := rp.Feed(c.ctx, s.conn.OpenPiece(c.ctx, run, log.ID, rp.pieces)); err != nil {
			return rp, err
		}
	}
	log.Pieces = rp.pieces
	return rp, nil
}
