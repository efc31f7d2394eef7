package signup

import (
	"fmt"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// turnGrids transposes each grid that has a row for each project and a column for
// each student, and each table whose lists run down its columns.
func (r *reader) turnGrids() {
	for i, t := range r.tables {
		labels, listsDown := t.listsDown()
		if !listsDown && !r.isTurned(t) {
			continue
		}
		rows := append([]sheet.Row{t.header}, t.rows...)
		if listsDown && labels {
			rows = mapped(rows, func(row sheet.Row) sheet.Row { return row.Slice(1, len(row.Cells)) })
		}
		s, err := t.Transpose(rows)
		if err != nil {
			r.Fail(err)
			continue
		}
		turned := newTable(tables.Loose{Sheet: s, Log: t.Log})
		turned.header = s.Rows[0]
		if listsDown {
			turned.headed, turned.rows = false, s.Rows
			titles := []string{""}
			for n := range t.rows {
				titles = append(titles, fmt.Sprint("choice ", n+1))
			}
			turned.describe(titles)
			turned.Log.Warnf(t, "read with a name at the top of each column, and a list below it")
		} else {
			turned.headed, turned.rows = true, s.Rows[1:]
			turned.describe(append([]string{""}, turned.header.Cells[1:]...))
			turned.Log.Warnf(t, "read with a row for each project and a column for each student")
		}
		r.tables[i] = turned
	}
}

// listsDown reports whether each column is someone's list, under her name: all share
// values, and those repeat along most rows, but down no column. The first column may
// instead hold labels, which number the rows.
func (t *table) listsDown() (labels, ok bool) {
	if !t.headed || len(t.columns) < 3 || len(t.columns) > headerCells || len(t.rows) < 2 || len(t.rows) > sampleSize {
		return false, false
	}
	first := t.columns[0]
	arePlaces := t.isFull(first) && slices.Equal(mapped(first.sample, vocab.Place), upTo(len(t.rows) + 1)[1:])
	labels = arePlaces || t.isFull(first) && countsUp(first.sample)
	lists := t.columns[oneIf(labels):]
	isList := func(c *column) bool {
		mayBeName := c.title != "" && !c.Has(vocab.Choice|vocab.Rank) && !c.isNumberedChoice()
		return mayBeName && !c.mayBeGraded() && c.distinct == c.filled
	}
	return labels, every(lists, isList) && (arePlaces || len(t.sharingValues(lists)) == len(lists) && t.repeatsAlongRows(lists))
}

func (r *reader) isTurned(t *table) bool {
	if !t.headed || len(t.columns) < 3 || len(t.rows) == 0 {
		return false
	}
	corner, rest := t.columns[0], t.columns[1:]
	people := count(rest, func(c *column) bool {
		mayBeName := !c.Plain || c.Is(vocab.Student) && !c.IsSize()
		return mayBeName && c.mayBeGraded() && !c.isNumberedChoice()
	})
	sizes := count(rest, func(c *column) bool { return c.isSize() || c.Is(vocab.Minimum) })
	if people < 2 || people+sizes < len(rest) || !corner.isUnique() || corner.Has(vocab.Student) {
		return false
	}
	for _, other := range r.tables {
		if keys := other.keyColumns(); other != t && other.projectLikeness() > 0 && len(keys) > 0 {
			cat := projectCatalog(other.texts(keys[0]))
			part, _ := cat.share(corner)
			if part > 0.5 && !corner.isNumeric() && len(t.shape(cat, "").grids) == 0 && other.hasSizes() && sizes == 0 {
				return true
			}
		}
	}
	isOpen := corner.Sense == 0 && r.Student == ""
	return len(r.tables) == 1 && (corner.Is(vocab.Project) || isOpen && t.ranksDown(rest))
}

// rankedRows counts the rows of the sample whose numbers in a grid run up from 1.
func (t *table) rankedRows(grid []*column) int {
	return count(t.sample(), func(row sheet.Row) bool { return RunsFromOne(positivesIn(row, grid)) })
}

// ranksAlong reports whether a grid has ranks along its rows.
func (t *table) ranksAlong(grid []*column) bool {
	return inFourOfFive(t.rankedRows(grid), len(t.sample()))
}

// ranksDown reports whether the ranks of a grid run down its columns, and not along its rows.
func (t *table) ranksDown(grid []*column) bool {
	numbersIn := func(texts []string) []graded {
		return mapped(filter(texts, isNumber), func(text string) graded { g, _ := parseGrade(text); return graded{grade: g} })
	}
	rows := tallyOf(mapped(t.sample(), func(row sheet.Row) []graded { return numbersIn(textsIn(row, grid)) }), math.Inf(1))
	if inFourOfFive(rows.fromOne, rows.lists) {
		return false
	}
	columns := tallyOf(mapped(front(grid, sampleSize), func(c *column) []graded { return numbersIn(mapped(t.rows, c.in)) }), math.Inf(1))
	couldBeChance := columns.lists < 2 || columns.most < 3
	return !couldBeChance && columns.areStrictRanks()
}
