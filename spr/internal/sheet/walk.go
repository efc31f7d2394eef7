package sheet

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"
)

// A walk is a survey's way through one part.
type walk struct {
	*survey
	part
	base        string
	isSheet     bool
	inText      bool // a shared one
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
			err = w.text(e)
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
	w.depth++
	if w.depth > maxXMLDepth {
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
		w.textSizes, w.inText = append(w.textSizes, 0), true
	case "sheet":
		w.relations[attribute(e, "name")] = attribute(e, "id")
	case "Relationship":
		if strings.HasPrefix(w.base, "workbook") {
			w.targets[attribute(e, "Id")] = path.Base(slashed(attribute(e, "Target")))
		}
	}
	if w.inText {
		w.textSizes[len(w.textSizes)-1]++ // an empty run costs time too
	}
	w.elements++
	if w.elements > maxElements {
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

func (w *walk) text(text xml.CharData) error {
	if (w.inText || w.isSheet) && len(text) > utf8.UTFMax*excelize.TotalCellChars {
		return fmt.Errorf("a cell has more than %d characters, which is the limit", excelize.TotalCellChars)
	}
	if w.inText {
		w.textSizes[len(w.textSizes)-1] += int64(len(text))
	}
	if !w.cell.inValue {
		return nil
	}
	w.cell.known = true
	w.formatted = w.formatted || w.cell.kind == "b" || w.cell.styled && w.cell.kind != "s" && w.cell.kind != "str"
	if w.cell.kind == "s" {
		index, err := strconv.Atoi(string(bytes.TrimSpace(text)))
		if err != nil || index < 0 || index > maxElements {
			return fmt.Errorf("%.20q is not the number of a text", text)
		}
		w.textUses = append(w.textUses, make([]int64, max(0, index+1-len(w.textUses)))...)
		w.textUses[index]++
	}
	return nil
}

func (w *walk) end(e xml.EndElement) {
	w.depth, w.cell.inValue, w.inText = w.depth-1, false, w.inText && e.Name.Local != "si"
	if e.Name.Local == "c" && w.cell.formula && !w.cell.known && len(w.uncalculated) < maxFaults {
		w.uncalculated = append(w.uncalculated, position{w.row, w.column - 1})
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
