package layouts

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

func isOrders(extension string) bool {
	return slices.Contains([]string{".soi", ".soc", ".toi", ".toc"}, extension)
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// A label is what messages call the paths of an import.
type label string

func (l label) String() string { return string(l) }

// auto reads files whose layout is not stated.
func (im *importer) auto() (spr.Spec, error) {
	files, err := tables.Files(func(ext string) bool { return tables.IsTable(ext) || isOrders(ext) || ext == ".dat" || ext == ".in" }, im.Paths...)
	if err != nil {
		return spr.Spec{}, err
	}
	files = slices.DeleteFunc(files, func(path string) bool { return tables.SameFile(path, im.Resources) })
	im.files = slices.Clone(files)
	if slices.ContainsFunc(files, func(path string) bool { return isOrders(extension(path)) }) {
		im.Paths = slices.DeleteFunc(files, func(path string) bool { return !isOrders(extension(path)) && extension(path) != ".dat" })
		return im.prefLib()
	}
	if i := slices.IndexFunc(files, func(path string) bool { return slices.Contains([]string{".json", ".yaml", ".yml"}, extension(path)) }); i >= 0 {
		return spr.Spec{}, sheet.Errorf(files[i], "import reads tables; an instance in JSON or YAML needs none, and spr solve reads it as it is")
	}
	var read *signup.Signups
	if lines := im.numberedText(files); lines != nil {
		read = signup.ReadNumbered(&im.Log, lines)
	} else if all := tables.ReadAll(&im.Log, files...); !im.Failed() {
		im.HasSeats = im.Seats != nil || !im.ownResources()
		read = signup.Read(&im.Log, im.source, all, im.Options.Options)
	}
	if read == nil {
		return spr.Spec{}, im.Err()
	}
	return im.build(read)
}

// numberedText returns the lines of the one file, if it is numbered text.
func (im *importer) numberedText(files []string) *sheet.Sheet {
	if len(files) != 1 || tables.IsTable(extension(files[0])) && extension(files[0]) != ".txt" {
		return nil
	}
	var log sheet.Log
	lines := tables.ParseFile(&log, files[0], sheet.ParseLines)
	if lines == nil || !signup.IsNumbered(lines) {
		return nil
	}
	im.Add(&log)
	return lines
}
