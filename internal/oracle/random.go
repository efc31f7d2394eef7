package oracle

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/sprsearch/sprsearch/spr"
)

// A Shape bounds a random instance.
type Shape struct {
	// Students, Projects, Resources and Capacity are upper bounds, all positive.
	Students, Projects, Resources, Capacity int
	// Contested makes seats scarce and has projects favour the students who
	// like them least, which often leaves no stable matching.
	Contested bool
}

// Random returns an instance that brute force answers in a few milliseconds.
// Odd seeds give contested ones.
func Random(seed uint64) *spr.Instance {
	return Shape{Students: 5, Projects: 4, Resources: 5, Capacity: 3, Contested: seed%2 == 1}.Random(seed)
}

// Random returns an instance within the shape. Over many seeds they have limits,
// zero capacities, one-sided, empty and missing lists, and identical students
// and resources.
func (sh Shape) Random(seed uint64) *spr.Instance {
	g := generator{rand.New(rand.NewPCG(seed, 0x5eed)), sh}
	students, projects := g.names("s", sh.Students), g.names("p", sh.Projects)
	spec := spr.Spec{Students: g.students(students, projects)}
	for _, name := range projects {
		spec.Projects = append(spec.Projects, g.project(name, spec.Students, students))
	}
	spec.Resources = g.resources(projects, len(students))
	return must(spr.New(spec))
}

type generator struct {
	*rand.Rand
	Shape
}

func (g generator) oneIn(n int) bool { return g.IntN(n) == 0 }

// names returns between 1 and most names, more often many than few.
func (g generator) names(prefix string, most int) []string {
	n := 1 + max(g.IntN(most), g.IntN(most))
	if g.Contested {
		n = max(n, min(2, most))
	}
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

// list returns names in random order, cut short one time in cut.
func (g generator) list(names []string, cut int) []string {
	list := slices.Clone(names)
	g.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	if g.oneIn(cut) {
		list = list[:g.IntN(len(list)+1)]
	}
	return list
}

func (g generator) students(names, projects []string) []spr.Student {
	students := make([]spr.Student, len(names))
	for s, name := range names {
		students[s] = spr.Student{Name: name, Prefers: g.list(projects, 3)}
		if s > 0 && g.oneIn(6) {
			students[s].Prefers = students[s-1].Prefers
		}
	}
	return students
}

func (g generator) project(name string, students []spr.Student, names []string) spr.Project {
	p := spr.Project{Name: name, Prefers: g.list(names, 5)}
	if g.Contested {
		liking := func(s string) int { return slices.Index(students[slices.Index(names, s)].Prefers, name) }
		slices.SortStableFunc(p.Prefers, func(s, t string) int { return liking(t) - liking(s) })
	} else if g.oneIn(6) {
		p.Prefers = nil
	}
	if g.oneIn(5) {
		p.Limit = new(g.IntN(g.Capacity + 1))
	}
	return p
}

func (g generator) resources(projects []string, students int) (resources []spr.Resource) {
	seats := 0
	for i, name := range g.names("r", g.Resources) {
		r := spr.Resource{Capacity: 1 + min(g.IntN(g.Capacity), g.IntN(g.Capacity+1))}
		switch {
		case i > 0 && g.oneIn(5):
			r = resources[i-1]
		case g.oneIn(15):
			r.Capacity = 0
		case g.oneIn(20):
			r.Compatible = []string{}
		case !g.oneIn(4):
			r.Compatible = g.list(projects, 1<<30)[:1+max(g.IntN(len(projects)), g.IntN(len(projects)))]
		}
		seats += r.Capacity
		if g.Contested && i > 0 && seats >= students {
			break
		}
		r.Name = name
		resources = append(resources, r)
	}
	return resources
}
