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

// Closures close projects and fix students as a market fills. Once an answer is
// yes, it must stay yes.
type Closures interface {
	// Closed reports whether p, which is under its quota, takes nobody else.
	Closed(p int) bool
	// Fixed reports whether s can no longer be turned out.
	Fixed(s int) bool
}

// A Market holds the student-optimal stable matching of the students who have
// entered it. All entries together take time linear in the lists.
type Market struct {
	// Closures, if set, can overrule the quotas.
	Closures Closures
	// Matching and Counts are the project of each student, and the students at
	// each project. Callers must not write to them.
	Matching, Counts []int

	lists Lists
	quota []int
	tried []int // by student: how many of her projects she has applied to
	// By project: the ranks that it holds and may still turn out, and the
	// greatest of them, or -1.
	holds [][]bool
	last  []int
}

// New returns an empty market in which project p takes up to quota[p] students.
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
	for m.tried[s] < len(m.lists.Wants(s)) {
		p, rank := m.lists.Wants(s)[m.tried[s]], m.lists.Ranks(s)[m.tried[s]]
		m.tried[s]++
		if m.Counts[p] < m.quota[p] {
			if m.Closures != nil && m.Closures.Closed(p) {
				continue
			}
			m.Matching[s], m.holds[p][rank], m.last[p] = p, true, max(m.last[p], rank)
			m.Counts[p]++
			return p
		}
		for m.Closures != nil && rank < m.last[p] && m.Closures.Fixed(m.lists.Ranking(p)[m.last[p]]) {
			m.dropLast(p)
		}
		if rank > m.last[p] {
			continue
		}
		out := m.lists.Ranking(p)[m.last[p]]
		m.Matching[s], m.holds[p][rank] = p, true
		m.Matching[out] = Nowhere
		m.dropLast(p)
		s = out
	}
	return Nowhere
}

// dropLast takes the lowest rank out of those that p may still turn out.
func (m *Market) dropLast(p int) {
	m.holds[p][m.last[p]] = false
	for m.last[p] >= 0 && !m.holds[p][m.last[p]] {
		m.last[p]--
	}
}
