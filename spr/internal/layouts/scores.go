package layouts

import (
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/signup"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
)

// The files of the scores layout.
const (
	studentScores = "student_preference.csv"
	projectScores = "project_preference.csv"
	capacities    = "project_capacity.csv"
)

// A grid is a table with a student in each row and a project in each column.
type grid struct {
	*sheet.Sheet
	rows    map[string]sheet.Row
	columns map[string]int
}

// scores reads two grids of scores, one the students' and one the projects', and
// a table of capacities.
func (im *importer) scores(set *tables.Set) (spr.Spec, error) {
	var seats *sheet.Sheet
	var cols *sheet.Columns
	if im.ownResources() || set.Has(capacities) {
		seats, cols = im.table(set, capacities, sheet.Schema{Fields: [][]string{{"project id", "projectid", "project", "name", "id"}, {"capacity"}}, Required: 2})
	}
	known := map[string]bool{}
	if cols != nil {
		im.refuseDataAbove(seats, cols.Fields[0], cols.Fields[1])
		for _, row := range seats.Rows {
			known[id(row.Cell(cols.Fields[0]))] = true
		}
	}
	wishes, merits := im.grid(set, studentScores, known), im.grid(set, projectScores, known)
	if wishes == nil || merits == nil {
		return spr.Spec{}, im.Err()
	}
	im.compareGrids(wishes, merits, projectScores)
	im.compareGrids(merits, wishes, studentScores)
	im.draftScores(wishes, merits)
	if im.Numbers == "ranks" {
		im.notef("A lower rank is better. A student's 0 or blank is unacceptable; a project's 0 is its last rank, and its blank is unacceptable.")
	} else {
		im.notef("A higher score is better. A student's 0 or blank is unacceptable; a project's 0 is its lowest score, and its blank is unacceptable.")
	}
	if cols != nil && im.ownResources() {
		for _, row := range seats.Rows {
			name, capacity := id(row.Cell(cols.Fields[0])), im.Count(row.Cell(cols.Fields[1]), "capacity")
			if wishes.columns[name] == 0 {
				im.Faultf(row.Cell(cols.Fields[0]), "project %.80q has no column in %s", name, studentScores)
				continue
			}
			im.AddResource(tables.OwnSeats(name, capacity), tables.Origin{Row: row, Name: cols.Fields[0]})
		}
		for _, p := range im.Spec.Projects {
			if !known[p.Name] {
				im.Faultf(wishes.Header.Cell(wishes.columns[p.Name]), "project %.80q has no row in %s", p.Name, capacities)
			}
		}
		im.notef("Each capacity is a resource that fits its own project only.")
	}
	in, err := im.check()
	if err != nil {
		return spr.Spec{}, err
	}
	spec := in.Spec()
	sortStudentsByName(spec)
	im.sortByName(spec)
	return spec, nil
}

// grid reads a grid. Its header is the first row with the most known projects,
// or, if none are known, with more than one cell.
func (im *importer) grid(set *tables.Set, file string, known map[string]bool) *grid {
	s := set.Table(file, func(cells []string) int {
		found := map[string]bool{}
		for _, text := range cells[1:] {
			if name := id(sheet.Cell{Text: text}); known[name] {
				found[name] = true
			}
		}
		return min(len(cells)-1, 1) + len(found)
	})
	if s == nil {
		return nil
	}
	if len(s.Header.Cells) == 0 {
		im.Faultf(s.Header, "no row has two cells or more; the projects' names must be on top, from the second column on")
		return nil
	}
	im.Skipped(s)
	for _, row := range s.Above {
		if len(row.Cells) >= max(len(s.Header.Cells), 3) {
			im.Faultf(row, "this row is as long as the header, but above it; move it below, or remove it")
		}
	}
	g := &grid{s, map[string]sheet.Row{}, map[string]int{}}
	numeric := make([]bool, len(s.Header.Cells))
	for _, row := range s.Rows {
		name := norm.NFC.String(im.Name(row.Cell(0), true))
		if first, twice := g.rows[name]; twice {
			im.Faultf(row.Cell(0), "student %.80q is defined twice (first at %s); rename or remove one", name, first)
		} else {
			g.rows[name] = row
		}
		for column, text := range row.Cells {
			if column >= len(numeric) {
				im.Faultf(row.Cell(len(row.Cells)-1), "this cell has no project above it")
				break
			} else if !numeric[column] {
				_, numeric[column] = sheet.ParseNumber(text)
			}
		}
	}
	var ignored []string
	for column := 1; column < len(numeric); column++ {
		c := s.Header.Cell(column)
		_, twice := g.columns[id(c)]
		switch {
		case !numeric[column] && !known[id(c)] && (len(known) > 0 || c.Text == ""):
			ignored = append(ignored, c.Text)
		case twice:
			im.Faultf(c, "project %.80q has two columns; remove one", id(c))
		default:
			g.columns[id(c)] = column
		}
	}
	ignored = slices.DeleteFunc(ignored, func(heading string) bool { return heading == "" })
	if len(ignored) > 0 {
		im.Warnf(s, "ignored, as holding no scores, the columns %s", sheet.Some(ignored))
	}
	return g
}

