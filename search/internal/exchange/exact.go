package exchange

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/spr"
)

// ErrUndecided says that a check for claims spent its budget.
var ErrUndecided = errors.New("the check for claims ran out of work")

// FindClaim returns a claim against a feasible pair, or nil if there is none. It is
// exact, and gives up with ErrUndecided after about so much work; 0 is no bound.
func FindClaim(ctx context.Context, a *spr.Allocator, sol spr.Solution, budget uint64) (*Claim, error) {
	if budget > 0 {
		end := a.Work() + budget
		_ = a.Confine(nil, func(uint64) bool { return a.Work() >= end }) // only decisions can be refused
		defer func() { _ = a.Confine(nil, nil) }()
	}
	claim, err := a.FindClaim(ctx, sol)
	if errors.As(err, new(*spr.Unfinished)) {
		return nil, ErrUndecided
	}
	if claim == nil {
		return nil, err
	}
	return &Claim{From: sol.Matching[claim.Student], To: claim.Project, Moves: claim.Moves}, nil
}
