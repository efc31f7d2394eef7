package signup

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

var sizeText = regexp.MustCompile(`^(?:(?i:max\.?|maximum|up to|<=|≤) *)?(?:(\d+) *(?:-|–|to|bis|à) *)?(\d+)(?: +\pL+\.?)?$`)

// parseSize reads "4", "4 places", "max 4" or "2-4".
func parseSize(text string) (least, most string, ok bool) {
	if isNumber(text) {
		return "", text, true
	}
	if m := sizeText.FindStringSubmatch(text); m != nil {
		return m[1], m[2], true
	}
	return "", "", false
}

var sizeSuffix = regexp.MustCompile(`^(.*\S) *(?:[:=] *(\d+)|\(([^()]*\d[^()]*)\))$`)

var endsInClock = regexp.MustCompile(`(?:^|[ -])[012]?\d:[0-5]\d$`)

// splitSize reads "Optics:4", "Optics=4" and "Optics (4 places)", but not "Monday 9:30".
func splitSize(text string) (name, size string) {
	if endsInClock.MatchString(text) {
		return text, ""
	}
	return cutSize(text)
}

func endsInSize(text string) bool {
	_, size := splitSize(text)
	return size != ""
}

// mayEndInSize is endsInSize, but takes a time of day for a size too.
func mayEndInSize(text string) bool {
	_, size := cutSize(text)
	return size != ""
}

// allEndInSizes reports whether each title has a size. Beside "Yoga:29", so has "Robotics 2:19".
func allEndInSizes(titles []string) bool {
	hasColon := func(title string) bool { return endsInSize(title) && !strings.HasSuffix(title, ")") }
	return every(titles, endsInSize) || slices.ContainsFunc(titles, hasColon) && every(titles, mayEndInSize)
}

// cutSize is splitSize for a text that is known to end in no time of day.
func cutSize(text string) (name, size string) {
	m := sizeSuffix.FindStringSubmatch(text)
	if m == nil {
		return text, ""
	}
	h := vocab.Parse(m[2] + m[3])
	numbers := filter(h.Words, vocab.IsNumber)
	saysSize := len(h.Words) == 1 || h.IsSize() || h.Is(vocab.Student)
	if len(numbers) != 1 || len(numbers[0]) > 3 || !saysSize {
		return text, ""
	}
	return m[1], numbers[0]
}

func (c *column) isSize() bool {
	if !c.IsSize() {
		return false
	}
	isSize := func(text string) bool {
		_, _, ok := parseSize(text)
		return ok || vocab.IsUnlimited(text)
	}
	// Under a heading that leaves no doubt, any other cell is a slip to be told of.
	return c.filled == 0 || c.mostly(isSize) || c.Plain && (c.Has(vocab.Maximum) || slices.ContainsFunc(c.sample, isSize))
}

func (t *table) hasSizes() bool { return t.any((*column).isSize) }

func (r *reader) anySize() bool {
	return slices.ContainsFunc(r.Projects, func(p *Project) bool { return p.Size != nil })
}

// size returns the number in a cell of sizes, or nil if it sets no limit.
func (r *reader) size(c sheet.Cell, what string) *int {
	if isBlank(c.Text) || vocab.IsUnlimited(c.Text) {
		return nil
	}
	if _, formatted := c.Stored(); !formatted {
		if _, most, ok := parseSize(c.Text); ok {
			c.Text = most
		}
	}
	return new(r.Count(c, what))
}

// setSize gives a project the size in a cell, if it has one.
func (r *reader) setSize(p *Project, c sheet.Cell) {
	size := r.size(c, "size")
	if size != nil && p.Size != nil && *p.Size != *size {
		r.Faultf(c, "%.80q has another size in an earlier row; make them agree", p.Name)
	}
	p.Size = cmp.Or(size, p.Size)
}

