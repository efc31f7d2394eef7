package spr

import "slices"

// A Part is a set of projects that no student and no resource links to any
// other, with the students who want them and the resources that fit them.
//
// A matching is feasible, fair, nonwasteful or Pareto efficient exactly when it
// is so in each part.
type Part struct {
	// Instance is the part by itself, in the order of the whole.
	Instance *Instance
	// Students, Projects and Resources hold, for each of its own, the number
	// that it has in the whole.
	Students, Projects, Resources []int
}

// Parts returns the smallest independent parts, in the order of their first
// projects, or nil if there are fewer than two. A student who wants nothing and a
// resource that fits nothing are in none. It takes time linear in the lists.
func (in *Instance) Parts() []Part {
	partOf, count := in.components()
	if count < 2 {
		return nil
	}
	parts := make([]Part, count)
	student, project := make([]int, in.Students()), make([]int, in.Projects()) // numbers within their parts
	for p, k := range partOf {
		project[p] = len(parts[k].Projects)
		parts[k].Projects = append(parts[k].Projects, p)
	}
	for s, wants := range in.wants {
		if len(wants) > 0 {
			part := &parts[partOf[wants[0]]]
			student[s] = len(part.Students)
			part.Students = append(part.Students, s)
		}
	}
	for r, fits := range in.fits {
		if len(fits) > 0 {
			part := &parts[partOf[fits[0]]]
			part.Resources = append(part.Resources, r)
		}
	}
	for k := range parts {
		parts[k].Instance = in.restrict(parts[k], student, project)
	}
	return parts
}

// components returns each project's connected component, and how many there are.
func (in *Instance) components() (partOf []int, count int) {
	// A union-find forest in which every project points to itself or an earlier one.
	parent := make([]int, in.Projects())
	for p := range parent {
		parent[p] = p
	}
	root := func(p int) int {
		for parent[p] != p {
			parent[p] = parent[parent[p]]
			p = parent[p]
		}
		return p
	}
	for _, list := range slices.Concat(in.wants, in.fits) {
		if len(list) == len(parent) {
			return make([]int, len(parent)), 1
		}
		for _, p := range list {
			a, b := root(list[0]), root(p)
			parent[max(a, b)] = min(a, b)
		}
	}
	partOf = make([]int, len(parent))
	for p, earlier := range parent {
		if earlier == p {
			partOf[p] = count
			count++
		} else {
			partOf[p] = partOf[earlier]
		}
	}
	return partOf, count
}

// restrict returns a part's instance, given each student's and project's number
// within her own part.
func (in *Instance) restrict(part Part, student, project []int) *Instance {
	// renumber keeps the members of a written list, and nil stays nil.
	renumber := func(list, members, number []int) []int {
		if list == nil {
			return nil
		}
		kept := []int{}
		for _, x := range list {
			if n := number[x]; n < len(members) && members[n] == x {
				kept = append(kept, n)
			}
		}
		return kept
	}
	var w written
	var places [][]int
	for _, s := range part.Students {
		w.students = append(w.students, in.students[s])
		w.choices = append(w.choices, renumber(in.choices[s], part.Projects, project))
		places = append(places, in.Places(s))
	}
	for _, p := range part.Projects {
		w.projects = append(w.projects, in.projects[p])
		w.priorities = append(w.priorities, renumber(in.priorities[p], part.Students, student))
		w.limits = append(w.limits, in.limits[p])
	}
	for _, r := range part.Resources {
		w.resources = append(w.resources, in.resources[r])
		w.compatible = append(w.compatible, renumber(in.compatible[r], part.Projects, project))
		w.capacities = append(w.capacities, in.capacities[r])
	}
	restricted := w.compile()
	restricted.places = places
	return restricted
}

// Places returns, for each project in Wants(s), its place from 0 in the list that
// s wrote. In the instance of a [Part], that is the list that she wrote in the whole.
func (in *Instance) Places(s int) []int {
	if in.places != nil {
		return in.places[s]
	}
	wants := in.wants[s]
	places := make([]int, 0, len(wants))
	for i, p := range in.choices[s] {
		if len(places) < len(wants) && wants[len(places)] == p {
			places = append(places, i)
		}
	}
	return places
}

// Priorities returns the students that p listed, best first, whether or not they
// list it; or nil if it left its list out, and so takes them in their own order.
func (in *Instance) Priorities(p int) []int { return in.priorities[p] }
