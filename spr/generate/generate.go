// Package generate makes seeded random instances.
//
// Students rank projects by one of two models, in both of which the first
// project is the most liked. Each project ranks its applicants by lottery, or by
// a grade that it sees through its own noise. Resources are drawn one after
// another until they hold enough seats. An instance may be made of supervisors,
// or of many departments side by side.
//
// The same [Options] give the same instance on every platform.
package generate

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// A Model says how students rank projects.
type Model string

// The models. A student fills her list from the top, out of the projects that
// she has not listed yet.
const (
	// Mallows takes the j-th of those with weight Dispersion^j, which gives the
	// top of a ranking from Mallows's distribution.
	Mallows Model = "mallows"
	// Popularity takes the i-th project of the instance with weight 1/(i+Offset)^Skew.
	Popularity Model = "popularity"
)

// Options describe a random instance. [Family] gives some to start from.
type Options struct {
	Students, Projects int
	// Choices is the length of each student's list, if there are that many
	// projects. 0 lists them all.
	Choices int
	Model   Model
	// Dispersion runs from 0, where all students agree, to 1, where they rank
	// at random. Only Mallows reads it.
	Dispersion float64
	// Skew runs from 0, where students rank at random, to 10. Only Popularity
	// reads it.
	Skew float64
	// Sizes lists the capacities, each entry as likely as any other.
	Sizes []int
	// Fits is how many projects, drawn at random, each resource is compatible
	// with; 0 is all of them. With 1, resources go to the projects in turn.
	Fits int
	// Seats is the seats per student that the resources must reach together.
	// Below 1, seats are scarce.
	Seats float64
	Seed  uint64

	// Offset, from 0 to 1000, flattens the top of Popularity's weights.
	Offset int
	// Agreement is the correlation between two projects' scores for a student.
	// At 0 each ranks by its own lottery, and at 1 all rank by one grade.
	Agreement float64
	// Limit is every project's limit; 0 is none.
	Limit int
	// Supervisors replaces Projects, Sizes and Fits, and needs a Limit.
	// Supervisors are drawn until there are enough seats. Each owns two to five
	// projects and has a load of one to four times the limit, as one-seat
	// resources that fit those projects. The popular projects are scattered.
	Supervisors bool
	// Departments, unless 0, is how many instances to draw and put side by side.
	// The other options then describe one department.
	Departments int
	// Visitors is how many students, for each department, also list a project of
	// a department drawn at random from the others.
	Visitors int
	// Shuffle lists the students, projects and resources in random order. They
	// keep their names, so the stable matchings stay the same.
	Shuffle bool
}

// New returns the instance that o describes, with students s1, s2, ...,
// projects p1, p2, ... and resources r1, r2, .... In a department, names start
// with d1, d2, ....
func New(o Options) (spr.Spec, error) {
	if err := o.check(); err != nil {
		return spr.Spec{}, err
	}
	d := newDraft(o)
	for department := range max(o.Departments, 1) {
		if err := d.addDepartment(department); err != nil {
			return spr.Spec{}, err
		}
	}
	d.addVisits()
	d.rankApplicants()
	if o.Shuffle {
		random := o.stream(shuffleStream)
		shuffle(random, d.spec.Students)
		shuffle(random, d.spec.Projects)
		shuffle(random, d.spec.Resources)
	}
	return d.spec, nil
}

func shuffle[T any](random *rand.Rand, list []T) {
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}

func upTo(n, all int) int {
	if n == 0 {
		return all
	}
	return min(n, all)
}

// The streams of random numbers. Their order is part of what a seed means.
const (
	choiceStream = iota
	priorityStream
	sizeStream
	fitStream
	visitStream
	shuffleStream
)

// stream gives each part of the instance its own random numbers, so that
// changing the resources, say, leaves the preferences as they were.
func (o Options) stream(part uint64) *rand.Rand {
	return rand.New(rand.NewPCG(o.Seed, 0x9e3779b97f4a7c15*(part+1)))
}

// check is written so that NaN fails each range.
func (o Options) check() error {
	switch {
	case o.Students < 0 || o.Students > spr.MaxStudents:
		return fmt.Errorf("students must be from 0 to %d, not %d", spr.MaxStudents, o.Students)
	case o.Choices < 0 || o.Fits < 0:
		return errors.New("choices and fits cannot be negative")
	case o.Model != Mallows && o.Model != Popularity:
		return fmt.Errorf("the model must be %s or %s, not %q", Mallows, Popularity, o.Model)
	case !(o.Dispersion >= 0 && o.Dispersion <= 1):
		return fmt.Errorf("dispersion must be from 0 to 1, not %v", o.Dispersion)
	case !(o.Skew >= 0 && o.Skew <= 10):
		return fmt.Errorf("skew must be from 0 to 10, not %v", o.Skew)
	case !(o.Seats >= 0 && o.Seats <= 1000):
		return fmt.Errorf("seats per student must be from 0 to 1000, not %v", o.Seats)
	case o.Offset < 0 || o.Offset > 1000:
		return fmt.Errorf("offset must be from 0 to 1000, not %d", o.Offset)
	case !(o.Agreement >= 0 && o.Agreement <= 1):
		return fmt.Errorf("agreement must be from 0 to 1, not %v", o.Agreement)
	case o.Limit < 0 || o.Limit > spr.MaxStudents:
		return fmt.Errorf("the limit of a project must be from 0 to %d, not %d", spr.MaxStudents, o.Limit)
	case o.Departments < 0 || o.Departments > spr.MaxProjects:
		return fmt.Errorf("departments must be from 0 to %d, not %d", spr.MaxProjects, o.Departments)
	case o.Visitors < 0 || o.Visitors > o.Students:
		return fmt.Errorf("visitors must be from 0 to a department's %d students, not %d", o.Students, o.Visitors)
	case o.Supervisors && o.Limit == 0:
		return errors.New("supervisors need a limit for their projects")
	case o.Supervisors:
		return nil
	case o.Projects < 1 || o.Projects > spr.MaxProjects:
		return fmt.Errorf("projects must be from 1 to %d, not %d", spr.MaxProjects, o.Projects)
	case len(o.Sizes) == 0 || slices.Min(o.Sizes) < 1 || slices.Max(o.Sizes) > spr.MaxCapacity:
		return fmt.Errorf("sizes must be one or more numbers from 1 to %d", spr.MaxCapacity)
	}
	return nil
}
