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

// echoes reports whether an event only passes on one other literal, as when a
// cutoff admits a student. Nogoods name the source instead, which is shared by
// many echoes; that makes them several times shorter.
func (ev *event) echoes() bool { return ev.why.cause == byStudent && ev.why.b == noLit }

func side(ev *event) int32 { return int32(ev.v)<<1 | int32(ev.lit&1) }

// conflictPremises returns literals that hold and cannot all hold.
func (e *Engine) conflictPremises() []lit {
	out := e.explain(&e.conflict, e.conflict.lit, int32(len(e.trail)), e.premises[:0])
	if e.conflict.lit != noLit {
		out = append(out, e.conflict.lit.not())
	}
	e.touchClause(&e.conflict)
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

// analyze resolves the conflict back to its first unique implication point.
//
// Needs: the premises hold, and one of them was set at the current level.
// Leaves: in e.learnt, a clause whose literals all fail. The asserting literal, which
// alone is of the current level, comes first, and the latest of the others second.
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
		open--
		if open == 0 {
			break
		}
		e.resolved = append(e.resolved, link{at, e.marks[at].need})
		e.touchClause(&e.trail[at])
		premises = e.explain(&e.trail[at], e.marks[at].need, at, premises[:0])
	}
	e.nogood, e.premises = append(e.nogood, at), premises
	e.gatherBelow(start)
	for _, i := range e.touched {
		e.uses[e.marks[i].need]++
		if !e.trail[i].echoes() {
			e.bump(e.marks[i].need.atom())
		}
	}
	slices.Reverse(e.nogood)
	e.minimize()

	e.learnt = e.learnt[:0]
	level := int32(-1)
	for _, i := range slices.Backward(e.nogood) {
		e.learnt = append(e.learnt, e.marks[i].need.not())
		if e.trail[i].level != level {
			glue, level = glue+1, e.trail[i].level
		}
	}
	return glue
}

// gatherBelow adds to the nogood the needed events before start, latest first.
func (e *Engine) gatherBelow(start int32) {
	for at := start - 1; at >= e.levels[0]; at-- {
		switch m, ev := &e.marks[at], &e.trail[at]; {
		case m.state == unseen:
		case ev.echoes():
			e.resolved, m.state = append(e.resolved, link{at, m.need}), unseen
			e.require(ev.why.a)
		default:
			e.nogood = append(e.nogood, at)
		}
	}
}

// touchClause keeps a clause that takes part in a conflict from being forgotten.
func (e *Engine) touchClause(ev *event) {
	if ev.why.cause == byClause {
		e.clauses.words[ev.why.of+usedWord] = lit(e.conflicts)
	}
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
