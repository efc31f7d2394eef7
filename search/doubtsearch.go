package search

import (
	"context"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// A doubtingSearcher runs the units of checks itself, and the others on a
// stableSearcher whose hard checks it takes over.
type doubtingSearcher struct {
	*doubtingProblem
	stable    *stableSearcher
	allocator *spr.Allocator // for the units of checks

	// These are about the task at hand.
	unit   Unit
	doubts []doubt // of its hint
	raised *doubt  // that needs a check of its own in this unit
	// waiting says that the engine cannot go on before an open check has ended.
	waiting bool
}

func (p *doubtingProblem) NewSearcher(seed uint64) Searcher {
	return &doubtingSearcher{doubtingProblem: p, stable: &stableSearcher{stableProblem: p.stableProblem, seed: seed}, allocator: p.in.NewAllocator()}
}

// Work returns the work done so far. The cluster's simulation keeps time by it.
func (s *doubtingSearcher) Work() uint64 { return s.stable.Work() }

func (s *doubtingSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	if !task.Apart {
		s.stable.doubter = nil
		return s.stable.Run(ctx, task)
	}
	doubts, err := s.decodeDoubts(task.Hint)
	if err != nil {
		return Outcome{}, err
	}
	s.stable.doubter = s
	s.unit, s.doubts, s.raised, s.waiting = task.Unit, doubts, nil, false
	check, own := locateCheck(task.Unit)
	task.Unit = own
	if check != 0 {
		return s.runCheck(ctx, task, check)
	}
	out, err := s.stable.Run(ctx, task)
	if err == nil && out.Paused && s.raised != nil {
		out = Outcome{Findings: []Finding{encodeDoubts(*s.raised)}, Split: Split{s.raised.decision()}, Work: out.Work}
	}
	return out, err
}

// known returns the doubt that a check is about, if the task's hint has it.
func (s *doubtingSearcher) known(check Decision) (doubt, bool) {
	i := slices.IndexFunc(s.doubts, func(d doubt) bool { return d.decision() == check })
	if i < 0 {
		return doubt{}, false
	}
	return s.doubts[i], true
}

// runCheck looks for a claim against a doubt, within a unit of its check.
func (s *doubtingSearcher) runCheck(ctx context.Context, task Task, check Decision) (Outcome, error) {
	d, ok := s.known(check)
	if !ok || d.better != nil {
		return Outcome{Paused: true, Work: 1}, nil // the unit is moot
	}
	task.Hint = encodeSolution(d.sol)
	out, err := (&verifySearcher{verifyProblem: s.verifier(d), allocator: s.allocator}).Run(ctx, task)
	if err != nil || out.Findings == nil {
		return out, err
	}
	better, err := decodeSolution(s.in, out.Findings[0])
	d.better = &better
	return Outcome{Findings: []Finding{encodeDoubts(d)}, Paused: true, Work: out.Work}, err
}

// recall answers for a pair that the job has doubted. Its error is ErrUndecided if
// the check is still open, and it reports false if the pair is new.
func (s *doubtingSearcher) recall(sol spr.Solution, optional bool) (claim *exchange.Claim, known bool, err error) {
	if s.doubts == nil {
		return nil, false, nil
	}
	d, ok := s.known(doubt{sol: sol}.decision())
	if !ok || !slices.Equal(d.sol.Matching, sol.Matching) {
		return nil, false, nil
	}
	if d.better == nil {
		s.waiting = s.waiting || !optional
		if !optional && !slices.Contains(s.unit, -d.decision()) {
			s.raised = &d
		}
		return nil, true, spr.ErrUndecided
	}
	student := s.verifier(d).movers(d.better.Matching)[0]
	return &exchange.Claim{From: sol.Matching[student], To: d.better.Matching[student], Moves: sol.Allocation.MovesTo(d.better.Allocation)}, true, nil
}

// raise makes a doubt of a pair whose check has proved hard, unless the
// coordinator's own try decides it.
func (s *doubtingSearcher) raise(ctx context.Context, sol spr.Solution) (*exchange.Claim, error) {
	claim, err := s.tryQuickly(ctx, sol)
	if errors.Is(err, spr.ErrUndecided) {
		s.raised = &doubt{sol: sol}
	}
	return claim, err
}

// waits reports whether the engine is waiting for a check. s may be nil.
func (s *doubtingSearcher) waits() bool { return s != nil && s.waiting }

// yields reports whether a task that has spent so much should pause for a check. While
// the engine waits, local search uses the time. s may be nil.
func (s *doubtingSearcher) yields(spent uint64, due bool) bool {
	return s != nil && (s.raised != nil || s.waiting && (due || spent >= s.budgets.hard/2 || s.stable.local == nil))
}

// busy reports whether the job has a check open.
func (s *doubtingSearcher) busy() bool {
	return slices.ContainsFunc(s.doubts, func(d doubt) bool { return d.better == nil })
}
