package tables

import (
	"fmt"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// A Draft is a Spec being put together from tables.
type Draft struct {
	sheet.Log
	Spec    spr.Spec
	origins [3][]Origin // by spr.Table
	// dotted marks the tables whose names run 1.0, 1.1 and so on. In the others,
	// 12.0 is 12.
	dotted [3]bool
}

// An Origin is where a student, a project or a resource was written.
type Origin struct {
	Row  sheet.Row
	Name int   // the column of the name
	List []int // the columns of the list's entries, if it has them
}

// AddStudent appends a student to the Spec.
func (d *Draft) AddStudent(s spr.Student, from Origin) {
	d.Spec.Students = append(d.Spec.Students, s)
	d.origins[spr.StudentTable] = append(d.origins[spr.StudentTable], from)
}

// AddProject appends a project to the Spec.
func (d *Draft) AddProject(p spr.Project, from Origin) {
	d.Spec.Projects = append(d.Spec.Projects, p)
	d.origins[spr.ProjectTable] = append(d.origins[spr.ProjectTable], from)
}

// AddResource appends a resource to the Spec.
func (d *Draft) AddResource(r spr.Resource, from Origin) {
	d.Spec.Resources = append(d.Spec.Resources, r)
	d.origins[spr.ResourceTable] = append(d.origins[spr.ResourceTable], from)
}

// SeeNames notes the column that names the rows of t. It must come before any
// use of those names.
func (d *Draft) SeeNames(t spr.Table, rows []sheet.Row, column int) {
	for _, row := range rows {
		d.dotted[t] = d.dotted[t] || sheet.HasFraction(row.Cell(column).Text)
	}
}

// Define returns the name that a cell gives to a row of t.
func (d *Draft) Define(t spr.Table, c sheet.Cell) string { return d.Name(c, !d.dotted[t]) }

// Refer returns the name by which a cell refers to a row of t.
func (d *Draft) Refer(t spr.Table, text string) string { return sheet.Unescape(text, !d.dotted[t]) }

// Entries returns the list of rows of t that a row has. It is nil if the cells
// are all blank, and empty for a lone dash.
func (d *Draft) Entries(t spr.Table, from Origin) []string {
	if len(from.List) == 0 {
		return nil
	}
	list := make([]string, 0, len(from.List))
	if len(from.List) > 1 || from.Row.Cells[from.List[0]] != sheet.None {
		for _, column := range from.List {
			list = append(list, d.Refer(t, from.Row.Cells[column]))
		}
	}
	return list
}

// Finish checks the Spec. Its error has the faults of the tables too.
func (d *Draft) Finish(source fmt.Stringer) (*spr.Instance, error) {
	located := false
	in, warnings, err := spr.NewFrom(d.Spec, func(p spr.Place) string {
		located = true
		from := d.origins[p.Table][p.Row]
		if 0 <= p.Field && p.Field < len(from.List) {
			return from.Row.Cell(from.List[p.Field]).String()
		}
		return from.Row.Cell(from.Name).String()
	})
	if err != nil && !located {
		err = sheet.Errorf(source, "%w", err)
	}
	d.Fail(err)
	d.Warnings = append(d.Warnings, warnings...)
	if err := d.Err(); err != nil {
		return nil, err
	}
	return in, nil
}
