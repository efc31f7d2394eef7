// Package accept runs student-proposing deferred acceptance, a student at a time.
package accept

// Nowhere is the project of an unmatched student.
const Nowhere = -1

// Lists holds the mutually acceptable pairs of an instance.
type Lists interface {
	Students() int
	Projects() int
	Wants(s int) []int
	Ranks(s int) []int
	Ranking(p int) []int
}

// A Market holds the student-optimal stable matching of the students who have
// entered it. All entries together take time linear in the lists.
type Market struct {
	// Matching and Counts are the project of each student, and the students at
	// each project. Callers must not write to them.
	Matching, Counts []int

	lists Lists
	quota []int
	tried []int // by student: how many of her projects she has applied to
	// By project: the ranks that it holds and may still turn out, and a rank
	// that none of them exceeds.
	holds [][]bool
	last  []int
	loose []int // the students who entered since the last Settle
}

// New returns an empty market in which project p takes up to quota[p] students.
// The market keeps quota, and changes it in Settle.
func New(lists Lists, quota []int) *Market {
	students, projects := lists.Students(), lists.Projects()
	m := &Market{
		Matching: make([]int, students), Counts: make([]int, projects), lists: lists, quota: quota,
		tried: make([]int, students), holds: make([][]bool, projects), last: make([]int, projects),
	}
	for s := range m.Matching {
		m.Matching[s] = Nowhere
	}
	for p := range m.holds {
		m.holds[p], m.last[p] = make([]bool, len(lists.Ranking(p))), -1
	}
	return m
}

// Enter lets s apply, and then whoever is turned out in her favour, and so on.
// It returns the one project that ends up with a student more, or Nowhere.
func (m *Market) Enter(s int) int {
	m.loose = append(m.loose, s)
	for m.tried[s] < len(m.lists.Wants(s)) {
		p, rank := m.lists.Wants(s)[m.tried[s]], m.lists.Ranks(s)[m.tried[s]]
		m.tried[s]++
		if m.Counts[p] < m.quota[p] {
			m.Matching[s], m.holds[p][rank], m.last[p] = p, true, max(m.last[p], rank)
			m.Counts[p]++
			return p
		}
		if rank > m.last[p] {
			continue
		}
		out := m.lists.Ranking(p)[m.last[p]]
		m.Matching[s], m.holds[p][rank] = p, true
		m.Matching[out], m.holds[p][m.last[p]] = Nowhere, false
		for !m.holds[p][m.last[p]] {
			m.last[p]--
		}
		s = out
	}
	return Nowhere
}

// Settle makes the places of all who have entered final, and lets the closed
// projects take nobody else.
func (m *Market) Settle(closed []int) {
	for _, s := range m.loose {
		if p := m.Matching[s]; p != Nowhere {
			m.holds[p][m.lists.Ranks(s)[m.tried[s]-1]], m.last[p] = false, -1
		}
	}
	m.loose = m.loose[:0]
	for _, p := range closed {
		m.quota[p] = m.Counts[p]
	}
}