// readSizes reads the sizes in a table whose rows are projects.
func (r *reader) readSizes(t keyed, mayGuess bool) {
	found := t.where(func(c *column) bool { return c.isSize() && !c.Has(vocab.Supervisor|vocab.Room) })
	if exact := filter(found, func(c *column) bool { return c.Has(vocab.Maximum) || slices.Equal(c.Words, []string{"limit"}) }); len(exact) > 0 {
		found = exact
	}
	if named := t.named(r.Size); named != nil {
		found = named
	} else if r.Size != "" {
		return
	} else if len(found) == 0 {
		found = t.where(func(c *column) bool {
			areTimes := c.mostly(func(text string) bool { return strings.ContainsAny(text, ":;") }) // as under "slots"
			return c.Is(vocab.Size) && c.IsSize() && !c.Has(vocab.Supervisor|vocab.Room) && !areTimes
		})
	}
	if len(found) == 0 && mayGuess {
		found = t.where(func(c *column) bool {
			const byChance = 4 // so many sizes may count 1, 2, 3, 4
			isSerial := countsUp(c.sample) && (c.index == 0 || len(c.sample) > byChance)
			countsStudents := c.Is(vocab.Student|vocab.Ticks) && !c.Has(vocab.ID|vocab.Other)
			return c.isNumeric() && !isSerial && (c.Sense == 0 || countsStudents)
		})
		r.checkGuessedSizes(t.table, found)
	}
	agree := func(row sheet.Row) bool {
		return every(found, func(c *column) bool { return c.in(row) == found[0].in(row) })
	}
	if !every(t.rows, agree) {
		r.askf(t, "each of %s could be the projects' sizes; say which with --size COLUMN", list(found))
		return
	} else if len(found) == 0 {
		return
	}
	c, ranges := found[0], false
	use(found...)
	for i, row := range t.rows {
		if p := t.owners[i]; p >= 0 {
			least, _, _ := parseSize(c.in(row))
			r.setSize(r.Projects[p], row.Cell(c.index))
			ranges = ranges || least != ""
		}
	}
	if ranges {
		r.Warnf(c.at, "%s asks for %s", c, vocab.Heading{Sense: vocab.Minimum}.Unsupported())
	}
	r.notef(t, "%s is the most students that a project takes", c)
}

func (r *reader) readSizesAlong(row sheet.Row, g grid) {
	for i, c := range g.columns {
		r.Projects[g.things[i]].Size = r.size(row.Cell(c.index), "size")
	}
}

// readRowOfSizes reads a table with a column for each project and one row, of sizes.
func (r *reader) readRowOfSizes(t *table) bool {
	if len(t.rows) != 1 {
		return false
	}
	grids := t.shape(r.projects, "ranks").grids
	if len(grids) != 1 || 2*len(grids[0].columns) <= len(r.Projects) {
		return false
	}
	g, row := grids[0], t.rows[0]
	if g.columns[0].index > 0 && !isRowOfSizes(row) {
		return false
	}
	use(t.columns...)
	r.readSizesAlong(row, g)
	r.notef(row, "this is the most students that each project takes")
	return true
}

// takeRowOfSizes reads and removes a row of a grid that gives the projects' sizes.
func (r *reader) takeRowOfSizes(t *table, g grid) {
	t.rows = filter(t.rows, func(row sheet.Row) bool {
		label := cmp.Or(row.Cells...)
		if len(label) > 40 || isNumber(label) {
			return true
		}
		h := vocab.Parse(label)
		switch {
		case len(h.Words) == 1 && h.Has(vocab.Maximum|vocab.Minimum) && len(h.Words[0]) < 7 && !t.looksApart(row, g): // Max may be a student
			return true
		case len(h.Words) > 1 && !h.Has(vocab.Size|vocab.Count|vocab.Student): // and so may Max Day
			return true
		case h.Plain && h.IsSize():
			r.readSizesAlong(row, g)
			r.notef(row, "%.80q is the most students that a project takes", label)
		case h.Is(vocab.Minimum):
			r.Warnf(row, "%.80q asks for %s", label, h.Unsupported())
		default:
			return true
		}
		return false
	})
}

// looksApart reports whether a row of a grid has a number above any in the other rows.
func (t *table) looksApart(own sheet.Row, g grid) bool {
	highest := func(row sheet.Row) float64 { return slices.Max(append(positivesIn(row, g.columns), 0)) }
	most := highest(own)
	return count(t.sample(), func(row sheet.Row) bool { return highest(row) >= most }) <= 1 && len(t.rows) > 2 && most > float64(len(g.columns))
}

// readSizesBeside reads the sizes in a table that has one project in each row, and
// repeats its size there.
func (r *reader) readSizesBeside(t *table, projects *column) {
	c := t.first(func(c *column) bool { return c.isSize() && c.filled > 0 && !c.Has(vocab.Supervisor|vocab.Team) })
	if c == nil || slices.ContainsFunc(r.tables, func(other *table) bool { return other != t && other.hasSizes() }) {
		return
	}
	use(c)
	for _, row := range t.rows {
		if m, known := r.projects.find(projects.in(row)); known {
			r.setSize(r.Projects[m.thing], row.Cell(c.index))
		}
	}
	r.notef(t, "%s is the most students that a project takes", c)
}
