package oracle

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// Union returns the instances side by side, with their students, projects and
// resources shuffled together. Each keeps the order of its own students. Some
// lists gain a name from another instance, which is never returned.
func Union(seed uint64, instances ...*spr.Instance) *spr.Instance {
	random := rand.New(rand.NewPCG(seed, 0x0a11))
	var students [][]spr.Student
	var whole spr.Spec
	for k, in := range instances {
		spec := prefixed(in, fmt.Sprintf("%d.", k))
		if len(whole.Projects) > 0 && len(spec.Students) > 0 && random.IntN(2) == 0 {
			first := &spec.Students[0]
			first.Prefers = slices.Insert(first.Prefers, 0, whole.Projects[0].Name)
		}
		students = append(students, spec.Students)
		whole.Projects = append(whole.Projects, spec.Projects...)
		whole.Resources = append(whole.Resources, spec.Resources...)
	}
	var turns []int
	for k, list := range students {
		turns = append(turns, slices.Repeat([]int{k}, len(list))...)
	}
	shuffle(random, turns)
	for _, k := range turns {
		whole.Students, students[k] = append(whole.Students, students[k][0]), students[k][1:]
	}
	shuffle(random, whole.Projects)
	shuffle(random, whole.Resources)
	return must(spr.New(whole))
}

func shuffle[T any](random *rand.Rand, list []T) {
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}

// prefixed returns an instance's Spec with a prefix on every name, and with the
// lists that were left out spelt out.
func prefixed(in *spr.Instance, prefix string) spr.Spec {
	spec := in.Spec()
	var students, projects []string
	for _, s := range spec.Students {
		students = append(students, s.Name)
	}
	for _, p := range spec.Projects {
		projects = append(projects, p.Name)
	}
	rename := func(list, all []string) []string {
		if list == nil {
			list = all
		}
		renamed := make([]string, len(list))
		for i, name := range list {
			renamed[i] = prefix + name
		}
		return renamed
	}
	for i, s := range spec.Students {
		spec.Students[i] = spr.Student{Name: prefix + s.Name, Prefers: rename(s.Prefers, nil)}
	}
	for i, p := range spec.Projects {
		spec.Projects[i] = spr.Project{Name: prefix + p.Name, Prefers: rename(p.Prefers, students), Limit: p.Limit}
	}
	for i, r := range spec.Resources {
		spec.Resources[i] = spr.Resource{Name: prefix + r.Name, Capacity: r.Capacity, Compatible: rename(r.Compatible, projects)}
	}
	return spec
}

// RandomUnion returns two or three tiny instances side by side, which brute
// force still answers in a moment.
func RandomUnion(seed uint64) *spr.Instance {
	shape := Shape{Students: 3, Projects: 3, Resources: 2, Capacity: 2}
	if seed%3 == 0 {
		shape.Students, shape.Projects = 2, 2
	}
	var instances []*spr.Instance
	for k := range uint64(5 - shape.Students) {
		shape.Contested = (seed>>k)%2 == 1
		instances = append(instances, shape.Random(3*seed+k))
	}
	return Union(seed, instances...)
}
