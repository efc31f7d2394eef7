package signup

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// mayHoldCodes reports whether a grid such as "Topic 1, Topic 2" could as well hold the
// numbers of projects: they start low, go past the count of columns, and seldom repeat in a row.
// So could one such as "E1, E2" in which each row has every number once.
func (t *table) mayHoldCodes(columns []*column) bool {
	if isCodedSeries(columns) && every(columns, t.isFull) && t.rowsAreLists(columns) {
		inRange := func(text string) bool { return 1 <= atoi(text) && atoi(text) <= len(columns) }
		return every(columns, func(c *column) bool { return every(c.sample, inRange) })
	}
	if !every(columns, func(c *column) bool { return c.isNumberedChoice() && c.Plain && !c.Has(vocab.Score) }) {
		return false
	}
	rows := mapped(t.sample(), func(row sheet.Row) []float64 { return positivesIn(row, columns) })
	all, width := slices.Concat(rows...), float64(len(columns))
	areWhole := every(all, func(x float64) bool { return x == math.Trunc(x) })
	spanWidth := len(all) > 0 && slices.Min(all) <= width && slices.Max(all) > width
	return areWhole && spanWidth && 4*count(rows, repeats) <= len(rows)
}

// isCodedSeries reports whether some headings are such as "E1, E2, E3": numbered, with no
// word to say whether they number choices or projects.
func isCodedSeries(columns []*column) bool {
	return len(columns) > 2 && slices.Equal(placesOf(columns), upTo(len(columns) + 1)[1:]) && every(columns, func(c *column) bool {
		return c.Sense&^vocab.ID == 0 && sameForm(c.title, []string{columns[0].title})
	})
}

// gridIn returns the columns that seem to be a grid, with no catalog to go by, and
// the project that each heading names.
func (r *reader) gridIn(t *table) (columns []*column, names []string) {
	const facts = vocab.ID | vocab.Time | vocab.Mark | vocab.Grade | vocab.Priority | vocab.Rank | vocab.Other | vocab.Team | vocab.Several |
		vocab.Size | vocab.Response | vocab.Remark | vocab.Email | vocab.Name | vocab.Given | vocab.Family | vocab.Student | vocab.Promised | vocab.Score
	excluded := slices.Concat(t.named(r.Student), t.named(r.Priority))
	isNamed := t.any(func(c *column) bool { return !c.mayBeGraded() && !c.isTime() && c.index > 0 })
	graded := t.where(func(c *column) bool {
		mayBeRanks := !countsUp(c.sample) && every(c.sample, func(text string) bool { return atoi(text) < len(t.columns) })
		looksLikeIDs := !c.namesPart && (c.Plain || c.isUnique() && !mayBeRanks)
		mayName := c.index == 0 && (!isNamed || looksLikeIDs)
		isOther := mayName || c.isLongNumber() || t.isConsent(c) || slices.Contains(excluded, c)
		return c.title != "" && c.mayBeGraded() && !isOther
	})
	if named := t.named(r.Choices); named != nil {
		graded = filter(named, among(graded))
	}
	questions, best := map[string][]*column{}, ""
	for _, c := range graded {
		if question, _ := splitQuestion(c.title); question != "" {
			questions[question] = append(questions[question], c)
			if len(questions[question]) > len(questions[best]) {
				best = question
			}
		}
	}
	columns = questions[best]
	if len(columns) > 1 && !slices.ContainsFunc(graded, func(c *column) bool { return c.title == best }) {
		return columns, mapped(columns, func(c *column) string { _, name := splitQuestion(c.title); return name })
	}
	columns, names = sharingWords(graded)
	if len(columns) > 1 {
		return columns, names
	}
	columns = filter(graded, func(c *column) bool {
		question, _ := splitQuestion(c.title)
		isPart := question != "" && t.any(func(other *column) bool { return other.title == question })
		return !c.Is(facts) && !isPart && !strings.HasSuffix(c.title, "?") && c.mayBeProject()
	})
	columns = sizedTicks(t.completeGrid(columns, graded))
	return columns, mapped(columns, func(c *column) string { return sheet.Unescape(c.title, true) })
}

// sizedTicks returns the part of a grid that has ticks under headings with sizes, if the other
// columns have neither, as a school year has not. Otherwise it returns the whole grid.
func sizedTicks(grid []*column) []*column {
	passesOne := func(c *column) bool {
		return slices.ContainsFunc(c.sample, func(text string) bool { x, ok := sheet.ParseNumber(text); return ok && x > 1 })
	}
	isSized := func(c *column) bool { return mayEndInSize(c.title) }
	if sized := filter(grid, isSized); len(sized) > 2 && every(grid, func(c *column) bool { return isSized(c) != passesOne(c) }) {
		return sized
	}
	return grid
}

// isConsent reports whether a column is a box that all had to tick.
func (t *table) isConsent(c *column) bool {
	return c.Has(vocab.Consent) && c.distinct == 1 && t.isFull(c)
}

// mayBeProject reports whether a column of a grid has grades, or else could be a project
// that nobody chose.
func (c *column) mayBeProject() bool {
	return c.filled > 0 || c.Sense == 0 || c.Plain && c.Sense == vocab.Project || endsInSize(c.title)
}

