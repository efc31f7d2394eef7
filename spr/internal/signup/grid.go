package signup

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// oneGrid returns the grid of wishes among some questions about the projects.
// Questions about different projects are parts of one.
func (r *reader) oneGrid(t *table, all []grid) grid {
	worth := func(g grid) int {
		h := vocab.Parse(g.stem)
		if !slices.ContainsFunc(g.columns, func(c *column) bool { return c.filled > 0 }) || roleOf(h) != wish {
			return -1
		}
		return 2*oneIf(g.stem == "") + oneIf(h.Has(vocab.Choice|vocab.Rank|vocab.Score|vocab.Priority)) + oneIf(h.Has(vocab.Choice|vocab.Rank))
	}
	all = slices.Clone(all)
	slices.SortStableFunc(all, func(a, b grid) int { return worth(b)*oneIf(len(b.columns) > 1) - worth(a)*oneIf(len(a.columns) > 1) })
	g, covered := grid{stem: all[0].stem}, map[int]*column{}
	for i, other := range all {
		overlaps := slices.ContainsFunc(other.things, func(p int) bool { return covered[p] != nil })
		switch {
		case i > 0 && overlaps && len(other.columns) > 1 && worth(other) == worth(all[0]):
			r.askf(t, "two questions grade the projects, in %s and in %s; say which counts with --choices and some words of its headings", all[0].columns[0], other.columns[0])
			return g
		case i > 0 && (overlaps || roleOf(vocab.Parse(other.stem)) != wish):
			continue
		case i > 0 && len(other.columns) > 1:
			r.Warnf(t, "read %s and %s as parts of one question. If they ask for several places for a student, spr cannot do that; import each with --choices", all[0].columns[0], other.columns[0])
		}
		for j, p := range other.things {
			c := other.columns[j]
			if first := covered[p]; first != nil {
				r.Faultf(c.at, "%s and %s are both about the project %.80q; remove one", first, c, r.Projects[p].Name)
			}
			covered[p], g.columns, g.things = c, append(g.columns, c), append(g.things, p)
		}
	}
	if r.Choices == "" {
		r.checkStrays(t, g, all)
	}
	return g
}

// checkStrays refuses a column that is part of a grid, but names no project.
func (r *reader) checkStrays(t *table, g grid, all []grid) {
	inGrid := among(slices.Concat(mapped(all, func(g grid) []*column { return g.columns })...))
	first, last, most := len(t.columns), 0, 0.0
	highest := func(c *column) (most float64) {
		for _, text := range c.sample {
			grade, _ := parseGrade(text)
			most = max(most, grade.value)
		}
		return most
	}
	kind := func(c *column) gradeKind {
		grade, _ := parseGrade(cmp.Or(c.sample...))
		return grade.kind
	}
	for _, c := range g.columns {
		first, last, most = min(first, c.index), max(last, c.index), max(most, highest(c))
	}
	question, _ := splitQuestion(g.columns[0].title)
	for _, c := range t.where(func(c *column) bool { return !inGrid(c) && c.isGraded() && c.index > 0 && !t.isConsent(c) }) {
		own, name := splitQuestion(c.title)
		isAlike := kind(c) == kind(g.columns[0]) && highest(c) <= most+1 && !strings.HasSuffix(c.title, "?")
		isBeside := first-1 <= c.index && c.index <= last+1
		isBareName := isBeside && g.stem == "" && !c.Plain && isAlike && c.Unsupported() == "" && (r.derived || !t.spoilsRanks(g.columns, c))
		sharesWords := g.stem != "" && strings.HasPrefix(stemOf(c.Words), g.stem+" ")
		isStray := question != "" && own == question || isBeside && sharesWords || isBareName
		switch {
		case !isStray || slices.Contains(slices.Concat(t.named(r.Priority), t.named(r.Student)), c):
		case r.SkipUnknown:
			r.skipped = append(r.skipped, name)
		default:
			r.Faultf(c.at, "this column seems part of the grid, but %.80q is no project%s. Add it to the projects, or give --unknown skip", name, r.projects.hints.Hint(name))
		}
	}
}

// spoilsRanks reports whether a grid holds strict ranks with no gap, among which a further
// column would make a tie in most rows.
func (t *table) spoilsRanks(grid []*column, c *column) bool {
	with, rows := append(slices.Clone(grid), c), t.sample()
	tied := func(columns []*column) int {
		return count(rows, func(row sheet.Row) bool { return repeats(positivesIn(row, columns)) })
	}
	return t.rankedRows(grid) == len(rows) && tied(grid) == 0 && 2*tied(with) > len(rows)
}

