package engine

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A mark is what conflict analysis knows of an event.
type mark struct {
	need  lit // the strongest of its literals that the conflict rests on
	state state
}

type state uint8

const (
	unseen    state = iota
	needed          // to be resolved, or in the nogood
	pinned          // in the nogood, and relied on to stay there
	implied         // follows from the rest of the nogood
	unimplied       // was tried, and does not
)

// An analysis holds the scratch space of conflict analysis.
type analysis struct {
	marks     []mark  // by event
	touched   []int32 // events with a mark
	strongest []int32 // by side of a variable: its latest event in the nogood
	inNogood  []bool  // by level
	nogood    []int32 // events
	resolved  []link  // latest first
	derived   []int32 // events that minimising showed to follow, in order
	premises  []lit
	learnt    []lit
}

// A link is an event with the literal of it that a derivation uses.
type link struct {
	at   int32
	need lit
}

func (e *Engine) plainly(ev *event) bool {
	switch optExpand {
	case 0:
		return false
	case 1:
		return ev.why.cause == byStudent && ev.why.b == noLit
	case 2:
		return ev.why.cause == byStudent && e.vars[ev.v].kind != edgeVar && e.vars[ev.v].kind != cutoffVar
	case 3:
		return ev.why.cause == byStudent && e.vars[ev.v].kind != edgeVar && e.vars[ev.v].kind != cutoffVar || ev.why.cause == byOnePlace
	}
	return ev.why.cause == byStudent && e.vars[ev.v].kind == choiceVar && ev.why.b == noLit || ev.why.cause == byOnePlace
}

func side(ev *event) int32 { return int32(ev.v)<<1 | int32(ev.lit&1) }

// clashPremises returns literals that hold and cannot all hold.
func (e *Engine) clashPremises() []lit {
	out := e.explain(&e.clash, e.clash.lit, int32(len(e.trail)), e.premises[:0])
	if e.clash.lit != noLit {
		out = append(out, e.clash.lit.not())
	}
	e.touchClause(&e.clash)
	return out
}

// require adds l to what the conflict rests on, and reports its event if new.
func (e *Engine) require(l lit) (at int32, fresh bool) {
	at = e.when[l.atom()]
	if at < e.rootEnd() {
		return at, false
	}
	m := &e.marks[at]
	if m.state == unseen {
		*m = mark{l, needed}
		e.touched = append(e.touched, at)
		return at, true
	}
	if l.implies(m.need) {
		m.need = l
	}
	return at, false
}

func (e *Engine) rootEnd() int32 {
	if len(e.levels) == 0 {
		return int32(len(e.trail))
	}
	return e.levels[0]
}

func (e *Engine) startAnalysis() {
	for _, at := range e.touched {
		e.marks[at].state = unseen
	}
	if grow := len(e.trail) - len(e.marks); grow > 0 {
		e.marks = append(e.marks, make([]mark, grow)...)
	}
	e.touched, e.nogood, e.resolved, e.derived = e.touched[:0], e.nogood[:0], e.resolved[:0], e.derived[:0]
}

// analyze resolves the conflict back to its first unique implication point, and
// leaves in e.learnt a clause whose first literal holds once the search is back
// at the level of its second. The conflict must rest on the current level.
func (e *Engine) analyze(premises []lit) (glue int32) {
	e.startAnalysis()
	start, open := e.levels[len(e.levels)-1], 0
	at := int32(len(e.trail))
	for {
		e.ticks += 2 * uint64(len(premises))
		for _, l := range premises {
			if from, fresh := e.require(l); fresh && from >= start {
				open++
			}
		}
		for at--; e.marks[at].state == unseen; {
			at--
		}
		if open--; open == 0 && !(optUIP && e.plainly(&e.trail[at])) {
			break
		}
		e.resolved = append(e.resolved, link{at, e.marks[at].need})
		e.touchClause(&e.trail[at])
		premises = e.explain(&e.trail[at], e.marks[at].need, at, premises[:0])
	}
	e.nogood = append(e.nogood, at)
	for at = start - 1; at >= e.levels[0]; at-- {
		m := &e.marks[at]
		if m.state == unseen {
			continue
		}
		if ev := &e.trail[at]; e.plainly(ev) {
			e.resolved, m.state = append(e.resolved, link{at, m.need}), unseen
			premises = e.explain(ev, m.need, at, premises[:0])
			for _, l := range premises {
				e.require(l)
			}
		} else {
			e.nogood = append(e.nogood, at)
		}
	}
	e.premises = premises
	for _, i := range e.touched {
		if optBumpAll == 0 || !e.plainly(&e.trail[i]) {
			e.order.bump(e.marks[i].need.atom())
		}
	}
	slices.Reverse(e.nogood)
	e.minimize()

	e.learnt = e.learnt[:0]
	level := int32(-1)
	for _, i := range slices.Backward(e.nogood) {
		if e.learnt = append(e.learnt, e.marks[i].need.not()); e.trail[i].level != level {
			glue, level = glue+1, e.trail[i].level
		}
	}
	return glue
}

