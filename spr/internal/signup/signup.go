// Package signup works out what some tables of sign-ups say, from their content.
//
// It first brings odd layouts into the usual one: grids that are turned (turn.go),
// supervisors' forms (offers.go), both sides in one table (sides.go) and names in two
// columns (compound.go). It then looks for a table of projects and a table of answers that
// refers to them (pair.go).
//
// Once the projects' names are known, a column whose cells are projects holds choices,
// and one whose heading names a project is part of a grid (shape.go). Every other table
// is then tried against the students, the projects and the supervisors (others.go).
// Headings settle only what content leaves open, and where two readings remain, the
// reader stops and names the flag that decides.
package signup

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// Options holds the flags that override a guess. Each may be left empty.
type Options struct {
	// These name columns, by their headings or letters.
	Student, Choices, Size, Priority string

	Numbers       string // ranks, scores or projects
	PriorityFirst string // low or high
	Pairs         string // promised, barred or ignored
	// SkipUnknown passes over a choice that is no project, which is otherwise a fault.
	SkipUnknown bool
	// HasSeats says that the flags give seats to projects that have no size.
	HasSeats bool
}

// Signups is a problem as the tables state it, ties and all.
type Signups struct {
	Students    []*Student
	Projects    []*Project
	Supervisors []*Supervisor
	Rooms       []Room // nil if no table lists any
	// MayHaveSizes says that some numbers which were not read could be sizes.
	MayHaveSizes bool
	// Notes says how the tables were read.
	Notes []string
}

// An Entry is a student or a project, by its number, in someone's order. The lower
// Standing is better, and equal ones are tied.
type Entry struct {
	Index    int
	Standing float64
}

// A Ranking is the order in which a project or a supervisor takes students.
type Ranking struct {
	Entries []Entry
	// Closed says that whoever is left out is unacceptable, rather than tied last.
	Closed bool
}

// A Student has wishes in no order, among which a project may come twice.
type Student struct {
	Name     string
	From     tables.Origin
	Wishes   []Entry
	Unwanted []int
	Promised *Project
	// Standing is her priority at projects with no ranking. The lower is better.
	Standing float64
}

// A Project leaves nil what the tables do not say.
type Project struct {
	Name       string
	From       tables.Origin
	Size       *int
	Supervisor *Supervisor
	Ranking    *Ranking
	Barred     []int // students
}

// A Supervisor takes at most Load students across her projects.
type Supervisor struct {
	Name    string
	From    tables.Origin
	Load    *int
	Ranking *Ranking
}

// A Room gives all its seats to one of the projects that it fits.
type Room struct {
	Name  string
	From  tables.Origin
	Seats int
	Fits  []int // nil for all
}

// ErrUndecided marks a fault that a flag can settle.
var ErrUndecided = errors.New("the files can be read in more than one way")

type undecided struct{ error }

func (undecided) Is(target error) bool { return target == ErrUndecided }

// Undecided returns a fault whose words name the flag that settles it.
func Undecided(at any, format string, args ...any) error {
	return sheet.Errorf(at, "%w", undecided{fmt.Errorf(format, args...)})
}

// A reader is one reading under way.
type reader struct {
	*sheet.Log
	Options
	Signups
	source             fmt.Stringer
	tables             []*table
	projects, students *catalog
	// byStudent holds the tables that have a row for each student.
	byStudent   []keyed
	barred      int      // pairs
	derived     bool     // no table lists the projects
	choosing    bool     // the students' choices are being read
	skipped     []string // choices that are no project
	absent      []string // whom a supervisors' form ranks, but who are no students
	mayBeAbsent bool     // such a form is being read
	staffCodes  []string // by supervisor, what the projects call her
}

// A keyed table has the student, project or supervisor of each row, or -1.
type keyed struct {
	*table
	owners []int
}

func unkeyed(t *table) keyed { return keyed{t, slices.Repeat([]int{-1}, len(t.rows))} }

// Read reads some tables, which messages call source. It returns nil if it notes a
// fault in log.
func Read(log *sheet.Log, source fmt.Stringer, all []tables.Loose, o Options) *Signups {
	r := &reader{Log: log, Options: o, source: source}
	for _, loose := range all {
		r.tables = append(r.tables, blocksOf(loose)...)
	}
	r.findHeaders()
	r.read()
	r.checkIgnored()
	for _, t := range r.tables {
		if t.used {
			r.Add(t.Log)
		}
	}
	if r.Failed() {
		return nil
	}
	r.tellIgnored()
	r.tellClosed()
	return &r.Signups
}

