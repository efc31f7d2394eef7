package engine

import (
	"errors"
	"fmt"
	"slices"
)

// checkInvariants returns the invariants that are broken. They hold between any two
// steps of Search. It is slow, and for tests.
func (e *Engine) checkInvariants() error {
	return errors.Join(e.checkTrail(), e.checkValues(), e.checkReasons(), e.checkSets(), e.checkWatches(), e.checkFocus())
}

// checkTrail: each event narrows its variable, so that undoing the events in turn
// retraces the bounds; and each has the level in whose stretch of the trail it lies.
func (e *Engine) checkTrail() error {
	vars, level := slices.Clone(e.vars), e.level()
	for at := int32(len(e.trail)) - 1; at > always; at-- {
		for level > 0 && at < e.levels[level-1] {
			level--
		}
		ev := &e.trail[at]
		x, k := &vars[ev.v], e.bound(ev.lit)
		narrows := x.lo == k && ev.was < k
		if ev.lit.below() {
			narrows = x.hi == k-1 && ev.was >= k
			x.hi = ev.was
		} else {
			x.lo = ev.was
		}
		if !narrows || ev.level != level {
			return fmt.Errorf("event %d, %+v, does not fit the trail at level %d", at, *ev, level)
		}
	}
	return nil
}

// checkValues: an atom has the value that the bounds of its variable give it, and
// knows the event that settled it.
func (e *Engine) checkValues() error {
	for a, v := range e.varOf {
		x, l := &e.vars[v], lit(a)<<1
		var want int8
		if k := e.bound(l); k <= x.lo {
			want = 1
		} else if k > x.hi {
			want, l = -1, l.not()
		}
		if e.value[a<<1] != want || e.value[a<<1|1] != -want {
			return fmt.Errorf("%+v has the wrong value for the bounds %d and %d", e.literal(l), x.lo, x.hi)
		}
		if want == 0 || e.when[a] == always {
			continue
		}
		if first, last := e.span(&e.trail[e.when[a]]); l < first || l > last {
			return fmt.Errorf("event %d did not settle %+v", e.when[a], e.literal(l))
		}
	}
	return nil
}

// checkReasons: above the root, an event's explanation held before it. So resolving
// a conflict ends, and the proof's hints can be replayed in order.
func (e *Engine) checkReasons() error {
	for at := e.rootEnd(); int(at) < len(e.trail); at++ {
		ev := &e.trail[at]
		if ev.why.cause == byDecision {
			continue
		}
		for _, premise := range e.explain(ev, ev.lit, at, nil) {
			if !e.heldBefore(premise, at) {
				return fmt.Errorf("event %d rests on %+v, which did not hold before it", at, e.literal(premise))
			}
		}
	}
	return nil
}

// checkSets: a project's sets say what the events that have been noted do.
func (e *Engine) checkSets() error {
	noted := func(l lit) bool { return e.heldBefore(l, int32(e.head)) }
	for i := range e.bids {
		b := &e.bids[i]
		barred := slices.ContainsFunc(e.bidsOf(b.student)[:b.choice], func(better bid) bool {
			return noted(e.edgeLit(b.project, better.project).not())
		})
		pr := &e.projects[b.project]
		if pr.sure.has(b.rank) != noted(b.reaches) || pr.gone.has(b.rank) != noted(b.reaches.not()) || pr.barred.has(b.rank) != barred {
			return fmt.Errorf("project %d has student %d in the wrong sets", b.project, b.student)
		}
	}
	return nil
}

// checkWatches: a clause is watched by its first two literals, and by no other.
func (e *Engine) checkWatches() error {
	s := &e.clauses
	watchers := map[clauseRef]int{}
	for l, list := range s.watches {
		for _, w := range list {
			c := max(w.ref, ^w.ref)
			if !slices.Contains(s.lits(c)[:2], lit(l).not()) {
				return fmt.Errorf("clause %d is watched by a literal that is not among its first two", c)
			}
			watchers[c]++
		}
	}
	for c := clauseRef(0); int(c) < len(s.words); c += headerWords + clauseRef(s.words[c+sizeWord]) {
		if watchers[c] != 2 {
			return fmt.Errorf("clause %d has %d watches", c, watchers[c])
		}
	}
	return nil
}

// checkFocus: each community is either waiting or settled.
func (e *Engine) checkFocus() error {
	all := slices.Clone(e.focus.waiting)
	for _, s := range e.focus.settled {
		all = append(all, s.community)
	}
	slices.Sort(all)
	if len(all) != len(e.focus.communities) || len(slices.Compact(all)) != len(e.focus.communities) {
		return fmt.Errorf("of %d communities, %v wait and %v are settled", len(e.focus.communities), e.focus.waiting, e.focus.settled)
	}
	return nil
}
