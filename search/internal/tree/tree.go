// Package tree turns a recursive depth-first search into one that keeps to a
// unit, stops when it is cancelled, and splits what it has not finished.
// Packages cover and quads search through it.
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

// A Traversal steers one search through one unit.
type Traversal struct {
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

// New starts a traversal. The arguments are those of a search.Task.
func New[D ~int64](ctx context.Context, unit []D, budget uint64, splitNow func() bool) *Traversal {
	t := &Traversal{ctx: ctx, budget: budget, splitNow: splitNow, spans: map[int64]span{}}
	for _, d := range unit {
		code := int64(max(d, -d))
		variable, value := code>>valueBits, int(code&(maxBranches-1))
		s := t.span(variable, maxBranches)
		if d > 0 {
			s.high = min(s.high, value)
		} else {
			s.low = max(s.low, value)
		}
		t.spans[variable] = s
	}
	return t
}

// Aside starts a traversal of a whole space of its own, which ends with t's context.
// It halts if it passes its budget, unless that is 0. Its work is for the caller
// to pass on to t, by [Traversal.Rejoin].
func (t *Traversal) Aside(budget uint64) *Traversal { return New[int64](t.ctx, nil, budget, nil) }

// Rejoin spends the work of a traversal from [Traversal.Aside], and reports whether that
// one ran to its end. If the context ended it, t halts too.
func (t *Traversal) Rejoin(aside *Traversal) (finished bool) {
	if aside.err != nil {
		t.err, t.halted = aside.err, true
	}
	t.Spend(1 + aside.work)
	return !aside.halted
}

func (t *Traversal) span(variable int64, n int) span {
	if s, ok := t.spans[variable]; ok {
		return span{s.low, min(s.high, n)}
	}
	return span{0, n}
}

// Branches yields, in ascending order, the values below n that the unit allows
// the variable. It yields no more once the traversal has halted. A variable must
// not be met twice on one path.
func (t *Traversal) Branches(variable int64, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		s, depth := t.span(variable, n), len(t.path)
		open := s.high-s.low > 1
		if open && !t.branched {
			t.branched, t.descent = true, t.work
		}
		for v := s.low; v < s.high && !t.halted; v++ {
			if open {
				t.path = append(t.path[:depth], node{variable, s, v, t.work})
			}
			if !yield(v) {
				break
			}
		}
		t.path = t.path[:depth]
	}
}

// Spend counts work, in rough microseconds, and reports whether to go on. Call
// it at every node and inside anything slow. Once it has returned false, the
// search should return without concluding anything from what it has left out.
func (t *Traversal) Spend(work uint64) bool {
	t.work += work
	if t.halted || t.work < t.nextPoll {
		return !t.halted
	}
	t.nextPoll = t.work + pollEvery
	t.err = t.ctx.Err()
	if t.err != nil {
		t.halted = true
	} else if len(t.path) > 0 && t.splitDue() {
		t.split, t.halted = t.divide(), true
	}
	return !t.halted
}

func (t *Traversal) splitDue() bool {
	spent := t.budget > 0 && t.work-t.descent >= t.budget
	return spent || t.splitNow != nil && t.splitNow()
}

// divide cuts along the current path. Each decision narrows a span, so every
// child is smaller than the unit. Branches already searched make children of
// their own, since only a closed unit counts as searched. The cut goes on until
// they hold most of the work done.
func (t *Traversal) divide() (split []int64) {
	divided := 0
	for _, n := range t.path {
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
		if divided >= splitNodes && t.work-n.since <= (t.work-t.descent)/4 || len(split) >= splitDecisions {
			break
		}
	}
	return split
}

// Halted reports whether the search has been cut short.
func (t *Traversal) Halted() bool { return t.halted }

// Decided yields, in ascending order, each variable that the unit leaves just one
// value below n, and that value. A search whose choice of variable depends on
// its history should apply these first.
func (t *Traversal) Decided(n int) iter.Seq2[int64, int] {
	return func(yield func(int64, int) bool) {
		for _, variable := range slices.Sorted(maps.Keys(t.spans)) {
			if s := t.span(variable, n); s.high-s.low == 1 && !yield(variable, s.low) {
				return
			}
		}
	}
}

// Work returns the work spent so far.
func (t *Traversal) Work() uint64 { return t.work }

// End returns how a search that ran its course ended: with the unit closed, or
// split, or with the context's error. The child that negates a negative decision
// of the split has been searched to its end.
func End[D ~int64](t *Traversal) (closed bool, split []D, err error) {
	for _, d := range t.split {
		split = append(split, D(d))
	}
	return !t.halted, split, t.err
}
