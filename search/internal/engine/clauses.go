package engine

import (
	"cmp"
	"slices"
)

// A clauseRef is where a clause starts in the store.
type clauseRef int32

// A clause is a header and then its literals, of which the first two are watched.
const (
	sizeWord = iota
	slotWord // where the proof keeps it
	glueWord // how many levels it spanned; 0 for one that is never forgotten
	usedWord // the conflict in which it last took part
	headerWords
)

// A store holds the clauses end to end.
type store struct {
	words    []lit
	watches  [][]watch // by the literal whose truth falsifies the watched one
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

func (s *store) add(lits []lit, glue int32, now int) clauseRef {
	c := clauseRef(len(s.words))
	s.words = append(append(s.words, lit(len(lits)), lit(s.nextSlot()), lit(glue), lit(now)), lits...)
	if n := len(s.free); n > 0 {
		s.free = s.free[:n-1]
	} else {
		s.slots++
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
	for l, last := e.span(ev); l <= last; l += 2 {
		if len(e.clauses.watches[l]) > 0 && !e.visit(l) {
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
		if kept++; value[w.other] > 0 {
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

// forget drops the less useful half of the learnt clauses, and whatever the root
// has settled. It must run at the root, after the root's events are logged,
// since it moves the clauses that are their reasons.
func (e *Engine) forget() {
	s := &e.clauses
	var doubtful []clauseRef
	for c := clauseRef(0); int(c) < len(s.words); c += headerWords + clauseRef(s.words[c+sizeWord]) {
		glue, idle := int(s.words[c+glueWord]), int(int32(e.conflicts)-int32(s.words[c+usedWord]))
		if glue > 0 && (len(s.words) > maxClauseWords || glue > optTier1 && (glue > optTier2 || idle > optIdle)) {
			doubtful = append(doubtful, c)
		}
	}
	now := lit(e.conflicts)
	slices.SortFunc(doubtful, func(a, b clauseRef) int {
		return cmp.Or(cmp.Compare(now-s.words[b+usedWord], now-s.words[a+usedWord]), cmp.Compare(a, b))
	})
	for _, c := range doubtful[:len(doubtful)*optDrop/100] {
		s.words[c+glueWord] = -1
	}
	for l := range s.watches {
		if s.watches[l] = s.watches[l][:0]; cap(s.watches[l]) > 256 {
			s.watches[l] = nil // or every list would keep the most that it ever held
		}
	}
	end := clauseRef(0)
	for c, next := clauseRef(0), clauseRef(0); int(c) < len(s.words); c = next {
		lits, glue := s.lits(c), s.words[c+glueWord]
		next = c + headerWords + clauseRef(len(lits))
		if glue < 0 || slices.ContainsFunc(lits, e.holds) {
			if s.free = append(s.free, s.slot(c)); glue != 0 {
				s.learnt--
			}
			continue
		}
		s.words[c+sizeWord] = lit(len(slices.DeleteFunc(lits, e.fails)))
		size := copy(s.words[end:], s.words[c:c+headerWords+clauseRef(s.words[c+sizeWord])])
		s.watch(end)
		end += clauseRef(size)
	}
	e.ticks += uint64(len(s.words)) / 2
	s.words = s.words[:end]
}

// maxClauseWords is the size of the store beyond which no learnt clause is safe,
// so that memory levels off however long a search runs.
const maxClauseWords = 1 << 24
