package tables

import (
	"io"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// Result reads the matching of the result at path, and its allocation if any. The
// result is JSON, or a table with a column of students and one of projects.
func Result(in *spr.Instance, path string, stdin io.Reader) (spr.Solution, []string, error) {
	r := &resultReader{in: in}
	if formOf(path) == workbookForm {
		return r.read(ReadAll(&r.Log, path), path)
	}
	text, name, warnings, err := Text(path, stdin)
	if err != nil {
		return spr.Solution{}, nil, err
	}
	if start := strings.TrimSpace(text); formOf(path) == jsonForm || start == "" || start[0] == '{' || start[0] == '[' {
		sol, more, err := in.ReadSolution(strings.NewReader(text), name)
		return sol, append(warnings, more...), err
	}
	s, err := sheet.ParseAny(text, name, false)
	if err != nil {
		return spr.Solution{}, nil, err
	}
	r.Warnings = warnings
	return r.read([]Loose{{s, &sheet.Log{}}}, name)
}

type resultReader struct {
	sheet.Log
	in       *spr.Instance
	projects *vocab.Index
}

// A side is the students or the resources, which a result gives to projects.
type side struct {
	noun  string
	sense vocab.Sense
	names *vocab.Index
	size  int
	name  func(int) string
	find  func(string) (int, error)
}

func indexOf(size int, name func(int) string) *vocab.Index {
	names := make([]string, size)
	for i := range names {
		names[i] = name(i)
	}
	return vocab.NewIndex(names)
}

func (r *resultReader) read(all []Loose, source string) (spr.Solution, []string, error) {
	in := r.in
	r.projects = indexOf(in.Projects(), in.ProjectName)
	students := side{"student", vocab.Student | vocab.Name, indexOf(in.Students(), in.StudentName), in.Students(), in.StudentName, in.FindStudent}
	resources := side{"resource", vocab.Room, indexOf(in.Resources(), in.ResourceName), in.Resources(), in.ResourceName, in.FindResource}
	var sol spr.Solution
	var found *sheet.Sheet
	for _, t := range all {
		isRooms := len(all) > 1 && vocab.Parse(t.Name()).Is(vocab.Room)
		switch p, ok := r.pairing(t.Sheet, students); {
		case isRooms:
			if p, ok := r.pairing(t.Sheet, resources); ok {
				r.Add(t.Log)
				sol.Allocation = r.places(t.Sheet, p, resources)
			}
		case ok && found != nil && !vocab.Parse(t.Name()).Is(vocab.Project):
			r.Warnf(t, "ignored: the matching is that of %s", found)
		case ok && found == nil:
			r.Add(t.Log)
			found, sol.Matching = t.Sheet, r.places(t.Sheet, p, students)
		}
	}
	if found == nil && !r.Failed() {
		r.Fail(sheet.Errorf(source, `a result is a JSON object with a "matching", or a table with a column of students and one of projects, and this is neither`))
	}
	if err := r.Err(); err != nil {
		return spr.Solution{}, nil, err
	}
	if sol.Allocation != nil {
		counts, seats := in.Counts(sol.Matching), in.Seats(sol.Allocation)
		for p := range counts {
			if counts[p] > seats[p] {
				r.Warnings = append(r.Warnings, source+": the sheet of resources is set aside, since the students have outgrown it at "+sheet.Some([]string{in.ProjectName(p)}))
				sol.Allocation = nil
				break
			}
		}
	}
	return sol, r.Warnings, nil
}

// A pairing is where a table gives the rows of a side their projects.
type pairing struct {
	first         int // row
	name, project int // columns
}

// pairing finds the two columns by their content. Their headings count for more,
// since numbered names are in many columns.
func (r *resultReader) pairing(s *sheet.Sheet, of side) (p pairing, ok bool) {
	const rowsSeen = 200
	var header sheet.Row
	isName := func(text string) bool { _, ok := of.names.Find(text); return ok }
	for i, row := range s.Rows[:min(len(s.Rows), rowsSeen)] {
		if slices.ContainsFunc(row.Cells, isName) && (i > 0 || !isHeader(row, of.sense)) {
			break
		}
		if len(header.Cells) == 0 || !isHeader(header, of.sense) {
			header, p.first = row, i+1
		}
	}
	var names, projects [headingsSeen]int
	for _, row := range s.Rows[p.first:min(len(s.Rows), p.first+rowsSeen)] {
		for column, text := range row.Cells[:min(len(row.Cells), headingsSeen)] {
			if isName(text) {
				names[column] = min(names[column]+1, rowsSeen)
			}
			if _, ok := r.projects.Find(text); ok {
				projects[column] = 1
			}
		}
	}
	for column, text := range header.Cells[:min(len(header.Cells), headingsSeen)] {
		h := vocab.Parse(text)
		if names[column] > 0 && h.Has(of.sense) && !h.Has(vocab.Project) {
			names[column] += rowsSeen
		}
		switch {
		case h.Has(vocab.Result) && projects[column] > 0 && !h.Has(vocab.Previous|vocab.Choice|vocab.Rank):
			projects[column] = 4
		case h.Is(vocab.Project) && !h.Has(vocab.Choice|vocab.Previous) && !slices.ContainsFunc(h.Words, vocab.IsNumber):
			projects[column] += 2
		case h.Has(vocab.Choice | vocab.Rank | vocab.Size | vocab.Previous):
			projects[column] = 0
		}
	}
	p.name = slices.Index(names[:], slices.Max(names[:]))
	projects[p.name] = 0
	p.project = slices.Index(projects[:], slices.Max(projects[:]))
	if names[p.name] == 0 || projects[p.project] == 0 {
		return p, false
	}
	for _, row := range s.Rows[p.first:] {
		for column := p.project + 1; column < min(len(row.Cells), headingsSeen); column++ {
			if projects[column] != projects[p.project] {
				continue
			}
			this, _ := r.projects.Find(row.Cell(p.project).Text)
			if other, _ := r.projects.Find(row.Cells[column]); other != this {
				r.Faultf(row.Cell(column), `both this column and column %s could be the result; head the right one "project", and no other`, row.Cell(p.project).Letters())
				return p, false
			}
		}
	}
	return p, true
}

// isHeader reports whether a row has the heading of a side, or that of projects.
func isHeader(row sheet.Row, sense vocab.Sense) bool {
	return len(row.Cells) > 1 && slices.ContainsFunc(row.Cells[:min(len(row.Cells), headingsSeen)], func(text string) bool {
		h := vocab.Parse(text)
		return len(h.Words) == 1 && h.Is(sense|vocab.Project)
	})
}

var noPlace = []string{"unassigned", "unallocated", "unmatched", "unplaced", "noplace", "notassigned", "notallocated", "notplaced", "noproject", "waitlist", "waitinglist"}

// places reads the project of each row of a side.
func (r *resultReader) places(s *sheet.Sheet, p pairing, of side) []int {
	places, seen := slices.Repeat([]int{spr.Nowhere}, of.size), make([]*sheet.Row, of.size)
	hints := 0
	unknown := func(c sheet.Cell, noun string, find func(string) (int, error)) {
		// Looking for the nearest name takes a pass over all of them.
		hints++
		if hints > 20 {
			r.Faultf(c, "unknown %s %.80q", noun, c.Text)
		} else if _, err := find(c.Text); err != nil {
			r.Faultf(c, "%w", err)
		}
	}
	for _, row := range s.Rows[:max(p.first-1, 0)] {
		if _, ok := r.projects.Find(row.Cell(p.project).Text); ok {
			unknown(row.Cell(p.name), of.noun, of.find)
		}
	}
	if _, ok := r.projects.Find(s.Rows[max(p.first-1, 0)].Cell(p.project).Text); ok && p.first > 0 {
		unknown(s.Rows[p.first-1].Cell(p.name), of.noun, of.find) // what seemed a header is a row with a slip
	}
	for i, row := range s.Rows[p.first:] {
		who, where := row.Cell(p.name), row.Cell(p.project)
		x, known := of.names.Find(who.Text)
		project, placed := r.projects.Find(where.Text)
		switch {
		case who.Text == "" && where.Text == "":
		case !known:
			unknown(who, of.noun, of.find)
		case seen[x] != nil:
			r.Faultf(who, "%s %.80q is listed twice (first at %s); keep one", of.noun, of.name(x), seen[x])
		case placed:
			seen[x], places[x] = &s.Rows[p.first+i], project
		case vocab.IsFiller(sheet.Unescape(where.Text, true)) || slices.Contains(noPlace, vocab.Loose(where.Text)):
			seen[x] = &s.Rows[p.first+i]
		default:
			unknown(where, "project", r.in.FindProject)
		}
	}
	var missing []string
	for x, row := range seen {
		if row == nil {
			missing = append(missing, of.name(x))
		}
	}
	if len(missing) > 0 {
		r.Warnf(s, "leaves out %d of the %d %ss, which count as having no project: %s", len(missing), of.size, of.noun, sheet.Some(missing))
	}
	return places
}
