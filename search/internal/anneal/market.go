package anneal

import "github.com/sprsearch/sprsearch/spr"

// A market keeps a matching that is stable for fixed seats, while the seats
// change, by following vacancies and rejections along their chains.
//
// Invariant, between changes: each student holds the first project on her list
// whose cutoff is past her, and a project whose cutoff is short of the end is full.
type market struct {
	projects []project // and one more, for the unmatched
	first    []int32   // by student: where her bids start; one more ends each list
	bids     []bid
	holds    []int32  // by student: the bid that she holds, or the end of her list
	counted  []int32  // by student: the bid that her wishes were counted for
	moved    []int32  // students whose holds may differ from counted
	before   []change // students and their bids, since the last commit
	cutoffs  []change // projects and their cutoffs, likewise
	pending  []int32
	ticks    uint64
}

type project struct {
	ranking                    []entry
	cutoff, load, seats, limit int32
	wanters                    int32 // the students who prefer it to what they hold
	block, local               int32 // its block, and its number there
}

// An entry is a student in a ranking, with her bid for that project.
type entry struct{ student, bid int32 }

// A bid at the end of a list has the project "unmatched", and no rank.
type bid struct{ project, rank int32 }

type change struct{ of, was int32 }

func (p *project) room() int32  { return min(p.seats, p.limit) - p.load }
func (p *project) spare() int32 { return p.seats - p.load }

// newMarket returns a market with no seats, in which everyone is unmatched.
func newMarket(in *spr.Instance) market {
	n := in.Projects()
	m := market{projects: make([]project, n+1)}
	for p := range n {
		ranked := len(in.Ranking(p))
		m.projects[p] = project{ranking: make([]entry, ranked), limit: int32(in.Limit(p)), wanters: int32(ranked)}
	}
	for s := range in.Students() {
		m.first = append(m.first, int32(len(m.bids)))
		for i, p := range in.Wants(s) {
			m.projects[p].ranking[in.Ranks(s)[i]] = entry{int32(s), int32(len(m.bids))}
			m.bids = append(m.bids, bid{int32(p), int32(in.Ranks(s)[i])})
		}
		m.holds = append(m.holds, int32(len(m.bids)))
		m.counted = append(m.counted, int32(len(m.bids)))
		m.bids = append(m.bids, bid{int32(n), -1})
	}
	m.projects[n] = project{load: int32(in.Students()), block: noBlock}
	m.ticks = 4 * uint64(len(m.bids))
	return m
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

// assign gives each student her place in a fair matching that the seats hold, and
// then fills the seats that are left.
func (m *market) assign(matching spr.Matching) {
	for s, p := range matching {
		at := m.first[s]
		for m.bids[at].rank >= 0 && int(m.bids[at].project) != p {
			at++
		}
		m.place(int32(s), at)
	}
	for p := range m.projects {
		pr := &m.projects[p]
		pr.cutoff = 0
		for k, e := range pr.ranking {
			if m.holds[e.student] == e.bid {
				pr.cutoff = int32(k + 1)
			}
		}
	}
	m.ticks += uint64(len(m.bids))
	for p := range m.projects {
		m.fill(int32(p))
	}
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
			m.place(e.student, next)
			if m.bids[next].rank >= 0 {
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

func (m *market) commit() { m.before, m.cutoffs = m.before[:0], m.cutoffs[:0] }

// putBack returns the students and cutoffs to the last commit. Their wishes must
// have been counted once since, and must be counted again.
func (m *market) putBack() {
	for _, c := range m.before {
		m.place(c.of, c.was)
	}
	for i := len(m.cutoffs) - 1; i >= 0; i-- {
		m.projects[m.cutoffs[i].of].cutoff = m.cutoffs[i].was
	}
}

// matching returns each student's project.
func (m *market) matching() spr.Matching {
	matching := make(spr.Matching, len(m.holds))
	for s, held := range m.holds {
		matching[s] = spr.Nowhere
		if b := m.bids[held]; b.rank >= 0 {
			matching[s] = int(b.project)
		}
	}
	return matching
}
