package search

import (
	"context"
	"math"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/search/internal/start"
	"github.com/sprsearch/sprsearch/spr"
)

const (
	// headStart is the work that local search gets, once it is set up, before the
	// engine gets any.
	headStart = 2000
	// scoutDelay is the work within which most small instances are decided with no scout.
	scoutDelay = 20_000
	// With manyStudents, building the engine costs more than a start, so the scout goes first.
	manyStudents = 500
	// projectsPerClaim says when a walk is close: it has had less than one short claim
	// for so many projects.
	projectsPerClaim = 50
	// With manyProjects the engine seldom decides, and a walk needs long to come close.
	manyProjects = 200
)

// A localSearch looks for a stable matching without the engine. It can only find. One
// walk goes on for ever; another, the scout, starts again and again from the cutoff
// mechanism's matchings. Each has a share of the work that follows its progress.
type localSearch struct {
	owner  *stableSearcher
	walk   *walk
	setUp  uint64 // the work that it took to start
	modest bool   // enough other searchers follow their walks' progress

	scout     *walk // nil until its first turn
	starts    *start.Cutoffs
	restartAt uint64 // the scout's work at which it takes the next start
	runs      int    // starts so far
	promising int    // those that had no short claim
}

// newLocalSearch returns nil where no resource can move.
func newLocalSearch(s *stableSearcher) *localSearch {
	w := newWalk(s, s.seed)
	if w == nil {
		return nil
	}
	if s.supervisors != nil {
		w.Start(s.supervisors.Solve())
	}
	return &localSearch{owner: s, walk: w, setUp: w.work()}
}

// Work returns the work done so far.
func (l *localSearch) Work() uint64 { return l.walk.work() + l.scoutWork() }

func (l *localSearch) scoutWork() uint64 {
	if l.scout == nil {
		return 0
	}
	return l.scout.work() + l.starts.Work()
}

// among lets about 2√N of a job's N searchers follow the progress of their walks. The
// rest give theirs only the least share: engines gain from each other, and walks do not.
// l and link may be nil.
func (l *localSearch) among(link nogood.Link, seed uint64) {
	if l != nil && link != nil {
		lot := float64(seed) / math.MaxUint64 // a job's seeds are spread evenly
		l.modest = lot*lot*float64(link.Searchers()) > 4
	}
}

// behind reports whether local search is owed work when the engine has done so much.
// l may be nil.
func (l *localSearch) behind(engine uint64) bool {
	return l != nil && (l.scoutIsBehind(engine) || l.walk.work() < l.walkShare(engine))
}

// walkShare lets the walk go on for twice as long as it took to make its last real
// progress. Beyond that, it may have been nearly free of short claims, which it seldom is
// on an instance with no stable matching: it then gets as much as the engine, and up to
// three times that on a large instance. Otherwise, but for the largest instances, it
// gets the less, the more claims it has had at best.
func (l *localSearch) walkShare(engine uint64) uint64 {
	fewest, at := l.walk.Progress()
	projects := l.owner.in.Projects()
	// A small instance may be refuted at once, so the engine must not wait long.
	earned := headStart + l.setUp + min(2*at, 16*l.setUp+2*engine)
	switch {
	case l.modest:
		return headStart + l.setUp + engine/64
	case fewest*projectsPerClaim < projects:
		return earned + engine*uint64(min(1+projects/projectsPerClaim, 3))
	case projects >= manyProjects:
		return earned + engine
	}
	return earned + engine/uint64(min(4+4*fewest, 64))
}

// scoutIsBehind gives the scout up to eight times the work of the other searches if
// its starts are promising, and ever less while none is.
func (l *localSearch) scoutIsBehind(engine uint64) bool {
	others := l.walk.work() + engine
	wait := uint64(scoutDelay)
	if l.owner.in.Students() >= manyStudents {
		wait = headStart + l.setUp
	}
	if l.owner.supervisors != nil || others < wait {
		return false
	}
	runs := float64(l.runs + 1)
	share := 8 * float64(l.promising) / runs
	if l.promising == 0 {
		share = 8 / (runs * runs * runs)
	}
	if l.modest {
		share /= 32
	}
	return float64(l.scoutWork()) < share*float64(others)
}

// search gives a slice of work to the scout if that is behind, or else to the walk.
func (l *localSearch) search(ctx context.Context, engine uint64) (*spr.Solution, error) {
	if l.scoutIsBehind(engine) {
		return l.scoutOn(ctx)
	}
	if l.stalled() {
		sol, err := l.starts.Next(ctx)
		if err != nil {
			return nil, err
		}
		l.walk.Start(sol)
	}
	return l.walk.search(ctx)
}

// stalled reports whether the walk should start again. Among many projects, it either
// loses its short claims soon after a start of the mechanism's, or strays for very long.
func (l *localSearch) stalled() bool {
	fewest, at := l.walk.Progress()
	return l.runs > 0 && l.owner.in.Projects() >= manyProjects && fewest > 0 && l.walk.Work()-at > l.starts.Work()/2
}

func (l *localSearch) scoutOn(ctx context.Context) (*spr.Solution, error) {
	if l.scout == nil {
		l.scout, l.starts = newWalk(l.owner, ^l.owner.seed), start.NewCutoffs(l.owner.in, l.owner.seed)
	}
	if l.scout.work() >= l.restartAt && !l.scout.checking {
		before := l.starts.Work()
		sol, err := l.starts.Next(ctx)
		if err != nil {
			return nil, err
		}
		l.scout.Start(sol)
		l.runs++
		if l.scout.Faults() == 0 {
			l.promising++
		}
		// From a random allocation, a walk can stay far above what the mechanism gives.
		if fewest, _ := l.walk.Progress(); 2*l.scout.Faults() < fewest {
			l.walk.Start(sol)
		}
		l.restartAt = l.scout.work() + (l.starts.Work()-before)/2
	}
	return l.scout.search(ctx)
}
