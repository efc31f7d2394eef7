package sheet

import (
	"cmp"
	"slices"
	"strings"
)

// Columns finds the columns of a schema in the header of s, and tells of those
// that it ignores. It drops the rows that have cells in ignored columns only.
// It returns nil if the table cannot be read.
func (l *Log) Columns(s *Sheet, sc Schema) *Columns {
	if len(s.Header.Cells) == 0 {
		var wanted []string
		for _, names := range sc.Fields[:sc.Required] {
			wanted = append(wanted, names[0])
		}
		if len(sc.List) > 0 {
			wanted = append(wanted, sc.List[0]+" 1", sc.List[0]+" 2")
		}
		l.Faultf(s.Header, "no row has the heading %q; the headings must be such as %s", wanted[0], strings.Join(wanted, ","))
		return nil
	}
	f := finder{Log: l, sheet: s, used: make([]bool, len(s.Header.Cells))}
	for _, text := range s.Header.Cells {
		f.headings = append(f.headings, parseHeading(text))
	}
	cols := &Columns{place: make([]int, len(f.headings))}
	for _, names := range sc.Fields {
		cols.Fields = append(cols.Fields, f.field(names))
	}
	list := f.list(sc.List)
	for i, column := range list {
		cols.place[column] = i + 1
		cols.HasList, cols.runsOn = true, column == len(f.headings)-1
	}
	for i, names := range sc.Fields[:len(sc.Fields)-sc.Exact] {
		if cols.Fields[i] < 0 && !f.misspelt(names[0], false) && i < sc.Required {
			f.broken = true
			l.Faultf(s.Header, "the header has no column %q", names[0])
		}
	}
	if len(sc.List) > 0 {
		f.misspelt(sc.List[0], true)
	}
	if f.broken {
		return nil
	}
	cols.Ignored = f.ignored(cols.runsOn)
	l.Skipped(s)
	return cols
}

// Skipped tells of the rows above the header of s.
func (l *Log) Skipped(s *Sheet) {
	var titles []string
	for _, row := range s.Above {
		titles = append(titles, row.Cells[slices.IndexFunc(row.Cells, func(text string) bool { return text != "" })])
	}
	if len(titles) > 0 {
		l.Warnf(s.Header, "read as the header; skipped what is above it: %s", Some(titles))
	}
}

// A finder gives the columns of a header their parts.
type finder struct {
	*Log
	sheet    *Sheet
	headings []heading
	used     []bool
	broken   bool
	holes    int // each costs a pass over the header, so only the first are looked into
}

// take returns the unused columns with a heading, which are then used.
func (f *finder) take(words string, numbered bool) (columns []int) {
	for column, h := range f.headings {
		if !f.used[column] && h.words == words && (h.number != unnumbered) == numbered && (numbered || words != "") {
			columns, f.used[column] = append(columns, column), true
		}
	}
	return columns
}

func (f *finder) twice(first, second int) {
	f.broken = true
	f.Faultf(f.sheet.Header.Cell(second), "the heading %.80q repeats that of column %s; rename or remove one", f.sheet.Header.Cells[second], letters(first))
}

func (f *finder) field(names []string) int {
	for _, name := range names {
		if columns := f.take(name, false); len(columns) > 0 {
			for _, column := range columns[1:] {
				f.twice(columns[0], column)
			}
			return columns[0]
		}
		if column := slices.Index(f.sheet.Header.Cells, name); column >= 0 && !f.used[column] {
			f.used[column] = true
			return column
		}
	}
	return -1
}

// list returns the columns of a list in order. Numbered headings come before
// those that merely repeat a word.
func (f *finder) list(stems []string) (columns []int) {
	for _, stem := range stems {
		columns = f.take(stem, true)
		if len(columns) == 0 {
			continue
		}
		slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(f.headings[a].number, f.headings[b].number) })
		if f.headings[columns[0]].number > 1 {
			f.hole(1)
		}
		for i, column := range columns[1:] {
			if f.headings[column].number == f.headings[columns[i]].number {
				f.twice(columns[i], column)
			} else if number := f.headings[columns[i]].number + 1; f.headings[column].number != number {
				f.hole(number)
			}
		}
		return columns
	}
	for _, stem := range stems {
		columns = append(f.take(stem, false), f.take(stem+"s", false)...)
		if len(columns) > 0 {
			break
		}
	}
	return columns
}

// hole refuses an unused column whose number the list skips, as "2nd pick" would
// be between "choice 1" and "choice 3".
func (f *finder) hole(number int) {
	f.holes++
	if f.holes > 100 {
		return
	}
	for column, h := range f.headings {
		if !f.used[column] && h.number == number {
			f.used[column], f.broken = true, true
			f.Faultf(f.sheet.Header.Cell(column), "the list has no column %d, unless %.80q is it; head it like the others, or rename it", number, f.sheet.Header.Cells[column])
		}
	}
}

// misspelt refuses each unused heading that is nearly the one wanted, since to
// ignore its column would change the answer, and reports whether there was one.
func (f *finder) misspelt(wanted string, numbered bool) (found bool) {
	for column, h := range f.headings {
		if !f.used[column] && (h.number != unnumbered) == numbered && Near(h.words, wanted) {
			found, f.broken = true, true
			f.Faultf(f.sheet.Header.Cell(column), "unknown heading %.80q; did you mean %q? If not, rename the column", f.sheet.Header.Cells[column], wanted)
		}
	}
	return found
}

// ignored tells of the unused columns that hold anything, and refuses cells past
// the end of the header, which often come of an unquoted separator.
func (f *finder) ignored(runsOn bool) (columns []int) {
	filled := make([]bool, len(f.used))
	f.sheet.Rows = slices.DeleteFunc(f.sheet.Rows, func(row Row) bool {
		read := len(row.Cells) > len(f.used)
		if read && !runsOn {
			last := row.Cell(len(row.Cells) - 1)
			f.Faultf(last, "%.80q has no heading above it; give the column one, or put quotes around a cell that holds the separator", last.Text)
		}
		for column, text := range row.Cells[:min(len(row.Cells), len(f.used))] {
			if text != "" {
				filled[column], read = true, read || f.used[column]
			}
		}
		return !read
	})
	var headings []string
	for column, text := range f.sheet.Header.Cells {
		if filled[column] && !f.used[column] {
			columns, headings = append(columns, column), append(headings, cmp.Or(text, letters(column)))
		}
	}
	switch len(headings) {
	case 0:
	case 1:
		f.Warnf(f.sheet, "ignored the column %s", Some(headings))
	default:
		f.Warnf(f.sheet, "ignored the columns %s", Some(headings))
	}
	return columns
}
