package tables

import (
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// maxTables bounds the tables that are read at once.
const maxTables = 200

// A Loose is a table whose part is not yet known, with all its rows in Rows. What
// is wrong with it matters only if it is used, so it has a log of its own.
type Loose struct {
	*sheet.Sheet
	Log *sheet.Log
}

// Files returns the paths, with each folder replaced by those of its files that
// keep accepts, less hidden ones, lock files and notes such as a README.
func Files(keep func(extension string) bool, paths ...string) (files []string, err error) {
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, pathError(path, err)
		} else if !info.IsDir() {
			files = append(files, path)
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, pathError(path, err)
		}
		for _, entry := range entries {
			name := strings.ToLower(entry.Name())
			isNote := slices.Contains([]string{"readme.txt", "license.txt", "licence.txt", "about.txt", "notes.txt", "requirements.txt"}, name)
			if !entry.IsDir() && name[0] != '.' && name[0] != '~' && !isNote && keep(extension(name)) {
				files = append(files, filepath.Join(path, entry.Name()))
			}
		}
	}
	return files, nil
}

// IsTable reports whether files with an extension hold tables.
func IsTable(extension string) bool {
	return isTextTable(extension) || slices.Contains([]string{".xlsx", ".xlsm", ".ods"}, extension) || isForeignWorkbook(extension)
}

// ReadAll reads every table that is not empty in some text files and workbooks.
// A file that cannot be read is a fault in log.
func ReadAll(log *sheet.Log, files ...string) (all []Loose) {
	cells, size := 0, int64(0)
	for _, path := range files {
		if info, err := os.Stat(path); err == nil {
			size += info.Size()
		}
		if size > spr.MaxFileSize && len(all) > 0 {
			log.Fail(sheet.Errorf(path, "with this one the files are larger than %d MiB, which is the limit", spr.MaxFileSize>>20))
			return nil
		}
		for t := range tablesIn(log, path) {
			if len(t.Rows) > 0 {
				all, cells = append(all, t), cells+t.Cells()
			} else if formOf(path) != workbookForm {
				log.Faultf(t, "this file is empty; export it again, or leave it out")
			}
			if len(all) > maxTables || cells > sheet.MaxCells {
				log.Faultf(t, "with this one there are more than %d tables or %d cells, which is the limit", maxTables, sheet.MaxCells)
				return nil
			}
		}
	}
	return all
}

func tablesIn(log *sheet.Log, path string) iter.Seq[Loose] {
	return func(yield func(Loose) bool) {
		if isForeignWorkbook(extension(path)) {
			log.Fail(errForeignWorkbook(path))
			return
		}
		if formOf(path) != workbookForm {
			own, words := &sheet.Log{}, extension(path) != ".csv" && extension(path) != ".tsv"
			if s := ParseFile(own, path, func(text, file string) (*sheet.Sheet, error) { return sheet.ParseAny(text, file, words) }); s != nil {
				yield(Loose{s, own})
			} else {
				log.Add(own)
			}
			return
		}
		book, err := openWorkbook(path)
		if err != nil {
			log.Fail(err)
			return
		}
		for _, tab := range book.Tabs() {
			if book.IsChart(tab) || tab == guideTab {
				continue
			}
			own := &sheet.Log{}
			s, err := book.Sheet(tab, sheet.NoHeader, own)
			log.Fail(err)
			if err != nil || !yield(Loose{s, own}) {
				return
			}
		}
	}
}

// SameFile reports whether two paths lead to one file.
func SameFile(a, b string) bool {
	x, errA := os.Stat(a)
	y, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(x, y)
}

// IsQuickToRead reports whether the files at path are small enough to read a second
// time, only to improve a message. A pipe cannot be read twice at all.
func IsQuickToRead(path string) bool {
	files, err := Files(IsTable, path)
	left := int64(4 << 20)
	for _, file := range files {
		info, err := os.Stat(file)
		if err != nil || !info.Mode().IsRegular() {
			return false
		}
		left -= info.Size()
	}
	return err == nil && left >= 0
}
