package search

import (
	"context"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// seeking is the decision that a point of a Verify question is an allocation
// that seats the matching. Otherwise the point is a solution that improves on
// it. Both are findings.
const seeking = ownDecisions

// A verifyProblem is a question of kind Verify.
type verifyProblem struct {
	in       *spr.Instance
	sol      spr.Solution
	property spr.Property
}

func prepareVerify(q Question) (Problem, error) {
	if err := needsInstance(q); err != nil {
		return nil, err
	}
	p := &verifyProblem{q.Instance, q.Solution, q.Property}
	if p.property == "" {
		p.property = spr.Stable
	}
	// Verify reports malformed input before it looks at the context.
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, _, err := p.in.NewAllocator().Verify(ctx, p.sol, p.property); err != nil && !errors.Is(err, context.Canceled) {
		return nil, err
	}
	return p, nil
}

// indivisible reports whether a student or a resource is where it cannot be, which
// may be in another part.
func (p *verifyProblem) indivisible() bool {
	for s, project := range p.sol.Matching {
		if project != spr.Nowhere && !slices.Contains(p.in.Wants(s), project) {
			return true
		}
	}
	for r, project := range p.sol.Allocation {
		if project != spr.Nowhere && !slices.Contains(p.in.Fits(r), project) {
			return true
		}
	}
	return false
}

// envy returns an envious pair that breaks the property, or nil. The allocation
// must seat the matching.
func (p *verifyProblem) envy(allocation spr.Allocation) *spr.Witness {
	if p.property != spr.Fair && p.property != spr.Stable {
		return nil
	}
	// With an allocation there is no search, and so no error.
	_, w, _ := p.in.NewAllocator().Verify(context.Background(), spr.Solution{Matching: p.sol.Matching, Allocation: allocation}, spr.Fair)
	return w
}

// improvable reports whether an improvement would break the property.
func (p *verifyProblem) improvable() bool {
	return p.property != spr.Feasible && p.property != spr.Fair
}

// movers returns the students whom m moves.
func (p *verifyProblem) movers(m spr.Matching) (students []int) {
	for s, own := range p.sol.Matching {
		if m[s] != own {
			students = append(students, s)
		}
	}
	return students
}

// trades reports whether m keeps every count, so that any allocation that seats
// the given matching seats it too.
func (p *verifyProblem) trades(m spr.Matching) bool {
	return slices.Equal(p.in.Counts(m), p.in.Counts(p.sol.Matching))
}

func (p *verifyProblem) Check(ctx context.Context, f Finding) error {
	sol, err := decodeSolution(p.in, f)
	if err != nil {
		return err
	}
	switch movers := len(p.movers(sol.Matching)); {
	case movers == 0:
		if p.sol.Allocation != nil && !slices.Equal(sol.Allocation, p.sol.Allocation) {
			return errors.New("the finding has another allocation than the question")
		}
	case !p.improvable() || movers > 1 && p.property != spr.Pareto || !p.in.Dominates(sol.Matching, p.sol.Matching):
		return errors.New("the finding is no witness against the property")
	case p.trades(sol.Matching):
		return nil
	}
	return verified(ctx, p.in, sol, spr.Feasible)
}

func (p *verifyProblem) NewSearcher(uint64) Searcher {
	return &verifySearcher{p, p.in.NewAllocator()}
}

type verifySearcher struct {
	*verifyProblem
	allocator *spr.Allocator
}

func (s *verifySearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	c := confined{s.allocator, task, s.allocator.Work()}
	sol, label := s.sol, slices.Index(task.Unit, seeking)
	var findings []Finding
	seated := task.Hint != nil
	if seated {
		hint, err := decodeSolution(s.in, task.Hint)
		if err != nil {
			return Outcome{}, err
		}
		sol.Allocation = hint.Allocation
	} else if !slices.Contains(task.Unit, -seeking) {
		// Only the decisions after the label are about this search.
		lead, decisions := Split{seeking}, Unit(nil)
		if label >= 0 {
			lead, decisions = nil, task.Unit[label:]
		}
		if err := c.within(decisions); err != nil {
			return Outcome{}, err
		}
		allocation, _, err := c.Verify(ctx, sol, spr.Feasible)
		if allocation == nil {
			return c.end(nil, err, lead...)
		}
		sol.Allocation, seated = allocation, true
		findings = append(findings, encodeSolution(sol))
	}
	if label >= 0 || !s.improvable() || seated && s.envy(sol.Allocation) != nil {
		return c.end(findings, ctx.Err())
	}
	better, err := s.improve(ctx, c, sol)
	if better != nil {
		findings = append(findings, encodeSolution(*better))
	}
	return c.end(findings, err)
}

// improve looks for a claim or, under Pareto, any dominating solution. While
// other units seek an allocation, it starts from one that need not seat the matching.
func (s *verifySearcher) improve(ctx context.Context, c confined, sol spr.Solution) (*spr.Solution, error) {
	err := c.within(c.task.Unit)
	if err == nil && sol.Allocation == nil {
		sol.Allocation, _, err = c.Allocate(ctx, make([]int, s.in.Projects()), nil)
	}
	if err != nil {
		return nil, err
	}
	if s.property == spr.Pareto {
		return c.Dominate(ctx, sol)
	}
	claim, err := c.FindClaim(ctx, sol)
	if claim == nil {
		return nil, err
	}
	better := &spr.Solution{Matching: slices.Clone(sol.Matching), Allocation: sol.Allocation.After(claim.Moves)}
	better.Matching[claim.Student] = claim.Project
	return better, nil
}

func (p *verifyProblem) NewTally() Tally { return &verifyTally{verifyProblem: p} }

type verifyTally struct {
	*verifyProblem
	seating    Finding
	allocation spr.Allocation // seating's
	envious    *spr.Witness
	better     *spr.Solution
}

func (t *verifyTally) Add(f Finding) bool {
	sol, err := decodeSolution(t.in, f)
	switch same := slices.Equal(sol.Matching, t.sol.Matching); {
	case err == nil && same && t.allocation == nil:
		t.seating, t.allocation, t.envious = f, sol.Allocation, t.envy(sol.Allocation)
	case err == nil && !same && t.better == nil:
		t.better = &sol
	default:
		return false
	}
	return true
}

func (t *verifyTally) Settled() bool {
	return t.allocation != nil && (!t.improvable() || t.envious != nil || t.better != nil)
}

func (t *verifyTally) Hint() Finding { return t.seating }

func (t *verifyTally) Answer(covered bool) Answer {
	a := Answer{Verdict: Fails, Solution: t.sol}
	if t.allocation != nil {
		a.Allocation = t.allocation
	}
	switch {
	case !covered && !t.Settled():
		a.Verdict = Unknown
	case t.allocation == nil:
		a.Witness = t.whyInfeasible()
		if a.Witness == nil {
			a.Verdict = Unknown
		}
	case t.envious != nil:
		a.Witness = t.envious
	case t.better != nil:
		a.Witness = t.improvement()
	default:
		a.Verdict = Holds
	}
	return a
}

// whyInfeasible explains, without searching, why no unit could seat the
// matching. It returns nil if the workers were plainly wrong.
func (t *verifyTally) whyInfeasible() *spr.Witness {
	a := t.in.NewAllocator()
	_ = a.Confine(nil, atOnce) // only decisions can be refused
	_, w, err := a.Verify(context.Background(), t.sol, spr.Feasible)
	if err != nil {
		return &spr.Witness{Flaw: spr.NoAllocation}
	}
	return w
}

func (t *verifyTally) improvement() *spr.Witness {
	better := *t.better
	if t.trades(better.Matching) {
		better.Allocation = t.allocation
	}
	moves := t.allocation.MovesTo(better.Allocation)
	if t.property == spr.Pareto {
		return &spr.Witness{Flaw: spr.Dominated, Better: better, Moves: moves}
	}
	s := t.movers(better.Matching)[0]
	return &spr.Witness{Flaw: spr.Claimed, Student: s, Project: better.Matching[s], Moves: moves}
}
