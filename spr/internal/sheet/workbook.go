package sheet

import (
	"errors"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A Workbook is an xlsx or ods file, held in memory.
type Workbook struct {
	file   string
	book   *excelize.File
	survey *survey
	ods    []*odsTab // in place of the two above
}

// OpenWorkbook reads the bytes of a workbook, which messages call file.
func OpenWorkbook(data, file string) (w *Workbook, err error) {
	defer refuseOnPanic(file, &err)
	w = &Workbook{file: file}
	archive, err := CheckArchive(strings.NewReader(data), len(data))
	if err == nil {
		w.ods, err = openODS(archive, file)
	}
	if w.ods != nil {
		return w, nil
	}
	if err == nil {
		w.survey, err = surveyArchive(archive)
	}
	if err == nil && len(w.survey.relations) == 0 {
		err = errors.New("this archive is not an xlsx or ods workbook; save it again as one")
	}
	if err == nil {
		// With the two limits equal, excelize makes no temporary files.
		w.book, err = excelize.OpenReader(strings.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	}
	if err != nil {
		return nil, Errorf(file, "%w", err)
	}
	return w, nil
}

// refuseOnPanic blames the file when excelize panics, as it can on indexes that
// point nowhere.
func refuseOnPanic(file string, err *error) {
	if cause := recover(); cause != nil {
		*err = Errorf(file, "the workbook is damaged (%v); save it again", cause)
	}
}

// Tabs returns the names of the sheets.
func (w *Workbook) Tabs() (names []string) {
	if w.ods == nil {
		return w.book.GetSheetList()
	}
	for _, t := range w.ods {
		names = append(names, t.tab)
	}
	return names
}

// IsChart reports whether a sheet has no cells to read.
func (w *Workbook) IsChart(tab string) bool { return w.ods == nil && w.survey.sheet(tab) == nil }

// read returns all rows of a sheet, and what they would hide.
func (w *Workbook) read(tab string) (*Sheet, *part, error) {
	for _, t := range w.ods {
		if t.tab == tab {
			s := *t.Sheet
			s.Rows = slices.Clone(s.Rows)
			return &s, &t.part, nil
		}
	}
	s := &Sheet{file: w.file, tab: tab}
	if w.ods != nil || w.IsChart(tab) {
		return nil, nil, Errorf(s, "this sheet is a chart, or is missing from the file")
	}
	found := w.survey.sheet(tab)
	return s, found, w.rows(s, found.formatted)
}

// Sheet reads one sheet as it shows, and finds its header as [ParseCSV] does.
// Cells that would wrongly read as blank are faults in log.
func (w *Workbook) Sheet(tab string, score Score, log *Log) (s *Sheet, err error) {
	defer refuseOnPanic(w.file, &err)
	s, found, err := w.read(tab)
	if err != nil {
		return nil, err
	}
	s.findHeader(score)
	at := func(ref string) Cell {
		column, row, _ := excelize.CellNameToCoordinates(ref)
		return Row{sheet: s, number: max(row, 0)}.Cell(column - 1)
	}
	for _, p := range found.uncalculated {
		if p.row >= s.Header.number {
			log.Faultf(Row{sheet: s, number: p.row}.Cell(p.column), "this formula has no stored value; open the workbook in a spreadsheet program and save it")
		}
	}
	filled := make(map[int]Row, len(found.merged))
	if len(found.merged) > 0 {
		for _, row := range s.Rows {
			filled[row.number] = row
		}
	}
	for _, span := range found.merged {
		from, to, _ := strings.Cut(span, ":")
		if c := at(from); at(to).row > c.row && filled[c.row].Cell(c.column).Text != "" && len(filled[c.row+1].Cells) > 0 {
			log.Faultf(c, "the cells %.30s are merged across rows; unmerge them, and give each row its own value", span)
		}
	}
	return s, nil
}

// rows fills s with what the cells show and, if asked, with what they store.
func (w *Workbook) rows(s *Sheet, withStored bool) error {
	shown, err := w.book.Rows(s.tab)
	if err != nil {
		return Errorf(s, "%w", err)
	}
	raw, err := w.book.Rows(s.tab)
	if err != nil {
		return Errorf(s, "%w", err)
	}
	seen := 0
	for number := 1; shown.Next(); number++ {
		var stored []string
		cells, err := shown.Columns()
		if err == nil && withStored && raw.Next() {
			stored, err = raw.Columns(excelize.Options{RawCellValue: true})
		}
		if err != nil {
			return Errorf(Row{sheet: s, number: number}, "%w", err)
		}
		for i, value := range stored[:min(len(stored), len(cells))] {
			// A long whole number shows shortened, but is stored in full.
			if isShortened(cells[i]) && isDigits(value) && len(value) <= 15 {
				cells[i] = value
			}
		}
		// Excelize pads rows to their last formula, so even blanks cost time.
		seen += len(cells)
		if seen > MaxCells {
			return s.overLimit("cells", MaxCells)
		}
		if err := s.add(number, cells, stored); err != nil {
			return err
		}
	}
	if err := shown.Error(); err != nil {
		return Errorf(s, "%w", err)
	}
	return nil
}
