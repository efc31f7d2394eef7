package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/sprsearch/sprsearch/spr"
)

// A draft is an instance being drawn. Its projects have no rankings yet.
type draft struct {
	Options
	spec       spr.Spec
	applicants [][]int // by project
	firsts     []int   // by department: its first project
	entries    int64   // of all lists

	choosing, sizing, fitting *rand.Rand
}

func newDraft(o Options) *draft {
	return &draft{
		Options:  o,
		spec:     spr.Spec{Students: []spr.Student{}, Resources: []spr.Resource{}},
		choosing: o.stream(choiceStream), sizing: o.stream(sizeStream), fitting: o.stream(fitStream),
	}
}

// addDepartment draws a department, or the whole instance if it has none.
func (d *draft) addDepartment(number int) error {
	prefix := ""
	if d.Departments > 0 {
		prefix = "d" + strconv.Itoa(number+1)
	}
	stock := d.rooms
	if d.Supervisors {
		stock = d.supervisors
	}
	projects, resources, err := stock(int(math.Round(d.Seats * float64(d.Students))))
	if err != nil {
		return err
	}
	if err := d.reserve(projects, resources); err != nil {
		return err
	}
	first := len(d.spec.Projects)
	d.firsts = append(d.firsts, first)
	for p := range projects {
		project := spr.Project{Name: prefix + "p" + strconv.Itoa(p+1)}
		if d.Limit > 0 {
			project.Limit = new(d.Limit)
		}
		d.spec.Projects, d.applicants = append(d.spec.Projects, project), append(d.applicants, nil)
	}
	d.addResources(prefix, resources, d.spec.Projects[first:])
	d.addStudents(prefix, first)
	return nil
}

// A resource fits count projects: those from first on, or any if first is anywhere.
type resource struct{ capacity, first, count int }

const anywhere = -1

var errResources = fmt.Errorf("there would be more than %d resources, which is the limit; ask for larger sizes or fewer seats", spr.MaxResources)

// rooms draws resources until they hold the seats.
func (d *draft) rooms(seats int) (projects int, resources []resource, err error) {
	for seats > 0 {
		if len(d.spec.Resources)+len(resources) == spr.MaxResources {
			return 0, nil, errResources
		}
		r := resource{d.Sizes[d.sizing.IntN(len(d.Sizes))], anywhere, upTo(d.Fits, d.Projects)}
		if r.count == 1 {
			r.first = len(resources) % d.Projects
		}
		resources = append(resources, r)
		seats -= r.capacity
	}
	return d.Projects, resources, nil
}

// supervisors draws one supervisor, and more until their loads make up the seats.
func (d *draft) supervisors(seats int) (projects int, resources []resource, err error) {
	for projects == 0 || len(resources) < seats {
		owned := 2 + d.sizing.IntN(4)
		load := d.Limit + d.sizing.IntN((min(owned, 4)-1)*d.Limit+1)
		if len(d.spec.Resources)+len(resources)+load > spr.MaxResources {
			return 0, nil, errResources
		}
		resources = append(resources, slices.Repeat([]resource{{1, projects, owned}}, load)...)
		projects += owned
	}
	return projects, resources, nil
}

// reserve counts a department against the limits on an instance, before its
// lists take any memory.
func (d *draft) reserve(projects int, resources []resource) error {
	// Each choice is an entry of a student's list and of a project's.
	d.entries += 2 * (int64(d.Students)*int64(upTo(d.Choices, projects)) + int64(d.Visitors))
	for _, r := range resources {
		d.entries += int64(r.count)
	}
	switch {
	case d.entries > spr.MaxEntries:
		return fmt.Errorf("the lists would have at least %d entries, and the limit is %d; ask for fewer choices or fits", d.entries, spr.MaxEntries)
	case len(d.spec.Students)+d.Students > spr.MaxStudents || len(d.spec.Projects)+projects > spr.MaxProjects:
		return fmt.Errorf("the limits are %d students and %d projects; ask for fewer students or departments", spr.MaxStudents, spr.MaxProjects)
	}
	return nil
}

func (d *draft) addResources(prefix string, resources []resource, projects []spr.Project) {
	pick := byPopularity(len(projects), 0, 0)
	for i, r := range resources {
		fits := make([]int, r.count)
		if r.first == anywhere {
			pick(d.fitting, fits)
			slices.Sort(fits)
		} else {
			for j := range fits {
				fits[j] = r.first + j
			}
		}
		added := spr.Resource{Name: prefix + "r" + strconv.Itoa(i+1), Capacity: r.capacity}
		for _, p := range fits {
			added.Compatible = append(added.Compatible, projects[p].Name)
		}
		d.spec.Resources = append(d.spec.Resources, added)
	}
}

// addStudents draws students who choose among the projects from first on.
func (d *draft) addStudents(prefix string, first int) {
	byLiking := make([]int, len(d.spec.Projects)-first)
	for i := range byLiking {
		byLiking[i] = first + i
	}
	if d.Supervisors {
		shuffle(d.choosing, byLiking)
	}
	rank, list := d.ranker(len(byLiking)), make([]int, upTo(d.Choices, len(byLiking)))
	for i := range d.Students {
		s := len(d.spec.Students)
		d.spec.Students = append(d.spec.Students, spr.Student{Name: prefix + "s" + strconv.Itoa(i+1), Prefers: make([]string, 0, len(list))})
		rank(d.choosing, list)
		for position, liked := range list {
			d.apply(s, byLiking[liked], position)
		}
	}
}

// apply puts p on the list of s, at the given position.
func (d *draft) apply(s, p, position int) {
	student := &d.spec.Students[s]
	student.Prefers = slices.Insert(student.Prefers, position, d.spec.Projects[p].Name)
	d.applicants[p] = append(d.applicants[p], s)
}

// addVisits gives each visitor a project of another department, among her first
// three choices.
func (d *draft) addVisits() {
	if d.Departments < 2 {
		return
	}
	random, bounds := d.stream(visitStream), append(d.firsts, len(d.spec.Projects))
	for _, s := range random.Perm(len(d.spec.Students))[:d.Visitors*d.Departments] {
		host := (s/d.Students + 1 + random.IntN(d.Departments-1)) % d.Departments
		p := bounds[host] + random.IntN(bounds[host+1]-bounds[host])
		d.apply(s, p, random.IntN(min(3, len(d.spec.Students[s].Prefers)+1)))
	}
}

// rankApplicants gives each project its ranking.
func (d *draft) rankApplicants() {
	random := d.stream(priorityStream)
	order := func(applicants []int) { shuffle(random, applicants) }
	if d.Agreement > 0 {
		order = byGrade(random, len(d.spec.Students), d.Agreement)
	}
	for p, applicants := range d.applicants {
		order(applicants)
		names := make([]string, len(applicants))
		for i, s := range applicants {
			names[i] = d.spec.Students[s].Name
		}
		d.spec.Projects[p].Prefers = names
	}
}

// byGrade draws a grade for each student. It returns a function that sorts some
// of them by that grade plus fresh noise, best first.
func byGrade(random *rand.Rand, students int, agreement float64) func(applicants []int) {
	grades, scores := make([]int64, students), make([]int64, students)
	for s := range grades {
		grades[s] = normal(random)
	}
	shared, own := int64(math.Sqrt(agreement)*(1<<20)), int64(math.Sqrt(1-agreement)*(1<<20))
	return func(applicants []int) {
		for _, s := range applicants {
			scores[s] = shared*grades[s] + own*normal(random)
		}
		slices.SortStableFunc(applicants, func(s, t int) int { return cmp.Compare(scores[t], scores[s]) })
	}
}
