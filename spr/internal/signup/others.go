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
	r.muteTitles()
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

// muteTitles takes the sense from each heading, in the tables yet to be read, that is a
// project's title: "Heat Capacity of Glass" heads no sizes.
func (r *reader) muteTitles() {
	for _, t := range filter(r.tables, func(t *table) bool { return !t.used }) {
		for _, c := range t.columns {
			if r.projects.has(c.title) && !c.Plain {
				c.Sense = 0
			}
		}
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