// touchClause keeps a clause that takes part in a conflict from being forgotten.
func (e *Engine) touchClause(ev *event) {
	if ev.why.cause == byClause {
		e.clauses.words[ev.why.of+usedWord] = lit(e.conflicts)
	}
}

// minimize drops from the nogood, which is in the order of the trail, each
// literal that the others imply.
func (e *Engine) minimize() {
	if grow := len(e.levels) + 1 - len(e.inNogood); grow > 0 {
		e.inNogood = append(e.inNogood, make([]bool, grow)...)
	}
	for _, at := range e.nogood {
		e.strongest[side(&e.trail[at])], e.inNogood[e.trail[at].level] = at, true
	}
	last := e.nogood[len(e.nogood)-1]
	all := len(e.nogood)
	for _, at := range e.nogood[:all] {
		m, ev := &e.marks[at], &e.trail[at]
		switch {
		case e.strongest[side(ev)] != at:
			m.state = unseen
		case at == last || m.state == pinned:
			e.nogood = append(e.nogood, at)
		case e.follows(at, at, 0):
			m.state = implied
		default:
			e.nogood = append(e.nogood, at)
		}
	}
	for _, at := range e.nogood[:all] {
		e.strongest[side(&e.trail[at])], e.inNogood[e.trail[at].level] = always, false
	}
	e.nogood = append(e.nogood[:0], e.nogood[all:]...)
}

// follows reports whether the needed literal of an event follows from the
// nogood without the event under trial, and if so records how.
func (e *Engine) follows(at, trial int32, depth int) bool {
	ev := &e.trail[at]
	if ev.why.cause == byDecision || depth > optDepth {
		return false
	}
	start := len(e.premises)
	e.premises = e.explain(ev, e.marks[at].need, at, e.premises)
	end := len(e.premises)
	e.ticks += 2 * uint64(end-start)
	ok := true
	for i := start; i < end && ok; i++ {
		ok = e.covered(e.premises[i], trial, depth)
	}
	if e.premises = e.premises[:start]; ok {
		e.derived = append(e.derived, at)
	}
	return ok
}

func (e *Engine) covered(l lit, trial int32, depth int) bool {
	at := e.when[l.atom()]
	if at < e.levels[0] {
		return true
	}
	ev := &e.trail[at]
	if by := e.strongest[side(ev)]; by != always && by != trial && e.marks[by].need.implies(l) {
		// Events are tried in order, so a later one could yet be dropped for a
		// reason that rests on this one.
		if by > trial {
			e.marks[by].state = pinned
		}
		return true
	}
	m := &e.marks[at]
	if m.state != unseen {
		return m.state == implied && m.need.implies(l)
	}
	if !e.inNogood[ev.level] && ev.why.cause == byClause {
		return false
	}
	*m = mark{l, unimplied}
	e.touched = append(e.touched, at)
	if e.follows(at, trial, depth+1) {
		m.state = implied
	}
	return m.state == implied
}

// analyzeFinal resolves a conflict all the way back to the unit's decisions.
func (e *Engine) analyzeFinal(premises []lit) {
	e.startAnalysis()
	for at := int32(len(e.trail)); ; {
		for _, l := range premises {
			e.require(l)
		}
		for at--; at >= e.rootEnd() && (e.marks[at].state == unseen || e.trail[at].why.cause == byDecision); {
			at--
		}
		if at < e.rootEnd() {
			return
		}
		e.resolved = append(e.resolved, link{at, e.marks[at].need})
		premises = e.explain(&e.trail[at], e.marks[at].need, at, premises[:0])
	}
}

// derivation returns the hints that lead from the nogood to the conflict.
func (e *Engine) derivation(hints []proof.Hint) []proof.Hint {
	for _, at := range e.derived {
		hints = append(hints, e.hint(&e.trail[at], e.marks[at].need))
	}
	for _, l := range slices.Backward(e.resolved) {
		hints = append(hints, e.hint(&e.trail[l.at], l.need))
	}
	return hints
}
