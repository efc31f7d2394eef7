// Package layouts turns the files of other allocation tools into instances.
package layouts

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// A Layout is another tool's way to state a problem.
type Layout string

// The layouts.
const (
	Scores  Layout = "scores"
	Cohort  Layout = "cohort"
	PrefLib Layout = "preflib"
	Lists   Layout = "lists"
)

// Options says what to import, and how.
type Options struct {
	// Layout, if it is empty, is worked out from the files.
	Layout Layout
	Paths  []string
	// Resources, if set, is a table that replaces the resources of the layout.
	Resources string
	// Seed decides the lottery that breaks ties.
	Seed uint64
	// Options, and the fields below it, are for files with no Layout. Only Numbers
	// applies to Scores too.
	signup.Options
	// Seats, if set, is the size of projects that have none.
	Seats *int
	// UnlistedLast adds to each student's list, tied last, the projects that she left out.
	UnlistedLast bool
}

// An Imported is an instance, with an account of how it was read.
type Imported struct {
	Spec  spr.Spec
	Notes []string
	Files []string
}

// An importer is one import under way. Each layout first drafts the instance in
// the order of the files and has it checked, so that faults point at cells, and
// then puts the checked lists in their final order.
type importer struct {
	tables.Draft
	Options
	lottery
	source  fmt.Stringer
	notes   []string
	files   []string
	example string // one student's list, spelt out
}

// Import reads the files of a layout. Its error lists every fault, one a line.
func Import(o Options) (result Imported, warnings []string, err error) {
	im := &importer{Options: o, lottery: lottery{seed: o.Seed}}
	im.source = label(strings.Join(o.Paths, ", "))
	var set *tables.Set
	if o.Layout != "" {
		set, err = tables.OpenSet(&im.Log, o.Paths...)
	}
	if err != nil {
		return Imported{}, nil, err
	}
	var spec spr.Spec
	switch o.Layout {
	case "":
		spec, err = im.auto()
	case Scores:
		spec, err = im.scores(set)
	case Cohort:
		spec, err = im.cohort(set)
	case PrefLib:
		spec, err = im.prefLib()
	case Lists:
		spec, err = im.lists(set)
	default:
		err = fmt.Errorf("unknown layout %q", o.Layout)
	}
	if err == nil {
		_, err = spr.New(spec) // the projects' lists may have taken it past a limit
	}
	if err != nil {
		return Imported{}, nil, err
	}
	if o.Resources != "" {
		im.notef("The resources are those of %s.", o.Resources)
	}
	if im.example != "" {
		im.notef("%s", im.example)
	}
	im.notef("%s", im.account())
	summary := fmt.Sprintf("Read %s, %s and %s.", words.Plural(len(spec.Students), "student"),
		words.Plural(len(spec.Projects), "project"), words.Plural(len(spec.Resources), "resource"))
	return Imported{spec, append([]string{summary}, im.notes...), im.files}, im.Warnings, nil
}

func (im *importer) notef(format string, args ...any) {
	im.notes = append(im.notes, fmt.Sprintf(format, args...))
}

// ownResources reports whether the layout's resources are wanted.
func (im *importer) ownResources() bool { return im.Resources == "" }

// check adds the resources of the options, and checks the draft.
func (im *importer) check() (*spr.Instance, error) {
	if !im.ownResources() {
		im.AddResourceFile(im.Resources)
	}
	return im.Finish(im.source)
}

// table reads a table of set and finds its columns, or returns nils.
func (im *importer) table(set *tables.Set, file string, schema sheet.Schema) (*sheet.Sheet, *sheet.Columns) {
	s := set.Table(file, schema.Score)
	if s == nil {
		return nil, nil
	}
	return s, im.Columns(s, schema)
}

// refuseDataAbove refuses a row above the header that has a name and a number
// where the table has them.
func (im *importer) refuseDataAbove(s *sheet.Sheet, name, number int) {
	for _, row := range s.Above {
		if _, ok := sheet.ParseNumber(row.Cell(number).Text); ok && row.Cell(name).Text != "" {
			im.Faultf(row.Cell(name), "this row looks like data, but is above the header; move it below, or remove it")
		}
	}
}

// id returns the name in a cell, of which 1.0 and 1 are one.
func id(c sheet.Cell) string { return norm.NFC.String(sheet.Unescape(c.Text, true)) }

// columnsFrom returns the columns of a row from first on that are not blank.
func columnsFrom(row sheet.Row, first int) (columns []int) {
	for column := first; column < len(row.Cells); column++ {
		if row.Cells[column] != "" {
			columns = append(columns, column)
		}
	}
	return columns
}

// sortByName takes the order of the rows out of a Spec: its projects, and the
// resources of the layout, go in the natural order of their names.
func (im *importer) sortByName(spec spr.Spec) {
	slices.SortFunc(spec.Projects, func(a, b spr.Project) int { return sheet.Natural(a.Name, b.Name) })
	if im.ownResources() {
		slices.SortFunc(spec.Resources, func(a, b spr.Resource) int { return sheet.Natural(a.Name, b.Name) })
		for _, r := range spec.Resources {
			slices.SortFunc(r.Compatible, sheet.Natural)
		}
	}
}

func sortStudentsByName(spec spr.Spec) {
	slices.SortFunc(spec.Students, func(a, b spr.Student) int { return sheet.Natural(a.Name, b.Name) })
}
