// Package sheet reads tables as people save them, from CSV text and from xlsx
// and ods workbooks, and knows where each cell came from.
package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/sprsearch/sprsearch/spr"
)

// The limits on one table. Empty rows, and blanks at the end of a row, are free.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 20
	// MaxCells also bounds all the tables of an import together.
	MaxCells = spr.MaxEntries + 5*maxRows
)

// A Sheet is a table with its empty rows removed.
type Sheet struct {
	Above  []Row // titles and the like, above the header
	Header Row
	Rows   []Row

	file, tab string // tab is the sheet's name in a workbook
	words     bool   // it is lines of words
	cells     int
	turned    []int // if it is transposed, the file's row that each column was
}

// A Row holds cells with the spaces around them removed. Its last is not blank.
type Row struct {
	Cells  []string
	stored []string // in a workbook, the values behind formatted cells
	sheet  *Sheet
	number int
	offset int // the file's column of the first cell
}

// A Cell is a text and its place.
type Cell struct {
	Text        string
	stored      string
	sheet       *Sheet
	row, column int
}

// String says where the table is.
func (s *Sheet) String() string {
	if s.tab == "" {
		return s.file
	}
	return s.file + ": sheet " + s.tab
}

// Name returns that of the sheet or, for a text file, of the file less its folder
// and its extension.
func (s *Sheet) Name() string {
	return cmp.Or(s.tab, strings.TrimSuffix(filepath.Base(s.file), filepath.Ext(s.file)))
}

// File returns the path of the table's file.
func (s *Sheet) File() string { return s.file }

// Cells counts the cells, up to the last filled one of each row.
func (s *Sheet) Cells() int { return s.cells }

// String says where the row is.
func (r Row) String() string {
	switch {
	case r.sheet.turned != nil:
		return fmt.Sprintf("%s, column %s", r.sheet, letters(r.number-1))
	case r.sheet.words:
		return fmt.Sprintf("%s: line %d", r.sheet, r.number)
	case r.sheet.tab == "":
		return fmt.Sprintf("%s: row %d", r.sheet, r.number)
	}
	return fmt.Sprintf("%s, row %d", r.sheet, r.number)
}

// String says where the cell is.
func (c Cell) String() string {
	if s := c.sheet; s.turned != nil {
		return Cell{sheet: &Sheet{file: s.file, tab: s.tab}, row: s.turned[min(c.column, len(s.turned)-1)], column: c.row - 1}.String()
	}
	row := Row{sheet: c.sheet, number: c.row}
	if c.sheet.words {
		return fmt.Sprintf("%s, word %d", row, c.column+1)
	}
	return fmt.Sprintf("%s, column %s", row, letters(c.column))
}

// letters names a column as spreadsheets do, and goes on past their last.
func letters(column int) string {
	name := string(rune('A' + column%26))
	if column >= 26 {
		return letters(column/26-1) + name
	}
	return name
}

// Cell returns the cell in a column, from 0. Outside the row it is blank.
func (r Row) Cell(column int) Cell {
	c := Cell{sheet: r.sheet, row: r.number, column: r.offset + max(column, 0)}
	if 0 <= column && column < len(r.Cells) {
		c.Text = r.Cells[column]
	}
	if 0 <= column && column < len(r.stored) && r.stored[column] != c.Text {
		c.stored = r.stored[column]
	}
	return c
}

// Slice returns the cells of some columns as a row, which may have none. They still
// tell their places in the file.
func (r Row) Slice(from, to int) Row {
	from, to = min(from, len(r.Cells)), min(to, len(r.Cells))
	for to > from && r.Cells[to-1] == "" {
		to--
	}
	return Row{r.Cells[from:to], r.stored[min(from, len(r.stored)):min(to, len(r.stored))], r.sheet, r.number, r.offset + from}
}

// Set replaces the text of a cell. Copies of r may change with it.
func (r *Row) Set(column int, text string) {
	if missing := column + 1 - len(r.Cells); missing > 0 && text != "" {
		r.Cells = slices.Concat(r.Cells, make([]string, missing))
	}
	if column < len(r.Cells) {
		r.Cells[column] = text
	}
	if column < len(r.stored) {
		r.stored[column] = text
	}
}

// Number returns that of the row in its file, from 1.
func (r Row) Number() int { return r.number }

