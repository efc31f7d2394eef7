package tables

import (
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// headingsSeen bounds the headings of a table whose words are looked up. Past
// them, a table is one long list.
const headingsSeen = 200

// sizeHeadings returns the headings of a table of projects that give their sizes.
func sizeHeadings(s *sheet.Sheet) (headings []string) {
	for column, text := range s.Header.Cells[:min(len(s.Header.Cells), headingsSeen)] {
		hasNumber := func(row sheet.Row) bool {
			_, ok := sheet.ParseNumber(row.Cell(column).Text)
			return ok
		}
		if h := vocab.Parse(text); h.IsSize() && !h.Has(vocab.Supervisor|vocab.Room) && slices.ContainsFunc(s.Rows, hasNumber) {
			headings = append(headings, text)
		}
	}
	return headings
}

// allSized reports whether a table gives every project a limit.
func allSized(projects table) bool {
	return len(projects.Rows) > 0 && !slices.ContainsFunc(projects.Rows, func(row sheet.Row) bool { return row.Cell(projects.Fields[1]).Text == "" })
}

// OwnSeats returns the resource that gives a project its size, where no rooms do.
func OwnSeats(project string, size int) spr.Resource {
	return spr.Resource{Name: project + " seats", Capacity: size, Compatible: []string{project}}
}

// checkHeadings speaks of the columns whose headings ask for more than our own
// tables hold.
func (d *Draft) checkHeadings(t spr.Table, read table) {
	for column, text := range read.Header.Cells[:min(len(read.Header.Cells), headingsSeen)] {
		at, h := read.Header.Cell(column), vocab.Parse(text)
		switch {
		case read.InList(column) && h.IsVeto():
			d.Faultf(at, "%.80q is headed as a choice, but seems to hold what is not wanted; remove the column, or the remark", text)
		case t == spr.ProjectTable && column == read.Fields[1] && !slices.Equal(h.Words, []string{"limit"}):
			d.Warnf(at, "read %.80q as each project's limit", text)
		case !slices.Contains(read.Ignored, column):
		case h.Unsupported() != "":
			d.Warnf(at, "%.80q asks for %s", text, h.Unsupported())
		case h.Is(vocab.Barred | vocab.Promised | vocab.Unwanted | vocab.Supervisor | vocab.Mark | vocab.Rank | vocab.Priority):
			d.Warnf(at, "%.80q changes nothing here; spr import can make an instance that honours it", text)
		}
	}
}

// checkNamesakes warns of students whose names differ only in case or spacing.
func (d *Draft) checkNamesakes(students *sheet.Sheet) {
	first := make(map[string]string, len(d.Spec.Students))
	var namesakes []string
	for _, s := range d.Spec.Students {
		key := vocab.Key(s.Name)
		if other, seen := first[key]; !seen {
			first[key] = s.Name
		} else if other != s.Name {
			namesakes = append(namesakes, other, s.Name)
		}
	}
	if len(namesakes) > 0 {
		d.Warnf(students, "read as different students, who may each get a place, names that differ only in case or spacing: %s; spr import keeps a student's latest answer", sheet.Some(namesakes))
	}
}
