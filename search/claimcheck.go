package search

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/search/internal/exchange"
	"github.com/sprsearch/sprsearch/spr"
)

// checkBudgets bound exact checks for claims.
type checkBudgets struct {
	first uint64 // of a search's first check
	hard  uint64 // a check that needs more is shared out, as a [doubt]
	quick uint64 // the coordinator's own try at a doubt
}

var usualBudgets = checkBudgets{first: 100_000, hard: 1_000_000, quick: 200_000}

// DoubtBeyond lowers the budgets, so that tests meet doubts on small instances.
func (p *doubtingProblem) DoubtBeyond(work uint64) { p.budgets = checkBudgets{work, work, work} }

// DoubtBeyond does so for each part of a question of kind Stable.
func (p *partsProblem) DoubtBeyond(work uint64) {
	for _, part := range p.problems {
		part.(*doubtingProblem).DoubtBeyond(work)
	}
}

// A claimCheck runs one search's exact checks for claims, each within a budget, so
// that the other searches get their turns. The budget doubles whenever it is not enough.
type claimCheck struct {
	owner     *stableSearcher
	doublings int
	// optional says that the search can go on without the answer.
	optional bool
}

func (c *claimCheck) budget() uint64 { return c.owner.budgets.first << min(c.doublings, 40) }

// hard reports whether a check has been too much for the largest budget of one try.
func (c *claimCheck) hard() bool { return c.budget() >= 2*c.owner.budgets.hard }

// find returns a claim against a fair and feasible pair, or nil, or spr.ErrUndecided.
// If the owner has a doubter, that takes over the checks that prove hard.
func (c *claimCheck) find(ctx context.Context, a *spr.Allocator, sol spr.Solution) (*exchange.Claim, error) {
	budget, doubter := c.budget(), c.owner.doubter
	if doubter != nil {
		if claim, known, err := doubter.recall(sol, c.optional); known {
			return claim, err
		}
		budget = min(budget, doubter.budgets.hard)
	}
	claim, err := exchange.FindClaim(ctx, a, sol, budget)
	if !errors.Is(err, spr.ErrUndecided) {
		return claim, err
	}
	c.doublings++
	if doubter != nil && c.hard() && (!c.optional || !doubter.busy()) {
		return doubter.raise(ctx, sol)
	}
	return nil, err
}
