package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/sprsearch/sprsearch/spr"
)

// The limits on a workbook.
const (
	maxUnpacked = spr.MaxFileSize
	maxParts    = 10_000
	maxXMLDepth = 64
	// maxElements bounds the XML that is held in memory whole, which is all but
	// the cells. Each distinct text takes two elements.
	maxElements = 3_000_000
)

// A survey is a first pass over a workbook's XML. Excelize takes broken XML for
// the end of a sheet and builds whatever a part declares, so this pass refuses
// such files first. It also notes what excelize's rows would show as blank.
type survey struct {
	relations map[string]string // by sheet name
	targets   map[string]string // by relation: the base name of a part
	parts     map[string]*part  // by base name
	elements  int
	// Cells refer to texts by number.
	texts, textsUsed int
}

// A part is what a survey found in one sheet.
type part struct {
	merged       []string   // ranges of cells
	uncalculated []position // cells with a formula and no stored value
	formatted    bool       // some cell may show other than what it stores
}

type position struct{ row, column int }

// CheckArchive refuses a workbook that unpacks to more than the limit. It goes
// by the sizes that the archive states, to which archive/zip holds it.
func CheckArchive(data io.ReaderAt, size int) (*zip.Reader, error) {
	archive, err := zip.NewReader(data, int64(size))
	if err != nil {
		return nil, errors.New("this is not an xlsx workbook, or it is cut short; save it again as .xlsx")
	}
	if len(archive.File) > maxParts {
		return nil, fmt.Errorf("the workbook has more than %d parts, which is the limit", maxParts)
	}
	var total uint64
	for _, f := range archive.File {
		if total += min(f.UncompressedSize64, maxUnpacked+1); total > maxUnpacked {
			return nil, fmt.Errorf("the workbook unpacks to more than %d MiB, which is the limit; use a folder of CSV files", maxUnpacked>>20)
		}
	}
	return archive, nil
}

func surveyArchive(archive *zip.Reader) (*survey, error) {
	s := &survey{relations: map[string]string{}, targets: map[string]string{}, parts: map[string]*part{}}
	for _, f := range archive.File {
		name := slashed(f.Name)
		if ext := path.Ext(name); ext != ".xml" && ext != ".rels" {
			continue
		}
		r, err := f.Open()
		if err == nil {
			err = errors.Join(s.read(r, path.Base(name)), r.Close())
		}
		if err != nil {
			return nil, fmt.Errorf("cannot read the workbook's part %.80q: %w", f.Name, err)
		}
	}
	if s.textsUsed > s.texts {
		return nil, errors.New("the workbook is damaged: some of its cells' texts are missing")
	}
	return s, nil
}

func slashed(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

// sheet returns what was found in a sheet, or nil if it has no cells to read.
func (s *survey) sheet(name string) *part { return s.parts[s.targets[s.relations[name]]] }

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// A walk is a survey's way through one part.
type walk struct {
	*survey
	part
	base        string
	isSheet     bool
	depth       int
	row, column int // the last that were numbered
	cell        struct {
		kind                            string
		styled, formula, inValue, known bool
	}
}

func (s *survey) read(r io.Reader, base string) error {
	d := xml.NewDecoder(r)
	d.CharsetReader = charset.NewReaderLabel
	w := &walk{survey: s, base: base}
	for {
		token, err := d.Token()
		switch e := token.(type) {
		case xml.StartElement:
			err = w.start(e)
		case xml.CharData:
			w.text(e)
		case xml.EndElement:
			w.end(e)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (w *walk) start(e xml.StartElement) error {
	if w.depth++; w.depth > maxXMLDepth {
		return fmt.Errorf("it nests more than %d deep, which is the limit", maxXMLDepth)
	}
	w.cell.inValue = false
	if w.isSheet {
		switch e.Name.Local {
		case "row":
			number, err := strconv.Atoi(attribute(e, "r"))
			if err != nil {
				number = w.row + 1
			}
			w.column = 0
			return advance(&w.row, number, "rows")
		case "c":
			w.cell.kind, w.cell.styled = attribute(e, "t"), attribute(e, "s") != ""
			w.cell.formula, w.cell.known = false, false
			column, _, err := excelize.CellNameToCoordinates(attribute(e, "r"))
			if err != nil {
				column = w.column + 1
			}
			if column > excelize.MaxColumns {
				return excelize.ErrColumnNumber
			}
			return advance(&w.column, column, "cells")
		case "f":
			w.cell.formula = true
			return nil
		case "v":
			w.cell.inValue, w.cell.known = true, w.cell.kind == "str" // a formula's text may be empty
			return nil
		case "is", "t":
			return nil
		case "mergeCell":
			w.merged = append(w.merged, attribute(e, "ref"))
		}
	}
	switch e.Name.Local {
	case "worksheet":
		w.isSheet, w.parts[w.base] = w.depth == 1, &w.part
	case "si":
		w.texts++
	case "sheet":
		w.relations[attribute(e, "name")] = attribute(e, "id")
	case "Relationship":
		if strings.HasPrefix(w.base, "workbook") {
			w.targets[attribute(e, "Id")] = path.Base(slashed(attribute(e, "Target")))
		}
	}
	if w.elements++; w.elements > maxElements {
		return fmt.Errorf("the workbook has more than %d XML elements besides its cells, which is the limit", maxElements)
	}
	return nil
}

// advance moves on to a number that must be higher.
func advance(last *int, next int, what string) error {
	if next <= *last {
		return fmt.Errorf("its %s are out of order", what)
	}
	*last = next
	return nil
}

func (w *walk) text(text xml.CharData) {
	if !w.cell.inValue {
		return
	}
	w.cell.known = true
	w.formatted = w.formatted || w.cell.kind == "b" || w.cell.styled && w.cell.kind != "s" && w.cell.kind != "str"
	if w.cell.kind == "s" {
		index, err := strconv.ParseUint(string(bytes.TrimSpace(text)), 10, 30)
		if err != nil {
			index = maxElements
		}
		w.textsUsed = max(w.textsUsed, int(index)+1)
	}
}

func (w *walk) end(e xml.EndElement) {
	w.depth, w.cell.inValue = w.depth-1, false
	if e.Name.Local == "c" && w.cell.formula && !w.cell.known && len(w.uncalculated) < maxFaults {
		w.uncalculated = append(w.uncalculated, position{w.row, w.column - 1})
	}
}
