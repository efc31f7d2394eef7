package engine

import (
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// maxUnloggedAge is the rounds for which an import may stay out of the log. A
// coordinator that certifies remembers only so much of what it has passed on.
const maxUnloggedAge = 4

// An importer keeps the imported clauses that the proof has not needed yet. Most are
// forgotten unused, and so never cost it a byte.
//
// Invariant: the slot of such a clause is the complement of its index in unlogged.
type importer struct {
	unlogged   []imported
	round      int // the latest that it has imported from
	imports    int
	importStep proof.Step
	importLits []lit
}

type imported struct {
	round    int
	literals []byte // as they came
}

// Import adds the clauses of a batch, if it is on the engine's topic and rests on no
// better bound than the engine's. It goes back only as far as each clause needs. The
// batch need not be trusted to be well formed, but a false clause may lose matchings.
// It must be called between Enter and Leave.
func (e *Engine) Import(b nogood.Batch) {
	if b.Topic.Vocabulary != e.vocabulary || b.Round < 1 || b.Round > math.MaxInt32 || !nogood.Covers(b.Bound, e.objective.incumbent) {
		return
	}
	e.round = max(e.round, b.Round)
	for c := range nogood.Clauses(b.Data) {
		if e.empty {
			return
		}
		if !e.hasSent(c.Literals) && e.parse(c.Literals) {
			e.importClause(imported{b.Round, c.Literals}, c.Rank)
		}
	}
}

// parse leaves in e.importLits the literals of a clause that the root has not
// denied. It reports false if the root meets the clause, or it is malformed.
func (e *Engine) parse(clause []byte) bool {
	literals, ok := proof.ParseClause(e.importStep.Literals[:0], clause)
	e.importStep.Literals, e.importLits = literals, e.importLits[:0]
	e.ticks += 10 + 2*uint64(len(literals))
	for _, pl := range literals {
		if int(pl.Var) >= len(e.vars) || pl.Bound < 1 || pl.Bound > e.vars[pl.Var].top {
			return false
		}
		l := e.atLeast(pl.Var, pl.Bound)
		if pl.Below {
			l = l.not()
		}
		switch {
		case e.value[l] == 0 || e.when[l.atom()] >= e.rootEnd():
			e.importLits = append(e.importLits, l)
		case e.holds(l):
			return false
		}
	}
	return ok
}

// importClause adds the clause that parse has just read.
func (e *Engine) importClause(c imported, rank byte) {
	lits := e.importLits
	if len(lits) < 2 {
		e.importFact(c)
		return
	}
	for i := range 2 {
		for k := i + 1; k < len(lits); k++ {
			if e.lateness(lits[k]) > e.lateness(lits[i]) {
				lits[i], lits[k] = lits[k], lits[i]
			}
		}
	}
	if e.fails(lits[1]) && !e.holds(lits[0]) {
		level := e.levelOf(lits[1])
		if e.fails(lits[0]) && e.levelOf(lits[0]) == level {
			level--
		}
		e.backtrack(level)
	}
	ref := e.clauses.put(lits, ^int32(len(e.unlogged)), importGlue(len(lits), rank), e.conflicts)
	e.unlogged = append(e.unlogged, c)
	if e.fails(lits[1]) {
		e.set(lits[0], reason{cause: byClause, of: int32(ref)})
	}
	// An import counts as half a conflict towards forgetting.
	e.imports++
	e.clauses.forgetAt -= e.imports & 1
}

// importGlue stands in for the glue of an import, which is at most its size.
func importGlue(size int, rank byte) int32 {
	if rank == 0 {
		return usefulGlue
	}
	return int32(size)
}

// importFact adds a clause of which the root leaves one literal, or none.
func (e *Engine) importFact(c imported) {
	e.backtrack(0)
	e.logRoot()
	if e.logging {
		slot := e.clauses.nextSlot() // which is free again after the next step
		e.logImport(c, slot)
		e.step.Hints = append(e.step.Hints[:0], proof.Hint{Rule: proof.Clause, A: slot})
	}
	e.addClause(proof.Derive, e.importLits, 0)
}

func (e *Engine) logImport(c imported, slot int32) {
	s := &e.importStep
	s.Op, s.Round, s.Slot = proof.Import, c.round, int(slot)
	s.Literals, _ = proof.ParseClause(s.Literals[:0], c.literals)
	e.encoder.Encode(s)
}

// slotInProof returns the slot of a clause. An import gets one, and its step, when it
// is first asked for.
func (e *Engine) slotInProof(c clauseRef) int32 {
	slot := e.clauses.slot(c)
	if slot >= 0 {
		return slot
	}
	origin := e.unlogged[^slot]
	slot = e.clauses.takeSlot()
	e.clauses.words[c+slotWord] = lit(slot)
	if e.logging {
		e.logImport(origin, slot)
	}
	return slot
}

// forgetUnlogged drops from e.unlogged what is no longer in the store, and logs what
// has grown old there.
func (e *Engine) forgetUnlogged() {
	if len(e.unlogged) == 0 {
		return
	}
	s := &e.clauses
	var kept []imported
	for c := clauseRef(0); int(c) < len(s.words); c += headerWords + clauseRef(s.words[c+sizeWord]) {
		if s.slot(c) >= 0 {
			continue
		}
		origin := e.unlogged[^s.slot(c)]
		if origin.round < e.round-maxUnloggedAge {
			e.slotInProof(c)
			continue
		}
		s.words[c+slotWord] = ^lit(len(kept))
		kept = append(kept, origin)
	}
	e.unlogged = slices.Clip(kept)
}
