package engine

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A project holds the sets from which its load is counted. They are indexed by
// rank, and lag behind the trail by the events that propagate has yet to note.
type project struct {
	ranking []int32 // bids
	limit   int32
	sure    bitset // students who surely reach it
	gone    bitset // students who surely have something better
	barred  bitset // students who would make a forbidden edge
	edges   []edge // that leave it, by ascending target
	edgeTo  []lit  // the same by target, unless there are very many projects
}

func (pr *project) possible(w int) uint64 { return ^(pr.gone[w] | pr.barred[w]) }

// propagateCount ties a project's cutoff to its load, which is the number of
// students before the cutoff who reach it. Run to a fixed point, this is
// deferred acceptance from both sides at once, on bounds.
func (e *Engine) propagateCount(p int32) bool {
	e.ticks += uint64(len(e.projects[p].sure))
	load := e.Load(int(p))
	return e.countSure(p, e.everyone, load, e.vars[load].hi, reason{cause: bySure, of: p}) &&
		e.countPossible(p) && (!e.counting || e.countEdges(p))
}

// countSure uses the students who surely reach p: those admitted are there, and
// the cutoff must stop before there are too many. It looks only among some ranks. The
// counter is the number of those that p holds, which may not pass most.
func (e *Engine) countSure(p int32, among bitset, counter proof.Var, most int32, why reason) bool {
	pr, cutoff := &e.projects[p], &e.vars[p]
	var admitted, seen int32
	stop := cutoff.hi
	for w := 0; int32(w)<<6 < stop; w++ {
		word := pr.sure[w] & among[w]
		admitted += ones(word & prefix(w, cutoff.lo))
		if n := ones(word); seen+n <= most {
			seen += n
		} else {
			stop = min(stop, nth(w, word, most-seen))
			break
		}
	}
	why.a, why.b = lit(cutoff.lo), lit(most)
	if !e.raise(counter, admitted, why) || !e.lower(proof.Var(p), stop, why) {
		return false
	}
	if admitted < most {
		return true
	}
	for w := 0; int32(w)<<6 < cutoff.lo; w++ {
		for word := among[w] &^ pr.sure[w] &^ pr.gone[w] & prefix(w, cutoff.lo); word != 0; word &= word - 1 {
			if !e.set(e.bids[pr.ranking[lowest(w, word)]].reaches.not(), why) {
				return false
			}
		}
	}
	return true
}

// countPossible uses the students who may be at p: the cutoff must pass enough
// of them. A cutoff short of the end means that p is wanted, and a wanted
// project fills its seats or its limit, or else a student has a claim on it.
func (e *Engine) countPossible(p int32) bool {
	pr, cutoff, load := &e.projects[p], &e.vars[p], &e.vars[e.Load(int(p))]
	need, by := load.lo, byPossible
	if seats := min(e.vars[e.Seats(int(p))].lo, pr.limit); seats > need {
		need, by = seats, byFilling
	}
	var seen, pass int32
	for w := 0; int32(w)<<6 < cutoff.hi; w++ {
		word := pr.possible(w) & prefix(w, cutoff.hi)
		n := ones(word)
		if seen < need && need <= seen+n {
			pass = nth(w, word, need-seen-1) + 1
		}
		seen += n
	}
	why := reason{byPossible, p, lit(cutoff.hi), lit(load.lo)}
	if !e.lower(e.Load(int(p)), seen, why) {
		return false
	}
	if seen < need {
		pass = min(cutoff.hi+1, int32(len(pr.ranking)))
	}
	if !e.raise(proof.Var(p), pass, reason{by, p, 0, lit(need)}) {
		return false
	}
	if seen > load.lo {
		return true
	}
	for w := 0; int32(w)<<6 < cutoff.hi; w++ {
		for word := pr.possible(w) &^ pr.sure[w] & prefix(w, cutoff.hi); word != 0; word &= word - 1 {
			if !e.set(e.bids[pr.ranking[lowest(w, word)]].reaches, why) {
				return false
			}
		}
	}
	return true
}

// A witness is a literal that counts one student in or out.
type witness struct {
	lit  lit
	rank int32
	when int32
}

// earliest keeps the n witnesses that have held longest, as they make for the
// longest jump back, and returns one more than the last rank among them.
func earliest(list []witness, n int32, out []lit) (_ []lit, end int32) {
	if n <= 0 {
		return out, 0
	}
	if int32(len(list)) > n {
		slices.SortFunc(list, func(a, b witness) int {
			if a.when != b.when {
				return int(a.when - b.when)
			}
			return int(a.rank - b.rank)
		})
	}
	for _, w := range list[:n] {
		out, end = append(out, w.lit), max(end, w.rank+1)
	}
	return out, end
}

// explainSure explains an event of countSure, whose reason holds the least
// cutoff and the greatest count at the time.
func (e *Engine) explainSure(why reason, v proof.Var, l lit, at int32, out []lit) []lit {
	p, among, counter := why.of, e.everyone, e.Load(int(why.of))
	if why.cause == byMovers {
		x := &e.edges[why.of]
		p, among, counter = x.from, x.ranks, e.varOf[x.lit.atom()]
	}
	pr, cutoff := &e.projects[p], proof.Var(p)
	within, most := int32(why.a), int32(why.b)
	var n, end int32
	switch v {
	case counter:
		n = e.bound(l)
	case cutoff:
		within, n = e.bound(l), most+1
	default:
		n = most
		for _, b := range e.bidsOf(e.vars[v].owner) {
			if b.project == p {
				end = b.rank + 1
			}
		}
	}
	list := e.witnesses[:0]
	for w := 0; int32(w)<<6 < within; w++ {
		for word := pr.sure[w] & among[w] & prefix(w, within); word != 0; word &= word - 1 {
			b := &e.bids[pr.ranking[lowest(w, word)]]
			if when := e.when[b.reaches.atom()]; when < at {
				list = append(list, witness{b.reaches, b.rank, when})
			}
		}
	}
	e.witnesses = list
	out, last := earliest(list, n, out)
	if v != counter {
		out = append(out, e.atMost(counter, most))
	}
	if v != cutoff {
		out = append(out, e.atLeast(cutoff, max(end, last)))
	}
	return out
}

// explainPossible explains an event of countPossible, whose reason holds the
// greatest cutoff and the least load, or seats, at the time.
func (e *Engine) explainPossible(why reason, v proof.Var, l lit, at int32, out []lit) []lit {
	pr, cutoff, load := &e.projects[why.of], proof.Var(why.of), e.Load(int(why.of))
	within, least := int32(why.a), int32(why.b)
	allowed := least // how many students may be left
	switch v {
	case load:
		allowed = e.bound(l) - 1
	case cutoff:
		within, allowed = e.bound(l)-1, least-1
	}
	list := e.witnesses[:0]
	for w := 0; int32(w)<<6 < within; w++ {
		for word := ^pr.possible(w) & prefix(w, within); word != 0; word &= word - 1 {
			b := &e.bids[pr.ranking[lowest(w, word)]]
			m := b.barredBy // one edge often accounts for many students
			if m == noLit || e.when[m.atom()] >= at {
				m = b.reaches.not()
			}
			if e.heldBefore(m, at) {
				list = append(list, witness{m, b.rank, e.when[m.atom()]})
			}
		}
	}
	e.witnesses = list
	out, _ = earliest(list, within-allowed, out)
	if v != cutoff {
		out = append(out, e.atMost(cutoff, within))
	}
	switch {
	case v == load:
		return out
	case why.cause == byFilling:
		return append(out, e.atLeast(e.Seats(int(why.of)), least))
	}
	return append(out, e.atLeast(load, least))
}
