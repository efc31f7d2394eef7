package search

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/search/internal/anneal"
	"github.com/sprsearch/sprsearch/spr"
)

// A fairImprover looks for the best matching under the goals that include fairness.
// The engine searches the unit, and takes turns with local search, which ignores it.
type fairImprover struct {
	*bestProblem
	// starter finds the first matching. Its engine goes on from there, since a log
	// belongs to one engine.
	starter *stableSearcher
	link    nogood.Link

	walk       *anneal.Optimiser // nil where it cannot help
	walking    bool              // walk has been set
	improvedAt uint64            // its work when it last found something better
	allocator  *spr.Allocator    // checks what it finds for claims
	check      claimCheck
}

func newFairImprover(p *bestProblem, seed uint64) *fairImprover {
	starter := &stableSearcher{stableProblem: p.plain, seed: seed}
	return &fairImprover{bestProblem: p, starter: starter, allocator: p.Instance.NewAllocator(), check: claimCheck{owner: starter}}
}

func (f *fairImprover) work() uint64 { return f.starter.Work() + f.walkWork() }

func (f *fairImprover) walkWork() uint64 {
	if f.walk == nil {
		return 0
	}
	return f.walk.Work() + f.allocator.Work()
}

// startWalking sets up local search, which knows nothing of Pareto efficiency.
func (f *fairImprover) startWalking() {
	if !f.walking && f.Kind != StablePareto {
		f.walk = anneal.NewOptimiser(f.Instance, f.scale, f.Kind == Fair, f.starter.seed)
	}
	f.walking = true
}

func (f *fairImprover) first(ctx context.Context, task Task) (incumbent, Outcome, error) {
	if f.Kind == Fair {
		first, err := f.firstFair(ctx)
		return first, Outcome{Work: 1 + f.work()}, err
	}
	out, err := f.starter.Run(ctx, task)
	if err != nil || out.Findings == nil {
		return incumbent{}, out, err
	}
	sol, err := decodeSolution(f.Instance, out.Findings[0])
	if err != nil {
		return incumbent{}, out, err
	}
	return f.newIncumbent(sol, meetsGoal), Outcome{Work: out.Work}, nil
}

// firstFair runs deferred acceptance under some allocation. One at random would waste
// many seats, so it takes the best of one quick cooling.
func (f *fairImprover) firstFair(ctx context.Context) (incumbent, error) {
	const mostWork = 1_000_000
	if f.plain.supervisors != nil {
		return f.newIncumbent(f.plain.supervisors.Solve(), meetsGoal), nil
	}
	f.startWalking()
	if f.walk == nil {
		return f.newIncumbent(f.anyAllocation(), meetsGoal), nil
	}
	first := f.newIncumbent(f.walk.Solution(), meetsGoal)
	for f.walk.Coolings() == 0 && f.walk.Work() < mostWork {
		if err := f.walk.Improve(ctx, first.Solution, first.score, f.walk.Work()+quantum); err != nil {
			return incumbent{}, err
		}
	}
	if sol := f.walk.Take(); sol != nil {
		first = f.newIncumbent(*sol, meetsGoal)
	}
	return first, nil
}

// anyAllocation puts each resource at the first project that it fits.
func (f *fairImprover) anyAllocation() spr.Solution {
	allocation := make(spr.Allocation, f.Instance.Resources())
	for r := range allocation {
		allocation[r] = spr.Nowhere
		if fits := f.Instance.Fits(r); len(fits) > 0 {
			allocation[r] = fits[0]
		}
	}
	return spr.Solution{Matching: f.Instance.DeferredAcceptance(f.Instance.Seats(allocation)), Allocation: allocation}
}

func (f *fairImprover) enter(ctx context.Context, task Task) error {
	if f.starter.engine == nil {
		f.starter.startEngine()
		if f.Kind == Fair {
			f.starter.engine.AllowClaims()
		}
	}
	f.startWalking()
	f.link = task.Link
	return f.starter.engine.Enter(ctx, decisionsOf(task.Unit), task.Log)
}

func (f *fairImprover) leave(Split, incumbent) error { return f.starter.engine.Leave() }

// advance gives a quantum to whichever search is behind on its share of the work. Local
// search has three quarters while it is promising, and beyond that a quarter.
func (f *fairImprover) advance(ctx context.Context, best incumbent) (better incumbent, closed bool, err error) {
	e := f.starter.engine
	e.Beat(f.scale, best.score)
	if err := share(e, f.link); err != nil {
		return better, false, err
	}
	var sol *spr.Solution
	if f.walk != nil && f.walkWork() < min(3*e.Work(), f.promisingUntil()+e.Work()/3) {
		sol, err = f.walkOn(ctx, best)
	} else {
		sol, closed, err = e.Search(ctx, e.Work()+quantum)
	}
	if sol != nil {
		better = f.newIncumbent(*sol, meetsGoal)
	}
	return better, closed, err
}

// promisingUntil returns the work of local search up to which it may well improve again:
// four times what its last improvement took, and more the larger the instance is.
func (f *fairImprover) promisingUntil() uint64 {
	const workPerStudent = 20_000
	return max(4*f.improvedAt, workPerStudent*uint64(f.Instance.Students()))
}

// walkOn gives local search a quantum, and returns what it has found if that meets the goal.
// Checks for claims get a third of its work at most; meanwhile it holds on to its best.
func (f *fairImprover) walkOn(ctx context.Context, best incumbent) (*spr.Solution, error) {
	err := f.walk.Improve(ctx, best.Solution, best.score, f.walk.Work()+quantum)
	if err != nil || 2*f.allocator.Work() > f.walk.Work() {
		return nil, err
	}
	sol := f.walk.Take()
	if sol == nil {
		return nil, nil
	}
	if f.Kind != Fair {
		claim, err := f.check.find(ctx, f.allocator, *sol)
		switch {
		case errors.Is(err, spr.ErrUndecided):
			return nil, nil
		case err != nil:
			return nil, err
		case claim != nil:
			f.walk.Refute(*claim)
			return nil, nil
		}
	}
	f.improvedAt = f.walkWork()
	return sol, nil
}

func (f *fairImprover) split() Split {
	if d, ok := f.starter.engine.Split(false); ok {
		return Split{Decision(d)}
	}
	return nil
}
