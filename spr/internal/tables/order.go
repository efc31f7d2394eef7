package tables

import (
	"cmp"
	"io"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// A Roster finds students by the names in cells.
type Roster struct {
	in     *spr.Instance
	number map[string]int
	missed int
}

// NewRoster returns the Roster of an instance.
func NewRoster(in *spr.Instance) *Roster {
	r := &Roster{in: in, number: make(map[string]int, in.Students())}
	for s := range in.Students() {
		r.number[in.StudentName(s)] = s
	}
	return r
}

func (r *Roster) lookUp(text string) (int, bool) {
	for _, name := range []string{text, sheet.Unescape(text, true)} {
		if s, ok := r.number[norm.NFC.String(name)]; ok {
			return s, true
		}
	}
	return 0, false
}

// Find returns the student that a cell names, or notes a fault.
func (r *Roster) Find(log *sheet.Log, c sheet.Cell) (int, bool) {
	s, ok := r.lookUp(c.Text)
	if ok {
		return s, true
	}
	// Looking for the nearest name takes a pass over all students.
	r.missed++
	if r.missed*r.in.Students() > 5_000_000 {
		log.Faultf(c, "unknown student %.80q", c.Text)
	} else {
		_, err := r.in.FindStudent(c.Text)
		log.Faultf(c, "%v", err)
	}
	return 0, false
}

// Order reads all students, each once: a name a line, or a table with a column
// of names, which is sorted by its column of ranks if it has one.
func Order(in *spr.Instance, path string, stdin io.Reader) ([]int, []string, error) {
	var log sheet.Log
	roster := NewRoster(in)
	schema := sheet.Schema{Fields: [][]string{{"name", "student", "student name"}, {"rank", "order", "position"}}, Required: 1}
	s := roster.orderTable(&log, path, stdin, schema.Score)
	if s == nil {
		return nil, nil, log.Err()
	}
	column := 0
	if len(s.Header.Cells) > 0 {
		cols := log.Columns(s, schema)
		if cols == nil {
			return nil, nil, log.Err()
		}
		column = cols.Fields[0]
		if cols.Fields[1] >= 0 {
			sortByRank(&log, s, cols.Fields[1])
		}
	}
	order, seen := make([]int, 0, in.Students()), make([]*sheet.Row, in.Students())
	for i, row := range s.Rows {
		student, ok := roster.Find(&log, row.Cell(column))
		switch {
		case !ok:
		case seen[student] != nil:
			log.Faultf(row.Cell(column), "student %.80q is listed twice (first at %s); keep one", in.StudentName(student), seen[student])
		default:
			order, seen[student] = append(order, student), &s.Rows[i]
		}
	}
	var missing []string
	for student, row := range seen {
		if row == nil {
			missing = append(missing, in.StudentName(student))
		}
	}
	if len(missing) > 0 {
		log.Faultf(s, "the order must list every student, but leaves out %s", sheet.Some(missing))
	}
	if err := log.Err(); err != nil {
		return nil, nil, err
	}
	return order, log.Warnings, nil
}

// orderTable reads a file as whole lines if the first is a student's name, since
// names may hold commas and quotes, and otherwise as a table.
func (r *Roster) orderTable(log *sheet.Log, path string, stdin io.Reader, score sheet.Score) *sheet.Sheet {
	if formOf(path) == workbookForm {
		return OneTable(log, path, "order.csv", score)
	}
	text, name, warnings, err := Text(path, stdin)
	log.Warnings = warnings
	var s *sheet.Sheet
	if err == nil {
		s, err = sheet.ParseLines(text, name)
	}
	if err == nil && len(s.Rows) > 0 {
		if _, ok := r.lookUp(s.Rows[0].Cells[0]); !ok {
			s, err = sheet.ParseCSV(text, name, score)
		}
	}
	log.Fail(err)
	return s
}

func sortByRank(log *sheet.Log, s *sheet.Sheet, column int) {
	type ranked struct {
		row  sheet.Row
		rank float64
	}
	var rows []ranked
	comma, seen := s.UsesDecimalComma(), map[float64]sheet.Row{}
	for _, row := range s.Rows {
		rank, ok := log.Number(row.Cell(column), "rank", comma)
		if first, tied := seen[rank]; ok && tied {
			log.Faultf(row.Cell(column), "the rank %v is given twice (first at %s); an order has no ties", rank, first)
		} else if ok {
			seen[rank] = row
		}
		rows = append(rows, ranked{row, rank})
	}
	slices.SortStableFunc(rows, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	for i, r := range rows {
		s.Rows[i] = r.row
	}
	log.Warnf(s, "took the students by the column %.80q, lowest first", s.Header.Cells[column])
}
