// Package signup works out what some tables of sign-ups say, from their content.
//
// It first looks for a table of projects and a table of answers that refers to
// them (pair.go). Once the projects' names are known, a column whose cells are
// projects holds choices, and one whose heading names a project is part of a grid
// (shape.go). Every other table is then tried against the students, the projects and
// the supervisors (others.go). Headings settle only what content leaves open, and
// where two readings remain, the reader stops and names the flag that decides.
package signup

import (
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// Options holds the flags that override a guess. Each may be left empty.
type Options struct {
	// These name columns, by their headings or letters.
	Student, Choices, Size, Priority string

	Numbers       string // ranks, scores or projects
	PriorityFirst string // low or high
	Pairs         string // promised, barred or ignored
	// HasSeats says that the flags give seats to projects that have no size.
	HasSeats bool
}

// Signups is a problem as the tables state it, ties and all.
type Signups struct {
	Students    []*Student
	Projects    []*Project
	Supervisors []*Supervisor
	Rooms       []Room // nil if no table lists any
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
	byStudent  []keyed
	barred     int      // pairs
	staffCodes []string // by supervisor, what the projects call her
}

// A keyed table has the student, project or supervisor of each row, or -1.
type keyed struct {
	*table
	owners []int
}

// Read reads some tables, which messages call source. It returns nil if it notes a
// fault in log.
func Read(log *sheet.Log, source fmt.Stringer, all []tables.Loose, o Options) *Signups {
	r := &reader{Log: log, Options: o, source: source}
	for _, loose := range all {
		r.tables = append(r.tables, newTable(loose))
	}
	r.findHeaders()
	r.read()
	for _, t := range r.tables {
		if t.used {
			r.Add(t.Log)
		}
	}
	if r.Failed() {
		return nil
	}
	r.tellIgnored()
	return &r.Signups
}

func (r *reader) read() {
	best := r.bestPair()
	if best.answers == nil {
		r.explainNoAnswers()
		return
	}
	steps := []func(){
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

// tellIgnored warns of every table and column that holds something and was not read.
func (r *reader) tellIgnored() {
	for _, t := range r.tables {
		if !t.used {
			r.Warnf(t, "ignored this table, as it says nothing that spr knows how to use")
			if what := t.name.Unsupported(); what != "" {
				r.Warnf(t, "its name asks for %s", what)
			}
			continue
		}
		var ignored []*column
		for _, c := range t.columns {
			if what := c.Unsupported(); !c.used && what != "" && c.asksForSomething() {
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
