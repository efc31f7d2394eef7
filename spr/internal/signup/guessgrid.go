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
	columns = t.completeGrid(columns, graded)
	return columns, mapped(columns, func(c *column) string { return sheet.Unescape(c.title, true) })
}

// isConsent reports whether a column is a box that all had to tick.
func (t *table) isConsent(c *column) bool {
	return c.Has(vocab.Consent) && c.distinct == 1 && t.isFull(c)
}

// mayBeProject reports whether a column of a grid has grades, or else could be a project
// that nobody chose.
func (c *column) mayBeProject() bool {
	_, size := splitSize(c.title)
	return c.filled > 0 || c.Sense == 0 || c.Plain && c.Sense == vocab.Project || size != ""
}

// completeGrid adds to a grid the columns whose headings only seem to be facts, as a
// project called "Mobile" or "Language" does: those within it, and those beside it that
// fill the gaps in its ranks. It drops a few columns at either end that alone spoil them.
func (t *table) completeGrid(columns, graded []*column) []*column {
	if len(columns) < 2 {
		return columns
	}
	ranked := func(columns []*column) int {
		return count(t.sample(), func(row sheet.Row) bool { return RunsFromOne(positivesIn(row, columns)) })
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
		n := ranked(with)
		return n > ranked(whole) && 2*n > rows && !t.repeatsAlongRows(with)
	}
	for _, c := range graded {
		if c.index == last+1 && mends(append(slices.Clone(whole), c)) {
			whole = append(whole, c)
		} else if c.index == first-1 && mends(append(slices.Clone(whole), c)) {
			whole = slices.Insert(whole, 0, c)
		}
	}
	// A small number beside strict ranks leaves no gap, but makes a tie in most rows.
	hasGaps, hasTies := 2*ranked(whole) < rows, t.repeatsAlongRows(whole)
	const most = 5 // columns of facts
	for k, n := 1, len(whole); k <= min(n/4, most) && 2*k < rows; k++ {
		for _, rest := range [][]*column{whole[k:], whole[:n-k]} {
			if (hasGaps || hasTies && t.rowsAreLists(rest)) && 10*ranked(rest) >= 9*rows {
				return rest
			}
		}
	}
	return whole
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
