package engine

import (
	"math"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A lit is a bound on a variable. Each variable x has a run of atoms x ≥ k;
// an even lit asserts its atom and the next one denies it.
type lit int32

const noLit lit = -1

func (l lit) not() lit    { return l ^ 1 }
func (l lit) atom() int32 { return int32(l >> 1) }
func (l lit) below() bool { return l&1 != 0 }

// implies compares two bounds on the same side of one variable.
func (l lit) implies(m lit) bool {
	if l.below() {
		return l <= m
	}
	return l >= m
}

// A kind says which propagators care about a variable.
type kind uint8

const (
	cutoffVar kind = iota
	loadVar
	seatsVar
	spareVar
	choiceVar
	outVar
	atVar
	edgeVar
	pathVar
)

// A variable is numbered as in the proof, and has the meaning given there.
type variable struct {
	lo, hi int32 // an upper bound too large for hi reads as beyond32; see wide
	// base is the atom "at least 0", and top the last bound that has an atom.
	// Seats far beyond any need have none: a lower bound is then rounded down,
	// and an upper bound dropped, which loses no solution.
	base, top int32
	owner     int32 // the project, student, resource, edge or family of paths
	kind      kind
}

// beyond32 stands for all the seats that fit a project, when they need more bits.
const beyond32 = math.MaxInt32

// wide returns the number that a bound of v stands for.
func (e *Engine) wide(v proof.Var, bound int32) int {
	if bound == beyond32 {
		return e.supplies[e.vars[v].owner]
	}
	return int(bound)
}

// An event is one narrowing of a variable.
type event struct {
	lit   lit
	v     proof.Var
	was   int32 // the bound before
	level int32
	why   reason
}

// Events before any other hold the bounds that are true from the start.
const always = 0

// newVar adds a variable from 0 to most, with atoms up to top.
func (e *Engine) newVar(k kind, owner, most, top int) proof.Var {
	v := proof.Var(len(e.vars))
	first, last := 0, top
	if k >= outVar {
		first = 1 // nothing asks a yes-or-no variable for a bound outside its range
	} else if top == most {
		last++
	}
	e.vars = append(e.vars, variable{hi: int32(min(most, beyond32)), base: int32(len(e.varOf) - first),
		top: int32(last), owner: int32(owner), kind: k})
	for bound := first; bound <= last; bound++ {
		var value int8
		if bound == 0 {
			value = 1
		} else if bound > most {
			value = -1
		}
		e.varOf, e.value = append(e.varOf, v), append(e.value, value, -value)
	}
	return v
}

func (e *Engine) atLeast(v proof.Var, k int32) lit { return lit(e.vars[v].base+k) << 1 }
func (e *Engine) atMost(v proof.Var, k int32) lit  { return e.atLeast(v, k+1).not() }
func (e *Engine) yes(v proof.Var) lit              { return e.atLeast(v, 1) }
func (e *Engine) holds(l lit) bool                 { return e.value[l] > 0 }
func (e *Engine) fails(l lit) bool                 { return e.value[l] < 0 }

// bound returns the k of l's atom "at least k".
func (e *Engine) bound(l lit) int32 { return l.atom() - e.vars[e.varOf[l.atom()]].base }

// heldBefore reports whether l held before event at.
func (e *Engine) heldBefore(l lit, at int32) bool { return e.value[l] > 0 && e.when[l.atom()] < at }

func (e *Engine) levelOf(l lit) int32 { return e.trail[e.when[l.atom()]].level }
func (e *Engine) level() int32        { return int32(len(e.levels)) }

// raise and lower narrow a variable. Like set, they report false on a conflict.
func (e *Engine) raise(v proof.Var, k int32, why reason) bool {
	x := &e.vars[v]
	return k <= x.lo || e.set(lit(x.base+min(k, x.top))<<1, why)
}

func (e *Engine) lower(v proof.Var, k int32, why reason) bool {
	x := &e.vars[v]
	return k >= min(x.hi, x.top) || e.set(lit(x.base+max(k+1, 0))<<1|1, why)
}

// set makes l hold, or records the conflict and reports false.
func (e *Engine) set(l lit, why reason) bool {
	if e.value[l] > 0 {
		return true
	}
	v := e.varOf[l.atom()]
	x := &e.vars[v]
	if e.value[l] < 0 {
		// The weakest bound that still conflicts has the shortest explanation.
		e.conflict = event{lit: l, v: v, why: why}
		if why.cause != byClause {
			e.conflict.lit = lit(x.base+x.hi+1) << 1
			if l.below() {
				e.conflict.lit = lit(x.base+x.lo)<<1 | 1
			}
		}
		return false
	}
	at := int32(len(e.trail))
	ev := event{lit: l, v: v, level: e.level(), why: why}
	if k := l.atom() - x.base; l.below() {
		ev.was, x.hi = x.hi, k-1
	} else {
		ev.was, x.lo = x.lo, k
	}
	e.trail = append(e.trail, ev)
	first, last := e.span(&ev)
	if first == last {
		e.value[l], e.value[l.not()], e.when[l.atom()] = 1, -1, at
		return true
	}
	copy(e.value[first&^1:(last|1)+1], e.signs[l&1:])
	when := e.when[first.atom() : last.atom()+1]
	for i := range when {
		when[i] = at
	}
	return true
}

// span returns the first and last of the literals that an event made true.
func (e *Engine) span(ev *event) (first, last lit) {
	x := &e.vars[ev.v]
	if ev.lit.below() {
		return ev.lit, lit(x.base+min(ev.was, x.top))<<1 | 1
	}
	return lit(x.base+ev.was+1) << 1, ev.lit
}

// decide opens a level on l, which must be unassigned.
func (e *Engine) decide(l lit) {
	e.levels = append(e.levels, int32(len(e.trail)))
	e.set(l, reason{cause: byDecision})
}

// backtrack undoes every level above the given one.
func (e *Engine) backtrack(level int32) {
	if level >= e.level() {
		return
	}
	keep := int(e.levels[level])
	for i := len(e.trail) - 1; i >= keep; i-- {
		ev := &e.trail[i]
		if i < e.head {
			e.unnote(ev)
		}
		e.unassign(ev)
		if x := &e.vars[ev.v]; ev.lit.below() {
			x.hi = ev.was
		} else {
			x.lo = ev.was
		}
	}
	e.trail, e.levels, e.head = e.trail[:keep], e.levels[:level], min(e.head, keep)
	e.pending.clear()
	e.focus.unsettle(keep)
}

// unassign frees the atoms that an event settled. A student's choice can sweep
// past dozens that no conflict has met, and those need no saved phase.
func (e *Engine) unassign(ev *event) {
	first, last := e.span(ev)
	if first == last {
		e.value[first], e.value[first.not()] = 0, 0
		e.order.release(first)
		return
	}
	clear(e.value[first&^1 : (last|1)+1])
	if e.vars[ev.v].kind != choiceVar {
		for l := first; l <= last; l += 2 {
			e.order.release(l)
		}
		return
	}
	for a := range e.order.met.between(first.atom(), last.atom()) {
		e.order.release(lit(a)<<1 | first&1)
	}
}

// boundBefore returns the bound that one side of v had before event at.
func (e *Engine) boundBefore(v proof.Var, upper bool, at int32) int32 {
	x := &e.vars[v]
	if upper {
		k := x.hi
		for k < x.top && e.when[x.base+k+1] >= at {
			k = e.trail[e.when[x.base+k+1]].was
		}
		return k
	}
	k := x.lo
	for k > 0 && e.when[x.base+k] >= at {
		k = e.trail[e.when[x.base+k]].was
	}
	return k
}
