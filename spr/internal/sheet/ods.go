package sheet

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"
)

// An odsTab is one sheet of an OpenDocument workbook.
type odsTab struct {
	*Sheet
	part
}

// An odsReader makes one pass over content.xml. The format repeats rows, cells and
// spaces by a count, so each count is checked before anything is built from it.
type odsReader struct {
	*xml.Decoder
	file            string
	tabs            []*odsTab
	depth, elements int
	size, cells     int // of all sheets, with repeats
}

// openODS returns the sheets of an OpenDocument workbook, or nil if the archive is
// of another kind.
func openODS(archive *zip.Reader, file string) ([]*odsTab, error) {
	i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == "content.xml" })
	if i < 0 {
		return nil, nil
	}
	content, err := archive.File[i].Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	r := &odsReader{Decoder: xml.NewDecoder(content), file: file}
	r.CharsetReader = charset.NewReaderLabel
	err = r.within(func(e xml.StartElement) error {
		if e.Name.Local != "table" {
			return nil
		}
		return r.table(attribute(e, "name"))
	}, nil)
	if _, broken := errors.AsType[*xml.SyntaxError](err); broken {
		return nil, fmt.Errorf("the workbook is damaged or has a password (%w); save it again with none", err)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	} else if len(r.tabs) == 0 {
		return nil, errors.New("this document has no sheets; save it again as .ods")
	}
	return r.tabs, nil
}

// within reads to the end of the element that is open. It shows each element inside
// to start, which may read it whole with a further call, and each text to text.
func (r *odsReader) within(start func(xml.StartElement) error, text func([]byte) error) error {
	for own := r.depth; r.depth >= own; {
		token, err := r.Token()
		switch e := token.(type) {
		case xml.StartElement:
			err = r.enter(e)
			if err == nil && start != nil {
				err = start(e)
			}
		case xml.EndElement:
			r.depth--
		case xml.CharData:
			if text != nil {
				err = text(e)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *odsReader) enter(e xml.StartElement) error {
	r.depth++
	switch e.Name.Local {
	case "table-row", "table-cell", "covered-table-cell", "p":
	default:
		r.elements++
	}
	if r.depth > maxXMLDepth {
		return fmt.Errorf("the workbook nests more than %d deep, which is the limit", maxXMLDepth)
	}
	if r.elements > maxElements {
		return fmt.Errorf("the workbook has more than %d XML elements besides its cells, which is the limit", maxElements)
	}
	return nil
}

// times returns a count of an element, which is 1 unless it is stated.
func times(e xml.StartElement, name string) int {
	n, err := strconv.ParseUint(attribute(e, name), 10, 31)
	if errors.Is(err, strconv.ErrRange) {
		return 1 << 30
	}
	return int(min(max(n, 1), 1<<30))
}

func (r *odsReader) table(name string) error {
	if len(r.tabs) == maxParts {
		return fmt.Errorf("the workbook has more than %d sheets, which is the limit", maxParts)
	}
	tab, number := &odsTab{Sheet: &Sheet{file: r.file, tab: name}}, 1
	r.tabs = append(r.tabs, tab)
	return r.within(func(e xml.StartElement) error {
		if e.Name.Local != "table-row" {
			return nil
		}
		repeats := times(e, "number-rows-repeated")
		cells, stored, err := r.row(tab, number)
		for i := 0; i < repeats && len(cells) > 0 && err == nil; i++ {
			err = r.charge(cells)
			if err == nil {
				err = tab.add(number+i, cells, stored)
			}
		}
		number = min(number+repeats, 1<<30)
		return err
	}, nil)
}

// charge counts a row against the limits of the whole workbook.
func (r *odsReader) charge(cells []string) error {
	r.cells += len(cells)
	for _, text := range cells {
		r.size += len(text)
	}
	if r.size > maxUnpacked {
		return errUnpacked()
	} else if r.cells > MaxCells {
		return fmt.Errorf("the workbook has more than %d cells, which is the limit", MaxCells)
	}
	return nil
}

// row reads the cells of a row up to its last that is filled.
func (r *odsReader) row(tab *odsTab, number int) (cells, stored []string, err error) {
	column, size := 0, 0
	err = r.within(func(e xml.StartElement) error {
		if e.Name.Local != "table-cell" && e.Name.Local != "covered-table-cell" {
			return nil
		}
		text, shown, err := r.cell()
		value, first := storedValue(e), column
		column = min(column+times(e, "number-columns-repeated"), 1<<30)
		if !shown || isShortened(text) && isDigits(value) && len(value) <= 15 {
			text = value
		}
		if attribute(e, "formula") != "" && !shown && attribute(e, "value-type") == "" && len(tab.uncalculated) < maxFaults {
			tab.uncalculated = append(tab.uncalculated, position{number, first})
		}
		size += len(text)
		switch {
		case err != nil || Trim(text) == "" || e.Name.Local == "covered-table-cell":
			return err
		case column > excelize.MaxColumns:
			return fmt.Errorf("a sheet has more than %d columns, which is the limit", excelize.MaxColumns)
		case size > maxUnpacked:
			return errUnpacked()
		}
		if rows := times(e, "number-rows-spanned"); rows > 1 && len(tab.merged) < maxFaults {
			tab.merged = append(tab.merged, fmt.Sprintf("%s%d:%[1]s%[3]d", letters(first), number, min(number+rows-1, excelize.TotalRows)))
		}
		cells = append(append(cells, make([]string, first-len(cells))...), slices.Repeat([]string{text}, column-first)...)
		if value != "" && value != text {
			stored = append(append(stored, make([]string, first-len(stored))...), slices.Repeat([]string{value}, column-first)...)
		}
		return nil
	}, nil)
	return cells, stored, err
}

// storedValue returns the number behind a cell. A date is in days, as in xlsx.
func storedValue(e xml.StartElement) string {
	for _, layout := range []string{"2006-01-02T15:04:05", time.DateOnly} {
		if text := attribute(e, "date-value"); text == "" {
			break
		} else if t, err := time.Parse(layout, text); err == nil {
			return strconv.FormatFloat(Days(t), 'f', -1, 64)
		}
	}
	return attribute(e, "value")
}

// Days returns a time as spreadsheets store it.
func Days(t time.Time) float64 {
	const unixEpoch = 25569
	return unixEpoch + float64(t.Unix())/(24*60*60)
}

// cell reads the paragraphs of a cell, less its comments and drawings, and reports
// whether it has any.
func (r *odsReader) cell() (text string, shown bool, err error) {
	var b []byte
	write := func(more []byte) error {
		b = append(b, more...)
		if len(b) > utf8.UTFMax*excelize.TotalCellChars {
			return fmt.Errorf("a cell has more than %d characters, which is the limit", excelize.TotalCellChars)
		}
		return nil
	}
	spacing := func(e xml.StartElement) error {
		switch e.Name.Local {
		case "s":
			return write([]byte(strings.Repeat(" ", min(times(e, "c"), 1<<20))))
		case "tab":
			return write([]byte("\t"))
		case "line-break":
			return write([]byte("\n"))
		case "annotation":
			return r.within(nil, nil)
		}
		return nil
	}
	err = r.within(func(e xml.StartElement) error {
		if e.Name.Local != "p" {
			return r.within(nil, nil)
		}
		if shown {
			if err := write([]byte("\n")); err != nil {
				return err
			}
		}
		shown = true
		return r.within(spacing, write)
	}, nil)
	return string(b), shown, err
}
