package signup

import (
	"fmt"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A role is what a column that lists students or projects says of them.
type role int

const (
	wish role = iota
	veto
	bar
	promise
	allowance
	aside // an earlier result, or a remark
)

func roleOf(h vocab.Heading) role {
	numbered := h.Has(vocab.Choice) && isNumbered(h.Words)
	switch {
	case h.IsVeto():
		return veto
	case numbered && !h.Is(vocab.Barred|vocab.Promised|vocab.Previous|vocab.Remark):
		return wish
	case h.Has(vocab.Barred):
		return bar
	case h.IsPromise():
		return promise
	case h.Has(vocab.Allowed) && !h.Has(vocab.Choice|vocab.Rank):
		return allowance
	case h.Has(vocab.Previous|vocab.Remark|vocab.Result|vocab.Team) && (h.Plain || !h.Has(vocab.Choice|vocab.Rank)):
		return aside
	}
	return wish
}

func (c *column) role() role {
	if c.asksWhy() {
		return aside
	}
	return roleOf(c.Heading)
}

func (c *column) isWish() bool { return c.role() == wish }

func (as role) String() string {
	return [...]string{veto: "projects that a student does not want", bar: "pairs that are barred", promise: "places promised in advance", allowance: "the only pairs that are allowed", aside: ""}[as]
}

// sideRole says what a column of projects is that stands beside the choices. One headed
// "assigned" is an earlier result if most students have one, and otherwise a promise.
func (r *reader) sideRole(t *table, c *column) role {
	switch as := c.role(); {
	case as != aside && as != wish:
		return as
	case r.Pairs != "":
		return pairRoles[r.Pairs]
	case (c.Is(vocab.Result) || c.Plain && c.says("placement")) && !c.Has(vocab.Previous|vocab.Choice) && 2*c.filled <= len(t.rows):
		return promise
	}
	return aside
}

// pairRoles holds the values of the option Pairs.
var pairRoles = map[string]role{"promised": promise, "barred": bar, "ignored": aside}

// pairsRole says what a column of projects is in a further table of students.
func (r *reader) pairsRole(t keyed, c *column, columns int) role {
	own, whole := c.role(), roleOf(t.name)
	switch {
	case own != wish && own != aside:
		return own
	case whole != wish && whole != aside:
		return whole
	case r.Pairs != "":
		return pairRoles[r.Pairs]
	case whole == aside && (2*len(t.rows) > len(r.Students) || !t.name.Has(vocab.Result)), own == aside && 2*len(t.rows) > len(r.Students):
		return aside
	case columns > 1 || c.Has(vocab.Choice):
		r.Faultf(t, "this table holds choices too; if both count, give them the same headings, and if not, name only the files to import")
		return aside
	}
	r.askf(t, "this table pairs students with projects; say what the pairs are with --pairs promised, --pairs barred or --pairs ignored")
	return aside
}

// readPairs reads a column of projects, in a table whose rows are students, that
// holds no wishes. It only warns of one whose role is not known.
func (r *reader) readPairs(t keyed, c *column, as role) {
	use(c)
	if as == aside || as == wish {
		r.Warnf(c.at, "ignored %s, though it holds projects. If they are choices, give --choices; if they are places promised in advance, give --pairs promised", c)
		return
	}
	for i, row := range t.rows {
		if s := t.owners[i]; s >= 0 {
			r.relate(row.Cell(c.index), as, []int{s}, r.things(r.projects, row.Cell(c.index)))
		}
	}
	r.notef(t, "%s holds %s", c, as)
}

// relate notes what a cell says of some students and projects. One side is the
// row's own, and the other what the cell lists.
func (r *reader) relate(at sheet.Cell, as role, students, projects []int) {
	for _, s := range students {
		student := r.Students[s]
		if as == allowance && len(projects) > 0 && !r.Failed() {
			for p, project := range r.Projects {
				if !slices.Contains(projects, p) {
					r.bar(at, project, s)
				}
			}
		}
		for _, p := range projects {
			switch project := r.Projects[p]; {
			case as == veto:
				student.Unwanted = append(student.Unwanted, p)
			case as == bar:
				r.bar(at, project, s)
			case as == promise && student.Promised != nil && student.Promised != project:
				r.Faultf(at, "%.80q is promised both %.80q and %.80q, but several places for a student are more than spr can do", student.Name, student.Promised.Name, project.Name)
			case as == promise:
				student.Promised = project
			}
		}
	}
}

// bar keeps a student out of a project.
func (r *reader) bar(at fmt.Stringer, p *Project, student int) {
	r.barred++
	if r.barred <= spr.MaxEntries {
		p.Barred = append(p.Barred, student)
	} else if r.barred == spr.MaxEntries+1 {
		r.Faultf(at, "this bars more than %d pairs, which is the limit", spr.MaxEntries)
	}
}
