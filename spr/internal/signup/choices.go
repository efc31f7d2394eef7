package signup

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// choiceColumns returns the columns of a student's choices, best first.
func (r *reader) choiceColumns(t *table, s shape) []*column {
	if named := t.named(r.Choices); named != nil {
		return named
	}
	found := filter(s.lists, (*column).isWish)
	if len(found) == 0 && len(s.lists) == 1 && s.lists[0].role() == aside {
		found = s.lists
	}
	// A column that is headed like the others is one of them, whatever it holds.
	stems := map[string]bool{}
	for _, c := range found {
		stems[choiceStem(c)] = c.isNumberedChoice()
	}
	isFound := among(found)
	found = t.where(func(c *column) bool {
		isAlike := stems[choiceStem(c)] || len(found) == 0 && c.Has(vocab.Choice)
		return isFound(c) || isAlike && c.isNumberedChoice() && c.isWish()
	})
	if len(found) == 0 {
		r.askf(t, "no column holds choices of the projects %s; name the columns with --choices", sheet.Some(r.projects.titles))
		return nil
	}
	allNegated := len(found) > 1 && every(found, func(c *column) bool { return c.Has(vocab.Negation) })
	for _, c := range found {
		if c.mayBeVeto() && !allNegated {
			r.askf(c.at, "%s could hold a choice, or a project that is not wanted; list the columns of choices with --choices, best first", c)
		}
	}
	found = r.inOrder(t, r.oneQuestion(t, found, s.several))
	r.checkBefore(t, found)
	if !s.several {
		r.checkList(t, found)
	}
	return found
}

// oneQuestion returns, of some columns of projects, those that make up one list. Columns
// for different days are several lists. So are two with no number whose cells list several,
// unless their headings are levels, such as "good" and "poor".
func (r *reader) oneQuestion(t *table, columns []*column, several bool) []*column {
	// A second list starts where the day changes, or the numbers begin again.
	places := placesOf(columns)
	for i, c := range columns {
		a, b := occasionOf(columns[0]), occasionOf(c)
		restarts := i > 1 && places[i] == 1 && slices.Equal(places[:i], upTo(i + 1)[1:])
		if isOtherDay := a != "" && b != "" && a != b; (isOtherDay || restarts) && t.fillsBoth(columns[0], c) {
			first := columns[:i:i]
			if !restarts {
				first = filter(columns, func(c *column) bool { return occasionOf(c) == a })
			}
			r.Warnf(c.at, "%s and %s ask for several places for a student, which spr cannot do: only the list in %s is read, and --choices names another", columns[0], c, list(first))
			return first
		}
	}
	if !several || !t.headed || len(columns) < 2 || slices.Max(places) >= 0 {
		return columns
	}
	if levels := mapped(columns, levelOf); slices.Min(levels) > 0 && !repeats(levels) {
		return slices.SortedFunc(slices.Values(columns), func(a, b *column) int { return levelOf(b) - levelOf(a) })
	}
	asked := filter(columns, func(c *column) bool {
		return c.Has(vocab.Choice | vocab.Rank | vocab.Score | vocab.Ticks | vocab.Reserve)
	})
	if len(asked) == 0 {
		r.askf(t, "each of %s lists projects; name the columns of choices with --choices, best first", list(columns))
		return columns
	}
	return asked
}

// levelOf returns the score of the longest phrase in a heading that says how much something
// is liked, or 0.
func levelOf(c *column) int {
	const longest = 4 // words
	for n := min(longest, len(c.Words)); n > 0; n-- {
		for i := range len(c.Words) - n + 1 {
			phrase := strings.Join(c.Words[i:i+n], " ")
			if score, ok := vocab.Liking(phrase); ok && (len(phrase) > 2 || phrase == "ok") {
				return score
			}
		}
	}
	return 0
}

// occasionOf returns the day or the session that a heading names, or "".
func occasionOf(c *column) string {
	i := slices.IndexFunc(c.Words, func(word string) bool { return vocab.Parse(word).Has(vocab.Occasion) })
	if i < 0 {
		return ""
	}
	if i+1 < len(c.Words) && (vocab.IsNumber(c.Words[i+1]) || len(c.Words[i+1]) == 1) && !c.Has(vocab.Choice) {
		return c.Words[i] + c.Words[i+1]
	}
	return c.Words[i]
}

// fillsBoth reports whether some row has something in each of two columns.
func (t *table) fillsBoth(a, b *column) bool {
	return slices.ContainsFunc(t.rows, func(row sheet.Row) bool { return !isBlank(a.in(row)) && !isBlank(b.in(row)) })
}

// mayBeVeto reports whether a heading has a negation that is no instruction, and is not
// such as "5th choice (least preferred)" or "at least one".
func (c *column) mayBeVeto() bool {
	i := slices.Index(c.Words, "least")
	isAtLeast := i > 0 && c.Words[i-1] == "at"
	endsScale := i >= 0 && (c.isNumberedChoice() || c.Has(vocab.Rank) || c.says("most"))
	return c.Has(vocab.Negation) && !c.Has(vocab.Proviso) && !isAtLeast && !endsScale
}

