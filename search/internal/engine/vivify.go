package engine

import (
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// vivify replaces each of some fresh clauses by a shorter one, where propagation shows
// that some of its literals are enough. That costs more than it saves one engine, but
// not the many that will import the clause. It leaves the search at the root.
func (e *Engine) vivify(fresh []freshClause) {
	e.backtrack(0)
	phases := slices.Clone(e.order.phase)
	for i := range fresh {
		if !e.empty && !e.propagate() {
			e.learn() // that nothing is left
		}
		if e.empty {
			break
		}
		e.logRoot()
		c := &fresh[i]
		if c.rank == 0 {
			continue
		}
		lits := e.freshLits[c.start:c.end]
		shorter := e.strengthen(lits)
		e.backtrack(0)
		switch {
		case shorter == nil || len(shorter) >= len(lits):
		case len(shorter) < 2:
			e.addClause(proof.Derive, shorter, 0) // a fact, which goes out with the next export
		default:
			if e.logging {
				e.logStep(proof.Derive, shorter...)
			}
			c.slot = e.clauses.slot(e.clauses.add(shorter, int32(len(shorter)), e.conflicts))
			c.end = c.start + int32(copy(lits, shorter))
			c.rank = min(c.rank, byte(min(len(shorter), math.MaxUint8)))
		}
	}
	e.order.phase = phases
}

// strengthen supposes that a clause's literals fail, one by one, until that leads to a
// conflict or implies the next. It returns the clause that this shows, whose hints are
// then in e.step; or nil. It must start at the root, with all of that logged.
func (e *Engine) strengthen(lits []lit) []lit {
	if slices.ContainsFunc(lits, e.holds) {
		return nil
	}
	for _, l := range lits {
		switch {
		case e.fails(l):
		case e.holds(l):
			e.analyzeFinal([]lit{l})
			if e.logging {
				e.step.Hints = e.derivation(e.step.Hints[:0])
			}
			return e.appendDenied([]lit{l})
		default:
			e.decide(l.not())
			if e.propagate() {
				continue
			}
			e.analyzeFinal(e.conflictPremises())
			if e.logging {
				e.step.Hints = append(e.derivation(e.step.Hints[:0]), e.hint(&e.conflict, max(e.conflict.lit, 0)))
			}
			return e.appendDenied([]lit{})
		}
	}
	return nil
}

// appendDenied appends the opposite of what the last analysis needed of each decision.
func (e *Engine) appendDenied(clause []lit) []lit {
	for _, at := range slices.Backward(e.levels) {
		if m := e.marks[at]; m.state != unseen {
			clause = append(clause, m.need.not())
		}
	}
	return clause
}
