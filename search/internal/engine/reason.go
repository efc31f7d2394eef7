package engine

import "github.com/sprsearch/sprsearch/spr/proof"

// A cause is the propagator behind an event.
type cause uint8

// The causes up to byChain keep their one or two premises in the reason. The
// others are explained on demand, as few events ever take part in a conflict.
const (
	byDecision cause = iota
	byStudent
	byOnePlace
	byChain
	byClause
	byStop
	bySure
	byMovers
	byPossible
	byFilling
	byEquation
	byObjective
)

// A reason is what it takes to explain an event later.
type reason struct {
	cause cause
	of    int32 // the student, project, edge, equation or clause
	a, b  lit   // premises, or bounds that the cause gives its own meaning
}

// explain appends to out literals that held before event at and imply l, which
// is the event's literal or a weaker one.
func (e *Engine) explain(ev *event, l lit, at int32, out []lit) []lit {
	switch why := ev.why; why.cause {
	case byClause:
		for _, m := range e.clauses.lits(clauseRef(why.of)) {
			if m != ev.lit {
				out = append(out, m.not())
			}
		}
	case byStop:
		return e.explainStop(why, ev.v, l, out)
	case bySure, byMovers:
		return e.explainSure(why, ev.v, l, at, out)
	case byPossible, byFilling:
		return e.explainPossible(why, ev.v, l, at, out)
	case byEquation:
		return e.explainEquation(why, ev.v, l, at, out)
	case byObjective:
		return e.explainObjective(ev.v, l, at, out)
	default:
		out = append(out, why.a)
		if why.b != noLit {
			out = append(out, why.b)
		}
	}
	return out
}

// hint names the rule of the proof by which an event implies l.
func (e *Engine) hint(ev *event, l lit) proof.Hint {
	h := proof.Hint{A: ev.why.of}
	switch why := ev.why; why.cause {
	case byClause:
		return proof.Hint{Rule: proof.Clause, A: e.slotInProof(clauseRef(why.of))}
	case byChain:
		return e.chainHint(ev)
	case byStudent:
		h.Rule = proof.Student
	case byStop:
		h.Rule = proof.Cutoff
	case bySure, byPossible, byFilling:
		h.Rule = proof.Count
	case byMovers:
		h.Rule, h.A = proof.Movers, int32(e.varOf[e.edges[why.of].lit.atom()])
	case byObjective:
		h.Rule = proof.Better
	default:
		h.Rule = proof.Equation
	}
	h.Implied = e.literal(l)
	return h
}

// literal translates l for the proof.
func (e *Engine) literal(l lit) proof.Literal {
	return proof.Literal{Var: e.varOf[l.atom()], Bound: e.bound(l), Below: l.below()}
}
