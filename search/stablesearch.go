package search

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/search/internal/engine"
	"github.com/sprsearch/sprsearch/spr"
)

const (
	// quantum is the work between looks at whether to split.
	quantum = 500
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
	local  *localSearch // nil where it cannot help
	// efficient takes the place of local where one Pareto-efficient matching is sought.
	efficient *efficientSearch
	listed    []listed
	// doubter, if set, takes over the hard checks for claims.
	doubter *doubtingSearcher
}

// A listed matching is one that the engine has found and now keeps out.
type listed struct {
	finding Finding
	cutoffs engine.Cutoffs
}

func (s *stableSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	if s.direct() {
		return Outcome{Findings: []Finding{encodeSolution(s.supervisors.Solve())}, Work: uint64(s.in.Students())}, nil
	}
	start := s.Work()
	if s.engine == nil && !s.all && !s.pareto {
		// Many instances are over before the engine could be built.
		sol, err := s.searchAlone(ctx, task)
		if err != nil {
			return Outcome{}, err
		}
		if sol != nil {
			return Outcome{Findings: []Finding{encodeSolution(*sol)}, Work: s.Work() - start}, nil
		}
	}
	if s.efficient == nil && s.pareto && !s.all {
		s.efficient = newEfficientSearch(s.in, s.seed)
	}
	if s.engine == nil || len(s.listed) > listMemory {
		start -= s.engineWork()
		s.startEngine()
	}
	if err := s.engine.Enter(ctx, decisionsOf(task.Unit), task.Log); err != nil {
		return Outcome{}, err
	}
	out, err := s.search(ctx, task, start)
	if err != nil {
		return Outcome{}, err
	}
	out.Work = s.Work() - start
	return out, s.engine.Leave()
}

// startEngine sets a new engine to work.
func (s *stableSearcher) startEngine() {
	s.engine, s.listed = engine.New(s.in, s.pareto, s.seed), nil
	s.engine.CheckWith((&claimCheck{owner: s}).find)
}

// searchAlone runs local search for as long as its share allows while the engine
// has done nothing, or until the task is due.
func (s *stableSearcher) searchAlone(ctx context.Context, task Task) (sol *spr.Solution, err error) {
	if s.local == nil {
		s.local = newLocalSearch(s)
	}
	s.local.among(task.Link, s.seed)
	for l := s.local; sol == nil && err == nil && l.behind(0); {
		sol, err = l.search(ctx, 0)
		if l.Work() >= headStart && task.due(l.Work()) || s.doubter.yields(0, false) {
			break
		}
	}
	return sol, err
}

func (s *stableSearcher) search(ctx context.Context, task Task, start uint64) (out Outcome, err error) {
	for due := false; ; {
		if err := share(s.engine, task.Link); err != nil {
			return out, err
		}
		s.local.among(task.Link, s.seed)
		sol, refuted, err := s.takeTurn(ctx, due)
		switch {
		case err != nil:
			return out, err
		case refuted:
			return Outcome{Findings: s.listedIn(task.Unit), Closed: true}, nil
		case sol != nil:
			f := encodeSolution(*sol)
			out.Findings = append(out.Findings, f)
			if s.enough(len(out.Findings)) {
				return out, nil
			}
			s.listed = append(s.listed, listed{f, s.engine.Exclude()})
		}
		spent := s.Work() - start
		due = task.due(spent) || len(out.Findings) >= listBatch || len(out.Findings) > 0 && spent >= listDelay
		if s.doubter.yields(spent, due) {
			out.Paused = true
			return out, nil
		}
		if due && task.Link != nil {
			ending := task.Link.Ending(spent)
			if ending == nogood.Pause {
				out.Paused = true
				return out, nil
			}
			due = ending == nogood.Split
		}
		if due {
			if d, ok := s.engine.Split(s.all); ok {
				out.Split = Split{Decision(d)}
				return out, share(s.engine, task.Link) // a worker that is leaving makes a last offer
			}
		}
	}
}

// takeTurn gives a quantum to whichever search is behind on its share of the work. Once
// the task is due it goes to the engine, which alone can close or split the unit.
func (s *stableSearcher) takeTurn(ctx context.Context, due bool) (sol *spr.Solution, refuted bool, err error) {
	if s.local != nil && !due && (s.doubter.waits() || s.local.behind(s.engine.Work())) {
		sol, err = s.local.search(ctx, s.engine.Work())
		return sol, false, err
	}
	if !due && s.efficient.behind(s.engine.Work()) {
		sol, err = s.efficient.search(ctx, s.engine.Work())
		return sol, false, err
	}
	return s.engine.Search(ctx, s.engine.Work()+quantum)
}

// Work returns the work done so far. The cluster's simulation keeps time by it.
func (s *stableSearcher) Work() uint64 {
	if s.local == nil {
		return s.engineWork() + s.efficient.Work()
	}
	return s.engineWork() + s.local.Work()
}

func (s *stableSearcher) engineWork() uint64 {
	if s.engine == nil {
		return 0
	}
	return s.engine.Work()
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
