package signup

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// readRankings reads a further table whose rows are projects or supervisors.
func (r *reader) readRankings(t *table) bool {
	for _, cat := range []*catalog{r.projects, r.staff()} {
		key := t.keyOf(cat)
		if key == nil || t.name.Has(vocab.Result) && !t.name.Has(vocab.Project|vocab.Supervisor) {
			continue
		}
		use(key)
		students := t.shape(r.students, "")
		number := t.first(func(c *column) bool {
			return c.isNumeric() && c.Is(vocab.Rank|vocab.Score|vocab.Choice|vocab.Priority) && !c.isNumberedChoice()
		})
		saysRanking := t.name.Has(vocab.Project|vocab.Supervisor) && roleOf(t.name) == wish || cat != r.projects
		// A table of scores that is all about one project is its own, whatever heads the numbers.
		if t.isConstant(key) && t.name.Has(vocab.Score|vocab.Rank) && !t.name.Has(vocab.Choice|vocab.Response) && roleOf(t.name) == wish {
			numbers := t.where(func(c *column) bool { return c.isNumeric() && !slices.Contains(students.lists, c) })
			if len(numbers) == 1 {
				number, saysRanking = numbers[0], true
			}
		}
		isPairs := len(students.lists) == 1 && !students.several && !students.lists[0].isNumberedChoice()
		switch {
		case isPairs && number != nil && saysRanking:
			r.readLongRankings(r.keyBy(t, key, cat), students.lists[0], number, cat == r.projects)
		case isPairs, len(students.lists) > 0 && (key.index > 1 || students.lists[0].index < key.index):
			unuse(key)
			continue
		case cat == r.projects:
			if saysMore := len(students.lists) > 0 || t.hasSizes() || t.any(is(vocab.Supervisor)); !saysMore || r.isCopyOfProjects(t, key) {
				return false
			}
			k := r.keyBy(t, key, cat)
			r.readSupervisorsOf(k)
			r.readProjectRows(k, false)
		case len(students.lists) > 0:
			r.readStudentLists(r.keyBy(t, key, cat), r.staffRankings(), false)
		default:
			return false
		}
		return true
	}
	return false
}

// isCopyOfProjects reports whether a table would give the projects a second size.
// That is a fault where the two differ.
func (r *reader) isCopyOfProjects(t *table, key *column) bool {
	size := t.first((*column).isSize)
	if size == nil || !r.anySize() {
		return false
	}
	for _, row := range t.rows {
		p, known := r.projects.Find(key.in(row))
		if n, ok := sheet.ParseNumber(size.in(row)); known && ok && r.Projects[p].Size != nil && float64(*r.Projects[p].Size) != n {
			r.Faultf(row.Cell(size.index), "%.80q has another size at %s; leave one of the two tables out", r.Projects[p].Name, r.Projects[p].From.Row)
		}
	}
	return true
}

// readLongRankings reads a table with a row for each project or supervisor and student.
func (r *reader) readLongRankings(t keyed, students, number *column, ofProjects bool) {
	use(students, number)
	rankings := r.staffRankings()
	if ofProjects {
		rankings = r.projectRankings()
	}
	sc, lists := r.newScale(t.table, len(r.Students), number), make([][]graded, len(rankings))
	for i, row := range t.rows {
		for _, s := range r.things(r.students, row.Cell(students.index)) {
			if owner := t.owners[i]; owner >= 0 {
				lists[owner] = sc.add(lists[owner], s, row.Cell(number.index))
			}
		}
	}
	r.notef(t, "%s is the order in which students are taken: %s", number, r.setRankings(sc, lists, rankings))
}

