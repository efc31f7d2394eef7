// Package files reads and writes instances in every form that the command spr
// does, imports the files of other tools, and reads and writes results.
//
// Every reader returns warnings, which say how anything doubtful was read. Its
// error lists all faults, one a line; [spr.InputErrors] gives each with its place.
// docs/formats.md describes the forms.
package files

import (
	"io"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// ReadInstance reads the instance at path: a JSON or YAML file, a folder of CSV
// files, or a workbook.
func ReadInstance(path string) (in *spr.Instance, warnings []string, err error) {
	return Reader{}.Instance(path)
}

// ReadResult reads the matching of the result at path, and its allocation if it
// has one. Only the names are checked: the Solution need not be feasible.
func ReadResult(in *spr.Instance, path string) (sol spr.Solution, warnings []string, err error) {
	return Reader{}.Result(in, path)
}

// A Reader reads the files that a command line names.
type Reader struct {
	// Stdin, unless it is nil, is what the path "-" stands for.
	Stdin io.Reader
}

// Instance is [ReadInstance]. Stdin must hold JSON.
func (r Reader) Instance(path string) (in *spr.Instance, warnings []string, err error) {
	in, warnings, err = tables.Instance(path, r.Stdin)
	if err != nil {
		err = suggestImport(path, err)
	}
	return in, warnings, err
}

// Result is [ReadResult].
func (r Reader) Result(in *spr.Instance, path string) (sol spr.Solution, warnings []string, err error) {
	return tables.Result(in, path, r.Stdin)
}

// Allocation reads a result's allocation, or an object from resources to projects.
func (r Reader) Allocation(in *spr.Instance, path string) (a spr.Allocation, warnings []string, err error) {
	return tables.Allocation(in, path, r.Stdin)
}

// Order reads all students, each once: a name a line, or a table with a column
// of names, which is sorted by its column of ranks if it has one.
func (r Reader) Order(in *spr.Instance, path string) (students []int, warnings []string, err error) {
	return tables.Order(in, path, r.Stdin)
}

// Text returns a text file as UTF-8, whatever its encoding, and the name by which
// messages should call it.
func (r Reader) Text(path string) (text, name string, warnings []string, err error) {
	return tables.Text(path, r.Stdin)
}
