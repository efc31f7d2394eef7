package signup

import (
	"maps"
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// checkList asks about some columns that were taken for one list, best first, unless their
// cells bear that out. Choices stand together, share their values, grow emptier to the
// right, and do not repeat along a row. Where headings number them, those speak instead.
func (r *reader) checkList(t *table, columns []*column) {
	if len(columns) < 2 || r.Failed() {
		return
	}
	ask := func(a, b *column, why string) {
		r.askf(b.at, "%s and %s may not be parts of one list, as %s; list the columns of choices with --choices, best first", a, b, why)
	}
	for i, c := range columns[1:] {
		before := columns[i]
		if choiceStem(before) != choiceStem(c) && !c.Has(vocab.Reserve) && t.fillsBoth(before, c) && t.oftenSkips(before, c) {
			ask(before, c, "many rows have only the second")
			return
		}
		if !t.headed && t.any(func(other *column) bool {
			return before.index < other.index && other.index < c.index && other.filled > 0
		}) {
			ask(before, c, "something else stands between them")
			return
		}
	}
	if slices.Max(placesOf(columns)) >= 0 {
		return
	}
	if stranger := strangerAmong(columns); r.derived && stranger != nil {
		ask(columns[0], stranger, "they have no value in common")
	} else if t.repeatsAlongRows(columns) {
		r.askf(t, "most rows name a project twice. If each column is a student's list, remove the columns that are not; otherwise list the columns of choices with --choices")
	}
}

// checkBefore asks about the column before a list, if it has some projects and no heading that
// tells: it may be the first choices, of which most are misspelt or missing from the projects.
func (r *reader) checkBefore(t *table, columns []*column) {
	if r.derived || r.Failed() || len(columns) == 0 || columns[0].index < 2 || placesOf(columns)[0] == 1 && columns[0].isNumberedChoice() {
		return
	}
	c := t.columns[columns[0].index-1]
	if c.Sense == 0 && !c.mostly(r.projects.hasInWords) && !slices.Contains(columns, c) && slices.ContainsFunc(c.sample, r.projects.hasInWords) {
		r.askf(c.at, "%s has some projects, and may hold the first choices; list the columns of choices with --choices, best first", c)
	}
}

// oftenSkips reports whether more rows fill b and not a than slips would explain.
func (t *table) oftenSkips(a, b *column) bool {
	skips := count(t.sample(), func(row sheet.Row) bool { return isBlank(a.in(row)) && !isBlank(b.in(row)) })
	return skips > 1 && 10*skips > len(t.sample())
}

// repeatsAlongRows reports whether most rows have a value twice in some columns.
func (t *table) repeatsAlongRows(columns []*column) bool {
	return 2*count(t.sample(), func(row sheet.Row) bool { return repeats(textsIn(row, columns)) }) > len(t.sample())
}

// strangerAmong returns a column that no chain of shared values links to the first, unless
// the columns have so few cells that this may be chance. It returns nil if there is none.
func strangerAmong(columns []*column) *column {
	valuesOf := func(columns ...*column) map[string]int {
		uses := map[string]int{}
		for _, c := range columns {
			for _, text := range c.sample {
				uses[vocab.Key(text)]++
			}
		}
		return uses
	}
	linked, rest := []*column{columns[0]}, filter(front(columns[1:], headerCells), func(c *column) bool { return c.filled > 0 })
	for i := 0; i < len(linked) && len(rest) > 0; i++ {
		own := valuesOf(linked[i])
		near := filter(rest, func(c *column) bool {
			return slices.ContainsFunc(c.sample, func(text string) bool { return own[vocab.Key(text)] > 0 })
		})
		linked, rest = append(linked, near...), slices.DeleteFunc(rest, among(near))
	}
	// By Good and Turing's estimate, a value is new about as often as one was seen just once.
	chance := func(seen, others map[string]int) float64 {
		cells, once := 1, 1
		for n := range maps.Values(seen) {
			cells, once = cells+n, once+oneIf(n == 1)
		}
		return math.Pow(float64(once)/float64(cells), float64(len(others)))
	}
	if a, b := valuesOf(linked...), valuesOf(rest...); len(rest) > 0 && min(chance(a, b), chance(b, a)) < 0.1 {
		return rest[0]
	}
	return nil
}

// checkGuessedSizes asks about a column with no heading that was taken for the projects'
// sizes, if each of its numbers also names a row of a table of supervisors or rooms.
func (r *reader) checkGuessedSizes(t *table, guessed []*column) {
	if t.headed || len(guessed) != 1 {
		return
	}
	c := guessed[0]
	for _, other := range filter(r.tables, func(other *table) bool { return !other.used && other.isOf(vocab.Supervisor|vocab.Room) }) {
		rows := newCatalog("", 0, other.texts(other.columns[0]))
		if part, _ := rows.share(c); part == 1 {
			r.askf(c.at, "%s could be the projects' sizes, or name the rows of %s; give --size %s, or head the columns of both tables", c, other, c.at.Letters())
			return
		}
	}
}

// checkGrid asks about a grid of wishes that may be the wrong way round, or that may have
// taken in facts about the students because no table lists the projects.
func (r *reader) checkGrid(t *table, grid []*column) {
	if r.Failed() {
		return
	}
	if r.Student == "" && r.Numbers == "" && t.ranksDown(grid) {
		r.askf(t, "the ranks run down the columns, not along the rows. If each column is a student, head the first column \"project\"; "+
			"if each row is, give --numbers ranks or --numbers scores")
		return
	}
	if question, _ := splitQuestion(grid[0].title); !r.derived || r.Choices != "" || question != "" {
		return
	}
	const advice = "so they may not all be projects; list the projects' columns with --choices, or add a table of the projects"
	switch odd, runs := t.offScale(grid), t.runsOf(grid); {
	case t.ranksAlong(grid):
	case len(odd) > 0:
		r.askf(odd[0].at, "the numbers under %s are unlike those of the other columns, %s", list(odd), advice)
	case len(runs) > 1 && len(runs[0]) > 1:
		r.askf(runs[1][0].at, "other columns part %s from %s, %s", list(runs[1]), list(runs[0]), advice)
	}
}

// checkSilent asks about a column that was not read, if it seems to hold the choices of the
// students who were left with none: it has projects, or a few values that only they give.
func (r *reader) checkSilent(t keyed, unread []*column) {
	if r.Choices != "" || r.Failed() {
		return
	}
	var silent, rest []sheet.Row
	for i, row := range t.rows {
		if s := t.owners[i]; s >= 0 && len(r.Students[s].Wishes) == 0 {
			silent = append(silent, row)
		} else if s >= 0 {
			rest = append(rest, row)
		}
	}
	if len(silent) < 2 || 10*len(silent) < len(rest) {
		return
	}
	silent, rest = front(silent, sampleSize), front(rest, sampleSize)
	for _, c := range front(append(unread, t.where((*column).isFact)...), headerCells) {
		fills := func(row sheet.Row) bool { return !isBlank(c.in(row)) }
		isOtherBranch := c.distinct > 1 && 10*count(rest, fills) <= len(rest)
		mayBeChoices := c.isWish() && !c.Has(vocab.Occasion) && (slices.Contains(unread, c) || isOtherBranch)
		if mayBeChoices && 2*count(silent, fills) > len(silent) {
			r.askf(c.at, "many students seem to choose nothing, but have something under %s; list the columns of choices with --choices, best first", c)
			return
		}
	}
}
