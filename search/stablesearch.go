package search

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/search/internal/anneal"
	"github.com/sprsearch/sprsearch/search/internal/engine"
	"github.com/sprsearch/sprsearch/spr"
)

const (
	// stint is the work between looks at whether to split.
	stint = 500
	// headStart is the work that local search gets before the engine gets any.
	headStart = 2000
	// listBatch is how many matchings a task lists before it splits, and
	// listDelay the work for which it may keep one back.
	listBatch = 256
	listDelay = 500_000
	// listMemory is how many listed matchings an engine may have to keep out.
	listMemory = 4 * listBatch
)

// A stableSearcher runs the engine on units, and lets local search take turns
// with it. Any stable matching settles the job, so local search ignores the unit.
type stableSearcher struct {
	*stableProblem
	seed   uint64
	engine *engine.Engine
	walker *anneal.Annealer // nil where it cannot help
	listed []listed
}

// A listed matching is one that the engine has found and now keeps out.
type listed struct {
	finding Finding
	cutoffs engine.Cutoffs
}

func (s *stableSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	if sol, ok := s.classical(); ok {
		return Outcome{Findings: []Finding{encodeSolution(sol)}, Work: uint64(s.in.Students())}, nil
	}
	if s.engine == nil && !s.all && !s.pareto {
		// Many instances are over before the engine could be built.
		if s.walker = anneal.New(s.in, s.seed); s.walker != nil {
			if sol, err := s.walker.Search(ctx, headStart); err != nil {
				return Outcome{}, err
			} else if sol != nil {
				return Outcome{Findings: []Finding{encodeSolution(*sol)}, Work: s.walker.Work()}, nil
			}
		}
	}
	if s.engine == nil || len(s.listed) > listMemory {
		s.engine, s.listed = engine.New(s.in, s.pareto, s.seed), nil
	}
	unit := make([]int64, len(task.Unit))
	for i, d := range task.Unit {
		unit[i] = int64(d)
	}
	start := s.Work()
	if err := s.engine.Enter(ctx, unit, task.Log); err != nil {
		return Outcome{}, err
	}
	out, err := s.search(ctx, task, start)
	if err != nil {
		return Outcome{}, err
	}
	out.Work = s.Work() - start
	return out, s.engine.Leave()
}

// classical answers by deferred acceptance where no resource has a choice of
// project, which gives the students the best of the stable matchings.
func (s *stableSearcher) classical() (spr.Solution, bool) {
	if s.all || s.pareto || s.engine != nil {
		return spr.Solution{}, false
	}
	allocation := slices.Repeat(spr.Allocation{spr.Nowhere}, s.in.Resources())
	for r := range allocation {
		if fits := s.in.Fits(r); len(fits) > 1 {
			return spr.Solution{}, false
		} else if len(fits) == 1 {
			allocation[r] = fits[0]
		}
	}
	return spr.Solution{Matching: s.in.DeferredAcceptance(s.in.Seats(allocation)), Allocation: allocation}, true
}

func (s *stableSearcher) search(ctx context.Context, task Task, start uint64) (out Outcome, err error) {
	for {
		sol, refuted, err := s.takeTurn(ctx)
		switch {
		case err != nil:
			return out, err
		case refuted:
			return Outcome{Findings: s.listedIn(task.Unit), Closed: true}, nil
		case sol != nil:
			f := encodeSolution(*sol)
			if out.Findings = append(out.Findings, f); !s.all {
				return out, nil
			}
			s.listed = append(s.listed, listed{f, s.engine.Exclude()})
		}
		spent := s.Work() - start
		due := task.Budget > 0 && spent >= task.Budget || task.SplitNow != nil && task.SplitNow()
		if due || len(out.Findings) >= listBatch || len(out.Findings) > 0 && spent >= listDelay {
			if d, ok := s.engine.Split(s.all); ok {
				out.Split = Split{Decision(d)}
				return out, nil
			}
		}
	}
}

// takeTurn gives a stint to whichever search is behind on its share of the work.
func (s *stableSearcher) takeTurn(ctx context.Context) (sol *spr.Solution, refuted bool, err error) {
	if w := s.walker; w != nil {
		share := headStart + s.engine.Work()/8
		if w.Promising() {
			share = headStart + s.engine.Work()
		}
		if w.Work() < share {
			sol, err = w.Search(ctx, w.Work()+stint)
			return sol, false, err
		}
	}
	return s.engine.Search(ctx, s.engine.Work()+stint)
}

// Work returns the work done so far. The cluster's simulation keeps time by it.
func (s *stableSearcher) Work() uint64 {
	if s.walker == nil {
		return s.engine.Work()
	}
	return s.engine.Work() + s.walker.Work()
}

// listedIn returns the matchings kept out of a unit, whichever task found them,
// since the outcomes of earlier tasks may have been lost.
func (s *stableSearcher) listedIn(unit Unit) (findings []Finding) {
	for _, l := range s.listed {
		if !slices.ContainsFunc(unit, func(d Decision) bool { return !l.cutoffs.Meet(int64(d)) }) {
			findings = append(findings, l.finding)
		}
	}
	return findings
}
