package tables

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// Example returns a small instance that shows each feature of the tables.
func Example() spr.Spec {
	return spr.Spec{
		Students: []spr.Student{
			{Name: "ada", Prefers: []string{"robots", "optics"}},
			{Name: "bo", Prefers: []string{"optics", "robots"}},
			{Name: "cy", Prefers: []string{"robots"}},
		},
		Projects: []spr.Project{
			{Name: "robots", Prefers: []string{"bo", "ada", "cy"}},
			{Name: "optics", Prefers: []string{"ada", "bo"}, Limit: new(4)},
		},
		Resources: []spr.Resource{
			{Name: "lab", Capacity: 2, Compatible: []string{"robots", "optics"}},
			{Name: "darkroom", Capacity: 1, Compatible: []string{"optics"}},
		},
	}
}

const guideTab = "how to fill in"

// guide is the last sheet of a workbook: headings, each with its advice.
var guide = [...][2]string{
	{"students", "One row a student: her name, then the projects that she would accept, best first. She will get none that she leaves out."},
	{"projects", "One row a project: its name, the most students it may take (blank for no limit), then the students that it would accept, best first. " +
		"With no choices, it accepts everyone, in the order of the students sheet. A lone - means that it accepts nobody."},
	{"resources", "One row for each room, supervisor's place or grant: its name, its seats, then the projects that it could go to. " +
		"With no projects, it fits them all; a lone - means none. Each resource goes whole to one project, and a project has only the seats of its resources."},
	{"a supervisor", "If she can take three students across her projects, give her three rows of capacity 1, each listing those projects."},
	{"more room", "Add columns as you need them: choice 11, choice 12 and so on. Other columns and other sheets are ignored. Spell each name the same way everywhere."},
	{"then", "Save the workbook and run: spr solve WORKBOOK"},
}

// spareColumns is how many list columns a sheet has at least, to type in.
const spareColumns = 10

// The styles of a workbook.
type styles struct{ heading, text, number, prose int }

// writeWorkbook writes a workbook that is ready to edit. Its name columns are
// formatted as text, so that 007 and 1-2 stay as they are typed, and its list
// columns offer the names of the other sheet.
func writeWorkbook(out *bytes.Buffer, spec spr.Spec) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	style := func(s excelize.Style) int {
		id, styleErr := book.NewStyle(&s)
		err = errors.Join(err, styleErr)
		return id
	}
	const textFormat, wholeFormat = 49, 1 // built into every spreadsheet program
	top := &excelize.Alignment{WrapText: true, Vertical: "top"}
	st := styles{
		heading: style(excelize.Style{Font: &excelize.Font{Bold: true}, Alignment: top, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"DDE6F0"}}}),
		text:    style(excelize.Style{NumFmt: textFormat}),
		number:  style(excelize.Style{NumFmt: wholeFormat, Alignment: &excelize.Alignment{Horizontal: "center"}}),
		prose:   style(excelize.Style{Alignment: top}),
	}
	err = errors.Join(err, book.SetSheetName(book.GetSheetName(0), allTables[0].String()))
	for _, t := range allTables {
		if err == nil {
			err = writeSheet(book, st, t, grid(spec, t, spareColumns, false))
		}
	}
	if err != nil {
		return err
	}
	if err := errors.Join(writeGuide(book, st), book.Write(out)); err != nil {
		return err
	}
	_, err = sheet.CheckArchive(bytes.NewReader(out.Bytes()), out.Len())
	return err
}

