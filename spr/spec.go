package spr

import "slices"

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
	// Ties holds the stretches of the ranking that a lottery put in order, each as
	// its first and last place, from 1, in Prefers or else among the students. They
	// change no answer, only the words of explanations.
	Ties [][2]int `json:"ties,omitzero"`
}

// A Resource gives all its seats to the one project that gets it.
type Resource struct {
	Name     string `json:"name"`
	Capacity int    `json:"capacity"`
	// Compatible is nil for a resource that fits every project. One with an
	// empty list stays unallocated.
	Compatible []string `json:"compatible,omitzero"`
}

// New checks a Spec and numbers what it names. Its error lists every fault, one
// a line. Names that differ only in whether their accents are composed are one
// name, and a name listed twice in one list keeps its first place.
func New(spec Spec) (*Instance, error) {
	in, _, err := NewFrom(spec, nil)
	return in, err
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
		spec.Students[s] = Student{Name: in.students[s], Prefers: append([]string{}, name(in.choices[s], in.projects)...)}
	}
	for p := range spec.Projects {
		spec.Projects[p] = Project{Name: in.projects[p], Prefers: name(in.priorities[p], in.students), Ties: slices.Clone(in.ties[p])}
	}
	for r := range spec.Resources {
		spec.Resources[r] = Resource{Name: in.resources[r], Compatible: name(in.compatible[r], in.projects)}
	}
	for _, c := range slices.Concat(columns[:]...) {
		for row, n := range *c.kept(&in.written) {
			if n != absent {
				c.Set(&spec, row, n)
			}
		}
	}
	return spec
}
