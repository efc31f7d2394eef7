package engine

import (
	"cmp"
	"slices"
)

const (
	// A learnt clause with lastingGlue or less is kept; one with usefulGlue or
	// less, until it has lain idle for longIdle conflicts.
	lastingGlue = 2
	usefulGlue  = 6
	longIdle    = 20_000
	// forgetEvery is the fewest conflicts between two rounds of forgetting.
	forgetEvery = 2000
	// maxClauseWords is the size of the store beyond which no learnt clause is
	// safe, so that memory levels off however long a search runs.
	maxClauseWords = 1 << 23
)

// forget reduces the clause database: it drops the less useful half of the learnt clauses, and whatever the root
// has settled. It must run at the root, after the root's events are logged,
// since it moves the clauses that are their reasons.
func (e *Engine) forget() {
	s := &e.clauses
	var doubtful []clauseRef
	for c := clauseRef(0); int(c) < len(s.words); c += headerWords + clauseRef(s.words[c+sizeWord]) {
		glue, idle := int(s.words[c+glueWord]), int(int32(e.conflicts)-int32(s.words[c+usedWord]))
		if glue > 0 && (len(s.words) > maxClauseWords || glue > lastingGlue && (glue > usefulGlue || idle > longIdle)) {
			doubtful = append(doubtful, c)
		}
	}
	now := lit(e.conflicts)
	slices.SortFunc(doubtful, func(a, b clauseRef) int {
		return cmp.Or(cmp.Compare(now-s.words[b+usedWord], now-s.words[a+usedWord]), cmp.Compare(a, b))
	})
	for _, c := range doubtful[:len(doubtful)/2] {
		s.words[c+glueWord] = -1
	}
	for l := range s.watches {
		s.watches[l] = s.watches[l][:0]
		if cap(s.watches[l]) > 256 {
			s.watches[l] = nil // or every list would keep the most that it ever held
		}
	}
	end := clauseRef(0)
	for c, next := clauseRef(0), clauseRef(0); int(c) < len(s.words); c = next {
		lits, glue := s.lits(c), s.words[c+glueWord]
		next = c + headerWords + clauseRef(len(lits))
		if glue < 0 || slices.ContainsFunc(lits, e.holds) {
			if s.slot(c) >= 0 {
				s.free = append(s.free, s.slot(c))
			}
			if glue != 0 {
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
	s.words, s.forgetAt = s.words[:end], e.conflicts+forgetEvery+s.learnt/8
	e.forgetFresh()
	e.forgetUnlogged()
}
