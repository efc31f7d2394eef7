package search

import (
	"context"
	"slices"
)

// A searcher keeps an improvement to itself for an eighth of all its work so far, within
// these limits. Early ones come thick and fast, and the coordinator checks each.
const (
	leastDelay = 20_000
	mostDelay  = 500_000
)

// An improver is how a [bestSearcher] goes about one goal.
type improver interface {
	// first looks for any matching, as a search with no objective would. If it finds
	// none, its outcome closes or splits the task.
	first(ctx context.Context, task Task) (incumbent, Outcome, error)
	// enter starts on a task, and leave ends it.
	enter(ctx context.Context, task Task) error
	leave(split Split, best incumbent) error
	// advance searches for a moment for something that beats best, and reports whether
	// the unit holds nothing better than best and what it returns.
	advance(ctx context.Context, best incumbent) (better incumbent, closed bool, err error)
	// split returns a split of the unit, or nil if none is known just now.
	split() Split
	work() uint64
}

// A bestSearcher finds a first matching, then a bound, and then better matchings until
// there are none. It pauses to report each.
type bestSearcher struct {
	*bestProblem
	improver
	best incumbent // of all that it has found or been told
	// bound is nil until the first matching is out of the way.
	bound *relaxation
	spent uint64 // in all its tasks
}

func (p *bestProblem) NewSearcher(seed uint64) Searcher {
	if p.feasibleWillDo() {
		return &bestSearcher{bestProblem: p, improver: newFeasibleImprover(p, seed)}
	}
	return &bestSearcher{bestProblem: p, improver: newFairImprover(p, seed)}
}

func (s *bestSearcher) adopt(c incumbent) (better bool) {
	better = c.beats(s.best)
	if better {
		s.best = c
	}
	return better
}

func (s *bestSearcher) Run(ctx context.Context, task Task) (Outcome, error) {
	hint, err := s.decodeIncumbent(task.Hint)
	if err != nil {
		return Outcome{}, err
	}
	s.adopt(hint)
	var out Outcome
	if s.best.finding == nil {
		s.best, out, err = s.first(ctx, task)
		out.Paused = task.Apart && s.Best != "" && s.best.finding != nil
	}
	if err == nil && s.best.finding != nil && s.Best != "" && !out.Paused {
		before := out.Work
		out, err = s.improve(ctx, task)
		out.Work += before
	}
	if err != nil {
		return Outcome{}, err
	}
	// Whatever it has pruned rests on its best, and an earlier outcome may have been lost.
	if s.best.beats(hint) {
		out.Findings = append(out.Findings, s.best.finding)
	}
	if s.bound != nil {
		out.Findings = append(out.Findings, s.bound.finding)
	}
	s.spent += out.Work
	return out, nil
}

// improve searches a unit for matchings that beat the best.
func (s *bestSearcher) improve(ctx context.Context, task Task) (out Outcome, err error) {
	news := s.bound == nil
	if news {
		s.bound, err = s.relax(ctx)
		if err != nil {
			return out, err
		}
		out.Work = s.bound.work
	}
	// A closed unit of a logged job needs its piece of proof. The findings settle it anyway.
	if s.unbeatable() {
		out.Closed = task.Log == nil
		return out, nil
	}
	start := s.work()
	if err := s.enter(ctx, task); err != nil {
		return out, err
	}
	delay := min(max(s.spent/8, leastDelay), mostDelay)
	for !out.Closed && !out.Paused && out.Split == nil && !s.unbeatable() {
		if err := s.listen(task); err != nil {
			return out, err
		}
		better, closed, err := s.advance(ctx, s.best)
		if err != nil {
			return out, err
		}
		news = s.adopt(better) || news
		spent := s.work() - start
		due := task.due(spent)
		switch {
		case closed:
			out.Closed = true
		case s.unbeatable():
			out.Closed = task.Log == nil
		case due || news && spent >= delay && !task.Apart:
			out.Split = s.split()
			out.Paused = out.Split == nil && news && task.Apart
		case news && spent >= delay:
			out.Paused = true
		}
	}
	out.Work += s.work() - start
	return out, s.leave(out.Split, s.best)
}

// listen takes up whatever better matching another worker has found since the task began.
func (s *bestSearcher) listen(task Task) error {
	if task.NewHint == nil {
		return nil
	}
	c, err := s.decodeIncumbent(task.NewHint())
	s.adopt(c)
	return err
}

// unbeatable reports whether the best reaches the bound, and that settles the question.
func (s *bestSearcher) unbeatable() bool {
	return !s.Proof && slices.Equal(s.best.score, s.bound.score)
}

func decisionsOf(unit Unit) []int64 {
	decisions := make([]int64, len(unit))
	for i, d := range unit {
		decisions[i] = int64(d)
	}
	return decisions
}
