package files

import (
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/layouts"
)

// A Layout is another tool's way to state a problem.
type Layout string

// The layouts that have fixed file names and headings.
const (
	Scores  Layout = "scores"
	Cohort  Layout = "cohort"
	PrefLib Layout = "preflib"
	Lists   Layout = "lists"
)

// ImportOptions says how to import. Each field is a flag of spr import, and
// messages call it by that name.
type ImportOptions struct {
	// From is the layout of the files.
	From Layout
	// Resources, if set, is a table that replaces the resources of the files.
	Resources string
	// Seed decides the lottery that breaks ties.
	Seed uint64
}

// An Imported is an instance, with an account of how it was read.
type Imported struct {
	Spec  spr.Spec
	Notes []string
}

// Import makes an instance from a folder, a workbook or some files.
func Import(o ImportOptions, paths ...string) (read Imported, warnings []string, err error) {
	result, warnings, err := layouts.Import(layouts.Options{Layout: layouts.Layout(o.From), Paths: paths, Resources: o.Resources, Seed: o.Seed})
	return Imported(result), warnings, err
}
