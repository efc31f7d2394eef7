package search

import (
	"context"
	"errors"
	"slices"
)

// Solve answers a question on the calling goroutine. The same question always
// gets the same answer. If ctx ends first, there is no error, and the answer holds
// what was found by then; its verdict is Unknown unless that is of use by itself.
//
// Package coordinator/local uses every core, resumes, and writes proofs.
func Solve(ctx context.Context, q Question) (Answer, error) {
	if q.Proof {
		return Answer{}, errors.New("search.Solve writes no proof; use local.Solve")
	}
	problem, err := q.Prepare()
	if err != nil {
		return Answer{}, err
	}
	searcher, tally := problem.NewSearcher(q.Seed), problem.NewTally()
	regional, apart := tally.(regions)
	open := []Unit{nil} // a stack
	for len(open) > 0 && !tally.Settled() {
		unit := open[len(open)-1]
		open = open[:len(open)-1]
		out := Outcome{Closed: true}
		if !apart || !regional.Moot(unit) {
			out, err = searcher.Run(ctx, Task{Unit: unit, Hint: tally.Hint(), Apart: true})
		}
		if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			return tally.Answer(false), nil
		}
		if err != nil {
			return Answer{}, err
		}
		for _, f := range out.Findings {
			tally.Add(f)
		}
		switch {
		case out.Split != nil:
			open = append(open, out.Split.Children(unit)...)
		case !out.Closed:
			open = slices.Insert(open, 0, unit)
		case apart:
			if f := regional.Covered(unit, closedDepth(unit, open)); f != nil {
				tally.Add(f)
			}
		}
	}
	return tally.Answer(len(open) == 0), nil
}

// closedDepth returns the fewest decisions of a closed unit that no open one starts with.
func closedDepth(unit Unit, open []Unit) (depth int) {
	for _, other := range open {
		shared := 0
		for shared < min(len(unit), len(other)) && unit[shared] == other[shared] {
			shared++
		}
		depth = max(depth, shared+1)
	}
	return depth
}