// completeGrid adds to a grid the columns whose headings only seem to be facts, as a
// project called "Mobile" or "Language" does: those within it, and those beside it that
// fill the gaps in its ranks. It drops the columns that alone spoil them, or that both
// stand apart and are on another scale.
func (t *table) completeGrid(columns, graded []*column) []*column {
	if len(columns) < 2 {
		return columns
	}
	first, last := columns[0].index, columns[len(columns)-1].index
	whole := filter(graded, func(c *column) bool {
		if question, _ := splitQuestion(c.title); question != "" {
			_, found := slices.BinarySearchFunc(columns, c, byIndex)
			return found
		}
		return first <= c.index && c.index <= last && c.mayBeProject()
	})
	rows := min(len(t.rows), sampleSize)
	mends := func(with []*column) bool {
		n := t.rankedRows(with)
		return n > t.rankedRows(whole) && 2*n > rows && !t.repeatsAlongRows(with)
	}
	for _, c := range graded {
		if c.index == last+1 && mends(append(slices.Clone(whole), c)) {
			whole = append(whole, c)
		} else if c.index == first-1 && mends(append(slices.Clone(whole), c)) {
			whole = slices.Insert(whole, 0, c)
		}
	}
	// A small number beside strict ranks leaves no gap, but makes a tie in most rows.
	hasGaps, hasTies := 2*t.rankedRows(whole) < rows, t.repeatsAlongRows(whole)
	parts := filter(t.partsOf(whole), func(part []*column) bool {
		return (hasGaps || hasTies && t.rowsAreLists(part)) && 10*t.rankedRows(part) >= 9*rows
	})
	if len(parts) > 0 {
		return parts[0]
	}
	if runs := t.runsOf(whole); len(runs) > 1 && len(runs[0]) > 1 && slices.Equal(runs[0], t.onScale(whole)) {
		return runs[0]
	}
	return whole
}

// partsOf returns what might be left of a grid without some columns of facts: a few at
// either end, those on another scale, or those past a column of text.
func (t *table) partsOf(grid []*column) (parts [][]*column) {
	const most = 5 // at an end
	for k, n := 1, len(grid); k <= min(n/4, most) && 2*k < len(t.sample()); k++ {
		parts = append(parts, grid[k:], grid[:n-k])
	}
	parts = append(parts, t.onScale(grid))
	return filter(append(parts, front(t.runsOf(grid), most)...), func(part []*column) bool { return len(part) > 1 })
}

// runsOf cuts a grid wherever a fact in words, such as a department, stands within it.
// The longest run comes first.
func (t *table) runsOf(grid []*column) (runs [][]*column) {
	start := 0
	for i := 1; i <= len(grid); i++ {
		if i == len(grid) || slices.ContainsFunc(t.columns[min(grid[i-1].index+1, grid[i].index):grid[i].index], (*column).isFact) {
			runs, start = append(runs, grid[start:i]), i
		}
	}
	slices.SortStableFunc(runs, func(a, b []*column) int { return len(b) - len(a) })
	return runs
}

// isFact reports whether a column holds words that several rows share, as remarks seldom are.
func (c *column) isFact() bool {
	return !c.mayBeGraded() && !c.isUnique() && !c.Has(vocab.Remark|vocab.Why)
}

func (t *table) onScale(grid []*column) []*column {
	return slices.DeleteFunc(slices.Clone(grid), among(t.offScale(grid)))
}

// offScale returns the columns of a grid whose numbers are unlike those of most: long
// fractions among whole numbers, or all far above the rest. Points that add up to
// the same in each row are of one scale.
func (t *table) offScale(grid []*column) []*column {
	sums := mapped(t.sample(), func(row sheet.Row) (sum float64) {
		for _, x := range positivesIn(row, grid) {
			sum += x
		}
		return math.Round(sum)
	})
	numeric := filter(grid, func(c *column) bool { return c.numbers > 2 })
	if len(numeric) < 3 || len(distinct(filter(sums, func(sum float64) bool { return sum > 0 }))) <= 1 {
		return nil
	}
	numbers := func(c *column) []float64 {
		return mapped(filter(c.sample, isNumber), func(text string) float64 { x, _ := sheet.ParseNumber(text); return x })
	}
	isFine := func(x float64) bool { return 2*x != math.Trunc(2*x) } // tied ranks may be halves
	areWhole := 2*count(numeric, func(c *column) bool { return !slices.ContainsFunc(numbers(c), isFine) }) > len(numeric)
	tops := slices.Sorted(slices.Values(mapped(numeric, func(c *column) float64 { return slices.Max(numbers(c)) })))
	top := max(2*tops[len(tops)/2], float64(len(grid)))
	return filter(numeric, func(c *column) bool {
		own := numbers(c)
		return areWhole && 2*count(own, isFine) > len(own) || slices.Min(own) > top
	})
}

// sharingWords returns the most columns that ask one question in different words, such as
// "How keen are you on Optics?", and the words that differ.
func sharingWords(graded []*column) (columns []*column, names []string) {
	const opening = 3 // words
	groups := map[string][]*column{}
	for _, c := range graded {
		if len(c.Words) > opening && c.Has(vocab.Score|vocab.Rank|vocab.Choice) {
			key := strings.Join(c.Words[:opening], " ")
			groups[key] = append(groups[key], c)
			if len(groups[key]) > len(columns) {
				columns = groups[key]
			}
		}
	}
	if len(columns) < 2 || slices.ContainsFunc(columns, (*column).isNumberedChoice) {
		return nil, nil
	}
	titles := mapped(columns, func(c *column) []string { return strings.Fields(strings.TrimRight(c.title, "?:. ")) })
	start, end := sharedEnds(titles)
	for _, title := range titles {
		names = append(names, strings.Trim(strings.Join(title[start:len(title)-end], " "), `"'“”`))
	}
	return columns, names
}

// splitQuestion reads "question [part]" and "question - part".
func splitQuestion(title string) (question, part string) {
	if question, part, found := strings.Cut(title, "["); found && strings.HasSuffix(part, "]") {
		return cmp.Or(sheet.Trim(question), "["), sheet.Trim(strings.TrimSuffix(part, "]"))
	}
	if question, part, found := strings.Cut(title, " - "); found {
		return question, part
	}
	return "", title
}
