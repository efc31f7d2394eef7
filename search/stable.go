package search

import (
	"context"
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/search/internal/start"
	"github.com/sprsearch/sprsearch/spr"
)

// A stableProblem asks for stable matchings. Each is a finding.
type stableProblem struct {
	in          *spr.Instance
	pareto, all bool
	most        uint64             // of a list; 0 is no bound
	supervisors *start.Supervisors // nil unless the resources are supervisors' places
	budgets     checkBudgets
}

func prepareStable(q Question) (Problem, error) {
	if q.Instance == nil {
		return nil, errors.New("the question has no instance")
	}
	if q.All && q.Proof {
		return nil, errors.New("a list of all matchings has no proof; ask for one matching to get a proof of none")
	}
	return newStableProblem(q), nil
}

func newStableProblem(q Question) *stableProblem {
	p := &stableProblem{in: q.Instance, pareto: q.Kind == StablePareto, all: q.All, most: q.Max, budgets: usualBudgets}
	if !p.pareto && !p.all {
		p.supervisors = start.FindSupervisors(p.in)
	}
	return p
}

// direct reports whether deferred acceptance answers with no search.
func (p *stableProblem) direct() bool { return p.supervisors != nil && p.supervisors.Stable() }

func (p *stableProblem) indivisible() bool { return p.direct() }

func (p *stableProblem) NewSearcher(seed uint64) Searcher {
	return &stableSearcher{stableProblem: p, seed: seed}
}

func (p *stableProblem) Check(ctx context.Context, f Finding) error {
	sol, err := decodeSolution(p.in, f)
	if err != nil {
		return err
	}
	properties := []spr.Property{spr.Stable}
	if p.pareto {
		properties = []spr.Property{spr.Fair, spr.Pareto} // a claim is a Pareto improvement
	}
	allocator := p.in.NewAllocator()
	for _, property := range properties {
		_, witness, err := allocator.Verify(ctx, sol, property)
		if err != nil {
			return err
		}
		if witness != nil {
			return fmt.Errorf("the matching is not %s: %s", property, witness.Flaw)
		}
	}
	return nil
}

func (p *stableProblem) NewTally() Tally {
	return &stableTally{stableProblem: p, seen: map[string]bool{}}
}

type stableTally struct {
	*stableProblem
	solutions []spr.Solution
	seen      map[string]bool // matchings
}

func (t *stableTally) Add(f Finding) bool {
	sol, err := decodeSolution(t.in, f)
	if err != nil || t.Settled() {
		return false
	}
	key := string(encodeSolution(spr.Solution{Matching: sol.Matching}))
	if t.seen[key] {
		return false
	}
	t.seen[key], t.solutions = true, append(t.solutions, sol)
	return true
}

// enough reports whether so many matchings settle the question.
func (p *stableProblem) enough(found int) bool {
	return !p.all && found > 0 || p.most > 0 && uint64(found) >= p.most
}

func (t *stableTally) Settled() bool { return t.enough(len(t.solutions)) }
func (t *stableTally) Hint() Finding { return nil }

func (t *stableTally) Answer(covered bool) Answer {
	switch {
	case t.Settled() && t.all:
		return Answer{Verdict: Found, Solutions: t.solutions, Capped: true}
	case t.Settled():
		return Answer{Verdict: Found, Solution: t.solutions[0]}
	case !covered:
		return Answer{Verdict: Unknown, Solutions: t.solutions}
	case len(t.solutions) > 0:
		return Answer{Verdict: Found, Solutions: t.solutions}
	}
	return Answer{Verdict: None}
}
