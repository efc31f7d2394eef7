package engine

import (
	"github.com/sprsearch/sprsearch/spr/proof"
)

// A bid is a student's wish for a project that lists her.
type bid struct {
	student, choice int32
	project, rank   int32
	reaches         lit // she has none of the projects that she prefers to this one
	admitted        lit // the project's cutoff is past her
	barredBy        lit // the first forbidden edge that she would make here, or noLit
}

// passes is the literal that she has neither this project nor a better one.
func (b *bid) passes() lit { return b.reaches + 2 }

func (e *Engine) bidsOf(s int32) []bid { return e.bids[e.firstBid[s]:e.firstBid[s+1]] }

// flipChoice updates who surely reaches each project, and who surely does not.
func (e *Engine) flipChoice(ev *event, x *variable) {
	bits, k := e.bitOf[e.firstBid[x.owner]:e.firstBid[x.owner+1]], ev.lit.atom()-x.base
	set, first, last := e.sure, ev.was+1, k
	if ev.lit.below() {
		set, first, last = e.gone, k, ev.was
	}
	for _, bit := range bits[first:min(int(last)+1, len(bits))] {
		set.flip(bit)
	}
}

// choiceMoved follows a bound on a student's choice. Fairness makes her choice
// the first project that admits her, so those that she passes do not.
func (e *Engine) choiceMoved(ev *event, s int32) bool {
	bids, k := e.bidsOf(s), e.bound(ev.lit)
	n := int32(len(bids))
	if ev.lit.below() {
		for i := k - 1; i <= min(ev.was, n-1); i++ {
			b := &bids[i]
			cutoff := &e.vars[b.project]
			if i >= k && b.rank < cutoff.hi {
				e.pending.add(b.project)
			}
			if i < ev.was && (b.rank == cutoff.lo || b.rank == cutoff.hi) && !e.propagateStop(b.project) {
				return false
			}
		}
		if ev.was == n && !e.set(e.yes(e.Out(int(s))).not(), reason{byStudent, s, bids[n-1].passes().not(), noLit}) {
			return false
		}
		return e.settle(s)
	}
	for i := ev.was; i < k; i++ {
		if !e.set(bids[i].admitted.not(), reason{byStudent, s, bids[i].passes(), noLit}) {
			return false
		}
	}
	if k == n {
		return e.set(e.yes(e.Out(int(s))), reason{byStudent, s, ev.lit, noLit})
	}
	if b := &bids[k]; !e.fails(b.admitted) {
		e.pending.add(b.project)
	}
	return e.settle(s)
}

// shut returns a literal that keeps a bid's student out of its project, or noLit.
func (e *Engine) shut(b *bid) lit {
	if e.fails(b.admitted) {
		return b.admitted.not()
	}
	return b.barredBy
}

// settle moves a student's bounds off projects that are shut to her. Once only
// one is left, it admits her, and she makes an edge to each that she prefers.
func (e *Engine) settle(s int32) bool {
	bids, x := e.bidsOf(s), &e.vars[e.Choice(int(s))]
	if int(x.lo) == len(bids) {
		return true
	}
	b := &bids[x.lo]
	if l := e.shut(b); l != noLit {
		return e.set(b.passes(), reason{byStudent, s, b.reaches, l})
	}
	if x.lo < x.hi {
		if int(x.hi) < len(bids) {
			b = &bids[x.hi]
			if l := e.shut(b); l != noLit {
				return e.set(b.reaches.not(), reason{byStudent, s, b.passes().not(), l})
			}
		}
		return true
	}
	seated := reason{byStudent, s, b.reaches, b.passes().not()}
	if !e.set(b.admitted, seated) {
		return false
	}
	for i := range x.lo {
		if l := e.edgeLit(b.project, bids[i].project); !e.holds(l) && !e.set(l, seated) {
			return false
		}
	}
	return true
}

func (e *Engine) outDecided(ev *event, s int32) bool {
	l := e.atLeast(e.Choice(int(s)), int32(len(e.bidsOf(s))))
	if ev.lit.below() {
		l = l.not()
	}
	return e.set(l, reason{byStudent, s, ev.lit, noLit})
}

// cutoffMoved tells the students whom a project now admits, or now refuses.
func (e *Engine) cutoffMoved(ev *event, p int32) bool {
	ranking, k := e.projects[p].ranking, e.bound(ev.lit)
	if ev.lit.below() {
		e.ticks += uint64(ev.was - k)
		for _, i := range ranking[k-1 : ev.was] {
			if b := &e.bids[i]; e.atEnd(b) && !e.settle(b.student) {
				return false
			}
		}
	} else {
		e.ticks += uint64(k - ev.was)
		for _, i := range ranking[ev.was:k] {
			b := &e.bids[i]
			if l := b.passes().not(); !e.holds(l) && !e.set(l, reason{byStudent, b.student, b.admitted, noLit}) {
				return false
			}
		}
	}
	return e.propagateStop(p)
}

// atEnd reports whether a bid is the best or the worst that its student can get.
func (e *Engine) atEnd(b *bid) bool {
	x := &e.vars[e.Choice(int(b.student))]
	return x.lo == b.choice || x.hi == b.choice
}

// propagateStop keeps a cutoff at a student who wants the project, or at the end
// of the ranking. Every fair matching has exactly one such vector of cutoffs.
func (e *Engine) propagateStop(p int32) bool {
	ranking, x := e.projects[p].ranking, &e.vars[p]
	n := int32(len(ranking))
	content := func(k int32) bool { return k < n && e.fails(e.bids[ranking[k]].passes()) }
	k := x.lo
	for k <= x.hi && content(k) {
		k++
	}
	if !e.raise(proof.Var(p), k, reason{byStop, p, lit(x.lo), 0}) {
		return false
	}
	for k = x.hi; content(k); {
		k--
	}
	if !e.lower(proof.Var(p), k, reason{byStop, p, lit(x.hi), 0}) {
		return false
	}
	if x.lo < x.hi || x.lo == n {
		return true
	}
	return e.set(e.bids[ranking[k]].passes(), reason{byStop, p, lit(k), 0})
}

func (e *Engine) explainStop(why reason, v proof.Var, l lit, out []lit) []lit {
	cutoff, from := proof.Var(why.of), int32(why.a)
	if v != cutoff {
		return append(out, e.atLeast(cutoff, from), e.atMost(cutoff, from))
	}
	first, end, start := from, e.bound(l), e.atLeast(cutoff, from)
	if l.below() {
		first, end, start = end, from+1, e.atMost(cutoff, from)
	}
	for _, i := range e.projects[cutoff].ranking[first:end] {
		out = append(out, e.bids[i].passes().not())
	}
	return append(out, start)
}
