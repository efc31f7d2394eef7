package signup

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A header is looked for in so many rows, and judged by so many of its cells.
const (
	headerRows  = 50
	headerCells = 200
)

// findHeaders splits each table into its title, its header if it has one, and its rows.
func (r *reader) findHeaders() {
	// seen counts the texts near the top of all tables. Data recur, and headings do not.
	seen := map[string]int{}
	starts := make([]int, len(r.tables))
	for i, t := range r.tables {
		starts[i] = firstFullRow(t.rows)
		for _, row := range front(t.rows[starts[i]+1:], 5*sampleSize) {
			for _, text := range front(row.Cells, headerCells) {
				seen[vocab.Key(text)]++
			}
		}
	}
	for i, t := range r.tables {
		t.split(starts[i], seen)
	}
}

func filledCells(row sheet.Row) int {
	return count(row.Cells, isFilled)
}

// headingsIn counts the cells of a row that are surely headings. "Project 1" and
// "Student 7" are not, since they may be names.
func headingsIn(row sheet.Row) int {
	return count(front(row.Cells, headerCells), func(text string) bool {
		if len(text) > 100 || isEmail(text) || !vocab.HasLetter(text) || vocab.IsFiller(text) {
			return false
		}
		h := vocab.Parse(text)
		last := h.Words[max(len(h.Words)-1, 0):]
		numbered := len(h.Words) > 1 && (vocab.IsNumber(last[0]) || len(last[0]) == 1 && last[0] != "s")
		return h.Plain && !numbered && vocab.Place(text) == 0 && !strings.HasSuffix(text, ":")
	})
}

// firstFullRow returns the header, or the first row of data if there is none. The
// rows before it are titles.
func firstFullRow(rows []sheet.Row) int {
	rows = front(rows, headerRows)
	widths := mapped(rows, filledCells)
	widest := slices.Max(widths)
	first := slices.IndexFunc(rows, func(row sheet.Row) bool {
		n := filledCells(row)
		isComment := strings.HasPrefix(row.Cells[0], "# ") && n < widest
		lacksCorner := len(row.Cells) == 2 && widest == 2 && row.Cells[0] == ""
		return !isComment && (n > 1 || widest == 1 || lacksCorner)
	})
	if first+1 < len(rows) && isRowOfCounts(rows[first]) && widths[first+1] > widths[first] && vocab.HasLetter(rows[first+1].Cells[0]) {
		first++
	}
	lacksCorner := first >= 0 && rows[first].Cell(0).Text == "" && widths[first] > 2 && widths[first] == widest-1
	if lacksCorner && first+1 < len(rows) && slices.ContainsFunc(rows[first+1].Cells, isNumber) {
		return first // a grid with a blank corner, whose first names may look like headings
	}
	// A short row may be a title in two cells, such as a label and a date.
	for i := first + 1; i < min(len(rows), first+5); i++ {
		wider := widths[i] > widths[first] && headingsIn(rows[i]) >= max(headingsIn(rows[first]), 1)
		if widest == 1 {
			wider = headingsIn(rows[first]) == 0 || len(vocab.Words(rows[first].Cells[0])) > 2
			wider = wider && headingsIn(rows[i]) > 0
		}
		// In a single column, a title may read like a heading. A gap sets it apart, or a word such as "allocation" does.
		standsApart := widest == 1 && i == first+1 && headingsIn(rows[i]) > 0 &&
			(followsGap(rows, i) || vocab.Parse(rows[first].Cells[0]).Has(vocab.Result|vocab.Response|vocab.Choice))
		if (wider && mayBeTitle(rows[first]) || standsApart) && hasKeyHeading(rows[i]) && !isSecondHeader(rows[first], rows[i:]) {
			first = i
		}
	}
	return first
}

// followsGap reports whether an empty row stands above one of some rows, which is not the first.
func followsGap(rows []sheet.Row, i int) bool { return rows[i].Number() > rows[i-1].Number()+1 }

// isRowOfCounts reports whether a row is such as "30, 8", which counts the rows below.
func isRowOfCounts(row sheet.Row) bool {
	return len(row.Cells) <= 3 && count(row.Cells, isNumber) == len(row.Cells) && !countsUp(row.Cells)
}

func mayBeTitle(row sheet.Row) bool {
	hasDatum := !every(filter(row.Cells, isFilled), vocab.HasLetter)
	return !isRowOfSizes(row) && (!hasKeyHeading(row) || hasDatum)
}

