// Package tree turns a recursive depth-first search into one that keeps to a
// unit, stops when it is cancelled, and splits what it has not finished.
//
// The search names a variable at each node and branches on its value. A
// decision says that one variable is below some value. The only condition is
// that a variable mean the same in every unit: each point of the space has one
// value for it. A student's place in her list will do. So will "the branch
// taken at depth 5", if branches keep their numbers whatever is pruned.
//
// A decision takes effect when the search comes to its variable. Until then the
// search covers more than its unit, which is harmless.
package tree

import (
	"context"
	"iter"
	"maps"
	"slices"
)

const (
	valueBits = 24
	// maxBranches bounds the values of a variable. Variables are below 1<<39.
	maxBranches = 1 << valueBits

	pollEvery = 256 // work between looks at the context
	// A split divides at least this many of the nodes nearest the root, where the
	// most work is left, unless that takes more than so many decisions.
	splitNodes, splitDecisions = 3, 32
)

// A span is the values from low up to, but not including, high.
type span struct{ low, high int }

type node struct {
	variable int64
	span
	at    int
	since uint64 // the work spent before that branch
}

// A Walk steers one search through one unit.
type Walk struct {
	ctx      context.Context
	budget   uint64
	splitNow func() bool
	spans    map[int64]span
	path     []node // those with more than one branch in the unit

	work, nextPoll uint64
	descent        uint64 // the work of coming down to the unit, outside the budget
	branched       bool
	halted         bool
	split          []int64
	err            error
}

// New starts a walk. The arguments are those of a search.Task.
func New[D ~int64](ctx context.Context, unit []D, budget uint64, splitNow func() bool) *Walk {
	w := &Walk{ctx: ctx, budget: budget, splitNow: splitNow, spans: map[int64]span{}}
	for _, d := range unit {
		code := int64(max(d, -d))
		variable, value := code>>valueBits, int(code&(maxBranches-1))
		s := w.span(variable, maxBranches)
		if d > 0 {
			s.high = min(s.high, value)
		} else {
			s.low = max(s.low, value)
		}
		w.spans[variable] = s
	}
	return w
}

// Aside starts a walk of a whole space of its own, which ends with w's context.
// It halts if it passes its budget, unless that is 0. Its work is for the caller
// to pass on to w, by [Walk.Rejoin].
func (w *Walk) Aside(budget uint64) *Walk { return New[int64](w.ctx, nil, budget, nil) }

// Rejoin spends the work of a walk from [Walk.Aside], and reports whether that
// one ran to its end. If the context ended it, w halts too.
func (w *Walk) Rejoin(aside *Walk) (finished bool) {
	if aside.err != nil {
		w.err, w.halted = aside.err, true
	}
	w.Spend(1 + aside.work)
	return !aside.halted
}

func (w *Walk) span(variable int64, n int) span {
	if s, ok := w.spans[variable]; ok {
		return span{s.low, min(s.high, n)}
	}
	return span{0, n}
}

// Branches yields, in ascending order, the values below n that the unit allows
// the variable. It yields no more once the walk has halted. A variable must
// not be met twice on one path.
func (w *Walk) Branches(variable int64, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		s, depth := w.span(variable, n), len(w.path)
		open := s.high-s.low > 1
		if open && !w.branched {
			w.branched, w.descent = true, w.work
		}
		for v := s.low; v < s.high && !w.halted; v++ {
			if open {
				w.path = append(w.path[:depth], node{variable, s, v, w.work})
			}
			if !yield(v) {
				break
			}
		}
		w.path = w.path[:depth]
	}
}

// Spend counts work, in rough microseconds, and reports whether to go on. Call
// it at every node and inside anything slow. Once it has returned false, the
// search should return without concluding anything from what it has left out.
func (w *Walk) Spend(work uint64) bool {
	w.work += work
	if w.halted || w.work < w.nextPoll {
		return !w.halted
	}
	w.nextPoll = w.work + pollEvery
	if w.err = w.ctx.Err(); w.err != nil {
		w.halted = true
	} else if len(w.path) > 0 && (w.budget > 0 && w.work-w.descent >= w.budget || w.splitNow != nil && w.splitNow()) {
		w.split, w.halted = w.divide(), true
	}
	return !w.halted
}

// divide cuts along the current path. Each decision narrows a span, so every
// child is smaller than the unit. Branches already searched make children of
// their own, since only a closed unit counts as searched. The cut goes on until
// they hold most of the work done.
func (w *Walk) divide() (split []int64) {
	divided := 0
	for _, n := range w.path {
		below := func(value int) int64 { return n.variable<<valueBits | int64(value) }
		if n.at > n.low {
			split = append(split, -below(n.at))
		}
		if ahead := n.high - n.at - 1; ahead > 0 {
			if ahead > 1 {
				split = append(split, below(n.at+1+ahead/2))
			}
			split = append(split, below(n.at+1))
			divided++
		}
		if divided >= splitNodes && w.work-n.since <= (w.work-w.descent)/4 || len(split) >= splitDecisions {
			break
		}
	}
	return split
}

// Halted reports whether the search has been cut short.
func (w *Walk) Halted() bool { return w.halted }

// Decided yields, in ascending order, each variable that the unit leaves just one
// value below n, and that value. A search whose choice of variable depends on
// its history should apply these first.
func (w *Walk) Decided(n int) iter.Seq2[int64, int] {
	return func(yield func(int64, int) bool) {
		for _, variable := range slices.Sorted(maps.Keys(w.spans)) {
			if s := w.span(variable, n); s.high-s.low == 1 && !yield(variable, s.low) {
				return
			}
		}
	}
}

// Work returns the work spent so far.
func (w *Walk) Work() uint64 { return w.work }

// End returns how a search that ran its course ended: with the unit closed, or
// split, or with the context's error. The child that negates a negative decision
// of the split has been searched to its end.
func End[D ~int64](w *Walk) (closed bool, split []D, err error) {
	for _, d := range w.split {
		split = append(split, D(d))
	}
	return !w.halted, split, w.err
}
