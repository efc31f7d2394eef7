package engine

import (
	"io"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A logger writes the proof. The search never asks whether it is on, except to
// skip the writing, so a logged run takes the same steps as any other.
type logger struct {
	logging bool
	log     io.Writer
	encoder proof.Encoder
	step    proof.Step
	logged  int // events of the root
}

// logStep writes e.step, whose hints or exchange are filled in, about lits.
func (e *Engine) logStep(op proof.Op, lits ...lit) {
	s := &e.step
	s.Op, s.Slot, s.Literals = op, int(e.clauses.nextSlot()), s.Literals[:0]
	for _, l := range lits {
		s.Literals = append(s.Literals, e.literal(l))
	}
	e.encoder.Encode(s)
}

// logConflict writes a step that the last analysis has shown.
func (e *Engine) logConflict(op proof.Op, lits ...lit) {
	if e.logging {
		e.step.Hints = append(e.derivation(e.step.Hints[:0]), e.hint(&e.conflict, max(e.conflict.lit, 0)))
		e.logStep(op, lits...)
	}
}

// logClose closes a unit that the root's facts already contradict, so it needs no hints.
func (e *Engine) logClose() {
	if e.logging {
		e.step.Hints = e.step.Hints[:0]
		e.logStep(proof.Close, e.unit...)
	}
}

// logRoot writes, as facts, the events at the root that the log lacks.
// Derivations then leave them out.
func (e *Engine) logRoot() {
	for ; e.logged < int(e.rootEnd()); e.logged++ {
		ev := &e.trail[e.logged]
		x := &e.vars[ev.v]
		e.root[ev.v] = bounds{x.lo, x.hi}
		if e.logging && ev.why.cause != byDecision {
			e.step.Hints = append(e.step.Hints[:0], e.hint(ev, ev.lit))
			e.logStep(proof.Derive, ev.lit)
		}
	}
}

func (e *Engine) logDeclaration(op proof.Op, capacity, from, to int) {
	step := proof.Step{Op: op, Capacity: capacity, From: from, To: to}
	e.vocabulary.Declare(&step)
	if e.logging {
		e.encoder.Encode(&step)
	}
}