func choiceStem(c *column) string {
	return stemOf(filter(c.Words, func(word string) bool {
		return vocab.Ordinal([]string{word}) == 0 && vocab.Ordinal([]string{"1", word}) == 0
	}))
}

// sharedEnds counts the words that all of several headings start with, and end with.
func sharedEnds(headings [][]string) (start, end int) {
	shared := func(at func(words []string) int) bool {
		return len(headings) > 1 && every(headings, func(words []string) bool {
			first := headings[0]
			return start+end < min(len(words), len(first)) && words[at(words)] == first[at(first)]
		})
	}
	for shared(func([]string) int { return start }) {
		start++
	}
	for shared(func(words []string) int { return len(words) - 1 - end }) {
		end++
	}
	return start, end
}

// placesOf returns the number of each of some headings, or -1. Words that all of them
// start or end with are the question, and a number there says nothing.
func placesOf(columns []*column) []int {
	start, end := sharedEnds(mapped(columns, func(c *column) []string { return c.Words }))
	numbers := make([]int, len(columns))
	for i, c := range columns {
		own := c.Words[start : len(c.Words)-end]
		digits := filter(own, vocab.IsNumber)
		numbers[i] = vocab.Ordinal(own)
		if numbers[i] > 0 {
			continue
		}
		numbers[i] = -1
		if len(digits) > 0 {
			numbers[i] = atoi(digits[len(digits)-1])
		}
		if j := slices.IndexFunc(own, func(word string) bool { return vocab.Parse(word).Has(vocab.Choice) }); j >= 0 && j+1 < len(own) && vocab.IsNumber(own[j+1]) {
			numbers[i] = atoi(own[j+1])
		}
	}
	return numbers
}

// inOrder sorts columns of a list by the numbers in their headings. Those with no
// number keep their place, if they fill a gap or are headed as choices.
func (r *reader) inOrder(t *table, columns []*column) []*column {
	isReserve := func(c *column) bool { return c.Has(vocab.Reserve) && c.Plain }
	if first := slices.IndexFunc(columns, isReserve); first > 0 && every(columns[first:], isReserve) {
		// "Backup 1" comes after all choices, whatever their numbers.
		return append(r.inOrder(t, columns[:first:first]), r.inOrder(t, columns[first:])...)
	}
	numbers := placesOf(columns)
	numbered, lowest := count(numbers, func(n int) bool { return n >= 0 }), 1<<30
	if numbered == 0 {
		return columns
	}
	taken := map[int]bool{}
	for _, n := range numbers {
		taken[n] = true
		if n >= 0 {
			lowest = min(lowest, n)
		}
	}
	place, previous, highest := map[*column]float64{}, 0.0, slices.Max(numbers)
	for i, c := range columns {
		n := float64(numbers[i])
		switch fillsGap := int(previous) < highest && !taken[int(previous)+1] && lowest > 0; {
		case n >= 0:
		case c.Has(vocab.Reserve), c.title == "":
			n = float64(highest + 1 + i)
		case fillsGap:
			n, taken[int(previous)+1] = previous+1, true
		case lowest == 2 && !taken[1]:
			n, taken[1] = 1, true
		case numbered < 2 || c.Has(vocab.Choice|vocab.Ticks|vocab.Score) || c.Sense == 0 && !c.isNumeric():
			r.askf(c.at, "%s holds projects, but has no number as the other choices do; list the columns of choices with --choices, best first", c)
			continue
		default:
			continue
		}
		place[c], previous = n, n
	}
	columns = filter(columns, func(c *column) bool { _, ok := place[c]; return ok })
	slices.SortStableFunc(columns, func(a, b *column) int { return int(place[a] - place[b]) })
	for i, c := range columns[min(len(columns), 1):] {
		// A form with branches has a first choice in each, of which a student fills one.
		if before := columns[i]; place[before] == place[c] && t.fillsBoth(before, c) {
			r.askf(c.at, "%s and %s have the same number, as if for several places for a student, which spr cannot do; import one list at a time with --choices. "+
				"If together they name a project, add a table of the projects with both columns", before, c)
			break
		}
	}
	return columns
}

// entries returns what some columns of a row list, in order. What one cell lists is
// tied, unless it is the whole list and ordered.
func (r *reader) entries(cat *catalog, row sheet.Row, columns []*column, ordered bool) (entries []Entry) {
	for _, c := range columns {
		if c.index >= len(row.Cells) {
			continue
		}
		standing := len(entries)
		for _, thing := range r.things(cat, row.Cell(c.index)) {
			entries = append(entries, Entry{thing, float64(standing)})
			standing += oneIf(ordered)
		}
	}
	return entries
}