func writeSheet(book *excelize.File, st styles, t spr.Table, rows [][]string) error {
	tab, numbers, width := t.String(), len(t.Columns()), len(rows[0])
	fields := slices.Index(rows[0], listHeadings[t][0]+" 1")
	lastCell, err := excelize.CoordinatesToCellName(width, excelize.TotalRows)
	if err != nil {
		return fmt.Errorf("a list of one of the %s needs %d columns, and a sheet has %d; use a folder of CSV files", t, width, excelize.MaxColumns)
	}
	if _, err := book.NewSheet(tab); err != nil {
		return err
	}
	// The list only offers names: it refuses nothing, since the other sheet may
	// be filled in later.
	names := excelize.NewDataValidation(true)
	names.Sqref = string(rune('A'+fields)) + "2:" + lastCell
	names.SetSqrefDropList(fmt.Sprintf("%s!$A$2:$A$%d", listed(t), excelize.TotalRows))
	if err := book.AddDataValidation(tab, names); err != nil {
		return err
	}
	w, err := book.NewStreamWriter(tab)
	if err != nil {
		return err
	}
	err = errors.Join(
		w.SetColStyle(1, min(width+spareColumns, excelize.MaxColumns), st.text), w.SetColWidth(1, width, 18),
		w.SetPanes(&excelize.Panes{Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight"}),
	)
	if numbers > 0 {
		err = errors.Join(err, w.SetColStyle(2, 1+numbers, st.number), w.SetColWidth(2, 1+numbers, 10))
	}
	// Excelize writes the column set last first, and Excel wants them in order.
	if err == nil {
		err = w.SetColWidth(1, 1, 24)
	}
	for i := 0; i < len(rows) && err == nil; i++ {
		cells := make([]any, len(rows[i]))
		for column, text := range rows[i] {
			if utf8.RuneCountInString(text) > excelize.TotalCellChars {
				return fmt.Errorf("a cell needs more than %d characters, which is the limit; use a folder of CSV files", excelize.TotalCellChars)
			} else if i == 0 {
				cells[column] = excelize.Cell{StyleID: st.heading, Value: text}
			} else if column == 0 || column > numbers {
				cells[column] = excelize.Cell{StyleID: st.text, Value: text}
			} else if n, err := strconv.Atoi(text); err == nil {
				cells[column] = excelize.Cell{StyleID: st.number, Value: n}
			}
		}
		err = w.SetRow("A"+strconv.Itoa(i+1), cells)
	}
	return errors.Join(err, w.Flush())
}

func writeGuide(book *excelize.File, st styles) error {
	const tab = guideTab
	_, err := book.NewSheet(tab)
	err = errors.Join(err, book.SetColWidth(tab, "A", "A", 16), book.SetColWidth(tab, "B", "B", 90))
	for i, advice := range guide {
		a, b := "A"+strconv.Itoa(i+1), "B"+strconv.Itoa(i+1)
		err = errors.Join(err, book.SetSheetRow(tab, a, &[]string{advice[0], advice[1]}), book.SetRowHeight(tab, i+1, 52),
			book.SetCellStyle(tab, a, a, st.heading), book.SetCellStyle(tab, b, b, st.prose))
	}
	return err
}

// writeODS is [writeWorkbook] for OpenDocument. Its list columns offer no names.
func writeODS(out *bytes.Buffer, spec spr.Spec) error {
	var tabs []sheet.Tab
	for _, t := range allTables {
		rows := grid(spec, t, spareColumns, false)
		tab := sheet.Tab{Name: t.String(), Widths: slices.Repeat([]float64{18}, min(len(rows[0])+spareColumns, excelize.MaxColumns))}
		for _, row := range rows {
			cells := make([]any, len(row))
			for column, text := range row {
				if n, err := strconv.Atoi(text); err == nil && 0 < column && column <= len(t.Columns()) {
					cells[column] = n
				} else if text != "" {
					cells[column] = text
				}
			}
			tab.Rows = append(tab.Rows, cells)
		}
		tabs = append(tabs, tab)
	}
	advice := sheet.Tab{Name: guideTab, Widths: []float64{16, 90}, Rows: [][]any{{"sheet", "advice"}}}
	for _, row := range guide {
		advice.Rows = append(advice.Rows, []any{row[0], row[1]})
	}
	if err := sheet.WriteODS(out, append(tabs, advice)); err != nil {
		return err
	}
	_, err := sheet.CheckArchive(bytes.NewReader(out.Bytes()), out.Len())
	return err
}
