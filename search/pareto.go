package search

import (
	"context"

	"github.com/sprsearch/sprsearch/spr"
)

// A paretoProblem is a question of kind Pareto or Nonwasteful. Its answer is the
// serial dictatorship in the order of the students, which is both, and which is
// the best feasible matching when the first student who fares differently
// decides. So its findings are feasible solutions, and the closed units show
// that none beats the best of them, however the work was shared.
type paretoProblem struct{ in *spr.Instance }

func preparePareto(q Question) (Problem, error) {
	if err := needsInstance(q); err != nil {
		return nil, err
	}
	return paretoProblem{q.Instance}, nil
}

func (p paretoProblem) Check(ctx context.Context, f Finding) error {
	sol, err := decodeSolution(p.in, f)
	if err != nil {
		return err
	}
	return verified(ctx, p.in, sol, spr.Feasible)
}

// beats reports whether the first student who fares differently prefers x to y.
func (p paretoProblem) beats(x, y spr.Matching) bool {
	for s := range x {
		if x[s] != y[s] {
			return len(p.in.Prefers(s, x[s])) < len(p.in.Prefers(s, y[s]))
		}
	}
	return false
}

func (p paretoProblem) NewSearcher(uint64) Searcher { return paretoSearcher{p, p.in.NewAllocator()} }

type paretoSearcher struct {
	paretoProblem
	allocator *spr.Allocator
}

func (s paretoSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	c := confined{s.allocator, task, s.allocator.Work()}
	if err := c.within(task.Unit); err != nil {
		return Outcome{}, err
	}
	var known *spr.Solution
	if task.Hint != nil {
		hint, err := decodeSolution(s.in, task.Hint)
		if err != nil {
			return Outcome{}, err
		}
		known = &hint
	}
	best, err := c.Dictate(ctx, nil, known)
	if known != nil && !s.beats(best.Matching, known.Matching) {
		return c.end(nil, err)
	}
	return c.end([]Finding{encodeSolution(best)}, err)
}

func (p paretoProblem) NewTally() Tally { return &paretoTally{paretoProblem: p} }

type paretoTally struct {
	paretoProblem
	finding Finding
	best    spr.Solution
}

func (t *paretoTally) Add(f Finding) bool {
	sol, err := decodeSolution(t.in, f)
	if err != nil || t.best.Matching != nil && !t.beats(sol.Matching, t.best.Matching) {
		return false
	}
	t.finding, t.best = f, sol
	return true
}

func (t *paretoTally) Settled() bool { return false }

func (t *paretoTally) Hint() Finding { return t.finding }

func (t *paretoTally) Answer(covered bool) Answer {
	if !covered || t.best.Matching == nil {
		return Answer{Verdict: Unknown}
	}
	return Answer{Verdict: Found, Solution: t.best}
}