func isKeyHeading(text string) bool {
	h := vocab.Parse(text)
	return h.Is(vocab.Name|vocab.Title|vocab.Given|vocab.Family|vocab.ID|vocab.Email|vocab.Student|vocab.Project|vocab.Supervisor|vocab.Room) &&
		!hasNumber(h.Words) && !isEmail(text)
}

func hasKeyHeading(row sheet.Row) bool {
	return slices.ContainsFunc(front(row.Cells, headerCells), isKeyHeading)
}

func isMachineRow(row sheet.Row) bool {
	return slices.ContainsFunc(row.Cells, func(text string) bool { return strings.HasPrefix(text, `{"ImportId"`) })
}

// isSecondHeader reports whether the first of some rows goes on with the header
// above it. Survey tools put codes above questions, or questions above their parts.
func isSecondHeader(header sheet.Row, rows []sheet.Row) bool {
	if len(rows) < 2 {
		return false
	}
	row, body := rows[0], front(rows[1:], sampleSize)
	if isMachineRow(body[0]) {
		return true
	}
	isValue := func(text string) bool { return isNumber(text) || isDate(text) }
	if slices.ContainsFunc(row.Cells, func(text string) bool { return isValue(text) || isEmail(text) }) {
		return false
	}
	if choicesIn(row) > 1 && !slices.ContainsFunc(front(body, 5), func(below sheet.Row) bool { return choicesIn(below) > 0 }) && choicesIn(header) == 0 {
		return true
	}
	labels, repeats := 0, 0
	for i, text := range front(row.Cells, headerCells) {
		values := count(body, func(below sheet.Row) bool { return isValue(below.Cell(i).Text) })
		others := count(body, func(below sheet.Row) bool { return below.Cell(i).Text != "" }) - values
		if !isGrade(text) && !isBlank(text) && values > 0 && others == 0 {
			labels++
		}
		if text != "" && vocab.Loose(text) == vocab.Loose(header.Cell(i).Text) || strings.HasSuffix(text, "Response") && row.Cells[0] == "" {
			repeats++
		}
	}
	return labels+repeats > 1
}

// choicesIn counts the cells of a row that could head a choice, as "2nd choice" could.
func choicesIn(row sheet.Row) int {
	return count(front(row.Cells, headerCells), func(text string) bool {
		c := &column{Heading: vocab.Parse(text)}
		return c.Has(vocab.Choice) && c.isNumberedChoice()
	})
}

// split finds the header at or below a row, and describes the columns.
func (t *table) split(start int, seen map[string]int) {
	if start+1 < len(t.rows) && isRowOfSizes(t.rows[start]) && hasKeyHeading(t.rows[start+1]) {
		t.rows = slices.Clone(t.rows)
		t.rows[start], t.rows[start+1] = t.rows[start+1], t.rows[start]
	}
	t.above, t.header, t.rows = t.rows[:start], t.rows[start], t.rows[start+1:]
	titles := slices.Clone(t.header.Cells)
	if isSecondHeader(t.header, t.rows) {
		titles, t.header, t.rows = joinHeaders(t.header, t.rows[0]), t.rows[0], t.rows[1:]
	}
	t.rows = slices.DeleteFunc(slices.Clone(t.rows), func(row sheet.Row) bool {
		switch lead := vocab.Key(cmp.Or(row.Cells...)); {
		case slices.Contains([]string{"total", "totals", "total:", "grand total", "count", "sum", "summe"}, lead) && filledCells(row) > 1:
			t.Log.Warnf(row, "skipped as a row of sums")
		case slices.Contains(row.Cells, "Survey Preview"):
			t.Log.Warnf(row, "skipped as a preview of the form")
		default:
			return isMachineRow(row) || slices.Equal(row.Cells, t.header.Cells) && headingsIn(row) > 0
		}
		return true
	})
	t.describe(titles)
	t.headed = true
	if !t.isHeader(seen) {
		t.dropHeader()
	}
	t.liftQuestions()
}

// liftQuestions heads each column such as "Answer 2" with its question, where a quiz
// repeats that in every row of a column beside it.
func (t *table) liftQuestions() {
	for _, answer := range t.where(is(vocab.Response)) {
		for _, question := range t.columns[max(answer.index-1, 0):min(answer.index+2, len(t.columns))] {
			isRepeated := question.distinct == 1 && t.isFull(question) && len(vocab.Words(question.sample[0])) > 1
			if question != answer && isRepeated && slices.ContainsFunc(filter(answer.Words, vocab.IsNumber), question.says) {
				answer.title, answer.Heading = question.sample[0], vocab.Parse(question.sample[0])
				*question = column{index: question.index, at: question.at}
				break
			}
		}
	}
}

