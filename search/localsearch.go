package search

import (
	"context"
	"errors"
	"math"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/search/internal/anneal"
	"github.com/sprsearch/sprsearch/spr"
)

const (
	// headStart is the work that local search gets, once it is set up, before the
	// engine gets any.
	headStart = 2000
)

// A localSearch looks for a stable matching without the engine. It can only find.
type localSearch struct {
	in        *spr.Instance
	walk      *anneal.Annealer
	allocator *spr.Allocator
	check     claimCheck
	setUp     uint64 // the work that it took to start
	modest    bool   // enough other searchers follow their walks' progress
}

// newLocalSearch returns nil where no resource can move.
func newLocalSearch(s *stableSearcher) *localSearch {
	walk := anneal.New(s.in, s.seed)
	if walk == nil {
		return nil
	}
	if s.supervisors != nil {
		walk.Start(s.supervisors.Solve())
	}
	return &localSearch{in: s.in, walk: walk, allocator: s.in.NewAllocator(), check: claimCheck{owner: s, optional: true}, setUp: walk.Work()}
}

// Work returns the work done so far.
func (l *localSearch) Work() uint64 { return l.walk.Work() + l.allocator.Work() }

// among lets about 2√N of a job's N searchers follow the progress of their walks. The
// rest give theirs only the least share: engines gain from each other, and walks do not.
// l and link may be nil.
func (l *localSearch) among(link nogood.Link, seed uint64) {
	if l != nil && link != nil {
		lot := float64(seed) / math.MaxUint64 // a job's seeds are spread evenly
		l.modest = lot*lot*float64(link.Searchers()) > 4
	}
}

// share returns the work that local search may have done when the engine has done
// so much. It follows progress: the walk goes on for as long again as it took to
// reach its fewest claims. Beyond that it gets an eighth; or as much as the
// engine, if it has been free of short claims, which it seldom is on an instance
// with no stable matching.
func (l *localSearch) share(engine uint64) uint64 {
	fewest, at := l.walk.Progress()
	if l.modest {
		return headStart + l.setUp + engine/8
	}
	if fewest > 0 {
		engine /= 8
	}
	return headStart + l.setUp + 2*at + engine
}

// search goes on until it finds a stable matching, or Work has reached until.
func (l *localSearch) search(ctx context.Context, until uint64) (*spr.Solution, error) {
	for l.Work() < until {
		sol, err := l.walk.Search(ctx, l.walk.Work()+until-l.Work())
		if sol == nil {
			return nil, err
		}
		claim, err := l.check.find(ctx, l.allocator, *sol)
		switch {
		case errors.Is(err, spr.ErrUndecided):
			if l.check.hard() {
				l.walk.Kick()
			}
			return nil, nil
		case err != nil:
			return nil, err
		case claim == nil:
			return sol, nil
		default:
			l.walk.Refute(*claim)
		}
	}
	return nil, nil
}
