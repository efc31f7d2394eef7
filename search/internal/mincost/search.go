// Package mincost finds the best feasible matching, by branch and bound over where
// the resources go.
//
// A node is first bounded by a min-cost flow in which unplaced resources may be
// divided. If the flow divides none, as with fixed rooms and resources of one seat,
// the node is solved. Otherwise a Lagrangian relaxation, which keeps resources
// whole, bounds it again, rules out options, and suggests an allocation.
package mincost

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A Solver searches one instance, a unit at a time. A decision k<<32|o says that
// option o takes at least k resources, and its negative that it takes fewer.
type Solver struct {
	*model
	random          *rand.Rand
	relaxed, seated *network // for nodes, and for whole allocations
	lagrangians     map[int]*lagrangian
	ascent          ascent
	guide           *lagrangian // the one that chose the latest decision
	rounding        uint64      // the ticks spent on suggested allocations

	incumbent []int // the score to beat
	found     *spr.Solution

	unit  []int64
	path  []branch // from the unit down to the node in hand
	next  *node    // nil once the unit is exhausted
	fresh bool     // no node of the unit has been bounded
}

// A node is a box of allocations.
//
// Invariant: nothing in it beats the incumbent at a level before its own.
type node struct {
	box    []span
	level  int
	prices prices // for that level, or nil
}

// A branch is a decision that is in force, and the node where it fails, unless that
// has been searched.
type branch struct {
	decision int64
	other    *node
}

// New returns a solver. It needs a call of Beat and one of Enter before it can search.
func New(in *spr.Instance, scale *spr.Scale, seed uint64) *Solver {
	m := newModel(in, scale)
	size := in.Students() + len(m.classes)
	return &Solver{model: m, random: rand.New(rand.NewPCG(seed, 3)), relaxed: m.newNetwork(), seated: m.newNetwork(),
		lagrangians: map[int]*lagrangian{},
		ascent: ascent{knapsack{ticks: &m.ticks}, make(prices, size), make([]float32, size), make([]float32, size),
			make([]int, len(m.options)), make([]float32, len(m.options))}}
}

// Work returns the work done so far, in units of about a microsecond.
func (s *Solver) Work() uint64 { return s.ticks / 1000 }

// Beat leaves out, from now on, whatever is no better than a score.
func (s *Solver) Beat(score []int) {
	if s.incumbent == nil || slices.Compare(score, s.incumbent) < 0 {
		s.incumbent = score
	}
}

// Enter starts on a unit, or goes on with it if it is the one in hand, or the part
// of that where all the decisions of a Split hold.
func (s *Solver) Enter(unit []int64) error {
	if s.unit != nil && slices.Equal(unit, s.unit) {
		return nil
	}
	if split := s.Split(); split != nil && slices.Equal(unit, slices.Concat(s.unit, split)) {
		s.unit, s.path = slices.Clone(unit), s.path[len(split):]
		return nil
	}
	s.unit, s.path, s.next, s.fresh = append([]int64{}, unit...), nil, &node{box: s.wholeBox()}, true
	for _, d := range unit {
		if code := max(d, -d); code>>32 < 1 || int(code&(1<<32-1)) >= len(s.options) {
			return fmt.Errorf("%d is not a decision about this instance", d)
		}
		if s.next != nil && !s.impose(s.next.box, d) {
			s.next = nil
		}
	}
	return nil
}

func atLeast(o, k int) int64 { return int64(k)<<32 | int64(o) }

// impose narrows a box to a decision, and reports whether anything is left.
func (s *Solver) impose(box []span, decision int64) bool {
	code := max(decision, -decision)
	o, k := int(code&(1<<32-1)), int(code>>32)
	if decision > 0 {
		box[o].lo = max(box[o].lo, k)
	} else {
		box[o].hi = min(box[o].hi, k-1)
	}
	return s.tighten(box, s.options[o].class)
}

// Step bounds one node, depth first. It returns a solution if it has found one that
// beats all before, and reports whether the unit holds nothing better.
func (s *Solver) Step(ctx context.Context) (better *spr.Solution, exhausted bool, err error) {
	if n := s.next; n != nil {
		decision, err := s.examine(ctx, n)
		if err != nil {
			return nil, false, err
		}
		s.fresh = false
		if decision == 0 {
			s.backtrack()
		} else {
			s.descend(n, decision)
		}
	}
	better, s.found = s.found, nil
	return better, s.next == nil, nil
}

func (s *Solver) descend(n *node, decision int64) {
	other := &node{slices.Clone(n.box), n.level, slices.Clone(n.prices)}
	if !s.impose(other.box, -decision) {
		other = nil
	}
	s.path = append(s.path, branch{decision, other})
	if !s.impose(n.box, decision) {
		s.backtrack()
	}
}

func (s *Solver) backtrack() {
	for i, b := range slices.Backward(s.path) {
		if b.other != nil {
			s.path, s.next = append(s.path[:i], branch{decision: -b.decision}), b.other
			return
		}
	}
	s.path, s.next = nil, nil
}

// Split returns decisions that lead towards the node in hand, or nil if the unit cannot
// be divided just now. Where the last is the first to fail lies the largest part that is
// still to be searched. Where an earlier one is, nothing beats the incumbent.
func (s *Solver) Split() (decisions []int64) {
	last := slices.IndexFunc(s.path, func(b branch) bool { return b.other != nil })
	for _, b := range s.path[:last+1] {
		decisions = append(decisions, b.decision)
	}
	return decisions
}
