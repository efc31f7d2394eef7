package tables

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A Set is some tables known by name: the sheets of a workbook, or text files.
// What is wrong with them goes to its log.
type Set struct {
	log     *sheet.Log
	label   string
	book    *sheet.Workbook
	members []string // sheets or paths
}

// OpenSet opens a workbook, a folder, or the files that would be in one.
func OpenSet(log *sheet.Log, paths ...string) (*Set, error) {
	set := &Set{log: log, label: strings.Join(paths, ", ")}
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return nil, pathError(path, err)
		case info.IsDir():
			entries, err := os.ReadDir(path)
			if err != nil {
				return nil, pathError(path, err)
			}
			for _, entry := range entries {
				if isTextTable(entry.Name()) {
					set.members = append(set.members, filepath.Join(path, entry.Name()))
				}
			}
		case len(paths) == 1 && formOf(path) == workbookForm:
			set.book, err = openWorkbook(path)
			if err != nil {
				return nil, err
			}
			set.members = set.book.Tabs()
		default:
			set.members = append(set.members, path)
		}
	}
	return set, nil
}

func isTextTable(path string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt"}, extension(path))
}

func openWorkbook(path string) (*sheet.Workbook, error) {
	data, _, err := content(path, nil, spr.MaxFileSize)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(data, oleMagic) {
		return nil, sheet.Errorf(path, "the workbook has a password, or is in Excel's old format; save it as .xlsx with no password")
	}
	return sheet.OpenWorkbook(data, path)
}

// String returns the paths that were opened.
func (set *Set) String() string { return set.label }

func (set *Set) nameOf(member string) string {
	if set.book == nil {
		member = strings.TrimSuffix(filepath.Base(member), filepath.Ext(member))
	}
	return sheet.Trim(member)
}

// matches returns the members that are called as file is, whatever their case.
// One with the same extension beats the others.
func (set *Set) matches(file string) (found []string) {
	for _, member := range set.members {
		if strings.EqualFold(set.nameOf(member), strings.TrimSuffix(file, filepath.Ext(file))) {
			found = append(found, member)
		}
	}
	if exact := slices.DeleteFunc(slices.Clone(found), func(m string) bool { return extension(m) != extension(file) }); len(exact) > 0 {
		return exact
	}
	return found
}

// Has reports whether the set has the table whose usual file name is given.
func (set *Set) Has(file string) bool { return len(set.matches(file)) > 0 }

// Resembles is [Set.Has], but also counts a table whose name is a slip away, or
// speaks of rooms or supervisors.
func (set *Set) Resembles(file string) bool {
	name := strings.TrimSuffix(file, filepath.Ext(file))
	return slices.ContainsFunc(set.members, func(m string) bool {
		return sheet.Near(set.nameOf(m), name) || vocab.Parse(set.nameOf(m)).Has(vocab.Room|vocab.Supervisor)
	})
}

func (set *Set) find(file string) (member string, ok bool) {
	found, name := set.matches(file), strings.TrimSuffix(file, filepath.Ext(file))
	if len(found) == 1 {
		return found[0], true
	}
	near := slices.IndexFunc(set.members, func(m string) bool { return sheet.Near(set.nameOf(m), name) })
	switch {
	case len(found) > 1:
		set.log.Faultf(set, "each of %s could be the %s; keep one", sheet.Some(found), name)
	case set.book != nil:
		set.log.Faultf(set, "there is no sheet %q; the sheets are %s", name, sheet.Some(set.members))
	case near >= 0:
		set.log.Faultf(set, "there is no %s; if %s is it, rename it", file, filepath.Base(set.members[near]))
	default:
		set.log.Faultf(set, "there is no %s", file)
	}
	return "", false
}

// Table reads the table whose usual file name is given, or returns nil.
func (set *Set) Table(file string, score sheet.Score) *sheet.Sheet {
	member, ok := set.find(file)
	if !ok {
		return nil
	}
	return set.read(member, score)
}

// Words is [Set.Table] for a table with no header, split on white space.
func (set *Set) Words(file string) *sheet.Sheet {
	member, ok := set.find(file)
	switch {
	case !ok:
		return nil
	case set.book != nil:
		return set.read(member, sheet.NoHeader)
	}
	return ParseFile(set.log, member, sheet.ParseWords)
}

func (set *Set) read(member string, score sheet.Score) *sheet.Sheet {
	if set.book == nil {
		return ParseFile(set.log, member, func(text, file string) (*sheet.Sheet, error) { return sheet.ParseCSV(text, file, score) })
	}
	s, err := set.book.Sheet(member, score, set.log)
	set.log.Fail(err)
	if err != nil {
		return nil
	}
	return s
}

// OneTable reads the table at path, whatever it is called, or returns nil. Of
// several in a workbook or a folder, it takes the one called as file is.
func OneTable(log *sheet.Log, path, file string, score sheet.Score) *sheet.Sheet {
	set, err := OpenSet(log, path)
	switch log.Fail(err); {
	case err != nil:
		return nil
	case len(set.members) == 1:
		return set.read(set.members[0], score)
	}
	return set.Table(file, score)
}

// ParseFile reads the text file at path as a table, or returns nil.
func ParseFile(log *sheet.Log, path string, parse func(text, file string) (*sheet.Sheet, error)) (s *sheet.Sheet) {
	text, name, warnings, err := Text(path, nil)
	if err == nil {
		s, err = parse(text, name)
	}
	log.Warnings = append(log.Warnings, warnings...)
	log.Fail(err)
	return s
}