// dropHeader makes the header the first of the rows.
func (t *table) dropHeader() {
	t.headed, t.rows = false, append([]sheet.Row{t.header}, t.rows...)
	t.describe(nil)
}

// isRowOfSizes reports whether a row is such as "Capacity, 4, 2, 6".
func isRowOfSizes(row sheet.Row) bool {
	labels := filter(row.Cells, func(text string) bool { return text != "" && !isNumber(text) })
	return len(labels) == 1 && filledCells(row) > 2 && vocab.Parse(labels[0]).Plain && vocab.Parse(labels[0]).IsSize()
}

// joinHeaders returns the titles of a header in two rows. Where the upper has
// gaps, each question stands above several parts; otherwise it holds only codes.
func joinHeaders(upper, lower sheet.Row) []string {
	titles, question := make([]string, max(len(upper.Cells), len(lower.Cells))), ""
	spans := filledCells(upper) < len(titles) || filledCells(lower) < len(titles)
	for i := range titles {
		own, part := upper.Cell(i).Text, lower.Cell(i).Text
		if own != "" {
			question = own
		}
		switch h := vocab.Parse(part); {
		case h.Is(vocab.Response) && hasNumber(h.Words):
			titles[i] = part // a quiz's "Answer 2"
		case part == "" || spans && strings.HasSuffix(part, "Response"):
			titles[i] = own
		case spans && question != "" && !h.Is(vocab.Name|vocab.ID|vocab.Email|vocab.Size|vocab.Maximum):
			titles[i] = question + " - " + part
		default:
			titles[i] = part
		}
	}
	return titles
}

// isHeader reports whether the row taken as the header differs in kind from those below.
func (t *table) isHeader(seen map[string]int) bool {
	unlike, alike, recur, headings := 0, 0, 0, headingsIn(t.header)
	isBare := headings == 0 && !countsUp(t.header.Cells)
	for _, c := range front(t.columns, min(headerCells, len(t.header.Cells))) {
		switch {
		case c.title == "":
			unlike += 2 * oneIf(c.index == 0 && c.filled > 0)
		case isEmail(c.title) && c.mostly(isEmail), isDate(c.title) && c.isTime():
			return false
		case c.index == 0 && isNumber(c.title) && slices.Contains(c.sample, c.title) && isBare:
			return false // the corner is one of the numbers below it
		case isNumber(c.title):
			alike += oneIf(c.isNumeric())
		case c.isUnlikeTitle():
			unlike++
		case seen[vocab.Key(c.title)] > 0 || sameForm(c.title, c.sample):
			recur++
		}
	}
	hasChoices := t.any(func(c *column) bool {
		return c.isNumberedChoice() && c.Is(vocab.Choice) && !sameForm(c.title, c.sample) && vocab.Place(cmp.Or(c.sample...)) == 0
	})
	switch {
	case unlike > 0, hasChoices, hasKeyHeading(t.header) && seen[vocab.Key(t.header.Cells[0])] == 0, headings > recur+alike:
		return true
	case recur > 0:
		return false
	}
	numbersColumns := len(t.header.Cells) > 2 && !isNumber(t.header.Cells[0]) && countsUp(t.header.Cells[1:])
	// A row that counts 1, 2, 3 could be one of the rows, if those are all numbers.
	return alike == 0 || numbersColumns && !every(t.sample(), func(row sheet.Row) bool { return every(row.Cells[1:], isNumber) })
}

// isUnlikeTitle reports whether a column holds addresses, times or grades, and its title is none.
func (c *column) isUnlikeTitle() bool {
	if isGrade(c.title) || isBlank(c.title) {
		return false
	}
	listsNumbers := slices.ContainsFunc(strings.Fields(listMarks.Replace(c.title)), isNumber)
	return c.mostly(isEmail) || c.isTime() || c.isGraded() && !listsNumbers || c.isNumeric() && vocab.HasLetter(c.title)
}

var listMarks = strings.NewReplacer(",", " ", ";", " ")

// sameForm reports whether a text is like the cells below it, as s1 is like s2.
func sameForm(text string, below []string) bool {
	form := func(s string) string { return strings.TrimRight(s, "0123456789") }
	return form(text) != text && len(below) > 0 && form(below[0]) == form(text) && form(below[0]) != below[0]
}

// countsUp reports whether some texts are 0, 1, 2 and so on, or 1, 2, 3.
func countsUp(texts []string) bool {
	first := 0.0
	for i, text := range texts {
		n, ok := sheet.ParseNumber(text)
		if i == 0 {
			first = n
		}
		if !ok || first > 1 || n != first+float64(i) {
			return false
		}
	}
	return true
}