// Stored returns the number behind a workbook's cell, if it shows something else.
func (c Cell) Stored() (float64, bool) { return ParseNumber(c.stored) }

// Letters returns the name of the cell's column in a spreadsheet.
func (c Cell) Letters() string { return letters(c.column) }

// Trim removes the spaces, seen or unseen, around a cell.
func Trim(text string) string {
	if n := len(text); n == 0 || text[0]-'!' < 94 && text[n-1]-'!' < 94 {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' })
}

// add appends a copy of a row, unless it is empty.
func (s *Sheet) add(number int, cells, stored []string) error {
	end := 0
	for i, cell := range cells {
		cells[i] = Trim(cell)
		if cells[i] != "" {
			end = i + 1
		}
	}
	switch s.cells += end; {
	case end == 0:
		return nil
	case len(s.Rows) == maxRows:
		return s.overLimit("rows", maxRows)
	case s.cells > MaxCells:
		return s.overLimit("cells", MaxCells)
	}
	s.Rows = append(s.Rows, Row{append([]string(nil), cells[:end]...), stored, s, number, 0})
	return nil
}

func (s *Sheet) overLimit(what string, limit int) error {
	return Errorf(s, "the table has more than %d %s, which is the limit", limit, what)
}

// A Score says how much a row looks like a table's header: 0 for not at all.
type Score func(cells []string) int

// headerRows is how far down a header is looked for.
const headerRows = 50

// bestHeader returns the first of the rows that score highest.
func (s *Sheet) bestHeader(score Score) (index, best int) {
	for i, row := range s.Rows[:min(len(s.Rows), headerRows)] {
		if n := score(row.Cells); n > best {
			index, best = i, n
		}
	}
	return index, best
}

// findHeader splits the rows at the header, if any row looks like one.
func (s *Sheet) findHeader(score Score) {
	s.Header = Row{sheet: s, number: 1}
	if i, best := s.bestHeader(score); best > 0 {
		s.Above, s.Header, s.Rows = s.Rows[:i], s.Rows[i], s.Rows[i+1:]
	}
}

// Errorf returns a fault of the input at a place, which is a cell, a row, a sheet
// or the name of a file.
func Errorf(at any, format string, args ...any) error {
	return &spr.InputError{Where: fmt.Sprint(at), Err: fmt.Errorf(format, args...)}
}

// Line names a line of a text file.
func Line(file string, line int) string { return fmt.Sprintf("%s:%d", file, line) }

// maxFaults is the most faults that a Log spells out.
const maxFaults = 1000

// A Log collects what is wrong with some tables, so that all is told in one go.
type Log struct {
	Warnings []string
	faults   []error
	more     int
}

// Full reports whether further faults are only counted.
func (l *Log) Full() bool { return len(l.faults) >= maxFaults }

// Fail notes err, unless it is nil.
func (l *Log) Fail(err error) {
	if err != nil {
		l.faults = append(l.faults, err)
	}
}

// Add takes over the faults and warnings of another Log.
func (l *Log) Add(other *Log) {
	l.Fail(other.Err())
	l.Warnings = append(l.Warnings, other.Warnings...)
}

// Failed reports whether there is any fault.
func (l *Log) Failed() bool { return len(l.faults) > 0 }

// Faultf notes a fault at a cell, a row or a sheet.
func (l *Log) Faultf(at fmt.Stringer, format string, args ...any) {
	if l.Full() {
		l.more++
		return
	}
	l.Fail(Errorf(at, format, args...))
}

// Warnf notes how a cell, a row or a sheet was read.
func (l *Log) Warnf(at fmt.Stringer, format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf("%s: %s", at, fmt.Sprintf(format, args...)))
}

// Err returns the faults, one a line, or nil.
func (l *Log) Err() error {
	if l.more > 0 {
		return fmt.Errorf("%w\nand %d more faults", errors.Join(l.faults...), l.more)
	}
	return errors.Join(l.faults...)
}

// Some quotes the first few of a list of names, and counts the rest.
func Some(names []string) string {
	const few = 5
	var quoted []string
	for _, name := range names[:min(len(names), few)] {
		quoted = append(quoted, fmt.Sprintf("%.80q", name))
	}
	if len(names) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-few)
	}
	return strings.Join(quoted, ", ")
}
