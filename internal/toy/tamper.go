package toy

import (
	"context"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/internal/oracle"
	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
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

// A Tap stands between a searcher and its link to the others. Any field may be zero.
type Tap struct {
	// Haste multiplies the work that the searcher says it has done, so that it offers sooner.
	Haste uint64
	// Sending may change a batch, and Received sees one.
	Sending  func(*nogood.Batch)
	Received func(nogood.Batch)
}

// Tapped returns a task with a tap on its link, if it has one.
func Tapped(task search.Task, tap Tap) search.Task {
	if task.Link != nil {
		task.Link = tappedLink{task.Link, tap}
	}
	return task
}

type tappedLink struct {
	nogood.Link
	Tap
}

func (l tappedLink) About(part int) nogood.Link { return tappedLink{l.Link.About(part), l.Tap} }

func (l tappedLink) Due(work uint64) (nogood.Quota, bool) { return l.Link.Due(work * max(l.Haste, 1)) }

func (l tappedLink) Send(b nogood.Batch, learnt int) {
	if l.Sending != nil {
		l.Sending(&b)
	}
	l.Link.Send(b, learnt)
}

func (l tappedLink) Receive() []nogood.Batch {
	batches := l.Link.Receive()
	for _, b := range batches {
		if l.Received != nil {
			l.Received(b)
		}
	}
	return batches
}

// Contradiction returns the data of a batch of two nogoods that cannot both hold: that
// the first project's cutoff is 0, and that it is not.
func Contradiction() (data []byte) {
	for _, below := range []bool{true, false} {
		fact := []proof.Literal{{Bound: 1, Below: below}}
		data = nogood.Append(data, nogood.Clause{Literals: proof.AppendClause(nil, fact)})
	}
	return data
}

// Unstable returns an instance with no stable matching, which takes the engine
// some hundredths of a second to refute.
func Unstable() *spr.Instance { return oracle.Generated("rooms-100", 3) }
