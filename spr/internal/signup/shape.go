package signup

import (
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A shape is the way in which a table refers to the things of a catalog.
type shape struct {
	// lists holds the columns whose cells are things. In some, a cell lists several.
	lists   []*column
	several bool
	// grids holds, for each question, the columns whose headings are things.
	grids []grid
	// doubtful says that the numbers in lists could as well be a grid's.
	doubtful bool
}

// A grid is the columns of one question, each about one thing.
type grid struct {
	stem    string
	columns []*column
	things  []int
}

// strength says how much a table's references amount to, from 0 to 3.
func (s shape) strength() int {
	n := len(s.lists) + 2*oneIf(s.several)
	for _, g := range s.grids {
		n = max(n, len(g.columns))
	}
	return min(n, 3)
}

// isGrid reports whether a grid says more than the lists do.
func (s shape) isGrid() bool {
	wished := count(s.lists, (*column).isWish)
	if len(s.grids) == 0 || wished > 1 {
		return false
	}
	// Beside a list of what was picked, a grid may rank it.
	g := s.grids[0]
	return wished == 0 || len(g.columns) > 1 && (!s.several || vocab.Parse(g.stem).Has(vocab.Rank))
}

// shape finds the unused columns of t that refer to the things of a catalog. The
// option numbers settles what bare numbers are.
func (t *table) shape(cat *catalog, numbers string) (s shape) {
	var numeric []*column
	stems := map[string]int{}
	for _, c := range t.where(func(c *column) bool { return c.title != "" || c.filled > 0 }) {
		part, several := 0.0, false
		if t.mayList(c, cat) {
			part, several = cat.share(c)
		}
		goesOn := c.title == "" && len(s.lists)+len(numeric) > 0
		isList := part >= 0.5 || part > 0 && (goesOn || c.isNumberedChoice())
		if thing, stem, ok := t.gridColumn(c, cat); ok {
			if _, seen := stems[stem]; !seen {
				stems[stem], s.grids = len(s.grids), append(s.grids, grid{stem: stem})
			}
			g := &s.grids[stems[stem]]
			g.columns, g.things = append(g.columns, c), append(g.things, thing)
			isList = isList && c.isNumeric()
		}
		switch {
		case !isList:
		case c.mostly(vocab.HasLetter) || several && c.numbers < len(c.sample):
			s.lists, s.several = append(s.lists, c), s.several || several
		default:
			numeric, s.several = append(numeric, c), s.several || several && c.Has(vocab.Choice|cat.sense)
		}
	}
	slices.SortStableFunc(s.grids, func(a, b grid) int { return len(b.columns) - len(a.columns) })
	s.addNumeric(t, cat, numeric, numbers)
	slices.SortFunc(s.lists, byIndex)
	return s
}

// mayList reports whether a column's heading lets it list things.
func (t *table) mayList(c *column, cat *catalog) bool {
	switch {
	case c.filled == 0, c.title == "" && c.index == 0, c.isStamp(), c.asksWhy():
		return false
	case c.Has(vocab.Choice | vocab.Promised | vocab.Barred | vocab.Unwanted):
		return true
	}
	const owners = vocab.Name | vocab.Given | vocab.Family | vocab.Email | vocab.Student | vocab.Title
	return c.Has(cat.sense|vocab.Supervisor|vocab.Room) || !c.Is(owners)
}

// gridColumn returns the thing whose grades a column holds.
func (t *table) gridColumn(c *column, cat *catalog) (thing int, stem string, ok bool) {
	if c.title == "" || !c.mayBeGraded() && c.distinct > 1 {
		return -1, "", false
	}
	thing, stem, ok = cat.inHeading(c)
	if ok && !c.mayBeGraded() { // a box that is ticked may repeat its label
		own, _ := cat.find(c.sample[0])
		ok = own.thing == thing
	}
	isEmptyChoice := c.filled == 0 && c.isNumberedChoice() && stem == ""
	return thing, stem, ok && (!isEmptyChoice || vocab.Key(c.title) == vocab.Key(cat.titles[thing]))
}

// addNumeric adds the columns of numbers that list things. Any column of small
// numbers would pass for one, so the headings or the rows must bear it out.
func (s *shape) addNumeric(t *table, cat *catalog, numeric []*column, numbers string) {
	stems := map[string]int{}
	for _, c := range numeric {
		stems[stemOf(c.Words)]++
	}
	var unknown, lists []*column
	hasChoices := s.several || slices.ContainsFunc(numeric, (*column).isNumberedChoice) // then another series is of something else
	for _, c := range numeric {
		inSeries := stems[stemOf(c.Words)] > 1 && hasNumber(c.Words) || vocab.Ordinal(c.Words) > 0
		inSeries = inSeries && (c.isNumberedChoice() || !hasChoices)
		switch {
		case c.Has(vocab.Size|vocab.Maximum|vocab.Minimum|vocab.Count|vocab.Mark|vocab.Several) && !inSeries:
		case c.isNumberedChoice(), c.title == "", inSeries && !c.Is(vocab.Other|vocab.Mark|vocab.Grade|vocab.Score), !c.isWish() && c.role() != aside,
			hasChoices && c.Is(vocab.Result):
			lists = append(lists, c)
		case c.Has(vocab.Choice|vocab.Reserve|cat.sense) && !c.Has(vocab.Score|vocab.Rank) && len(s.lists) == 0:
			lists = append(lists, c)
		case c.Sense == 0 && c.index > 0:
			unknown = append(unknown, c)
		}
	}
	if len(lists)+len(s.lists)+len(s.grids) == 0 && len(unknown) > 1 && t.rowsAreLists(unknown) {
		lists = unknown
	}
	if len(s.lists) > 0 && !t.headed {
		return
	}
	var asGrid []*column
	if len(s.grids) > 0 {
		asGrid = s.grids[0].columns
	} else if !t.headed && len(t.columns) == len(cat.titles)+1 && len(t.columns) > 2 {
		asGrid = t.columns[1:] // a column for each thing, in their order
	} else if len(lists) == len(cat.titles) && isCodedSeries(lists) && every(lists, t.isFull) {
		asGrid = slices.Clone(lists)
	}
	inGrid := among(asGrid)
	both := filter(lists, inGrid)
	if len(both) > 0 {
		gridLike, listLike := t.numbersCouldBe(cat, asGrid)
		if gridLike && (numbers == "ranks" || numbers == "scores" || numbers == "" && !listLike) {
			lists = slices.DeleteFunc(lists, inGrid)
			if len(s.grids) == 0 {
				s.grids = []grid{{columns: asGrid, things: upTo(len(asGrid))}}
			}
		} else {
			headingsLeaveOpen := !vocab.HasLetter(both[0].title) || every(asGrid, t.isFull) && !both[0].Has(vocab.Choice)
			s.doubtful = gridLike && numbers == "" && headingsLeaveOpen
			s.grids = s.grids[min(len(s.grids), 1):]
		}
	}
	s.lists = append(s.lists, lists...)
}

// numbersCouldBe says whether some columns, whose headings and cells both name
// things, could be a grid, and whether they could be choices.
func (t *table) numbersCouldBe(cat *catalog, columns []*column) (gridLike, listLike bool) {
	corner := t.columns[0]
	if corner.Has(vocab.Student) && corner.Has(vocab.Project) || strings.Contains(corner.title, `\`) {
		return true, false
	}
	titles := make([]string, len(columns))
	for i, c := range columns {
		if len(c.Words) > 0 {
			titles[i] = c.Words[len(c.Words)-1]
		}
		if part, _ := cat.share(c); c.filled > 0 && part < 0.9 {
			return true, false
		}
	}
	if t.headed && !countsUp(slices.SortedFunc(slices.Values(titles), sheet.Natural)) {
		return true, false
	}
	return len(columns) == len(cat.titles), len(columns) < len(cat.titles) || t.rowsAreLists(columns)
}

// rowsAreLists reports whether, in nine rows of ten, some columns are filled from
// the left and with no repeat.
func (t *table) rowsAreLists(columns []*column) bool {
	rows, bad := t.sample(), 0
	for _, row := range rows {
		seen, gap, isList := map[string]bool{}, false, true
		for _, c := range columns {
			text := c.in(row)
			blank := vocab.IsFiller(text)
			isList = isList && (blank || !gap && !seen[text])
			seen[text], gap = true, gap || blank
		}
		bad += oneIf(!isList)
	}
	return 10*bad <= len(rows)
}

func hasNumber(words []string) bool { return slices.ContainsFunc(words, vocab.IsNumber) }

func isNumbered(words []string) bool { return vocab.Ordinal(words) > 0 || hasNumber(words) }

// isNumberedChoice reports whether a heading is such as "Choice 2" or "3rd".
func (c *column) isNumberedChoice() bool {
	if c.Has(vocab.Remark) && !c.Has(vocab.Choice) || c.Is(vocab.Remark) || c.asksWhy() || c.namesPart {
		return false
	}
	if vocab.Ordinal(c.Words) > 0 {
		return c.Has(vocab.Choice|vocab.Project|vocab.Priority) || len(c.Words) <= 2 && c.Sense == 0
	}
	return hasNumber(c.Words) && (c.Has(vocab.Choice) || c.Is(vocab.Project|vocab.Rank|vocab.Priority))
}

// isPartOfQuestion reports whether a heading is a question about something that it names.
// Then its numbers are the name's or a legend's, as in "Preferences [101 Soil science]"
// and "Rank them (1 = best) [First aid]", and number no choice.
func (c *column) isPartOfQuestion() bool {
	question, part := splitQuestion(c.title)
	if question == "" || !vocab.HasLetter(part) {
		return false
	}
	name, isGraded := vocab.Parse(part), c.mayBeGraded()
	if isNumbered(vocab.Words(question)) && (!isGraded || vocab.Legend(question) == vocab.Unstated) {
		return false
	}
	if name.Has(vocab.Choice|vocab.Rank|vocab.Priority) || vocab.Place(part) > 0 || name.Plain && isNumbered(name.Words) {
		return false
	}
	return isGraded || len(name.Words) > 2 && vocab.Ordinal(name.Words) == 0
}

// asksWhy reports whether a column holds the reasons for a choice, which are too long
// or too various to be choices.
func (c *column) asksWhy() bool {
	return c.Has(vocab.Why) && (vocab.Parse(c.Words[0]).Has(vocab.Why) || 10*c.distinct >= 9*len(c.sample) && len(c.sample) > 20)
}
