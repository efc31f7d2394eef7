package files

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/layouts"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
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
// messages call it by that name. The zero value works everything out.
type ImportOptions struct {
	// From, if set, is the layout of the files. Only Resources and Seed go with it,
	// and Numbers with Scores.
	From Layout
	// Resources, if set, is a table that replaces the resources of the files.
	Resources string
	// Seed decides the lottery that breaks ties. The command's default is 1.
	Seed uint64

	// Student, Choices, Size and Priority name columns, by heading or letter, with
	// commas between several. Priority may also be "lottery".
	Student, Choices, Size, Priority string
	// PriorityFirst is "low" or "high".
	PriorityFirst string
	// Numbers is what those in a grid are: "ranks", "scores" or "projects".
	Numbers string
	// Pairs is what a table of students and projects holds: "promised", "barred" or "ignored".
	Pairs string
	// Unlisted is "last" to accept, tied last, the projects that a student left out.
	Unlisted string
	// Unknown is "skip" to pass over a choice that is no project, rather than refuse it.
	Unknown string
	// Seats, if set, is the size of projects that have none.
	Seats *int
}

// ErrUndecided is within the error of [Import] if the files can be read in more than
// one way, or leave something out. The message names the option that decides.
var ErrUndecided = signup.ErrUndecided

func (o ImportOptions) check() error {
	for _, option := range []struct {
		flag, value string
		allowed     []string
	}{
		{"numbers", o.Numbers, []string{"ranks", "scores", "projects"}},
		{"priority-first", o.PriorityFirst, []string{"low", "high"}},
		{"pairs", o.Pairs, []string{"promised", "barred", "ignored"}},
		{"unknown", o.Unknown, []string{"skip"}},
		{"unlisted", o.Unlisted, []string{"last"}},
	} {
		if option.value != "" && !slices.Contains(option.allowed, option.value) {
			return fmt.Errorf("--%s must be one of %s, not %q", option.flag, strings.Join(option.allowed, ", "), option.value)
		}
	}
	bare := ImportOptions{From: o.From, Resources: o.Resources, Seed: o.Seed}
	if o.From == Scores && o.Numbers != "projects" {
		bare.Numbers = o.Numbers
	}
	switch {
	case o.From != "" && o != bare:
		return errors.New("--from fixes how the files are read, so only --resources and --seed go with it, and --numbers with scores; leave --from out")
	case o.Seats != nil && (*o.Seats < 0 || *o.Seats > spr.MaxCapacity):
		return fmt.Errorf("--seats must be from 0 to %d", spr.MaxCapacity)
	}
	return nil
}

// An Imported is an instance, with an account of how it was read.
type Imported struct {
	Spec  spr.Spec
	Notes []string
	// Files holds those that were read, if the layout was worked out.
	Files []string
}

// Import makes an instance from a folder, a workbook or some files.
func Import(o ImportOptions, paths ...string) (read Imported, warnings []string, err error) {
	if err := o.check(); err != nil {
		return Imported{}, nil, err
	}
	result, warnings, err := layouts.Import(layouts.Options{
		Layout: layouts.Layout(o.From), Paths: paths, Resources: o.Resources, Seed: o.Seed, Seats: o.Seats, UnlistedLast: o.Unlisted != "",
		Options: signup.Options{
			Student: o.Student, Choices: o.Choices, Size: o.Size, Priority: o.Priority,
			Numbers: o.Numbers, PriorityFirst: o.PriorityFirst, Pairs: o.Pairs, SkipUnknown: o.Unknown != "",
		},
	})
	return Imported(result), warnings, err
}

// suggestImport adds to the error from reading path as an instance that import can
// read it, if so.
func suggestImport(path string, err error) error {
	if path == "-" || !tables.IsQuickToRead(path) {
		return err
	}
	if _, _, cause := Import(ImportOptions{}, path); cause != nil && !errors.Is(cause, ErrUndecided) {
		return err
	}
	return fmt.Errorf("%w\nThis is not an instance as it stands, but spr import can read it: spr import %s -o instance.json", err, path)
}
