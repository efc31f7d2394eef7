package signup

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// readOthers reads the rest of the table of projects, which may be nil, and every
// table beside the first two. Class lists come first, since they add students.
func (r *reader) readOthers(projects *table) {
	each := func(read func(*table) bool) {
		for _, t := range r.tables {
			if !t.used && len(t.rows) > 0 && !r.Failed() {
				t.used = true
				t.used = read(t) && t.used
			}
			if !t.used {
				unuse(t.columns...)
			}
		}
	}
	each(r.readRowOfSizes)
	each(r.readClassList)
	var own keyed
	if projects != nil {
		own = keyed{projects, upTo(len(r.Projects))}
		r.readSupervisorsOf(own)
	}
	each(r.readStaff)
	each(func(t *table) bool { return r.readRooms(t, own) })
	if projects != nil {
		r.readProjectRows(own, true)
	}
	each(r.readRankings)
	each(r.readStudentRows)
	if r.Size != "" && !r.anySize() {
		r.noSuchColumn(cmp.Or(projects, r.tables[0]), "--size", r.Size)
	}
}

// keyOf returns the unused column of t that best names the things of a catalog, one
// a cell, or nil. Numbers count only under a heading that allows it.
func (t *table) keyOf(cat *catalog) (best *column) {
	least := 0.5 // of its cells
	for _, c := range front(t.where(func(c *column) bool { return c.filled > 0 && !c.isSize() && !c.isNumberedChoice() }), 20) {
		isBareID := !c.Has(kinds) && (c.index == 0 || c.Is(vocab.ID))
		tableAllows := t.isOf(cat.sense) || !t.isOf(kinds) || c.title == "" && t.headed
		if allowed := c.Has(cat.sense) || isBareID && tableAllows; c.isNumeric() && !allowed {
			continue
		}
		known := count(c.sample, cat.has)
		if part := float64(known) / float64(min(len(c.sample), max(len(cat.titles), known, 1))); part >= least && known > 0 {
			best, least = c, part+0.01
		}
	}
	return best
}

// keyBy returns the thing that each row names in a column. Unknown ones are faults.
func (r *reader) keyBy(t *table, c *column, cat *catalog) keyed {
	use(c)
	k := unkeyed(t)
	for i, row := range t.rows {
		if things := r.things(cat, row.Cell(c.index)); len(things) > 1 {
			r.Faultf(row.Cell(c.index), "this cell must name one %s", cat.noun)
		} else if len(things) == 1 {
			k.owners[i] = things[0]
		}
	}
	return k
}

// studentsOf returns the student of each row of t, by any of her names, or -1; and
// the name that each row gives. It returns nil if the rows are not of students.
func (r *reader) studentsOf(t *table) (k keyed, names []string, by []*column) {
	id := t.identity()
	if key := t.keyOf(r.students); key != nil && !slices.Contains(id.columns(), key) {
		id.keys = append([]*column{key}, id.keys...)
	}
	if len(id.columns()) == 0 {
		return keyed{}, nil, nil
	}
	quiet := &reader{Log: &sheet.Log{}}
	ro, found := quiet.newRoll(t, id), 0
	k = unkeyed(t)
	for i := range t.rows {
		aliases := append(ro.codesIn(i), ro.names[i])
		for _, alias := range aliases {
			if s, ok := r.students.Find(alias); ok && k.owners[i] < 0 {
				k.owners[i] = s
			}
		}
		names, found = append(names, cmp.Or(ro.names[i], cmp.Or(aliases...))), found+oneIf(k.owners[i] >= 0)
	}
	if found == 0 && !t.name.Has(vocab.Promised) || 2*found < min(len(t.rows), len(r.Students)) && !t.name.Has(vocab.Promised|vocab.Barred) {
		return keyed{}, nil, nil
	}
	return k, names, id.columns()
}

// enrol makes a student, with no wishes, of each row that is nobody's yet, and lets
// the table's other names find its students.
func (r *reader) enrol(t keyed, names []string, by []*column) {
	var added []string
	fresh := map[string]int{}
	for i, row := range t.rows {
		if t.owners[i] >= 0 || names[i] == "" {
			continue
		}
		if _, seen := fresh[vocab.Key(names[i])]; !seen {
			fresh[vocab.Key(names[i])], added = len(r.Students), append(added, names[i])
			r.Name(row.Cell(by[0].index), true) // refuses a spoilt one
			r.Students = append(r.Students, &Student{Name: names[i], From: tables.Origin{Row: row, Name: by[0].index}})
			r.students.titles = append(r.students.titles, names[i])
		}
		t.owners[i] = fresh[vocab.Key(names[i])]
	}
	for _, all := range append(mapped(by, t.texts), names) {
		alias := make([]string, len(r.Students))
		for i, s := range t.owners {
			if s >= 0 {
				alias[s] = all[i]
			}
		}
		r.students.Add(alias)
	}
	clear(r.students.lists)
	if len(added) > 0 {
		r.Warnf(t, "added %s who sent no answer (if one did, her name differs): %s", words.Plural(len(added), "student"), sheet.Some(added))
	}
}

