package signup

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// sampleSize is how many cells of a column decide what it holds. All of them are
// then read, and one that does not fit is a fault.
const sampleSize = 100

// A table is a sheet split into its header and its rows.
type table struct {
	tables.Loose
	name    vocab.Heading
	above   []sheet.Row
	header  sheet.Row
	headed  bool
	rows    []sheet.Row
	columns []*column
	used    bool
	// ranked is the column of projects, if the content shows a long table.
	ranked *column
	// offers says that the rows are projects, taken from a supervisors' form.
	offers bool
}

// A column is one of a table, with a summary of its cells.
type column struct {
	vocab.Heading
	index int
	title string
	at    sheet.Cell // its heading, or else its first cell
	used  bool

	filled int      // cells that are neither blank nor a filler
	sample []string // the first of those
	// These count the sample.
	numbers, distinct int
	namesPart         bool // as isPartOfQuestion reports
}

func newTable(loose tables.Loose) *table {
	return &table{Loose: loose, name: vocab.Parse(loose.Name()), rows: loose.Rows}
}

func (t *table) String() string { return t.Sheet.String() }

// isBlank reports whether a cell says nothing. A number or a tick always says something.
func isBlank(text string) bool {
	return text == "" || !isLevel(text) && !isNumber(text) && vocab.IsFiller(text)
}

func isFilled(text string) bool { return text != "" }

func isNumber(text string) bool {
	_, ok := sheet.ParseNumber(text)
	return ok
}