func (r *reader) read() {
	if likely := filter(r.tables, func(t *table) bool { return t.answerLikeness() > 0 }); len(likely) == 1 && len(likely[0].rows) == 0 {
		r.Faultf(likely[0], "this table has a header, but no answers")
		return
	}
	r.turnGrids()
	r.unfoldOffers()
	r.tables = slices.Concat(mapped(r.tables, (*table).sides)...)
	r.joinCompounds()
	best := r.bestPair()
	if r.joinDerived(best) {
		best = r.bestPair()
	}
	if best.answers == nil {
		r.explainNoAnswers()
		return
	}
	steps := []func(){
		func() { r.checkRota(best.answers) },
		func() { r.readProjects(best) },
		func() { r.readAnswers(best.answers) },
		func() { r.readOthers(best.projects) },
		r.readPriority,
	}
	for _, step := range steps {
		if !r.Failed() {
			step()
		}
	}
}

func (r *reader) notef(at fmt.Stringer, format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf("%s: %s.", at, fmt.Sprintf(format, args...)))
}

func (r *reader) askf(at fmt.Stringer, format string, args ...any) {
	if !r.Full() {
		r.Fail(Undecided(at, format, args...))
	}
}

// checkIgnored refuses to pass over a grid of the projects, and notes whether what is
// passed over could hold their sizes.
func (r *reader) checkIgnored() {
	for _, t := range r.tables {
		if r.Failed() {
			return
		}
		isResult := t.name.Has(vocab.Result | vocab.Previous)
		if t.used {
			r.MayHaveSizes = r.MayHaveSizes || t.first(func(c *column) bool {
				isBound := c.isNumeric() && (c.Sense == vocab.Maximum || c.Sense == vocab.Count)
				return (c.isSize() || isBound) && r.unsupported(t, c) == ""
			}) != nil
		} else if !isResult {
			r.MayHaveSizes = r.MayHaveSizes || t.any(func(c *column) bool { return c.isNumeric() && !c.Has(vocab.Other) })
		}
		if t.used || isResult || !t.headed {
			continue
		}
		if grids := t.shape(r.projects, "").grids; len(grids) > 0 && len(grids[0].columns) > 1 && len(t.rows) > 1 {
			r.Faultf(t, "this is a grid of the projects, but its rows are not the students; mend their names, or name only the files to import")
		}
	}
}

// tellIgnored warns of every table and column that holds something and was not read.
func (r *reader) tellIgnored() {
	if len(r.skipped) > 0 {
		names := distinct(r.skipped)
		r.Warnf(r.source, "skipped %s of what is no project: %s", words.Plural(len(r.skipped), "choice"), sheet.Some(names))
	}
	if len(r.absent) > 0 {
		r.Warnf(r.source, "skipped those who are ranked but sent no answer (if one did, her name differs): %s", sheet.Some(distinct(r.absent)))
	}
	for _, t := range r.tables {
		if !t.used {
			r.Warnf(t, "ignored this table, as it says nothing that spr knows how to use")
			if what := t.name.Unsupported(); what != "" && !t.name.Has(vocab.Result) {
				r.Warnf(t, "its name asks for %s", what)
			}
			continue
		}
		var ignored []*column
		for _, c := range t.columns {
			if what := r.unsupported(t, c); !c.used && what != "" && c.asksForSomething() {
				r.Warnf(c.at, "%s asks for %s", c, what)
			} else if !c.used && c.filled > 0 {
				ignored = append(ignored, c)
			}
		}
		if len(ignored) > 0 {
			r.notef(t, "ignored %s", list(ignored))
		}
	}
}

// tellClosed warns of the projects that students chose, though they take nobody.
func (r *reader) tellClosed() {
	var closed []string
	for _, s := range r.Students {
		for _, e := range s.Wishes {
			if p := r.Projects[e.Index]; p.Size != nil && *p.Size == 0 {
				closed = append(closed, p.Name)
			}
		}
	}
	if len(closed) > 0 {
		r.Warnf(r.source, "these are chosen, but take nobody: %s", sheet.Some(distinct(closed)))
	}
}

// unsupported says what a column asks for that no instance can state, or is "". Some
// columns ask for more only in a table of students.
func (r *reader) unsupported(t *table, c *column) string {
	i := slices.IndexFunc(r.byStudent, func(k keyed) bool { return k.table == t })
	switch what := c.Unsupported(); {
	case what != "" || i < 0:
		return what
	case c.isSize() && c.Plain:
		return vocab.Heading{Sense: vocab.Several}.Unsupported()
	case c.Plain && c.Words[0] == "group", r.namesOthers(r.byStudent[i], c):
		return vocab.Heading{Sense: vocab.Team}.Unsupported()
	}
	return ""
}

// namesOthers reports whether most cells of an unused column name a student other than the row's own.
func (r *reader) namesOthers(t keyed, c *column) bool {
	if c.used || c.mayBeGraded() || c.index >= headerCells {
		return false
	}
	cells, hits := 0, 0
	for i, row := range t.sample() {
		isOther := func(m mention) bool { return isKnown(m) && m.thing != t.owners[i] && vocab.HasLetter(m.text) }
		if text := c.in(row); !isBlank(text) && len(text) < 200 {
			cells, hits = cells+1, hits+oneIf(slices.ContainsFunc(r.students.mentions(text), isOther))
		}
	}
	return 2*hits > cells
}
