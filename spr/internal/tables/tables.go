package tables

import (
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// allTables lists the tables of an instance, in the order of the files.
var allTables = [...]spr.Table{spr.StudentTable, spr.ProjectTable, spr.ResourceTable}

// schemaOf returns the columns of a table. Its fields are the name, the numeric
// columns and, for projects, the ties.
func schemaOf(t spr.Table) sheet.Schema {
	noun := strings.TrimSuffix(t.String(), "s")
	schema := sheet.Schema{Fields: [][]string{{"name", noun, noun + " name"}}, Required: 1, List: listHeadings[t]}
	for _, c := range t.Columns() {
		schema.Fields = append(schema.Fields, []string{c.Key})
		if c.Required {
			schema.Required = len(schema.Fields)
		}
	}
	if t == spr.ProjectTable {
		schema.Fields = append(schema.Fields, []string{tiesKey})
		schema.Exact = 1
	}
	return schema
}

var listHeadings = [...][]string{
	spr.StudentTable:  {"choice", "preference", "project", "prefer"},
	spr.ProjectTable:  {"choice", "preference", "student", "prefer"},
	spr.ResourceTable: {"project", "choice", "compatible", "compatible project"},
}

// A table is a sheet whose columns are known.
type table struct {
	*sheet.Sheet
	*sheet.Columns
}

// open finds the columns of s, which is nil if it could not be read.
func (d *Draft) open(t spr.Table, s *sheet.Sheet) (table, bool) {
	if s == nil {
		return table{}, false
	}
	schema := schemaOf(t)
	if t == spr.ProjectTable {
		schema.Fields[1] = append(schema.Fields[1], sizeHeadings(s)...)
	}
	cols := d.Columns(s, schema)
	if cols == nil {
		return table{}, false
	}
	d.checkHeadings(t, table{s, cols})
	if t == spr.StudentTable && !cols.HasList && len(s.Rows) > 0 {
		d.Faultf(s.Header, `the header has no column "choice 1"`)
	}
	d.SeeNames(t, s.Rows, cols.Fields[0])
	return table{s, cols}, true
}

// readTables reads an instance from a folder or a workbook.
func readTables(path string) (*spr.Instance, []string, error) {
	d := &Draft{}
	set, err := OpenSet(&d.Log, path)
	if err != nil {
		return nil, nil, err
	}
	var read [len(allTables)]table
	var ok [len(allTables)]bool
	sized := false // the projects' limits stand in for resources
	for _, t := range allTables {
		file := t.String() + ".csv"
		if t != spr.ResourceTable || set.Resembles(file) || !ok[spr.ProjectTable] || !allSized(read[spr.ProjectTable]) {
			read[t], ok[t] = d.open(t, set.Table(file, schemaOf(t).Score))
		} else {
			sized = true
		}
	}
	for _, t := range allTables {
		if ok[t] {
			d.addRows(t, read[t])
		}
	}
	if !ok[spr.StudentTable] || !ok[spr.ProjectTable] {
		return nil, nil, d.Err() // every use of their names would be a further fault
	}
	for _, t := range allTables {
		if ok[t] {
			d.checkAbove(t, read[t])
		}
	}
	if sized {
		for p, project := range d.Spec.Projects {
			d.AddResource(OwnSeats(project.Name, *project.Limit), Origin{Row: read[spr.ProjectTable].Rows[p], Name: read[spr.ProjectTable].Fields[0]})
		}
	}
	d.checkNamesakes(read[spr.StudentTable].Sheet)
	in, err := d.Finish(set)
	return in, d.Warnings, err
}

// AddResourceFile appends the resources in a table of the form of resources.csv.
// The projects must be there already.
func (d *Draft) AddResourceFile(path string) {
	const t = spr.ResourceTable
	if read, ok := d.open(t, OneTable(&d.Log, path, "resources.csv", schemaOf(t).Score)); ok {
		d.addRows(t, read)
		d.checkAbove(t, read)
	}
}

// listed returns the table whose rows are in the lists of t.
func listed(t spr.Table) spr.Table {
	if t == spr.ProjectTable {
		return spr.StudentTable
	}
	return spr.ProjectTable
}

func (d *Draft) addRows(t spr.Table, read table) {
	var blank, gapped, shortened []string
	for _, row := range read.Rows {
		columns, gap := read.List(row)
		from := Origin{row, read.Fields[0], columns}
		cell := row.Cell(from.Name)
		name, list := d.Define(t, cell), d.Entries(listed(t), from)
		if list == nil {
			blank = append(blank, name)
		}
		if gap && t != spr.ResourceTable {
			gapped = append(gapped, name)
		}
		if name != cell.Text && name == sheet.PlainID(cell.Text) {
			shortened = append(shortened, cell.Text)
		}
		switch t {
		case spr.StudentTable:
			d.AddStudent(spr.Student{Name: name, Prefers: list}, from)
		case spr.ProjectTable:
			d.AddProject(spr.Project{Name: name, Prefers: list, Ties: d.ties(row.Cell(read.Fields[len(read.Fields)-1]))}, from)
		case spr.ResourceTable:
			d.AddResource(spr.Resource{Name: name, Compatible: list}, from)
		}
		for k, c := range t.Columns() {
			if number := row.Cell(read.Fields[1+k]); number.Text != "" || c.Required {
				c.Set(&d.Spec, len(d.origins[t])-1, d.Count(number, c.Key))
			}
		}
	}
	switch {
	case len(blank) == 0:
	case t == spr.ProjectTable:
		d.Warnf(read.Sheet, "read %s with no choices as accepting everyone, in the order of the students (write - for nobody): %s",
			words.Plural(len(blank), "project"), sheet.Some(blank))
	case t == spr.ResourceTable:
		d.Warnf(read.Sheet, "read %s with no projects as fitting every project (write - for none): %s",
			words.Plural(len(blank), "resource"), sheet.Some(blank))
	}
	if len(gapped) > 0 {
		d.Warnf(read.Sheet, "closed up the blanks among the choices of %s", sheet.Some(gapped))
	}
	if len(shortened) > 0 {
		d.Warnf(read.Sheet, "read as whole numbers the names %s", sheet.Some(shortened))
	}
}

// checkAbove refuses a row above the header that is no title but data, as
// happens when a sheet is sorted with its header.
func (d *Draft) checkAbove(t spr.Table, read table) {
	for _, row := range read.Above {
		isData := false
		if columns, _ := read.List(row); len(columns) > 0 {
			first := d.Refer(listed(t), row.Cells[columns[0]])
			if listed(t) == spr.StudentTable {
				isData = slices.ContainsFunc(d.Spec.Students, func(s spr.Student) bool { return s.Name == first })
			} else {
				isData = slices.ContainsFunc(d.Spec.Projects, func(p spr.Project) bool { return p.Name == first })
			}
		} else if t == spr.ResourceTable {
			_, isData = sheet.ParseNumber(row.Cell(read.Fields[1]).Text)
		}
		if isData && row.Cell(read.Fields[0]).Text != "" {
			d.Faultf(row.Cell(read.Fields[0]), "this row looks like one of the %s, but is above the header; move it below, or remove it", t)
		}
	}
}
