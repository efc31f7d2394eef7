// Package generate makes seeded random instances.
//
// Students rank projects by one of two models, in both of which the first
// project is the most liked. Each project ranks its applicants by lottery.
// Resources are drawn one after another until they hold enough seats.
//
// The same [Options] give the same instance on every platform.
package generate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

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
	// Popularity takes the i-th project of the instance with weight 1/i^Skew.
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
}

// New returns the instance that o describes, with students s1, s2, ...,
// projects p1, p2, ... and resources r1, r2, ....
func New(o Options) (spr.Spec, error) {
	if err := o.check(); err != nil {
		return spr.Spec{}, err
	}
	o.Choices, o.Fits = upTo(o.Choices, o.Projects), upTo(o.Fits, o.Projects)
	capacities, err := o.capacities()
	if err != nil {
		return spr.Spec{}, err
	}
	// Each choice is an entry of a student's list and of a project's.
	entries := 2*int64(o.Students)*int64(o.Choices) + int64(len(capacities))*int64(o.Fits)
	if entries > spr.MaxEntries {
		return spr.Spec{}, fmt.Errorf("the lists would have %d entries, and the limit is %d; ask for fewer choices or fits", entries, spr.MaxEntries)
	}
	spec := spr.Spec{Students: make([]spr.Student, o.Students), Projects: make([]spr.Project, o.Projects)}
	for p := range spec.Projects {
		spec.Projects[p] = spr.Project{Name: "p" + strconv.Itoa(p+1), Prefers: []string{}}
	}
	random, rank := o.stream(0), o.ranker()
	list := make([]int, o.Choices)
	for s := range spec.Students {
		student := spr.Student{Name: "s" + strconv.Itoa(s+1), Prefers: make([]string, o.Choices)}
		rank(random, list)
		for i, p := range list {
			student.Prefers[i] = spec.Projects[p].Name
			spec.Projects[p].Prefers = append(spec.Projects[p].Prefers, student.Name)
		}
		spec.Students[s] = student
	}
	random = o.stream(1)
	for _, p := range spec.Projects {
		random.Shuffle(len(p.Prefers), func(i, j int) { p.Prefers[i], p.Prefers[j] = p.Prefers[j], p.Prefers[i] })
	}
	spec.Resources = o.resources(capacities, spec.Projects)
	return spec, nil
}

func upTo(n, all int) int {
	if n == 0 {
		return all
	}
	return min(n, all)
}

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
	case o.Projects < 1 || o.Projects > spr.MaxProjects:
		return fmt.Errorf("projects must be from 1 to %d, not %d", spr.MaxProjects, o.Projects)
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
	case len(o.Sizes) == 0 || slices.Min(o.Sizes) < 1 || slices.Max(o.Sizes) > spr.MaxCapacity:
		return fmt.Errorf("sizes must be one or more numbers from 1 to %d", spr.MaxCapacity)
	}
	return nil
}

func (o Options) capacities() ([]int, error) {
	var capacities []int
	random := o.stream(2)
	for short := int(math.Round(o.Seats * float64(o.Students))); short > 0; {
		if len(capacities) == spr.MaxResources {
			return nil, fmt.Errorf("there would be more than %d resources, which is the limit; ask for larger sizes or fewer seats", spr.MaxResources)
		}
		size := o.Sizes[random.IntN(len(o.Sizes))]
		capacities, short = append(capacities, size), short-size
	}
	return capacities, nil
}

func (o Options) resources(capacities []int, projects []spr.Project) []spr.Resource {
	resources := make([]spr.Resource, len(capacities))
	random, pick := o.stream(3), byPopularity(o.Projects, 0)
	list := make([]int, o.Fits)
	for r, capacity := range capacities {
		resources[r] = spr.Resource{Name: "r" + strconv.Itoa(r+1), Capacity: capacity}
		if o.Fits == 1 {
			list[0] = r % o.Projects
		} else {
			pick(random, list)
			slices.Sort(list)
		}
		for _, p := range list {
			resources[r].Compatible = append(resources[r].Compatible, projects[p].Name)
		}
	}
	return resources
}
