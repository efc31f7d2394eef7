package signup

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// longNumber returns the column that would grade the rows, if t were a long table:
// one with a row for each student and project. Of two numeric columns that could be
// choices, "project" and "preference", it takes the second out of wishes.
func (r *reader) longNumber(t *table, s shape, wishes *[]*column) *column {
	if w := *wishes; len(w) == 2 && !w[0].isNumberedChoice() && !w[1].isNumberedChoice() {
		for i, c := range w {
			if c.isNumeric() && !c.Has(vocab.Project) && w[1-i].Has(vocab.Project) {
				*wishes = w[1-i : 2-i]
				return c
			}
		}
	}
	if s.isGrid() || len(*wishes) != 1 || s.several {
		return nil
	}
	varies := t.variesWithinStudents()
	grades := func(c *column) bool {
		saysGrade := c.Has(vocab.Rank|vocab.Choice|vocab.Priority|vocab.Score) && !c.Has(vocab.ID)
		mayName := c.index == 0 && (!saysGrade || t.ranked == nil && !varies(c))
		return c.isGraded() && !c.isTime() && !mayName && !c.Has(vocab.Supervisor|vocab.Project)
	}
	number := t.first(
		func(c *column) bool { return grades(c) && c.Has(vocab.Choice) && varies(c) },
		func(c *column) bool { return grades(c) && c.Has(vocab.Rank|vocab.Score|vocab.Priority) && varies(c) },
		func(c *column) bool { return grades(c) && c.Has(vocab.Choice) },
		func(c *column) bool {
			return grades(c) && c.Has(vocab.Rank|vocab.Score|vocab.Priority) && !c.Has(vocab.Mark)
		},
		func(c *column) bool {
			return c.isGraded() && c.index > 0 && c.Has(vocab.Rank|vocab.Score|vocab.Choice) && !c.Has(vocab.Supervisor|vocab.Mark)
		},
		func(c *column) bool { return grades(c) && c.Sense == 0 && varies(c) },
	)
	use(number)
	return number
}

// studentIn returns a first guess at whom a row is about.
func (t *table) studentIn() func(sheet.Row) string {
	who := t.identity().columns()
	if len(who) == 0 {
		who = t.columns[:1]
	}
	return func(row sheet.Row) string {
		return strings.Join(mapped(who, func(c *column) string { return c.in(row) }), " ")
	}
}

// variesWithinStudents returns a test for the columns in which one student's rows differ.
// A mark is the same in all of them.
func (t *table) variesWithinStudents() func(*column) bool {
	who := t.studentIn()
	return func(c *column) bool {
		first := map[string]string{}
		return slices.ContainsFunc(t.rows, func(row sheet.Row) bool {
			name := who(row)
			first[name] = cmp.Or(first[name], c.in(row))
			return c.in(row) != "" && c.in(row) != first[name]
		})
	}
}

// isLong reports whether a student's rows are parts of one answer, rather than
// answers sent again.
func (ro *roll) isLong(number *column) bool {
	repeated := count(ro.people, func(p *person) bool { return len(p.rows) > 1 })
	if number == nil {
		return ro.timeColumn() == nil && 2*repeated > len(ro.people)
	}
	varies := func(p *person) bool {
		return slices.ContainsFunc(p.rows, func(i int) bool { return number.in(ro.rows[i]) != number.in(ro.rows[p.rows[0]]) })
	}
	return slices.ContainsFunc(ro.people, varies) || 2*repeated > len(ro.people)
}