// readStudentLists reads the columns of students in a table of projects or supervisors.
func (r *reader) readStudentLists(t keyed, rankings []**Ranking, ofProjects bool) {
	s := t.shape(r.students, "projects")
	// A column such as "excluded" lists students even if it has none that we know.
	for _, c := range t.where(func(c *column) bool {
		return c.Is(vocab.Barred|vocab.Promised) && c.asksForSomething() && !c.isGraded()
	}) {
		if !slices.Contains(s.lists, c) {
			s.lists = append(s.lists, c)
		}
	}
	s.lists = filter(s.lists, func(c *column) bool { return t.headed || !c.isNumeric() || c.index > 1 && len(t.columns) > 3 })
	roleHere := func(c *column) role {
		if c.isWish() && c.mayBeVeto() { // as "cannot take" does
			return bar
		}
		if whole := roleOf(t.name); c.isWish() && whole != aside {
			return whole
		}
		return c.role()
	}
	isList := among(s.lists)
	ranked := t.where(func(c *column) bool {
		isHeadedSo := t.headed && c.isNumberedChoice() && c.Is(vocab.Choice)
		return isList(c) && roleHere(c) == wish || isHeadedSo && c.filled > 0
	})
	if len(ranked) > 0 {
		c := ranked[0]
		saysRanking := c.Has(vocab.Choice|vocab.Rank) || c.isNumberedChoice()
		looksRanked := s.several && (c.Sense != 0 || 2*c.filled > len(t.rows))
		if len(ranked) == 1 && t.headed && !saysRanking && !looksRanked {
			r.Faultf(c.at, "%s could hold places promised in advance, barred students or a ranking; head it \"pre-assigned\", \"excluded\" or \"choice 1\"", c)
		}
		ranked = r.inOrder(t.table, ranked)
		use(ranked...)
		// A project's list is whom it accepts, as in our own tables. A supervisor's is whom she
		// prefers, and so is one that she wrote into a form, before she knew who would answer.
		r.mayBeAbsent = t.offers
		closed := ofProjects && !t.offers && every(ranked, func(c *column) bool { return !c.says("preferred") })
		for i, row := range t.rows {
			entries := r.entries(r.students, row, ranked, len(ranked) == 1)
			if owner := t.owners[i]; owner >= 0 && (len(entries) > 0 || closed && ranked[0].in(row) == sheet.None) {
				*rankings[owner] = &Ranking{entries, closed}
			}
		}
		r.mayBeAbsent = false
		r.notef(t, "students are taken in the order of %s; those left out are %s", list(ranked), map[bool]string{true: "unacceptable", false: "tied last"}[closed])
	}
	for _, c := range filter(s.lists, func(c *column) bool { return ofProjects && roleHere(c) != wish && roleHere(c) != aside }) {
		use(c)
		as := roleHere(c)
		for i, row := range t.rows {
			students, p := r.things(r.students, row.Cell(c.index)), t.owners[i]
			switch {
			case p < 0 || len(students) == 0 || r.Failed():
			case as == allowance:
				for student := range r.Students {
					if !slices.Contains(students, student) {
						r.bar(c.at, r.Projects[p], student)
					}
				}
			default:
				r.relate(row.Cell(c.index), map[bool]role{true: promise, false: bar}[as == promise], students, []int{p})
			}
		}
		r.notef(t, "%s holds %s", c, max(as, bar))
	}
}

// setRankings gives each project or supervisor the ranking in a list of grades, and
// says how they were read. Under scores, those left out are unacceptable; otherwise
// they are tied last.
func (r *reader) setRankings(sc *scale, lists [][]graded, rankings []**Ranking) string {
	if r.Failed() {
		return ""
	}
	how := sc.read(lists, "")
	if how == undecidable {
		how = sc.read(lists, r.Numbers)
	}
	if how == undecidable && !r.Failed() {
		r.askf(sc.table, "the numbers that rank students could be ranks, where 1 is best, or scores, where the highest is; say which with --numbers ranks or --numbers scores")
	}
	for i, list := range lists {
		if len(list) > 0 {
			*rankings[i] = &Ranking{Entries: standings(list, how, how != ranks), Closed: how == scores}
		}
	}
	if how == scores {
		return how.String() + "; a student left blank is unacceptable"
	}
	return how.String() + "; students left blank are tied last"
}

func (r *reader) projectRankings() []**Ranking {
	return mapped(r.Projects, func(p *Project) **Ranking { return &p.Ranking })
}

func (r *reader) staffRankings() []**Ranking {
	return mapped(r.Supervisors, func(s *Supervisor) **Ranking { return &s.Ranking })
}
