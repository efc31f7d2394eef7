package sheet

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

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
	// Cells share their texts, and refer to them by number.
	textSizes, textUses []int64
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
		return nil, errors.New("this is not an xlsx or ods workbook, or it is cut short; save it again")
	}
	if len(archive.File) > maxParts {
		return nil, fmt.Errorf("the workbook has more than %d parts, which is the limit", maxParts)
	}
	var total uint64
	for _, f := range archive.File {
		total += min(f.UncompressedSize64, maxUnpacked+1)
		if total > maxUnpacked {
			return nil, errUnpacked()
		}
	}
	return archive, nil
}

func errUnpacked() error {
	return fmt.Errorf("the workbook unpacks to more than %d MiB, which is the limit; use a folder of CSV files", maxUnpacked>>20)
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
	if len(s.textUses) > len(s.textSizes) {
		return nil, errors.New("the workbook is damaged: some of its cells' texts are missing")
	}
	var total int64
	for i, uses := range s.textUses {
		total += uses * s.textSizes[i]
		if total > maxUnpacked {
			return nil, errUnpacked()
		}
	}
	return s, nil
}

func slashed(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

// sheet returns what was found in a sheet, or nil if it has no cells to read.
func (s *survey) sheet(name string) *part { return s.parts[s.targets[s.relations[name]]] }
