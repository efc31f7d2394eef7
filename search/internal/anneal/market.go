package anneal

import "github.com/sprsearch/sprsearch/spr"

// A market keeps a matching that is stable for fixed seats, while the seats
// change, by following vacancies and rejections along their chains.
type market struct {
	projects []project
	first    []int32 // by student: where her bids start; one more ends each list
	bids     []bid
	holds    []int32  // by student: the bid that she holds, or the end of her list
	counted  []int32  // by student: the bid that envy was counted for
	envy     []int32  // by source and target: students who make that edge; the last source is "unmatched"
	edges    matrix   // envy above zero
	wanters  []int32  // by project
	moved    []int32  // students whose holds may differ from counted
	before   []change // since the last commit
	cutoffs  []change
	pending  []int32
	ticks    uint64
}

type project struct {
	ranking                    []entry
	cutoff, load, seats, limit int32
}

// An entry is a student in a ranking, with her bid for that project.
type entry struct{ student, bid int32 }

// A bid at the end of a list has the project "unmatched".
type bid struct{ project, rank int32 }

type change struct{ of, was int32 }

func (p *project) room() int32 { return min(p.seats, p.limit) - p.load }

func newMarket(in *spr.Instance) market {
	n := in.Projects()
	m := market{projects: make([]project, n+1), envy: make([]int32, (n+1)*n), edges: newMatrix(n+1, n), wanters: make([]int32, n)}
	for p := range n {
		m.projects[p] = project{ranking: make([]entry, len(in.Ranking(p))), limit: int32(in.Limit(p))}
	}
	for s := range in.Students() {
		m.first = append(m.first, int32(len(m.bids)))
		for i, p := range in.Wants(s) {
			m.projects[p].ranking[in.Ranks(s)[i]] = entry{int32(s), int32(len(m.bids))}
			m.bids = append(m.bids, bid{int32(p), int32(in.Ranks(s)[i])})
		}
		m.holds, m.counted = append(m.holds, int32(len(m.bids))), append(m.counted, int32(len(m.bids)))
		m.bids = append(m.bids, bid{int32(n), -1})
		m.count(int32(s), m.holds[s], 1)
	}
	m.projects[n].load = int32(in.Students())
	return m
}

// count adds or takes away the edges that a student makes by holding a bid.
func (m *market) count(s, held, by int32) {
	from := m.bids[held].project
	envy, edges := m.envy[int(from)*len(m.wanters):], m.edges.row(from)
	for _, b := range m.bids[m.first[s]:held] {
		was := envy[b.project]
		envy[b.project], m.wanters[b.project] = was+by, m.wanters[b.project]+by
		if was == 0 || was+by == 0 {
			edges[b.project>>6] ^= 1 << (b.project & 63)
		}
	}
	m.ticks += uint64(held - m.first[s])
}

func (m *market) place(s, at int32) {
	if m.holds[s] == m.counted[s] {
		m.moved = append(m.moved, s)
	}
	m.projects[m.bids[m.holds[s]].project].load--
	m.projects[m.bids[at].project].load++
	m.holds[s] = at
	m.ticks += 6
}

// fill offers p's free seats down its ranking, and then the seats left empty by
// those who take them.
func (m *market) fill(p int32) {
	for m.pending = append(m.pending[:0], p); len(m.pending) > 0; {
		p, m.pending = m.pending[len(m.pending)-1], m.pending[:len(m.pending)-1]
		pr := &m.projects[p]
		was, k := pr.cutoff, pr.cutoff
		for room := pr.room(); room > 0 && int(k) < len(pr.ranking); k++ {
			if e := pr.ranking[k]; e.bid < m.holds[e.student] {
				m.pending = append(m.pending, m.bids[m.holds[e.student]].project)
				m.place(e.student, e.bid)
				room--
			}
		}
		if k != was {
			pr.cutoff, m.cutoffs = k, append(m.cutoffs, change{p, was})
			m.ticks += uint64(k - was)
		}
	}
}

// shed rejects the students for whom p has no seat, and then those whom they
// displace.
func (m *market) shed(p int32) {
	for m.pending = append(m.pending[:0], p); len(m.pending) > 0; {
		p, m.pending = m.pending[len(m.pending)-1], m.pending[:len(m.pending)-1]
		pr := &m.projects[p]
		was := pr.cutoff
		for over := -pr.room(); over > 0; {
			pr.cutoff--
			e := pr.ranking[pr.cutoff]
			if m.holds[e.student] != e.bid {
				continue
			}
			next := e.bid + 1
			for m.bids[next].rank >= m.projects[m.bids[next].project].cutoff {
				next++
			}
			if m.place(e.student, next); m.bids[next].rank >= 0 {
				m.pending = append(m.pending, m.bids[next].project)
			}
			over--
		}
		if pr.cutoff != was {
			m.cutoffs = append(m.cutoffs, change{p, was})
			m.ticks += uint64(was - pr.cutoff)
		}
	}
}

// recount brings the edges up to date with the students who have moved.
func (m *market) recount() {
	for _, s := range m.moved {
		if was := m.counted[s]; was != m.holds[s] {
			m.count(s, was, -1)
			m.count(s, m.holds[s], 1)
			m.counted[s], m.before = m.holds[s], append(m.before, change{s, was})
		}
	}
	m.moved = m.moved[:0]
}

func (m *market) commit() { m.before, m.cutoffs = m.before[:0], m.cutoffs[:0] }

// revert goes back to the last commit, from a single recount since.
func (m *market) revert() {
	for _, c := range m.before {
		m.place(c.of, c.was)
	}
	for i := len(m.cutoffs) - 1; i >= 0; i-- {
		m.projects[m.cutoffs[i].of].cutoff = m.cutoffs[i].was
	}
	m.recount()
	m.commit()
}

// A matrix is rows of bits.
type matrix struct {
	words int32
	bits  []uint64
}

func newMatrix(rows, columns int) matrix {
	words := (columns + 63) / 64
	return matrix{int32(words), make([]uint64, rows*words)}
}

func (m matrix) row(a int32) []uint64 { return m.bits[a*m.words:][:m.words] }
func (m matrix) has(a, b int32) bool  { return m.bits[a*m.words+b>>6]>>(b&63)&1 != 0 }
