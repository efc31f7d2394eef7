package layouts

import (
	"math"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// lists reads students.txt (name, choices), projects.txt (name, capacity,
// lecturer) and lecturers.txt (name, capacity, ranked students).
func (im *importer) lists(set *tables.Set) (spr.Spec, error) {
	students, projects, lecturers := set.Words("students.txt"), set.Words("projects.txt"), set.Words("lecturers.txt")
	if students == nil || projects == nil || lecturers == nil {
		return spr.Spec{}, im.Err()
	}
	im.SeeNames(spr.StudentTable, students.Rows, 0)
	im.SeeNames(spr.ProjectTable, projects.Rows, 0)
	for _, row := range students.Rows {
		from := tables.Origin{Row: row, List: columnsFrom(row, 1)}
		im.AddStudent(spr.Student{Name: im.Define(spr.StudentTable, row.Cell(0)), Prefers: im.Entries(spr.ProjectTable, from)}, from)
	}
	st := im.readStaff("lecturer", lecturers.Rows, 0, 1)
	var lecturerOf []*supervisor
	for _, row := range projects.Rows {
		name := im.Define(spr.ProjectTable, row.Cell(0))
		im.AddProject(spr.Project{Name: name, Limit: new(im.Count(row.Cell(1), "capacity"))}, tables.Origin{Row: row})
		lecturerOf = append(lecturerOf, im.assign(st, name, row.Cell(2)))
		if len(row.Cells) > 3 {
			im.Faultf(row.Cell(3), "a project's line ends with its name, its capacity and its lecturer; a name cannot hold spaces")
		}
	}
	im.notef("A project ranks all who applied to its lecturer as she does; those she leaves out are tied last. A project's capacity is its limit.")
	im.addPlaces(st)
	standings := im.lecturersRankings(st)
	in, err := im.check()
	if err != nil {
		return spr.Spec{}, err
	}

	spec := in.Spec()
	tickets := make([]uint64, in.Students())
	for s := range tickets {
		tickets[s] = im.ticket(in.StudentName(s))
	}
	// A lecturer's order also decides who gets her last place, so it goes whole, over
	// all who applied to her, into each of her projects.
	applicants, orders := map[*supervisor][]int{}, map[*supervisor][]string{}
	for p, lecturer := range lecturerOf {
		applicants[lecturer] = append(applicants[lecturer], in.Ranking(p)...)
	}
	for p, lecturer := range lecturerOf {
		if orders[lecturer] == nil {
			var entrants []entrant
			for _, s := range slices.Compact(slices.Sorted(slices.Values(applicants[lecturer]))) {
				standing, ranked := standings[lecturer][s]
				if !ranked {
					standing = math.Inf(1)
				}
				entrants = append(entrants, entrant{in.StudentName(s), standing, tickets[s]})
			}
			orders[lecturer] = im.rank(entrants)
		}
		spec.Projects[p].Prefers = orders[lecturer]
	}
	sortStudentsByName(spec)
	im.sortByName(spec)
	return spec, nil
}

// lecturersRankings returns the place that each lecturer gives to the students
// she lists. It finds nothing if the students' own names are at fault.
func (im *importer) lecturersRankings(st *staff) map[*supervisor]map[int]float64 {
	bare := slices.Clone(im.Spec.Students)
	for s := range bare {
		bare[s].Prefers = nil
	}
	in, err := spr.New(spr.Spec{Students: bare})
	if err != nil {
		return nil // the check of the whole draft says why
	}
	roster, standings := tables.NewRoster(in), map[*supervisor]map[int]float64{}
	var repeaters []string
	for _, lecturer := range st.all {
		row, standing, repeats := lecturer.from.Row, map[int]float64{}, false
		for _, column := range columnsFrom(row, 2) {
			if s, ok := roster.Find(&im.Log, row.Cell(column)); ok && standing[s] == 0 {
				standing[s] = float64(column)
			} else if ok {
				repeats = true
			}
		}
		standings[lecturer] = standing
		if repeats {
			repeaters = append(repeaters, lecturer.name)
		}
	}
	if len(repeaters) > 0 {
		im.Warnf(im.source, "a student is listed twice, and keeps her first place, by the lecturers %s", sheet.Some(repeaters))
	}
	return standings
}
