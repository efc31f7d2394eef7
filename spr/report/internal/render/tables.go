package render

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// A table's cells are strings, ints, or nil for a blank.
type table struct {
	name   string
	widths []float64 // of its columns in a workbook, in characters
	rows   [][]any   // the header first
}

func (r *Report) studentTable() table {
	t := table{"Students", []float64{24, 28, 8, 19, 110}, [][]any{{"student", "project", "choice", "justified complaint", "why not a higher choice"}}}
	for _, s := range r.Students {
		row := []any{s.Name, nil, nil, "no", s.why()}
		if s.Choice > 0 {
			row[1], row[2] = s.Project, s.Choice
		}
		if s.Complaint {
			row[3] = "yes"
		}
		t.rows = append(t.rows, row)
	}
	return t
}

func (r *Report) projectTable() table {
	t := table{"Projects", []float64{28, 10, 10, 10, 12, 10, 70}, [][]any{{"project", "placed", "seats", "limit", "put it first", "listed it", "resources"}}}
	for _, p := range r.Projects {
		names := make([]string, len(p.Resources))
		for i, res := range p.Resources {
			names[i] = res.Name
		}
		row := []any{p.Name, p.Placed, p.Seats, nil, p.First, p.Listed, strings.Join(names, ", ")}
		if p.Limit != nil {
			row[3] = *p.Limit
		}
		t.rows = append(t.rows, row)
	}
	return t
}

func (r *Report) resourceTable() table {
	t := table{"Resources", []float64{28, 10, 28}, [][]any{{"resource", "capacity", "project"}}}
	for _, res := range r.Resources {
		t.rows = append(t.rows, []any{res.Name, res.Capacity, res.Project})
	}
	return t
}

func (r *Report) summaryTable() table {
	findings := r.Findings()
	t := table{"Summary", []float64{16, 70}, [][]any{
		{"report", r.Title}, {"verdict", r.Verdict()}, {"fairness", findings[0]}, {"waste", findings[1]}, {"students", len(r.Students)},
	}}
	for i, n := range r.Profile {
		t.rows = append(t.rows, []any{words.Ordinal(i+1) + " choice", n})
	}
	t.rows = append(t.rows, []any{"no place", r.Unplaced}, []any{"fingerprint", r.Fingerprint})
	return t
}

// CSV writes the table of students.
func (r *Report) CSV(w io.Writer) error {
	var records [][]string
	for _, row := range r.studentTable().rows {
		record := make([]string, len(row))
		for i, cell := range row {
			if cell != nil {
				record[i] = sheet.Escape(fmt.Sprint(cell), true)
			}
		}
		records = append(records, record)
	}
	var b bytes.Buffer
	if err := csv.NewWriter(&b).WriteAll(records); err != nil {
		return err
	}
	if utf8.RuneCount(b.Bytes()) < b.Len() { // Excel reads UTF-8 only after a byte-order mark
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	_, err := b.WriteTo(w)
	return err
}

func (r *Report) tables() []table {
	return []table{r.studentTable(), r.projectTable(), r.resourceTable(), r.summaryTable()}
}

// ODS is [Report.XLSX] for OpenDocument.
func (r *Report) ODS(w io.Writer) error {
	var tabs []sheet.Tab
	for _, t := range r.tables() {
		for _, row := range t.rows {
			for i, cell := range row {
				if text, ok := cell.(string); ok {
					row[i] = sheet.Escape(text, false)
				}
			}
		}
		tabs = append(tabs, sheet.Tab{Name: t.name, Widths: t.widths, Rows: t.rows})
	}
	return sheet.WriteODS(w, tabs)
}

// XLSX writes a workbook. Every name is a text cell, which is never evaluated.
func (r *Report) XLSX(w io.Writer) error {
	book := excelize.NewFile()
	defer func() { _ = book.Close() }()
	tables := r.tables()
	if err := book.SetSheetName(book.GetSheetName(0), tables[0].name); err != nil {
		return err
	}
	for _, t := range tables {
		if err := t.addTo(book); err != nil {
			return err
		}
	}
	return book.Write(w)
}

func (t table) addTo(book *excelize.File) error {
	const textFormat = 49 // keeps a name text even when its cell is edited
	align := &excelize.Alignment{Horizontal: "left", Vertical: "top", WrapText: true}
	var header, text, number int
	for _, s := range []struct {
		id    *int
		style excelize.Style
	}{
		{&header, excelize.Style{NumFmt: textFormat, Alignment: align, Font: &excelize.Font{Bold: true}}},
		{&text, excelize.Style{NumFmt: textFormat, Alignment: align}},
		{&number, excelize.Style{Alignment: align}},
	} {
		var err error
		*s.id, err = book.NewStyle(&s.style)
		if err != nil {
			return err
		}
	}
	if _, err := book.NewSheet(t.name); err != nil {
		return err
	}
	stream, err := book.NewStreamWriter(t.name)
	if err != nil {
		return err
	}
	for i, width := range t.widths {
		if err := stream.SetColWidth(i+1, i+1, width); err != nil {
			return err
		}
	}
	if err := stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	for i, row := range t.rows {
		cells := make([]any, len(row))
		for j, value := range row {
			style := number
			if s, ok := value.(string); ok {
				value = sheet.Escape(s, false)
				if len(s) < 256 { // Excel shows longer cells of the text format as ####
					style = text
				}
			}
			if i == 0 {
				style = header
			}
			cells[j] = excelize.Cell{StyleID: style, Value: value}
		}
		if err := stream.SetRow(fmt.Sprint("A", i+1), cells); err != nil {
			return err
		}
	}
	return stream.Flush()
}
