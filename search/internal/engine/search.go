package engine

import (
	"context"
	"errors"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// Search goes on with the unit until it finds a matching, refutes the unit, or
// Work reaches until; or until its [Check] gives up. Where it pauses makes no
// difference to what it does next.
func (e *Engine) Search(ctx context.Context, until uint64) (found *spr.Solution, refuted bool, err error) {
	for steps := 1; ; steps++ {
		if steps%16 == 0 {
			if err := e.encoder.Err(); err != nil {
				return nil, false, err
			}
			if err := ctx.Err(); err != nil || e.Work() >= until {
				return nil, false, err
			}
		}
		switch {
		case e.empty:
			e.logClose()
			return nil, true, nil
		case !e.propagate():
			if !e.learn() {
				return nil, true, nil
			}
		case e.level() == 0:
			if !e.assume() {
				return nil, true, nil
			}
		case e.conflicts >= e.clauses.forgetAt:
			e.backtrack(0)
			e.forget()
		case e.level() > 1 && e.restarts.due():
			e.backtrack(1)
		case e.advance():
		default:
			sol := e.candidate()
			err := e.judge(ctx, sol)
			if errors.Is(err, spr.ErrUndecided) {
				return nil, false, nil
			}
			if err != nil {
				return nil, false, err
			}
			if len(e.lemmas) == 0 {
				return &sol, false, nil
			}
			e.addLemmas(usefulGlue)
		}
	}
}

// assume opens the first level with the unit's decisions, and reports false if
// one of them fails already.
func (e *Engine) assume() bool {
	e.logRoot()
	if e.facts == 0 {
		e.facts = e.logged
	}
	e.levels = append(e.levels, int32(len(e.trail)))
	for _, l := range e.unit {
		if !e.set(l, reason{cause: byDecision}) {
			e.logClose()
			return false
		}
	}
	return true
}

// learn answers a conflict with a nogood and a jump back. It reports false if
// the conflict rests on the unit's decisions alone.
func (e *Engine) learn() bool {
	e.conflicts++
	premises := e.conflictPremises()
	var level int32
	for _, l := range premises {
		level = max(level, e.levelOf(l))
	}
	e.backtrack(level)
	if level == 0 {
		e.logRoot()
		e.analyzeFinal(premises)
		e.logConflict(proof.Derive)
		e.empty = true
		return true
	}
	if level == 1 {
		e.analyzeFinal(premises)
		e.logConflict(proof.Close, e.unit...)
		return false
	}
	glue := e.analyze(premises)
	e.logConflict(proof.Derive, e.learnt...)
	e.order.decay()
	e.restarts.note(glue)
	if len(e.learnt) == 1 {
		e.backtrack(0)
		e.set(e.learnt[0], reason{cause: byDecision})
		return true
	}
	e.backtrack(e.levelOf(e.learnt[1]))
	c := e.clauses.add(e.learnt, glue, e.conflicts)
	e.noteLearnt(c, false)
	e.set(e.learnt[0], reason{cause: byClause, of: int32(c)})
	return true
}
