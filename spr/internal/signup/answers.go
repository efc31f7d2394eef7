package signup

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// readAnswers makes the students, with their wishes.
func (r *reader) readAnswers(t *table) {
	t.used = true
	r.joinAnswers(t)
	if r.Choices != "" && t.named(r.Choices) == nil {
		r.noSuchColumn(t, "--choices", r.Choices)
		return
	}
	s := r.answerShape(t, r.projects)
	if t.startsWithAnswer(s, r.projects) {
		t.dropHeader()
		s = r.answerShape(t, r.projects)
	}
	if t.startsWithProjects(r.projects) {
		r.notef(t.rows[0], "this row lists the projects")
		t.rows = t.rows[1:]
		t.describe(nil)
		s = r.answerShape(t, r.projects)
	}
	isGuessedGrid := r.derived && r.Numbers == "" && s.isGrid()
	if s.doubtful || isGuessedGrid && t.mayHoldCodes(s.grids[0].columns) {
		r.askf(t, "the numbers could be projects in order of choice, or each project's rank or score; say which with --numbers projects, --numbers ranks or --numbers scores")
		return
	}
	r.checkAbove(t, func(row sheet.Row) bool {
		return slices.ContainsFunc(s.lists, func(c *column) bool {
			return slices.ContainsFunc(r.projects.mentions(c.in(row)), isKnown) && filledCells(row) > 1 && vocab.HasLetter(c.in(row))
		})
	})
	var g grid
	var wishes []*column
	if s.isGrid() {
		g = r.oneGrid(t, s.grids)
		wishes = g.columns
		r.takeRowOfSizes(t, g)
	} else {
		wishes = r.choiceColumns(t, s)
	}
	if r.Failed() {
		return
	}
	others := slices.DeleteFunc(slices.Clone(s.lists), among(wishes))
	use(slices.Concat(wishes, others)...)
	number := r.longNumber(t, s, &wishes)
	hasOneEach := len(wishes) == 1 && !s.several && !s.isGrid() // project in a row
	id := r.ownIdentity(t, hasOneEach)
	if r.Failed() {
		return
	}
	ro := r.firstDay(r.group(r.newRoll(t, id), wishes), wishes)
	if len(ro.people) == 0 && !r.Failed() {
		r.Faultf(t, "this table has a header, but no answers")
		return
	}
	isLong := hasOneEach && ro.isLong(number)
	var rows []int
	if isLong {
		rows = mapped(ro.people, func(p *person) int { return p.rows[0] })
	} else {
		rows = r.latest(ro, wishes)
		unuse(number)
	}
	r.addStudents(ro, rows)
	r.checkTwoSides(t)
	r.tellGroups(t, id)
	own := unkeyed(t)
	for student, row := range rows {
		own.owners[row] = student
	}
	r.byStudent = append(r.byStudent, own)
	r.choosing = true
	switch {
	case s.isGrid():
		r.readWishGrid(own, g)
	case isLong:
		r.readLong(ro, wishes[0], number)
	default:
		r.readChoices(own, wishes, s.several)
	}
	r.choosing = false
	if hasOneEach {
		r.readSizesBeside(t, wishes[0])
	}
	if !isLong && r.Pairs == "" {
		r.checkSilent(own, filter(others, func(c *column) bool { return r.sideRole(t, c) == aside }))
	}
	for _, c := range others {
		r.readPairs(own, c, r.sideRole(t, c))
	}
	r.readPrearranged(own)
}

// firstDay returns ro or, if students have a row for each day, the roll of the first day's rows.
func (r *reader) firstDay(ro *roll, wishes []*column) *roll {
	c := ro.occasion()
	if isDay := c != nil && c.Has(vocab.Occasion); !isDay || len(wishes) < 2 || r.Student != "" || r.Failed() {
		return ro
	}
	use(c)
	r.Warnf(c.at, "a row for each %s asks for several places for a student, which spr cannot do: only the rows of %.80q are read", c, c.sample[0])
	ro.rows = filter(ro.rows, func(row sheet.Row) bool { return vocab.Key(c.in(row)) == vocab.Key(c.sample[0]) })
	return r.group(r.newRoll(ro.table, ro.identity), wishes)
}

// readPrearranged reads a column that says yes where a student's first choice is promised.
func (r *reader) readPrearranged(t keyed) {
	c := t.first(func(c *column) bool { return c.Plain && c.IsPromise() && c.mostly(isYesOrNo) })
	if c == nil {
		return
	}
	use(c)
	for i, row := range t.rows {
		answer, _ := parseGrade(c.in(row))
		if s := t.owners[i]; s >= 0 && answer.value > 0 && len(r.Students[s].Wishes) > 0 {
			first := slices.MinFunc(r.Students[s].Wishes, func(a, b Entry) int { return cmp.Compare(a.Standing, b.Standing) })
			r.relate(row.Cell(c.index), promise, []int{s}, []int{first.Index})
		}
	}
	r.notef(t, "a yes in %s promises a student her first choice", c)
}

// startsWithAnswer reports whether what was taken for the header is a student's row:
// it has projects where the rows below do.
func (t *table) startsWithAnswer(s shape, projects *catalog) bool {
	if !t.headed || len(s.lists) == 0 || s.isGrid() || hasKeyHeading(t.header) || t.columns[0].title == "" {
		return false
	}
	first := s.lists[0]
	named := projects.mentions(first.title)
	return !first.isNumeric() && !first.isNumberedChoice() && len(named) > 0 && every(named, isKnown)
}

// startsWithProjects reports whether the first row of a table with no header names every
// project, one of them where the other rows have a student.
func (t *table) startsWithProjects(projects *catalog) bool {
	if t.headed || len(t.rows) < 2 {
		return false
	}
	cells := distinct(t.rows[0].Cells)
	return len(cells) == len(projects.titles) && every(cells, projects.hasInWords) && count(t.columns[0].sample, projects.hasInWords) == 1
}

// joinAnswers adds to t the rows of any table with the same headings about other
// students, as when each class has its own sheet.
func (r *reader) joinAnswers(t *table) {
	const roles = vocab.Supervisor | vocab.Project | vocab.Allowed | vocab.Barred | vocab.Promised | vocab.Result
	for _, other := range r.tables {
		if other.used || !t.headed || other.name.Sense&roles != t.name.Sense&roles || !slices.Equal(mapped(t.titles(), vocab.Key), mapped(other.titles(), vocab.Key)) {
			continue
		}
		names := max(0, slices.IndexFunc(t.columns, func(c *column) bool { return c.filled > 0 && !c.isTime() }))
		areSamePeople := other.columns[names].mostly(func(text string) bool { return slices.Contains(t.columns[names].sample, text) })
		isCopy := slices.EqualFunc(t.rows, other.rows, func(a, b sheet.Row) bool { return slices.Equal(a.Cells, b.Cells) })
		if areSamePeople && t.timeColumn() == nil && !isCopy {
			continue
		}
		other.used = true
		use(other.columns...)
		if isCopy {
			r.notef(other, "a copy of %s", t)
			continue
		}
		r.notef(other, "read as further rows of %s", t)
		t.rows = append(t.rows, other.rows...)
		t.describe(t.titles())
	}
}
