package search

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/search/internal/anneal"
	"github.com/sprsearch/sprsearch/spr"
)

// longClaimsToWorry is how many long claims a walk meets before it pays for tangles,
// which would only slow it on an easy instance.
const longClaimsToWorry = 40

// A walk is an annealer whose pairs are checked for the claims that it cannot see.
type walk struct {
	*anneal.Annealer
	allocator *spr.Allocator
	check     claimCheck
	checking  bool // it stands at a pair whose check has run out of budget
}

// newWalk returns nil where no resource can move.
func newWalk(s *stableSearcher, seed uint64) *walk {
	annealer := anneal.New(s.in, seed)
	if annealer == nil {
		return nil
	}
	return &walk{Annealer: annealer, allocator: s.in.NewAllocator(), check: claimCheck{owner: s, optional: true}}
}

func (w *walk) work() uint64 { return w.Work() + w.allocator.Work() }

// search walks for one slice of work, or to the end of one check.
func (w *walk) search(ctx context.Context) (*spr.Solution, error) {
	if w.LongClaims() >= longClaimsToWorry {
		w.AvoidTangles()
	}
	sol, err := w.Search(ctx, w.Work()+quantum)
	if sol == nil {
		return nil, err
	}
	claim, err := w.check.find(ctx, w.allocator, *sol)
	w.checking = false
	switch {
	case errors.Is(err, spr.ErrUndecided) && w.check.hard():
		w.Kick()
	case errors.Is(err, spr.ErrUndecided):
		w.checking = true
	case err != nil:
		return nil, err
	case claim == nil:
		return sol, nil
	default:
		w.Refute(*claim)
	}
	return nil, nil
}