// compareGrids refuses the students and projects of g that the other grid lacks.
func (im *importer) compareGrids(g, other *grid, otherFile string) {
	for _, column := range g.projectColumns() {
		if c := g.Header.Cell(column); other.columns[id(c)] == 0 {
			im.Faultf(c, "project %.80q has no column in %s", id(c), otherFile)
		}
	}
	for _, row := range g.Rows {
		if _, ok := other.rows[id(row.Cell(0))]; !ok {
			im.Faultf(row.Cell(0), "student %.80q has no row in %s", id(row.Cell(0)), otherFile)
		}
	}
}

func (g *grid) projectColumns() (columns []int) {
	for _, column := range g.columns {
		columns = append(columns, column)
	}
	slices.Sort(columns)
	return columns
}

// eachScore gives every score in a grid to use. Blanks are no scores.
func (im *importer) eachScore(g *grid, use func(student, project string, score float64)) {
	projects, comma := make([]string, len(g.Header.Cells)), g.UsesDecimalComma()
	for name, column := range g.columns {
		projects[column] = name
	}
	for _, row := range g.Rows {
		student := id(row.Cell(0))
		for column, text := range row.Cells[:min(len(row.Cells), len(projects))] {
			if text == "" || projects[column] == "" {
				continue
			}
			if score, ok := im.Number(row.Cell(column), "score", comma); score < 0 {
				im.Faultf(row.Cell(column), "the score %.40s is negative; the lowest is 0, and a blank is unacceptable", text)
			} else if ok {
				use(student, projects[column], score)
			}
		}
	}
}

// draftScores adds the students and the projects, with their lists in order.
func (im *importer) draftScores(wishes, merits *grid) {
	liked, accepted, tickets := map[string][]entrant{}, map[string][]entrant{}, map[string]uint64{}
	for name := range wishes.rows {
		tickets[name] = im.ticket(name)
	}
	im.eachScore(wishes, func(student, project string, score float64) {
		if score > 0 {
			liked[student] = append(liked[student], entrant{project, im.standing(score), im.ticket(student, project)})
		}
	})
	im.eachScore(merits, func(student, project string, score float64) {
		if ticket, ok := tickets[student]; ok {
			accepted[project] = append(accepted[project], entrant{student, im.standing(score), ticket})
		}
	})
	im.warnOfRanks(wishes, liked)
	im.warnOfRanks(merits, accepted)
	for _, row := range wishes.Rows {
		name := id(row.Cell(0))
		if _, first := tickets[name]; first {
			im.AddStudent(spr.Student{Name: name, Prefers: im.rank(liked[name])}, tables.Origin{Row: row})
			delete(tickets, name)
		}
	}
	for _, column := range wishes.projectColumns() {
		name := id(wishes.Header.Cell(column))
		im.AddProject(spr.Project{Name: name, Prefers: im.rank(accepted[name])}, tables.Origin{Row: wishes.Header, Name: column})
	}
}

// standing returns what a number in a grid is worth. The lower is better.
func (im *importer) standing(number float64) float64 {
	switch {
	case im.Numbers != "ranks":
		return -number
	case number == 0:
		return math.Inf(1)
	}
	return number
}

// warnOfRanks warns if most of the lists from a grid run up from 1, and no flag says
// what they are.
func (im *importer) warnOfRanks(g *grid, lists map[string][]entrant) {
	ranked, all := 0, 0
	for _, list := range lists {
		var numbers []float64
		for _, e := range list {
			if e.standing != 0 {
				numbers = append(numbers, -e.standing)
			}
		}
		slices.Sort(numbers)
		if len(numbers) < 2 || numbers[0] == numbers[len(numbers)-1] {
			continue
		}
		all++
		if signup.RunsFromOne(numbers) {
			ranked++
		}
	}
	if im.Numbers == "" && 2*ranked > all {
		im.Warnf(g, "these numbers run up from 1, so they look like ranks, but are read as scores, with 1 the WORST. If 1 is the best, give --numbers ranks; if not, --numbers scores")
	}
}
