package exchange

import (
	"context"

	"github.com/sprsearch/sprsearch/spr"
)

// FindClaim returns a claim against a feasible pair, or nil if there is none. It is
// exact, and gives up with [spr.ErrUndecided] after about so much work; 0 is no bound.
func FindClaim(ctx context.Context, a *spr.Allocator, sol spr.Solution, budget uint64) (*Claim, error) {
	a.SetBudget(budget)
	defer a.SetBudget(0)
	claim, err := a.FindClaim(ctx, sol)
	if claim == nil {
		return nil, err
	}
	return &Claim{From: sol.Matching[claim.Student], To: claim.Project, Moves: claim.Moves}, nil
}
