package toy

import (
	"context"

	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
)

// A Tamperer runs a task in place of the honest searcher, which it is given.
type Tamperer func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error)

// Tamper returns p with every task passed through run.
func Tamper(p search.Problem, run Tamperer) search.Problem { return tamperedProblem{p, run} }

type tamperedProblem struct {
	search.Problem
	run Tamperer
}

func (p tamperedProblem) NewSearcher(seed uint64) search.Searcher {
	return tamperedSearcher{p.Problem.NewSearcher(seed), p.run}
}

type tamperedSearcher struct {
	honest search.Searcher
	run    Tamperer
}

func (s tamperedSearcher) Run(ctx context.Context, task search.Task) (search.Outcome, error) {
	return s.run(ctx, task, s.honest)
}

// Shallow splits a task's unit at once unless it is three decisions deep, so that a
// short search has several units.
func Shallow(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
	task.SplitNow = func() bool { return len(task.Unit) < 3 }
	return honest.Run(ctx, task)
}

// Stall is like Shallow, but after closing so many units it waits until gate is
// closed. That holds a job in mid-search for as long as a test needs. It serves one
// thread.
func Stall(units int, gate <-chan struct{}) Tamperer {
	return func(ctx context.Context, task search.Task, honest search.Searcher) (search.Outcome, error) {
		if units <= 0 {
			select {
			case <-gate:
			case <-ctx.Done():
				return search.Outcome{}, ctx.Err()
			}
		}
		out, err := Shallow(ctx, task, honest)
		if out.Closed {
			units--
		}
		return out, err
	}
}

// Unstable returns an instance with no stable matching, which takes the engine
// some hundredths of a second to refute.
func Unstable() *spr.Instance { return oracle.Generated("rooms-100", 3) }