// readClassList reads a table of students that names no project. It may hold their
// marks, and students who did not answer.
func (r *reader) readClassList(t *table) bool {
	ofOthers := t.hasSizes() || t.isOf(vocab.Supervisor|vocab.Room|vocab.Project)
	if key := t.keyOf(r.students); key != nil && !key.isNumeric() && key.Has(vocab.Supervisor) && r.byStudent[0].named(key.title) != nil {
		ofOthers = false // it is the staff who choose
	}
	if ofOthers || roleOf(t.name) != wish || t.name.Unsupported() != "" {
		return false
	}
	k, names, by := r.studentsOf(t)
	if by == nil {
		return false
	}
	use(by...)
	s := t.shape(r.projects, "")
	hasWishes := len(s.grids) > 0 || slices.ContainsFunc(s.lists, (*column).isWish)
	if hasWishes || len(t.columns) == 2 && len(t.shape(r.students, "").lists) > 0 {
		unuse(by...)
		return false
	}
	r.notef(t, "a list of students, named by %s", list(by))
	r.enrol(k, names, by)
	r.byStudent = append(r.byStudent, k)
	for _, c := range s.lists {
		r.readPairs(k, c, r.sideRole(t, c))
	}
	return true
}

// readStudentRows reads a further table whose rows are students and that refers to
// projects or supervisors: a grid, or a list of pairs.
func (r *reader) readStudentRows(t *table) bool {
	k, names, by := r.studentsOf(t)
	if by == nil {
		if t.answerLikeness() > 0 && t.shape(r.projects, "").strength() > 1 {
			r.Faultf(t, "this table holds choices too, under other headings; give the two tables the same headings, or leave one out")
		}
		return false
	}
	use(by...)
	s := t.shape(r.projects, "ranks")
	if s.isGrid() {
		r.readOtherGrid(k, s.grids[0], r.projectRankings(), true)
		return true
	}
	if staff := t.shape(r.staff(), ""); len(staff.grids) > 0 && len(s.lists) == 0 {
		r.readOtherGrid(k, staff.grids[0], r.staffRankings(), false)
		return true
	}
	if len(s.lists) == 0 {
		if key := t.keyOf(r.projects); key != nil {
			s.lists = []*column{key}
		}
	}
	roles := mapped(s.lists, func(c *column) role { return r.pairsRole(k, c, len(s.lists)) })
	if every(roles, func(as role) bool { return as == aside }) {
		return false
	}
	for i, row := range t.rows {
		// A promise may be to a student who sent no answer.
		if k.owners[i] < 0 && names[i] != "" && (!slices.Contains(roles, promise) || r.students.nearlyHas(names[i])) {
			r.Faultf(row.Cell(by[0].index), "unknown student %.80q%s", names[i], r.students.hints.Hint(names[i]))
		}
	}
	r.enrol(k, names, by)
	for i, c := range s.lists {
		r.readPairs(k, c, roles[i])
	}
	return true
}

// pairsRole says what a column of projects is in a further table of students.
func (r *reader) pairsRole(t keyed, c *column, columns int) role {
	own, whole := c.role(), roleOf(t.name)
	switch {
	case own != wish && own != aside:
		return own
	case whole != wish && whole != aside:
		return whole
	case r.Pairs != "":
		return pairRoles[r.Pairs]
	case whole == aside && (2*len(t.rows) > len(r.Students) || !t.name.Has(vocab.Result)), own == aside && 2*len(t.rows) > len(r.Students):
		return aside
	case columns > 1 || c.Has(vocab.Choice):
		r.Faultf(t, "this table holds choices too; if both count, give them the same headings, and if not, name only the files to import")
		return aside
	}
	r.askf(t, "this table pairs students with projects; say what the pairs are with --pairs promised, --pairs barred or --pairs ignored")
	return aside
}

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

// readProjectRows reads the sizes and the lists of students in a table of projects.
func (r *reader) readProjectRows(t keyed, isMain bool) {
	r.readStudentLists(t, r.projectRankings(), true)
	hasLoads := slices.ContainsFunc(r.Supervisors, func(s *Supervisor) bool { return s.Load != nil })
	sizedElsewhere := slices.ContainsFunc(r.tables, func(other *table) bool { return !other.used && other.hasSizes() })
	hasSeats := r.HasSeats || hasLoads || r.Rooms != nil
	r.readSizes(t, isMain && !sizedElsewhere && (!t.headed || !hasSeats))
	r.readActive(t)
	use(t.first(func(c *column) bool { return c.title == "ties" }))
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
		return isList(c) && roleHere(c) == wish || t.headed && c.isNumberedChoice() && c.Is(vocab.Choice) && c.filled > 0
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
		// A project's list is whom it accepts, as in our own tables. A supervisor's is whom she prefers.
		closed := ofProjects && every(ranked, func(c *column) bool { return !c.says("preferred") })
		for i, row := range t.rows {
			entries := r.entries(r.students, row, ranked, len(ranked) == 1)
			if owner := t.owners[i]; owner >= 0 && (len(entries) > 0 || closed && ranked[0].in(row) == sheet.None) {
				*rankings[owner] = &Ranking{entries, closed}
			}
		}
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
