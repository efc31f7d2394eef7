package generate

import (
	"fmt"
	"slices"
	"strings"
)

// A family is one row of the table of presets.
type family struct {
	name                              string
	students, projects, choices, fits int
	model                             Model
	sizes                             []int
}

// families lists the presets. The first of each stem also goes by the stem alone.
func families() []family {
	return []family{
		{"rooms", 100, 8, 0, 4, Mallows, []int{1, 2, 3, 5, 8, 12}},
		{"rooms", 70, 6, 0, 3, Mallows, []int{1, 2, 3, 5, 8}},
		{"rooms", 200, 10, 0, 5, Mallows, []int{1, 5, 10, 15, 20}},
		{"dense", 200, 10, 0, 8, Mallows, []int{1, 2, 3, 5, 8}},
		{"labs", 60, 16, 4, 3, Popularity, []int{1, 2, 3}},
		{"labs", 100, 20, 5, 3, Popularity, []int{1, 2, 3}},
		{"labs", 200, 40, 5, 3, Popularity, []int{1, 2, 3}},
		{"labs-skewed", 100, 20, 5, 3, Mallows, []int{1, 2, 3}},
		{"grants", 80, 40, 5, 3, Popularity, []int{1}},
		{"grants", 150, 80, 5, 3, Popularity, []int{1}},
		{"grants-skewed", 150, 40, 5, 3, Mallows, []int{1}},
		{"campus", 400, 20, 8, 5, Popularity, []int{1, 5, 10, 15, 20}},
		{"campus", 1000, 30, 8, 5, Popularity, []int{1, 8, 12, 20, 30, 45}},
		{"classical", 10_000, 100, 10, 1, Popularity, []int{90}},
		{"classical", 100_000, 1000, 10, 1, Popularity, []int{90}},
	}
}

func (f family) fullName() string { return fmt.Sprintf("%s-%d", f.name, f.students) }

// Families returns the names of the presets, such as "rooms-100": a stem and a
// number of students.
func Families() []string {
	var names []string
	for _, f := range families() {
		names = append(names, f.fullName())
	}
	return names
}

// Family returns the options of one of [Families], with seed 0. A stem alone,
// such as "rooms", means the first family that has it.
func Family(name string) (Options, error) {
	all := families()
	i := slices.IndexFunc(all, func(f family) bool { return name == f.name || name == f.fullName() })
	if i < 0 {
		return Options{}, fmt.Errorf("unknown family %q; the families are %s", name, strings.Join(Families(), ", "))
	}
	f := all[i]
	return Options{
		Students: f.students, Projects: f.projects, Choices: f.choices, Fits: f.fits, Sizes: f.sizes,
		Model: f.model, Dispersion: 0.8, Skew: 0.5, Seats: 0.9,
	}, nil
}