// eachCell visits the cells of a grid, in the rows that have an owner.
func (t keyed) eachCell(g grid, visit func(owner, thing int, c sheet.Cell)) {
	for i, row := range t.rows {
		for j, c := range g.columns {
			if t.owners[i] >= 0 && c.index < len(row.Cells) {
				visit(t.owners[i], g.things[j], row.Cell(c.index))
			}
		}
	}
}

// readWishGrid reads each student's grades for the projects.
func (r *reader) readWishGrid(t keyed, g grid) {
	r.checkNumberLists(t.table, g.columns)
	r.checkGrid(t.table, g.columns)
	sc := r.newScale(t.table, len(g.columns), g.columns...)
	if g.stem == "" && t.any(func(c *column) bool { return c.title == g.columns[0].title+" - Text" }) {
		// An export that gives each number with its label, as Moodle's does, stores a rating.
		sc.legend = vocab.HighIsBetter
	}
	lists := make([][]graded, len(r.Students))
	t.eachCell(g, func(s, p int, c sheet.Cell) { lists[s] = sc.add(lists[s], p, c) })
	r.notef(t, "a column for each project, from %s on, holds %s", g.columns[0], r.setWishes(sc, lists))
}

// readOtherGrid reads a second grid with a row for each student: the order in which
// each project or supervisor takes them, or who is eligible.
func (r *reader) readOtherGrid(t keyed, g grid, rankings []**Ranking, ofProjects bool) {
	use(g.columns...)
	sc, lists := r.newScale(t.table, len(r.Students), g.columns...), make([][]graded, len(rankings))
	t.eachCell(g, func(s, thing int, c sheet.Cell) { lists[thing] = sc.add(lists[thing], s, c) })
	as, all := roleOf(t.name), tallyOf(lists, math.Inf(1))
	isTicks := len(all.values) <= 1
	saysRanking := t.name.Has(vocab.Supervisor|vocab.Project|vocab.Score|vocab.Rank|vocab.Priority) && !t.name.Has(vocab.Student|vocab.Response)
	areBareTicks := as == wish && isTicks && !saysRanking && !t.name.Has(vocab.Choice)
	// Ranks that run both ways could be the students' own, unless the other table's name says that it is.
	mayBeWishes := all.fromOne < all.lists || t.ranksAlong(g.columns) && !r.byStudent[0].name.Has(vocab.Student|vocab.Response|vocab.Choice)
	switch {
	case ofProjects && (as == bar || as == veto || as == promise):
		for p, list := range lists {
			for _, e := range standings(list, ticks, false) {
				r.relate(t.header.Cell(0), as, []int{e.Index}, []int{p})
			}
		}
		r.notef(t, "its ticks are %s", as)
	case ofProjects && (as == allowance || areBareTicks):
		r.readEligibility(t, g, lists)
	case as == aside:
		t.used = false
	case ofProjects && !saysRanking && !isTicks && mayBeWishes:
		r.Faultf(t, "this is a second grid of students and projects. If it is the projects' own order, put \"supervisor\" in its name; if not, leave it out")
	default:
		r.notef(t, "a column gives the order in which its project or supervisor takes students: %s", r.setRankings(sc, lists, rankings))
	}
}

// readEligibility bars the pairs that a grid marks with a 0 or a no. If it marks
// none so, it bars those that it leaves blank.
func (r *reader) readEligibility(t keyed, g grid, lists [][]graded) {
	isNo := func(g graded) bool { return g.value <= 0 }
	anyNo := slices.ContainsFunc(lists, func(list []graded) bool { return slices.ContainsFunc(list, isNo) })
	for _, p := range g.things {
		if r.Failed() {
			return
		}
		answers := map[int]graded{}
		for _, answer := range lists[p] {
			answers[answer.thing] = answer
		}
		for _, s := range t.owners {
			if answer, given := answers[s]; s >= 0 && (given && isNo(answer) || !given && !anyNo) {
				r.bar(t, r.Projects[p], s)
			}
		}
	}
	if anyNo {
		r.notef(t, "a 0 or a no bars a student from a project")
	} else {
		r.notef(t, "a student is barred from the projects that are not ticked")
	}
}
