package engine

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/spr/proof"
)

// A clauseRef is where a clause starts in the store.
type clauseRef int32

// A clause is a header and then its literals, of which the first two are watched.
const (
	sizeWord = iota
	slotWord // where the proof keeps it; negative for an import that it lacks
	glueWord // how many levels it spanned; 0 for one that is never forgotten
	usedWord // the conflict in which it last took part
	headerWords
)

// A store holds the clauses end to end.
type store struct {
	words    []lit
	watches  [][]watch // by the literal whose truth falsifies the watched one
	named    [2]bitset // by the low bit of a literal: the atoms at which it may have watches
	free     []int32   // slots
	slots    int32
	learnt   int
	forgetAt int // conflicts
}

// A watch spares a visit to its clause while another of its literals holds.
type watch struct {
	other lit
	ref   clauseRef // complemented if other is the only other literal
}

func (s *store) lits(c clauseRef) []lit { return s.words[c+headerWords:][:s.words[c+sizeWord]] }
func (s *store) slot(c clauseRef) int32 { return int32(s.words[c+slotWord]) }

// nextSlot returns the slot that add will use.
func (s *store) nextSlot() int32 {
	if n := len(s.free); n > 0 {
		return s.free[n-1]
	}
	return s.slots
}

func (s *store) takeSlot() int32 {
	slot := s.nextSlot()
	if n := len(s.free); n > 0 {
		s.free = s.free[:n-1]
	} else {
		s.slots++
	}
	return slot
}

func (s *store) add(lits []lit, glue int32, now int) clauseRef {
	return s.put(lits, s.takeSlot(), glue, now)
}

func (s *store) put(lits []lit, slot, glue int32, now int) clauseRef {
	c := clauseRef(len(s.words))
	s.words = append(append(s.words, lit(len(lits)), lit(slot), lit(glue), lit(now)), lits...)
	for _, l := range lits {
		s.named[l.not()&1].add(l.atom())
	}
	if glue > 0 {
		s.learnt++
	}
	s.watch(c)
	return c
}

func (s *store) watch(c clauseRef) {
	lits := s.lits(c)
	if len(lits) == 2 {
		c = ^c
	}
	s.watches[lits[0].not()] = append(s.watches[lits[0].not()], watch{lits[1], c})
	s.watches[lits[1].not()] = append(s.watches[lits[1].not()], watch{lits[0], c})
}

// propagateClauses visits the clauses that watch a literal that ev falsified.
func (e *Engine) propagateClauses(ev *event) bool {
	first, last := e.span(ev)
	if first == last {
		return len(e.clauses.watches[first]) == 0 || e.visit(first)
	}
	for a := range e.clauses.named[first&1].between(first.atom(), last.atom()) {
		if l := lit(a)<<1 | first&1; len(e.clauses.watches[l]) > 0 && !e.visit(l) {
			return false
		}
	}
	return true
}

func (e *Engine) visit(l lit) bool {
	s, value := &e.clauses, e.value
	list, kept, ok := s.watches[l], 0, true
	e.ticks += uint64(len(list)) / 4
	i := 0
watches:
	for ; i < len(list) && ok; i++ {
		w := list[i]
		list[kept] = w
		kept++
		if value[w.other] > 0 {
			continue
		}
		if w.ref < 0 {
			ok = e.set(w.other, reason{cause: byClause, of: int32(^w.ref)})
			continue
		}
		e.ticks += 2
		lits := s.lits(w.ref)
		other := lits[0] ^ lits[1] ^ l.not()
		if value[other] > 0 {
			list[kept-1].other = other
			continue
		}
		for k := 2; k < len(lits); k++ {
			m := lits[k]
			if value[m] > 0 {
				list[kept-1].other = m
				continue watches
			}
			if value[m] == 0 {
				lits[0], lits[1], lits[k] = other, m, l.not()
				s.watches[m.not()] = append(s.watches[m.not()], watch{other, w.ref})
				kept--
				continue watches
			}
		}
		ok = e.set(other, reason{cause: byClause, of: int32(w.ref)})
	}
	s.watches[l] = append(list[:kept], list[i:]...)
	return ok
}

// addClause logs a clause that e.step justifies, and adds it at the current
// level.
//
// Needs: above the root, the clause has two literals or more, and one that does not fail.
// Leaves: that one set, if all the others fail; e.empty set, if none is left at the root.
func (e *Engine) addClause(op proof.Op, lits []lit, glue int32) {
	// The checker has the root's events only once they are logged.
	lits = slices.DeleteFunc(lits, func(l lit) bool { return e.fails(l) && int(e.when[l.atom()]) < e.logged })
	if e.logging {
		e.logStep(op, lits...)
	}
	slices.SortStableFunc(lits, func(a, b lit) int { return cmp.Compare(e.lateness(b), e.lateness(a)) })
	switch {
	case len(lits) == 0 || len(lits) == 1 && e.fails(lits[0]):
		e.logRoot()
		e.empty = true
	case len(lits) == 1:
		e.set(lits[0], reason{cause: byDecision})
	default:
		c := e.clauses.add(lits, glue, e.conflicts)
		if glue > 0 {
			e.noteLearnt(c, true)
		}
		if e.fails(lits[1]) && !e.fails(lits[0]) {
			e.set(lits[0], reason{cause: byClause, of: int32(c)})
		}
	}
}

// lateness orders literals by when they failed, and puts last those that have not.
func (e *Engine) lateness(l lit) int32 {
	if e.fails(l) {
		return e.when[l.atom()]
	}
	return 1<<31 - 1
}
