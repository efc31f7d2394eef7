package explain

import (
	"context"

	"github.com/sprsearch/sprsearch/spr"
)

// An InfeasibleError says that a matching cannot be carried out, so that nothing
// true can be said of anyone's place in it.
type InfeasibleError struct {
	Witness *spr.Witness
	text    string
}

func (e *InfeasibleError) Error() string { return "the matching is not feasible: " + e.text }

// Seat returns sol with an allocation that seats its matching, as [Student] and
// [Everyone] need it. It keeps the allocation of sol if that will do. A matching
// edited by hand may have outgrown it, and a warning then says why it was set
// aside. If none will do, the error is an [*InfeasibleError].
func Seat(ctx context.Context, in *spr.Instance, sol spr.Solution) (seated spr.Solution, warnings []string, err error) {
	allocation, w, err := in.NewAllocator().Verify(ctx, sol, spr.Feasible)
	switch {
	case w == nil:
		return spr.Solution{Matching: sol.Matching, Allocation: allocation}, nil, err
	case w.Flaw == spr.Unseated || w.Flaw == spr.Misplaced:
		seated, _, err = Seat(ctx, in, spr.Solution{Matching: sol.Matching})
		return seated, []string{"the result's allocation is set aside: " + Witness(in, sol, w)}, err
	}
	return sol, nil, &InfeasibleError{w, Witness(in, sol, w)}
}
