package mincost

import (
	"context"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

const (
	firstSuggestions = 3 // allocations tried before any branching
	suggestionShare  = 4 // later ones get one part in so many of the work
)

// examine bounds a node and may narrow it. It returns the decision to try first, or
// 0 if the node holds nothing that beats the incumbent.
func (s *Solver) examine(ctx context.Context, n *node) (decision int64, err error) {
	score, err := s.solve(ctx, s.relaxed, n.box, s.incumbent)
	if score == nil {
		return 0, err
	}
	counts, divided := s.roundUp(n.box)
	if divided == noOption {
		s.keep(s.relaxed, counts, score)
		return 0, nil
	}
	if err := s.improve(ctx, n, score); err != nil {
		return 0, err
	}
	for level := n.level; level < len(score); level++ {
		if slices.Compare(score[:level+1], s.incumbent[:level+1]) >= 0 {
			continue
		}
		if level > n.level {
			n.level, n.prices = level, nil
		}
		l, err := s.lagrangianFor(ctx, level, n.box, s.incumbent)
		if l == nil {
			return atLeast(divided, n.box[divided].lo+1), err
		}
		if n.prices == nil {
			n.prices = slices.Clone(l.start)
		}
		bound := l.ascend(ctx, &s.ascent, n.box, n.prices, s.incumbent, s.matched(level), s.effort(l))
		switch {
		case ctx.Err() != nil:
			return 0, ctx.Err()
		case bound > s.beaten(level):
			return 0, nil
		case bound <= s.matched(level):
			s.guide = l
			return s.narrow(l, n, s.beaten(level)-bound), nil
		}
	}
	return 0, nil
}

// improve looks for a better incumbent, if that is behind on its share of the work.
// relaxed is the score of the node's flow.
func (s *Solver) improve(ctx context.Context, n *node, relaxed []int) error {
	if s.guide != nil {
		if s.rounding*suggestionShare > s.ticks {
			return nil
		}
		// The prices of level 0 say little about where students want seats.
		if l := s.lagrangians[1]; l != nil && s.random.IntN(2) == 0 {
			return s.suggest(ctx, l, n.box)
		}
		return s.suggest(ctx, s.guide, n.box)
	}
	// The first incumbent may be far off, and a far target spoils the ascent. So the
	// first prices aim a little above the flow.
	level := min(1, len(relaxed)-1)
	l, err := s.lagrangianFor(ctx, level, n.box, relaxed)
	if l == nil {
		return err
	}
	s.guide = l
	l.ascend(ctx, &s.ascent, n.box, slices.Clone(l.start), relaxed, (relaxed[level]+1+s.in.Students()/50)*one, thorough)
	for range firstSuggestions {
		if err := s.suggest(ctx, l, n.box); err != nil || slices.Equal(relaxed, s.incumbent) {
			return err
		}
	}
	return nil
}

// effort returns how hard to look for prices, which depends on whether good ones are at hand.
func (s *Solver) effort(l *lagrangian) effort {
	if s.fresh || !l.tuned {
		return thorough
	}
	return brief
}

// matched returns the bound past which a level is no better than the incumbent's.
func (s *Solver) matched(level int) int { return (s.incumbent[level] - 1) * one }

// beaten returns the bound past which a level leaves nothing better than the incumbent.
func (s *Solver) beaten(level int) int {
	if level == len(s.incumbent)-1 {
		return s.matched(level)
	}
	return s.incumbent[level] * one
}

// lagrangianFor returns the relaxation for a node's level, or nil if there is none.
func (s *Solver) lagrangianFor(ctx context.Context, level int, box []span, incumbent []int) (l *lagrangian, err error) {
	l, built := s.lagrangians[level]
	if !built {
		l, err = s.newLagrangian(ctx, level, box, incumbent)
		s.lagrangians[level] = l
	}
	return l, err
}

// roundUp returns, by option, the whole resources that the relaxed flow draws on. If
// some class has too few for that, it also returns the option that draws most from
// the largest such class.
func (s *Solver) roundUp(box []span) (counts []int, divided int) {
	counts, divided = make([]int, len(box)), noOption
	drawn := func(o int) int { return int(s.relaxed.arcs[s.optionArc(o)].flow) }
	for _, class := range s.classes {
		total, most := 0, class.first
		for o := class.first; o < class.end; o++ {
			counts[o] = box[o].lo + (drawn(o)+class.capacity-1)/class.capacity
			total += counts[o]
			if drawn(o) > drawn(most) {
				most = o
			}
		}
		if total > len(class.resources) && (divided == noOption || class.capacity > s.capacityOf(divided)) {
			divided = most
		}
	}
	return counts, divided
}

// keep makes a flow the incumbent. The counts of the options must seat it.
func (s *Solver) keep(n *network, counts, score []int) {
	s.incumbent, s.found = score, &spr.Solution{Matching: s.matching(n), Allocation: s.allocation(counts)}
}

// narrow rules out of a node the options whose penalty exceeds the slack of its
// bound. It returns the decision to try first, or 0 if nothing is left. That is about
// a large resource whose place the relaxation leaves in doubt.
func (s *Solver) narrow(l *lagrangian, n *node, slack int) (decision int64) {
	more, none := l.penalties(&s.ascent.knapsack, n.box, n.prices)
	var best float32
	for c, class := range s.classes {
		if s.unplaced(n.box, c) == 1 {
			// If the last resource goes to one project, all the others do without.
			all := 0
			for _, penalty := range none[class.first:class.end] {
				all += penalty
			}
			for o := class.first; o < class.end; o++ {
				more[o] += all - none[o]
			}
		}
		for o := class.first; o < class.end; o++ {
			span := &n.box[o]
			if span.lo == span.hi {
				continue
			}
			// Both sides of any decision on an open option are smaller than the node was.
			share := s.ascent.shares[o]
			whole := min(int(share), span.hi-span.lo-1)
			share -= float32(whole)
			merit := float32(class.capacity) * (0.8*min(share, 1-share) + 0.2*share + 0.01)
			first := atLeast(o, span.lo+whole+1)
			if more[o] > slack {
				span.hi, merit = span.lo, merit/1000
			}
			if none[o] > slack {
				span.lo, merit = span.lo+1, merit/1000
			}
			if merit > best {
				best, decision = merit, first
			}
		}
		if !s.tighten(n.box, c) {
			return 0
		}
	}
	return decision
}
