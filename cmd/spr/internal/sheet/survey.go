package sheet

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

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
}

// A part is what a survey found in one sheet.
type part struct {
	merged       []string // ranges of cells
	uncalculated []string // cells with a formula and no stored value
	formatted    bool     // some cell may show other than what it stores
}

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
		name := strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))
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
	return s, nil
}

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

func (s *survey) read(r io.Reader, base string) error {
	d := xml.NewDecoder(r)
	d.CharsetReader = charset.NewReaderLabel
	var (
		p                         part
		depth                     int
		cell, kind                string
		formula, inValue, isKnown bool
	)
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch e := token.(type) {
		case xml.StartElement:
			if depth++; depth > maxXMLDepth {
				return fmt.Errorf("it nests more than %d deep, which is the limit", maxXMLDepth)
			}
			inValue = e.Name.Local == "v"
			switch e.Name.Local {
			case "c":
				cell, kind, formula, isKnown = attribute(e, "r"), attribute(e, "t"), false, false
			case "f":
				formula = true
			case "v":
				isKnown = kind == "str" // a formula's text may be empty
			case "worksheet":
				s.parts[base] = &p
			case "mergeCell":
				p.merged = append(p.merged, attribute(e, "ref"))
			case "sheet":
				s.relations[attribute(e, "name")] = attribute(e, "id")
			case "Relationship":
				if base == "workbook.xml.rels" {
					s.targets[attribute(e, "Id")] = path.Base(strings.ToLower(strings.ReplaceAll(attribute(e, "Target"), `\`, "/")))
				}
			}
			if s.parts[base] != &p || !isCellElement(e.Name.Local) {
				if s.elements++; s.elements > maxElements {
					return fmt.Errorf("the workbook has more than %d XML elements besides its cells, which is the limit", maxElements)
				}
			}
		case xml.CharData:
			isKnown = isKnown || inValue
			p.formatted = p.formatted || inValue && kind != "s" && kind != "str"
		case xml.EndElement:
			depth, inValue = depth-1, false
			if e.Name.Local == "c" && formula && !isKnown && len(p.uncalculated) < maxFaults {
				p.uncalculated = append(p.uncalculated, cell)
			}
		}
	}
}

func isCellElement(name string) bool {
	return name == "row" || name == "c" || name == "v" || name == "f" || name == "is" || name == "t"
}
