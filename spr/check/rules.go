package check

import (
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// followClause is unit propagation: it narrows the box to the one literal of a
// clause that can still hold, or reports that none can.
func (r *state) followClause(h *proof.Hint) (contradiction bool, err error) {
	var clause []proof.Literal
	if h.Rule == proof.Clause {
		if int(h.A) >= len(r.clauses) {
			return false, errors.New("no clause is in that slot")
		}
		clause = r.clauses[h.A]
	} else {
		// Two paths of one capacity, end to end, make a path; and two relays a relay.
		a, okA := r.pathOrRelay(int(h.A))
		b, okB := r.declaredAs(a.op, int(h.B))
		c, okC := r.declaredAs(a.op, int(h.C))
		if !okA || !okB || !okC || a.capacity != c.capacity || b.capacity != c.capacity ||
			a.from != c.from || a.to != b.from || b.to != c.to {
			return false, errors.New("the paths do not join up")
		}
		clause = []proof.Literal{{Var: proof.Var(h.A), Bound: 1, Below: true},
			{Var: proof.Var(h.B), Bound: 1, Below: true}, {Var: proof.Var(h.C), Bound: 1}}
	}
	left := -1
	for i, l := range clause {
		if !r.excluded(l) {
			if left >= 0 {
				return false, errors.New("the clause leaves a choice")
			}
			left = i
		}
	}
	if left < 0 {
		return true, nil
	}
	r.suppose(clause[left])
	return false, nil
}

// followRule narrows the box to a hint's literal, once the opposite is seen to
// break the hint's constraint. The last hint must be broken as things stand.
func (r *state) followRule(h *proof.Hint, last bool) (contradiction bool, err error) {
	if last {
		if !r.broken(h) {
			return false, errDoesNotFollow
		}
		return true, nil
	}
	if int(h.Implied.Var) >= len(r.box) {
		return false, errors.New("there is no such variable")
	}
	mark := len(r.narrowed)
	oppositePossible := r.suppose(h.Implied.Not())
	if oppositePossible && !r.broken(h) {
		return false, errDoesNotFollow
	}
	r.restore(mark)
	possible := r.suppose(h.Implied)
	return !possible, nil
}

var errDoesNotFollow = errors.New("it does not follow by the rule that it names")

// broken reports whether no point of the box meets the hint's constraint.
func (r *state) broken(h *proof.Hint) bool {
	a := int(h.A)
	project := a < r.in.Projects()
	switch h.Rule {
	case proof.Student:
		return a < r.in.Students() && r.studentBroken(a)
	case proof.Cutoff:
		return project && r.cutoffBroken(a)
	case proof.Count:
		return project && r.countBroken(a)
	case proof.Full:
		// A wanted project with a spare seat is at its limit.
		return project && r.wanted(a) && r.box[r.Spare(a)].lo > 0 && !r.atLimitPossible(a)
	case proof.Equation:
		return a < len(r.equations) && r.equationBroken(&r.equations[a])
	case proof.Link:
		return r.linkBroken(a, int(h.B))
	case proof.Better:
		return r.betterBroken()
	case proof.Movers:
		return r.moversBroken(a)
	case proof.Vacate:
		return r.vacateBroken(a, int(h.B))
	}
	return false
}

// wanted reports whether some student surely prefers p to what she has.
func (r *state) wanted(p int) bool { return r.box[r.Cutoff(p)].hi < len(r.in.Ranking(p)) }

// atLimitPossible reports whether p may be at its limit, given that it is wanted
// and so does not hold its whole ranking.
func (r *state) atLimitPossible(p int) bool {
	return min(r.box[r.Load(p)].hi, len(r.in.Ranking(p))-1) >= r.in.Limit(p)
}

// barred reports whether s cannot have choice i, because she would then make an
// edge that is known to be absent.
func (r *state) barred(s, i int) bool {
	wants := r.in.Wants(s)
	if row := &r.edges[wants[i]]; row.count > 0 {
		for _, p := range wants[:i] {
			if edge := row.find(p).v; edge != 0 && r.box[edge].hi == 0 {
				return true
			}
		}
	}
	return false
}

// Each student has the first of her choices that admits her, if any does.
func (r *state) studentBroken(s int) bool {
	wants, ranks := r.in.Wants(s), r.in.Ranks(s)
	choice, out := r.box[r.Choice(s)], r.box[r.Out(s)]
	for i, p := range wants[:min(choice.hi+1, len(wants))] {
		cutoff := r.box[r.Cutoff(p)]
		if i >= choice.lo && out.lo == 0 && cutoff.hi > ranks[i] && !r.barred(s, i) {
			return false
		}
		if cutoff.lo > ranks[i] {
			return true
		}
	}
	return choice.hi < len(wants) || out.hi == 0
}

// A cutoff stops at the end of the ranking, or at a student who has a project
// that she likes less, or none.
func (r *state) cutoffBroken(p int) bool {
	if !r.wanted(p) {
		return false
	}
	cutoff := r.box[r.Cutoff(p)]
	for k := cutoff.lo; k <= cutoff.hi; k++ {
		if r.box[r.Choice(r.in.Ranking(p)[k])].hi > r.choice[p][k] {
			return false
		}
	}
	return true
}

// A project holds the students before its cutoff who have nothing better; and
// if it is wanted, they fill its seats or its limit.
func (r *state) countBroken(p int) bool {
	cutoff, load := r.box[r.Cutoff(p)], r.box[r.Load(p)]
	if r.wanted(p) {
		load.lo = max(load.lo, min(r.box[r.Seats(p)].lo, r.in.Limit(p)))
	}
	surely, possibly := 0, 0
	for k, s := range r.in.Ranking(p)[:cutoff.hi] {
		i, choice := r.choice[p][k], r.box[r.Choice(s)]
		if k < cutoff.lo && choice.lo >= i {
			surely++
		}
		if possibly < load.lo && choice.hi >= i && !r.barred(s, i) {
			possibly++
		}
	}
	return surely > load.hi || possibly < load.lo
}

func (r *state) equationBroken(e *equation) bool {
	least, most := 0, 0
	for _, t := range e.terms {
		a, b := t.times*r.box[t.v].lo, t.times*r.box[t.v].hi
		least, most = least+min(a, b), most+max(a, b)
	}
	return e.total < least || e.total > most
}

// A resource makes a path from where it is to each project that it fits.
func (r *state) linkBroken(v, resource int) bool {
	path, ok := r.pathOrRelay(v)
	if !ok || resource >= r.in.Resources() || r.capacity[resource] != path.capacity {
		return false
	}
	from, fitsFrom := slices.BinarySearch(r.in.Fits(resource), path.from)
	_, fitsTo := slices.BinarySearch(r.in.Fits(resource), path.to)
	return fitsFrom && fitsTo && r.box[r.At(resource, from)].lo == 1 && r.box[v].hi == 0
}

// An edge counts the students at its source who prefer its target.
func (r *state) moversBroken(v int) bool {
	edge, ok := r.declaredAs(proof.DeclareEdge, v)
	if !ok {
		return false
	}
	surely := 0
	for k, s := range r.in.Ranking(edge.from)[:r.box[r.Cutoff(edge.from)].lo] {
		i := r.choice[edge.from][k]
		if r.box[r.Choice(s)].lo >= i && slices.Contains(r.in.Wants(s)[:i], edge.to) {
			surely++
		}
	}
	return min(surely, edge.capacity) > r.box[v].hi
}

// A student who moves to a project that is under its limit passes a seat from there
// to the one that she leaves. The project is wanted, since she prefers it.
func (r *state) vacateBroken(v, e int) bool {
	relay, okRelay := r.declaredAs(proof.DeclareRelay, v)
	edge, okEdge := r.declaredAs(proof.DeclareEdge, e)
	return okRelay && okEdge && edge.to == relay.from && edge.from == relay.to &&
		r.box[e].lo > 0 && r.box[v].hi == 0 && !r.atLimitPossible(edge.to)
}

// pathOrRelay returns the declaration of variable v, if it is one of those.
func (r *state) pathOrRelay(v int) (declaration, bool) {
	d, ok := r.declaredAs(proof.DeclarePath, v)
	return d, ok || d.op == proof.DeclareRelay
}

// declaredAs returns the declaration of variable v, if op declared it.
func (r *state) declaredAs(op proof.Op, v int) (declaration, bool) {
	if v < r.Len() || v >= len(r.box) {
		return declaration{}, false
	}
	d := r.declared[v-r.Len()]
	return d, d.op == op
}
