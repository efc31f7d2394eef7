package search

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/search/internal/mincost"
	"github.com/sprsearch/sprsearch/spr"
)

const (
	// dictateWork is what the first matching may cost before the search goes on without it.
	dictateWork = 10_000_000
	// firstPolish is the least work that is worth giving to [feasibleImprover.polish].
	firstPolish = 100_000
)

// A feasibleImprover looks for the best feasible matching, which is Pareto efficient.
// Those on the way need not be, so it polishes them for a user who stops early.
type feasibleImprover struct {
	*bestProblem
	seed      uint64
	solver    *mincost.Solver // nil until there is a matching to beat
	allocator *spr.Allocator
	task      Task
	known     []Finding // what nothing in its unit beats, if that was searched before it was made

	// An attempt to polish gets patience, once that leaves polishing with no more than a
	// third of the work. Each attempt that runs out doubles it.
	polishing, patience uint64
}

func newFeasibleImprover(p *bestProblem, seed uint64) *feasibleImprover {
	return &feasibleImprover{bestProblem: p, seed: seed, allocator: p.Instance.NewAllocator(), patience: firstPolish}
}

func (f *feasibleImprover) work() uint64 {
	if f.solver == nil {
		return f.allocator.Work()
	}
	return f.allocator.Work() + f.solver.Work()
}

// limit makes the allocator stop once it has done so much more work, and returns a
// function that tells whether it has.
func (f *feasibleImprover) limit(work uint64) (spent func() bool) {
	until := f.allocator.Work() + work
	spent = func() bool { return f.allocator.Work() >= until }
	_ = f.allocator.Confine(nil, func(uint64) bool { return spent() }) // only decisions can be refused
	return spent
}

func (f *feasibleImprover) first(ctx context.Context, _ Task) (incumbent, Outcome, error) {
	f.limit(dictateWork)
	sol, err := f.allocator.Dictate(ctx, nil, nil)
	out := Outcome{Work: 1 + f.work()}
	switch {
	case errors.As(err, new(*spr.Unfinished)):
		return f.newIncumbent(sol, onlyFeasible), out, nil
	case err != nil:
		return incumbent{}, out, err
	}
	return f.newIncumbent(sol, meetsGoal), out, nil
}

func (f *feasibleImprover) enter(_ context.Context, task Task) error {
	if f.solver == nil {
		f.solver = mincost.New(f.Instance, f.scale, f.seed)
	}
	f.task = task
	f.known, _ = f.searched.take(task.Unit)
	if f.known != nil {
		return nil
	}
	return f.solver.Enter(decisionsOf(task.Unit))
}

func (f *feasibleImprover) advance(ctx context.Context, best incumbent) (better incumbent, closed bool, err error) {
	if f.known != nil {
		better, err = f.decodeIncumbent(f.known[0])
		return better, true, err
	}
	if !best.meetsGoal() && 2*(f.polishing+f.patience) <= f.solver.Work() {
		better, err = f.polish(ctx, best.Solution)
		return better, false, err
	}
	f.solver.Beat(best.score)
	sol, closed, err := f.solver.Step(ctx)
	if sol != nil {
		better = f.newIncumbent(*sol, onlyFeasible)
	}
	return better, closed, err
}

// polish makes Pareto improvements to a solution until there are none, or its patience
// runs out. Each is an improvement under every objective too.
func (f *feasibleImprover) polish(ctx context.Context, sol spr.Solution) (incumbent, error) {
	defer func(before uint64) { f.polishing += f.allocator.Work() - before }(f.allocator.Work())
	for spent := f.limit(f.patience); !spent(); {
		better, err := f.allocator.Dominate(ctx, sol)
		switch {
		case errors.As(err, new(*spr.Unfinished)):
		case err != nil:
			return incumbent{}, err
		case better == nil:
			return f.newIncumbent(sol, meetsGoal), nil
		default:
			sol = *better
		}
	}
	f.patience *= 2
	return f.newIncumbent(sol, onlyFeasible), nil
}

func (f *feasibleImprover) split() (split Split) {
	for _, d := range f.solver.Split() {
		split = append(split, Decision(d))
	}
	return split
}

// leave notes the children of a split that have been searched: all but the last two.
func (f *feasibleImprover) leave(split Split, best incumbent) error {
	for _, child := range split.Children(f.task.Unit)[:max(len(split)-1, 0)] {
		f.searched.put(child, []Finding{best.finding})
	}
	return nil
}
