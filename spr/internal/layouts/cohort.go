package layouts

import (
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// cohort reads students.csv (name, rank, choices), projects.csv (code, capacity,
// supervisor) and supervisors.csv (name, capacity).
func (im *importer) cohort(set *tables.Set) (spr.Spec, error) {
	students, sc := im.table(set, "students.csv", sheet.Schema{
		Fields: [][]string{{"name", "student"}, {"rank"}}, Required: 2, List: []string{"choice", "", "preference"},
	})
	projectSchema := sheet.Schema{Fields: [][]string{{"code", "name", "project"}, {"capacity"}, {"supervisor"}}, Required: 2}
	var st *staff
	if im.ownResources() {
		projectSchema.Required++
		if s, cols := im.table(set, "supervisors.csv", sheet.Schema{Fields: [][]string{{"name", "supervisor"}, {"capacity"}}, Required: 2}); cols != nil {
			im.refuseDataAbove(s, cols.Fields[0], cols.Fields[1])
			st = im.readStaff("supervisor", s.Rows, cols.Fields[0], cols.Fields[1])
		}
	}
	projects, pc := im.table(set, "projects.csv", projectSchema)
	if sc == nil || pc == nil {
		return spr.Spec{}, im.Err()
	}
	if !sc.HasList {
		im.Faultf(students.Header, "the header has no columns of choices; head them 0, 1, 2 and so on")
	}
	im.refuseDataAbove(students, sc.Fields[0], sc.Fields[1])
	im.refuseDataAbove(projects, pc.Fields[0], pc.Fields[1])
	im.SeeNames(spr.StudentTable, students.Rows, sc.Fields[0])
	im.SeeNames(spr.ProjectTable, projects.Rows, pc.Fields[0])

	ranks, comma := make([]float64, len(students.Rows)), students.UsesDecimalComma()
	for s, row := range students.Rows {
		from := tables.Origin{Row: row, Name: sc.Fields[0]}
		from.List, _ = sc.List(row)
		im.AddStudent(spr.Student{Name: im.Define(spr.StudentTable, row.Cell(from.Name)), Prefers: im.Entries(spr.ProjectTable, from)}, from)
		ranks[s], _ = im.Number(row.Cell(sc.Fields[1]), "rank", comma)
	}
	for _, row := range projects.Rows {
		name := im.Define(spr.ProjectTable, row.Cell(pc.Fields[0]))
		im.AddProject(spr.Project{Name: name, Limit: new(im.Count(row.Cell(pc.Fields[1]), "capacity"))}, tables.Origin{Row: row, Name: pc.Fields[0]})
		if st != nil {
			im.assign(st, name, row.Cell(pc.Fields[2]))
		}
	}
	im.notef("Every project ranks the students by the column rank, lowest first, which is also their order here. A project's capacity is its limit.")
	if st != nil {
		im.addPlaces(st)
	}
	in, err := im.check()
	if err != nil {
		return spr.Spec{}, err
	}

	spec := in.Spec()
	entrants, choices := make([]entrant, in.Students()), make(map[string][]string, in.Students())
	for s, student := range spec.Students {
		entrants[s], choices[student.Name] = entrant{student.Name, ranks[s], im.ticket(student.Name)}, student.Prefers
	}
	for s, name := range im.rank(entrants) {
		spec.Students[s] = spr.Student{Name: name, Prefers: choices[name]}
	}
	im.sortByName(spec)
	return spec, nil
}
