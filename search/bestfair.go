package search

import (
	"context"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/search/internal/engine"
	"github.com/sprsearch/sprsearch/spr"
)

// A fairImprover looks for the best matching under the goals that include fairness.
type fairImprover struct {
	*bestProblem
	link  nogood.Link // of the present task
	plain *stableSearcher
}

func newFairImprover(p *bestProblem, seed uint64) *fairImprover {
	return &fairImprover{bestProblem: p, plain: &stableSearcher{stableProblem: p.plain, seed: seed}}
}

func (f *fairImprover) work() uint64 {
	if f.plain.engine == nil {
		return 0
	}
	return f.plain.engine.Work()
}

func (f *fairImprover) first(ctx context.Context, task Task) (incumbent, Outcome, error) {
	if f.Kind == Fair {
		allocation := make(spr.Allocation, f.Instance.Resources())
		for r := range allocation {
			allocation[r] = spr.Nowhere
			if fits := f.Instance.Fits(r); len(fits) > 0 {
				allocation[r] = fits[0]
			}
		}
		return f.newIncumbent(spr.Solution{Matching: f.Instance.DeferredAcceptance(f.Instance.Seats(allocation)), Allocation: allocation}, meetsGoal), Outcome{Work: 1}, nil
	}
	out, err := f.plain.Run(ctx, task)
	if err != nil || out.Findings == nil {
		return incumbent{}, out, err
	}
	sol, err := decodeSolution(f.Instance, out.Findings[0])
	return f.newIncumbent(sol, meetsGoal), Outcome{Work: out.Work}, err
}

func (f *fairImprover) enter(ctx context.Context, task Task) error {
	if f.plain.engine == nil {
		f.plain.engine = engine.New(f.Instance, f.Kind == StablePareto, f.plain.seed)
		if f.Kind == Fair {
			f.plain.engine.AllowClaims()
		}
	}
	f.link = task.Link
	return f.plain.engine.Enter(ctx, decisionsOf(task.Unit), task.Log)
}

func (f *fairImprover) leave(Split, incumbent) error { return f.plain.engine.Leave() }

func (f *fairImprover) advance(ctx context.Context, best incumbent) (better incumbent, closed bool, err error) {
	e := f.plain.engine
	e.Beat(f.scale, best.score)
	if err := share(e, f.link); err != nil {
		return better, false, err
	}
	sol, closed, err := e.Search(ctx, e.Work()+stint)
	if sol != nil {
		better = f.newIncumbent(*sol, meetsGoal)
	}
	return better, closed, err
}

func (f *fairImprover) split() Split {
	if d, ok := f.plain.engine.Split(false); ok {
		return Split{Decision(d)}
	}
	return nil
}
