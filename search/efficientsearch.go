package search

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/search/internal/anneal"
	"github.com/sprsearch/sprsearch/search/internal/start"
	"github.com/sprsearch/sprsearch/spr"
)

const (
	// walkCheckBudget is the work that may go into an exact check of the walk's first pair
	// with no short improvement. It doubles each time that it is not enough.
	walkCheckBudget = 50_000
	// earlyWork is about what the walk needs for a matching that it finds at all. Until
	// the engine has done so much, a search with one fault left keeps pace with it.
	earlyWork = 1_000_000
)

// An efficientSearch looks for a stable, Pareto-efficient matching without the engine, and
// can only find. It comes from both sides: serial dictatorships are efficient and seek to
// be fair, and a walk over allocations is fair and seeks to be efficient.
type efficientSearch struct {
	dictatorships *start.Dictatorships
	envy          record

	walk         *anneal.EfficientWalk // nil where it cannot help
	improvements record
	allocator    *spr.Allocator
	checkBudget  uint64
}

// A record is the fewest faults that a search has had, and its work when it first did.
type record struct {
	fewest int // 0 until it has had any
	at     uint64
}

// note reports whether so many faults, which are some, beat the record.
func (r *record) note(faults int, work uint64) bool {
	if r.fewest > 0 && faults >= r.fewest {
		return false
	}
	*r = record{faults, work}
	return true
}

// share returns the work that a search may have done when the engine has done so much.
// It gets twice what its record took, and then the more, the fewer faults it has had.
func (r *record) share(engine uint64) uint64 {
	if r.fewest == 0 {
		return headStart + 2*engine
	}
	fewest := uint64(min(r.fewest, 8))
	return headStart + min(2*r.at, engine) + min(engine, earlyWork)/(fewest*fewest) + engine/(8*fewest)
}

func newEfficientSearch(in *spr.Instance, seed uint64) *efficientSearch {
	return &efficientSearch{dictatorships: start.NewDictatorships(in, seed),
		walk: anneal.NewEfficientWalk(in, seed), allocator: in.NewAllocator(), checkBudget: walkCheckBudget}
}

// Work returns the work done so far. e may be nil.
func (e *efficientSearch) Work() uint64 {
	if e == nil {
		return 0
	}
	return e.dictatorships.Work() + e.walkWork()
}

func (e *efficientSearch) walkWork() uint64 {
	if e.walk == nil {
		return 0
	}
	return e.walk.Work() + e.allocator.Work()
}

// behind reports whether it is owed work when the engine has done so much. e may be nil.
func (e *efficientSearch) behind(engine uint64) bool {
	return e != nil && (e.dictatorships.Work() < e.envy.share(engine) || e.walk != nil && e.walkWork() < e.improvements.share(engine))
}

// search gives a slice of work to one side that is behind.
func (e *efficientSearch) search(ctx context.Context, engine uint64) (*spr.Solution, error) {
	turn := e.stepWalk
	if e.dictatorships.Work() < e.envy.share(engine) {
		turn = e.dictate
	}
	sol, err := turn(ctx)
	if errors.Is(err, spr.ErrUndecided) {
		return nil, nil
	}
	return sol, err
}

// dictate runs a serial dictatorship. The walk starts again from the fairest so far.
func (e *efficientSearch) dictate(ctx context.Context) (*spr.Solution, error) {
	sol, envy, err := e.dictatorships.Next(ctx)
	if err != nil {
		return nil, err
	}
	if envy == 0 {
		return &sol, nil
	}
	if e.envy.note(envy, e.dictatorships.Work()) && e.walk != nil {
		e.walk.Start(sol.Allocation)
	}
	return nil, nil
}

// stepWalk walks for one slice of work, and checks the pair if it stops at one.
func (e *efficientSearch) stepWalk(ctx context.Context) (*spr.Solution, error) {
	sol, err := e.walk.Search(ctx, e.walk.Work()+quantum)
	e.improvements.note(max(e.walk.Fewest(), 1), e.walkWork())
	if sol == nil {
		return nil, err
	}
	e.allocator.SetBudget(e.checkBudget)
	better, err := e.allocator.Dominate(ctx, *sol)
	if errors.Is(err, spr.ErrUndecided) {
		e.checkBudget *= 2
	}
	if err != nil {
		return nil, err
	}
	if better == nil {
		return sol, nil
	}
	e.walk.Leave(better.Allocation)
	return nil, nil
}