// describe makes the columns, from their titles and the rows.
func (t *table) describe(titles []string) {
	t.columns, t.ranked = nil, nil
	widen := func(row sheet.Row, width int) {
		for i := len(t.columns); i < width; i++ {
			c := &column{index: i, at: row.Cell(i)}
			if i < len(titles) {
				c.title, c.Heading = titles[i], vocab.Parse(titles[i])
			}
			if own, _, found := strings.Cut(c.title, `\`); i == 0 && found && vocab.HasLetter(own) {
				c.Heading = vocab.Parse(own) // a grid's corner, as in "student \ project"
			}
			t.columns = append(t.columns, c)
		}
	}
	widen(t.header, len(titles))
	for _, row := range t.rows {
		widen(row, len(row.Cells))
		for i, text := range row.Cells {
			if c := t.columns[i]; len(c.sample) == sampleSize && text != "" {
				c.filled++
			} else if !isBlank(text) {
				c.filled, c.sample = c.filled+1, append(c.sample, text)
			}
		}
	}
	for _, c := range t.columns {
		c.numbers = count(c.sample, isNumber)
		c.distinct = len(distinct(c.sample))
		c.namesPart = c.isPartOfQuestion()
	}
	t.completeNameHeadings()
	t.completeLongHeadings()
}

func (t *table) titles() []string {
	return mapped(t.columns, func(c *column) string { return c.title })
}

// completeNameHeadings reads "First" and "Last" as the parts of a name, unless a
// "Second" shows that they are choices.
func (t *table) completeNameHeadings() {
	headed := func(word string) *column {
		return t.first(func(c *column) bool { return slices.Equal(c.Words, []string{word}) })
	}
	first, last := headed("first"), headed("last")
	if first != nil && last != nil && headed("second") == nil {
		first.Heading, last.Heading = vocab.Parse("given name"), vocab.Parse("family name")
	}
}

func (c *column) String() string {
	if c.title == "" {
		return "column " + c.at.Letters()
	}
	return fmt.Sprintf("%.80q", c.title)
}

// list names the first few of some columns, and counts the rest.
func list(columns []*column) string {
	const few = 6
	names := mapped(front(columns, few), (*column).String)
	if len(columns) > few {
		names = append(names, words.Number(len(columns)-few)+" more")
	}
	return words.List(names)
}

func (c *column) in(row sheet.Row) string { return row.Cell(c.index).Text }

// textsIn returns what a row has in some columns, less its fillers.
func textsIn(row sheet.Row, columns []*column) []string {
	return filter(mapped(columns, func(c *column) string { return c.in(row) }), func(text string) bool { return !vocab.IsFiller(text) })
}

// positivesIn returns the numbers above 0 that a row has in some columns, in ascending order.
func positivesIn(row sheet.Row, columns []*column) (values []float64) {
	for _, c := range columns {
		if x, _ := sheet.ParseNumber(c.in(row)); x > 0 {
			values = append(values, x)
		}
	}
	slices.Sort(values)
	return values
}

// isNumeric reports whether the column holds numbers, give or take a few slips.
func (c *column) isNumeric() bool { return c.filled > 0 && 4*c.numbers >= 3*len(c.sample) }

// isLongNumber reports whether a column holds numbers too long to be grades, as ids are.
func (c *column) isLongNumber() bool {
	return c.mostly(func(text string) bool { return len(text) > 4 && strings.Trim(text, "0123456789") == "" })
}

// mostly reports whether more than half of the sample passes a test.
func (c *column) mostly(test func(string) bool) bool { return 2*count(c.sample, test) > len(c.sample) }

// asksForSomething reports whether any cell is more than a 0 or a no.
func (c *column) asksForSomething() bool {
	return !every(c.sample, vocab.IsFiller)
}

func isEmail(text string) bool {
	user, host, found := strings.Cut(text, "@")
	return found && user != "" && host != "" && !strings.ContainsAny(text, " ,;")
}

// where returns the unused columns that pass a test.
func (t *table) where(test func(*column) bool) []*column {
	return filter(t.columns, func(c *column) bool { return !c.used && test(c) })
}

// first returns the first unused column that passes the first of some tests that
// any does, or nil.
func (t *table) first(tests ...func(*column) bool) *column {
	for _, test := range tests {
		if i := slices.IndexFunc(t.columns, func(c *column) bool { return !c.used && test(c) }); i >= 0 {
			return t.columns[i]
		}
	}
	return nil
}

func byIndex(a, b *column) int { return a.index - b.index }

func use(columns ...*column) {
	for _, c := range columns {
		if c != nil {
			c.used = true
		}
	}
}

// named returns the columns that a flag names, with commas between them: each by
// its heading, by its letter, or by words that only some headings have.
func (t *table) named(flag string) (found []*column) {
	one := func(name string) []*column {
		for _, test := range []func(*column) bool{
			func(c *column) bool { return vocab.Key(c.title) == vocab.Key(name) },
			func(c *column) bool { return vocab.Join(c.Words) == vocab.Loose(name) && len(c.Words) > 0 },
			func(c *column) bool { return c.at.Letters() == name },
			func(c *column) bool { return len(name) > 2 && strings.Contains(vocab.Key(c.title), vocab.Key(name)) },
		} {
			if columns := filter(t.columns, test); len(columns) > 0 && name != "" {
				return columns
			}
		}
		return nil
	}
	found = one(flag)
	if found != nil {
		return found
	}
	for name := range strings.SplitSeq(flag, ",") {
		columns := one(strings.TrimSpace(name))
		if columns == nil {
			return nil
		}
		found = append(found, columns...)
	}
	return found
}

// noSuchColumn refuses a flag whose column is not in t.
func (r *reader) noSuchColumn(t *table, flag, value string) {
	r.Faultf(t, "%s %.80q is none of the columns here, which are %s", flag, value, list(t.columns))
}

// names returns the name in each row of a column, with 12.0 read as 12 unless
// some name is like 12.5. A name that a spreadsheet has spoilt is a fault in log.
func (t *table) names(c *column, log *sheet.Log) []string {
	plain := !slices.ContainsFunc(t.rows, func(row sheet.Row) bool { return sheet.HasFraction(c.in(row)) })
	names := make([]string, len(t.rows))
	for i, row := range t.rows {
		names[i] = norm.NFC.String(log.Name(row.Cell(c.index), plain))
	}
	return names
}

// among returns a quick test for being one of some columns.
func among(columns []*column) func(*column) bool {
	set := make(map[*column]bool, len(columns))
	for _, c := range columns {
		set[c] = true
	}
	return func(c *column) bool { return set[c] }
}

func unuse(columns ...*column) {
	for _, c := range columns {
		if c != nil {
			c.used = false
		}
	}
}

func (t *table) any(test func(*column) bool) bool {
	return slices.ContainsFunc(front(t.columns, headerCells), test)
}

// sample returns the rows that decide what the table holds.
func (t *table) sample() []sheet.Row { return front(t.rows, sampleSize) }

// texts is [table.names] with no faults.
func (t *table) texts(c *column) []string { return t.names(c, &sheet.Log{}) }

// isFull reports whether a column has something in every row.
func (t *table) isFull(c *column) bool { return c.filled == len(t.rows) }

// isKey reports whether each row has a value of its own in a column.
func (t *table) isKey(c *column) bool { return t.isFull(c) && c.isUnique() }

// isConstant reports whether a column has one value in all of several rows.
func (t *table) isConstant(c *column) bool {
	return c.distinct == 1 && t.isFull(c) && len(t.rows) > 2 && c.in(t.rows[len(t.rows)-1]) == c.sample[0]
}

func (c *column) isUnique() bool { return c.distinct == len(c.sample) }

// says reports whether a column's heading has a word.
func (c *column) says(word string) bool { return slices.Contains(c.Words, word) }

// is returns a test for the plain headings that have any of some senses.
func is(senses vocab.Sense) func(*column) bool {
	return func(c *column) bool { return c.Is(senses) }
}

// anyIn reports whether a row has something in any of some columns.
func anyIn(row sheet.Row, columns []*column) bool {
	return slices.ContainsFunc(columns, func(c *column) bool { return !isBlank(c.in(row)) })
}
