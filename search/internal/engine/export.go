package engine

import (
	"cmp"
	"hash/maphash"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/spr/proof"
)

// maxSent is how many exported clauses an engine surely knows again when they come back.
const maxSent = 1 << 15

// An exporter keeps what the engine has learnt since it last exported. Unless it
// vivifies, exporting changes nothing in the search, not even its count of work.
type exporter struct {
	exporting bool
	// excluded says that a matching has been ruled out, which other engines may still want.
	excluded   bool
	vocabulary proof.Vocabulary

	fresh     []freshClause
	freshLits []lit
	learnings int // since the last export, forgotten or not
	facts     int // events of the root that have been exported, or that every engine has

	sent     [2]map[uint64]bool // hashes of clauses: the latest, and those before
	hashSeed maphash.Seed
}

// A freshClause has its literals as the proof does. The store may since have
// dropped those that the root denies.
type freshClause struct {
	slot       int32
	start, end int32 // in freshLits
	rank       byte
}

// KeepForExport says whether Export will be called, from now on.
func (e *Engine) KeepForExport(keep bool) { e.exporting = keep }

// noteLearnt keeps a clause that has just been logged and stored. The nogood of an
// exchange is dear to find, so it ranks with the facts; others rank by length.
func (e *Engine) noteLearnt(c clauseRef, ofExchange bool) {
	if !e.exporting || e.excluded {
		return
	}
	start := len(e.freshLits)
	e.freshLits = append(e.freshLits, e.clauses.lits(c)...)
	fresh := freshClause{slot: e.clauses.slot(c), start: int32(start), end: int32(len(e.freshLits))}
	if !ofExchange {
		fresh.rank = byte(min(fresh.end-fresh.start, math.MaxUint8))
	}
	e.fresh = append(e.fresh, fresh)
	e.learnings++
}

// forgetFresh drops the fresh clauses whose slots have been freed.
func (e *Engine) forgetFresh() {
	if len(e.fresh) == 0 {
		return
	}
	free := newBitset(int(e.clauses.slots))
	for _, slot := range e.clauses.free {
		free.flip(slot)
	}
	kept, lits := e.fresh[:0], e.freshLits[:0]
	for _, c := range e.fresh {
		if !free.has(c.slot) {
			start := int32(len(lits))
			lits = append(lits, e.freshLits[c.start:c.end]...)
			kept = append(kept, freshClause{c.slot, start, int32(len(lits)), c.rank})
		}
	}
	e.fresh, e.freshLits = kept, lits
}

// Export sends the root's new facts and the best of the fresh clauses. It logs a step
// for each, and ends the log's frame before they go.
func (e *Engine) Export(link nogood.Link, quota nogood.Quota) error {
	batch := nogood.Batch{Topic: nogood.Topic{Vocabulary: e.vocabulary}, Bound: e.objective.incumbent}
	var step proof.Step
	var text []byte
	add := func(lits []lit, slot int32, rank byte) (fits bool) {
		step.Op, step.Slot, step.Literals = proof.Export, int(slot), step.Literals[:0]
		for _, l := range lits {
			step.Literals = append(step.Literals, e.literal(l))
		}
		text = proof.AppendClause(text[:0], step.Literals)
		data := nogood.Append(batch.Data, nogood.Clause{Rank: rank, Literals: text})
		if len(data) > quota.Bytes {
			return false
		}
		batch.Data = data
		e.noteSent(text)
		if e.logging {
			e.encoder.Encode(&step)
		}
		return true
	}
	for !e.excluded && e.facts > 0 && e.facts < e.logged {
		if !add([]lit{e.trail[e.facts].lit}, 0, 0) {
			break
		}
		e.facts++
	}
	// Of equals, the latest are the most likely to be needed again.
	slices.SortFunc(e.fresh, func(a, b freshClause) int { return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(b.start, a.start)) })
	most := int(math.Ceil(quota.Fraction * float64(e.learnings)))
	best := e.fresh[:min(most, len(e.fresh))]
	// The fresh clauses are older than any exclusion, but shorter ones could rest on it.
	if quota.Vivify && !e.excluded && len(best) > 0 {
		e.vivify(best)
	}
	for _, c := range best {
		if !add(e.freshLits[c.start:c.end], c.slot, c.rank) {
			break
		}
	}
	learnt := e.learnings
	e.fresh, e.freshLits, e.learnings = e.fresh[:0], e.freshLits[:0], 0
	if err := e.Leave(); err != nil {
		return err
	}
	link.Send(batch, learnt)
	if e.logging {
		e.encoder.Begin(e.log)
	}
	return nil
}

func (e *Engine) noteSent(clause []byte) {
	if e.sent[0] == nil {
		e.hashSeed = maphash.MakeSeed()
	}
	if e.sent[0] == nil || len(e.sent[0]) == maxSent {
		e.sent = [2]map[uint64]bool{{}, e.sent[0]}
	}
	e.sent[0][maphash.Bytes(e.hashSeed, clause)] = true
}

func (e *Engine) hasSent(clause []byte) bool {
	if e.sent[0] == nil {
		return false
	}
	hash := maphash.Bytes(e.hashSeed, clause)
	return e.sent[0][hash] || e.sent[1][hash]
}