// readChoices reads each student's list from some columns.
func (r *reader) readChoices(t keyed, columns []*column, several bool) {
	filled := filter(columns, func(c *column) bool { return c.filled > 0 })
	if len(filled) == 1 && r.isWeighted(filled[0]) {
		r.readWeighted(t, filled[0])
		return
	}
	ordered := len(filled) == 1 && (!several || r.isOrdered(t.table, filled[0]))
	for i, row := range t.rows {
		if s := t.owners[i]; s >= 0 {
			r.Students[s].Wishes = r.entries(r.projects, row, columns, ordered)
		}
	}
	r.checkExtras(t.table, columns)
	switch {
	case !several:
		r.notef(t, "the choices, best first, are in %s", list(columns))
	case ordered:
		r.notef(t, "%s lists a student's choices, best first (if they are in no order, give --numbers scores)", list(filled))
	case len(filled) == 1:
		r.notef(t, "%s lists the projects that a student ticked, all tied (if they are in her order, give --numbers ranks)", list(filled))
	default:
		r.notef(t, "the choices, best first, are in %s; those in one cell are tied", list(columns))
	}
}

var weightSuffix = regexp.MustCompile(`[:=(] *(\d+(?:\.\d+)?)\)?$`)

// weightOf returns the number in a choice such as "Optics:3", or "".
func (r *reader) weightOf(m mention) string {
	if !isKnown(m) || r.projects.has(m.text) {
		return ""
	}
	if found := weightSuffix.FindStringSubmatch(m.text); found != nil {
		return found[1]
	}
	return ""
}

// isWeighted reports whether students put numbers of their own after the projects in a
// cell. A project's size would be the same for all.
func (r *reader) isWeighted(c *column) bool {
	first := map[int]string{}
	for _, text := range c.sample {
		for _, m := range r.projects.mentions(text) {
			first[m.thing] = cmp.Or(first[m.thing], r.weightOf(m))
			if weight := r.weightOf(m); weight != "" && weight != first[m.thing] {
				return true
			}
		}
	}
	return false
}

// readWeighted reads lists such as "Optics:3; Soil:1".
func (r *reader) readWeighted(t keyed, c *column) {
	sc, lists := r.newScale(t.table, len(r.Projects), c), make([][]graded, len(r.Students))
	for i, row := range t.rows {
		s, cell := t.owners[i], row.Cell(c.index)
		if s < 0 {
			continue
		}
		r.things(r.projects, cell) // refuses the unknown
		for _, m := range filter(r.projects.mentions(cell.Text), isKnown) {
			weight, ok := parseGrade(r.weightOf(m))
			if !ok {
				r.Faultf(cell, "%.80q has no number, as the other choices do", m.text)
			}
			lists[s] = append(lists[s], graded{m.thing, weight})
		}
	}
	rises := func(list []graded) bool { return len(list) > 1 && list[0].value < list[len(list)-1].value }
	sc.rising = len(lists) > 2 && inFourOfFive(count(lists, rises), len(lists))
	r.notef(t, "the numbers after the projects in %s are %s", c, r.setWishes(sc, lists))
}

// isOrdered tells a ranking in one cell from ticked boxes, which always come in the
// order of the form.
func (r *reader) isOrdered(t *table, c *column) bool {
	if r.Numbers != "" {
		return r.Numbers != "scores"
	}
	lists := filter(mapped(front(t.rows, 10*sampleSize), func(row sheet.Row) []int {
		return mapped(front(r.projects.mentions(c.in(row)), itemsCompared), func(m mention) int { return m.thing })
	}), func(list []int) bool { return len(list) > 1 })
	if swaps(lists) > 0 && !c.says("apply") {
		return true
	}
	asTabled := every(lists, func(list []int) bool { return slices.IsSorted(list) && !repeats(list) })
	isRanking := c.Has(vocab.Rank|vocab.Priority) || vocab.Ordinal(c.Words) > 0 || c.says("best")
	// A few lists may agree by chance, but hardly a question's answers with the table of projects too.
	byChance := len(lists) < 5 && (!asTabled || len(c.Words) < 4)
	return isRanking || byChance && !c.Has(vocab.Ticks) && !c.says("all")
}

// checkExtras refuses a choice such as "Optics (advanced)" that is read as "Optics",
// where that is also written otherwise: it may be a project that the table lacks.
func (r *reader) checkExtras(t *table, columns []*column) {
	first, told := map[int]mention{}, map[string]bool{}
	for _, row := range t.rows {
		for _, c := range columns {
			for _, m := range filter(r.projects.mentions(c.in(row)), isKnown) {
				other, seen := first[m.thing]
				if !seen {
					first[m.thing] = m
				} else if !strings.EqualFold(m.extra, other.extra) && !told[m.text] {
					told[m.text] = true
					r.Faultf(row.Cell(c.index), "%.80q and %.80q would both be the project %.80q; write them alike, or add the other to the projects", m.text, other.text, r.projects.titles[m.thing])
				}
			}
		}
	}
}