// readLong reads the wishes in a long table, and the projects' own grades if it has those too.
func (r *reader) readLong(ro *roll, projects, number *column) {
	sc, theirs := r.newScale(ro.table, len(r.Projects), number), ro.first(func(c *column) bool {
		return number != nil && c.isNumeric() && c.Has(vocab.Supervisor|vocab.Project) && c.Has(vocab.Rank|vocab.Score|vocab.Choice|vocab.Priority)
	})
	merits := r.newScale(ro.table, len(r.Students), theirs)
	lists, rankings := make([][]graded, len(ro.people)), make([][]graded, len(r.Projects))
	for s, person := range ro.people {
		for n, i := range person.rows {
			row := ro.rows[i]
			for _, p := range r.things(r.projects, row.Cell(projects.index)) {
				if number == nil {
					lists[s] = append(lists[s], graded{p, grade{float64(n + 1), place}})
				} else {
					lists[s] = sc.add(lists[s], p, row.Cell(number.index))
				}
				if theirs != nil {
					rankings[p] = merits.add(rankings[p], s, row.Cell(theirs.index))
				}
			}
		}
		r.checkOnce(person, lists[s])
	}
	how := r.setWishes(sc, lists)
	if number == nil {
		r.notef(ro, "a row for each student and project in %s, her best first", projects)
	} else {
		r.notef(ro, "a row for each student and project in %s; %s holds %s", projects, number, how)
	}
	if theirs != nil {
		use(theirs)
		r.notef(ro, "%s is the projects' own order: %s", theirs, r.setRankings(merits, rankings, r.projectRankings()))
	}
}

// checkOnce refuses a student who grades one project in two ways, as she would by
// sending a second answer.
func (r *reader) checkOnce(p *person, list []graded) {
	seen := map[int]grade{}
	for _, g := range list {
		if first, twice := seen[g.thing]; twice && first != g.grade && g.kind != place {
			r.Faultf(p.first, "this student has two rows for %.80q that disagree; remove one, or if two columns together name a project, add a table of the projects with both", r.Projects[g.thing].Name)
			return
		}
		seen[g.thing] = g.grade
	}
}

// completeLongHeadings finds a long table by its content, where its headings do not say which
// column is which: each student's ranks run from 1, and just one column differs with them.
func (t *table) completeLongHeadings() {
	const widest = 12
	number := t.first(func(c *column) bool { return c.isNumeric() && c.Has(vocab.Rank|vocab.Choice|vocab.Priority) })
	if number == nil || len(t.columns) > widest || t.any((*column).isNumberedChoice) {
		return
	}
	for _, who := range t.where(func(c *column) bool {
		return c != number && !c.Has(vocab.Project|vocab.Room|vocab.Other) && !c.isTime()
	}) {
		byName := map[string][]sheet.Row{}
		for _, row := range front(t.rows, 50*sampleSize) {
			byName[who.in(row)] = append(byName[who.in(row)], row)
		}
		lists := filter(slices.Collect(maps.Values(byName)), func(rows []sheet.Row) bool { return len(rows) > 1 })
		inMost := func(c *column, test func(cells []string) bool) bool {
			return len(lists) > 1 && inFourOfFive(count(lists, func(rows []sheet.Row) bool { return test(mapped(rows, c.in)) }), len(lists))
		}
		if !inMost(number, func(cells []string) bool {
			return RunsFromOne(slices.Sorted(slices.Values(mapped(cells, func(text string) float64 { return float64(atoi(text)) }))))
		}) {
			continue
		}
		things := t.where(func(c *column) bool {
			return c != number && !c.isTime() && inMost(c, func(cells []string) bool { return !repeats(cells) })
		})
		arePeople := func(c *column) bool {
			areRankedByStaff := who.Has(vocab.Supervisor) && c.Has(vocab.Name|vocab.ID) && !c.Has(vocab.Project)
			return areRankedByStaff || c.Has(vocab.Student|vocab.Email|vocab.Supervisor|vocab.Room)
		}
		if len(things) != 1 || arePeople(things[0]) {
			continue
		}
		things[0].Heading, t.ranked = vocab.Parse("project"), things[0]
		if len(t.identity().columns()) == 0 {
			who.Heading = vocab.Parse("student")
		}
		return
	}
}
