package spr

import "fmt"

// A Spec is an instance as its author wrote it. Lists run best first.
type Spec struct {
	Students  []Student  `json:"students"`
	Projects  []Project  `json:"projects"`
	Resources []Resource `json:"resources"`
}

// A Student ranks the projects that she would accept.
type Student struct {
	Name    string   `json:"name"`
	Prefers []string `json:"prefers"`
}

// A Project ranks the students that it would accept.
type Project struct {
	Name string `json:"name"`
	// Prefers is nil for a project that accepts everyone, in the order of the
	// students. An empty list accepts nobody.
	Prefers []string `json:"prefers,omitzero"`
	// Limit, if set, caps the project whatever resources it gets.
	Limit *int `json:"limit,omitzero"`
}

// A Resource gives all its seats to the one project that gets it.
type Resource struct {
	Name     string `json:"name"`
	Capacity int    `json:"capacity"`
	// Compatible is nil for a resource that fits every project. One with an
	// empty list stays unallocated.
	Compatible []string `json:"compatible,omitzero"`
}

// New checks a Spec and numbers what it names.
func New(spec Spec) (*Instance, error) {
	w := written{}
	students, projects := map[string]int{}, map[string]int{}
	for i, s := range spec.Students {
		students[s.Name] = i
		w.students = append(w.students, s.Name)
	}
	for i, p := range spec.Projects {
		projects[p.Name] = i
		w.projects = append(w.projects, p.Name)
	}
	var err error
	number := func(names []string, index map[string]int) []int {
		if names == nil {
			return nil
		}
		list, seen := []int{}, map[int]bool{}
		for _, name := range names {
			i, ok := index[name]
			if !ok {
				err = fmt.Errorf("unknown name %q", name)
			} else if !seen[i] {
				seen[i] = true
				list = append(list, i)
			}
		}
		return list
	}
	for _, s := range spec.Students {
		w.choices = append(w.choices, number(s.Prefers, projects))
	}
	for _, p := range spec.Projects {
		limit := noLimit
		if p.Limit != nil {
			limit = *p.Limit
		}
		w.priorities, w.limits = append(w.priorities, number(p.Prefers, students)), append(w.limits, limit)
	}
	for _, r := range spec.Resources {
		w.resources, w.capacities = append(w.resources, r.Name), append(w.capacities, r.Capacity)
		w.compatible = append(w.compatible, number(r.Compatible, projects))
	}
	if err != nil {
		return nil, err
	}
	return w.compile(), nil
}

// Spec returns the instance as it was written, less any repeated list entries.
func (in *Instance) Spec() Spec {
	name := func(list []int, names []string) []string {
		if list == nil {
			return nil
		}
		out := make([]string, len(list))
		for i, x := range list {
			out[i] = names[x]
		}
		return out
	}
	spec := Spec{make([]Student, in.Students()), make([]Project, in.Projects()), make([]Resource, in.Resources())}
	for s := range spec.Students {
		spec.Students[s] = Student{in.students[s], append([]string{}, name(in.choices[s], in.projects)...)}
	}
	for p := range spec.Projects {
		spec.Projects[p] = Project{Name: in.projects[p], Prefers: name(in.priorities[p], in.students)}
		if limit := in.limits[p]; limit != noLimit {
			spec.Projects[p].Limit = &limit
		}
	}
	for r := range spec.Resources {
		spec.Resources[r] = Resource{in.resources[r], in.capacities[r], name(in.compatible[r], in.projects)}
	}
	return spec
}
