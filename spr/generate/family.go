package generate

import (
	"fmt"
	"slices"
	"strings"
)

// A family is one row of the table of presets.
type family struct {
	stem string
	Options
}

// families lists the presets. The first of each stem also goes by the stem alone.
func families() []family {
	plain := func(students, projects, choices, fits int, model Model, sizes ...int) Options {
		return Options{
			Students: students, Projects: projects, Choices: choices, Fits: fits, Sizes: sizes,
			Model: model, Dispersion: 0.8, Skew: 0.5, Seats: 0.9,
		}
	}
	// The larger families have a longer tail of unpopular projects.
	large := func(students, projects, choices, fits int, agreement float64, sizes ...int) Options {
		o := plain(students, projects, choices, fits, Popularity, sizes...)
		o.Skew, o.Offset, o.Agreement = 0.7, 2, agreement
		return o
	}
	electives := func(students int) Options {
		o := large(students, students/20, 5, 4, 0.8, 6, 8, 10, 12, 15, 20, 25)
		o.Seats = 1.05
		return o
	}
	supervised := func(students, limit int) Options {
		o := large(students, 0, 6, 0, 0.5)
		o.Supervisors, o.Limit, o.Seats = true, limit, 1.1
		return o
	}
	departments := func(visitors int) Options {
		o := large(60, 16, 5, 3, 0.8, 1, 2, 3)
		o.Departments, o.Visitors = 50, visitors
		return o
	}
	return []family{
		{"rooms", plain(100, 8, 0, 4, Mallows, 1, 2, 3, 5, 8, 12)},
		{"rooms", plain(70, 6, 0, 3, Mallows, 1, 2, 3, 5, 8)},
		{"rooms", plain(200, 10, 0, 5, Mallows, 1, 5, 10, 15, 20)},
		{"rooms", plain(400, 20, 0, 4, Mallows, 1, 2, 3, 5, 8, 12)},
		{"rooms", plain(1000, 50, 0, 4, Mallows, 1, 2, 3, 5, 8, 12)},
		{"dense", plain(200, 10, 0, 8, Mallows, 1, 2, 3, 5, 8)},
		{"dense", plain(1000, 40, 0, 8, Mallows, 1, 2, 3, 5, 8)},
		{"labs", plain(60, 16, 4, 3, Popularity, 1, 2, 3)},
		{"labs", plain(100, 20, 5, 3, Popularity, 1, 2, 3)},
		{"labs", plain(200, 40, 5, 3, Popularity, 1, 2, 3)},
		{"labs", large(300, 60, 5, 3, 0.8, 1, 2, 3)},
		{"labs-skewed", plain(100, 20, 5, 3, Mallows, 1, 2, 3)},
		{"grants", plain(80, 40, 5, 3, Popularity, 1)},
		{"grants", large(100, 50, 5, 3, 0, 1)},
		{"grants", plain(150, 80, 5, 3, Popularity, 1)},
		{"grants", large(1000, 500, 5, 3, 0.8, 1)},
		{"grants-skewed", plain(150, 40, 5, 3, Mallows, 1)},
		{"campus", plain(400, 20, 8, 5, Popularity, 1, 5, 10, 15, 20)},
		{"campus", plain(1000, 30, 8, 5, Popularity, 1, 8, 12, 20, 30, 45)},
		{"campus", large(3000, 80, 8, 5, 0, 8, 12, 20, 30, 45)},
		{"campus", large(10_000, 250, 8, 5, 0, 8, 12, 20, 30, 45)},
		{"classical", plain(10_000, 100, 10, 1, Popularity, 90)},
		{"classical", plain(100_000, 1000, 10, 1, Popularity, 90)},
		{"electives", electives(600)},
		{"electives", electives(2000)},
		{"theses", supervised(600, 1)},
		{"theses", supervised(2000, 1)},
		{"teams", supervised(1000, 4)},
		{"teams", supervised(3000, 4)},
		{"faculty", departments(0)},
		{"university", departments(2)},
	}
}

func (f family) fullName() string {
	return fmt.Sprintf("%s-%d", f.stem, f.Students*max(f.Departments, 1))
}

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
	i := slices.IndexFunc(all, func(f family) bool { return name == f.stem || name == f.fullName() })
	if i < 0 {
		return Options{}, fmt.Errorf("unknown family %q; the families are %s", name, strings.Join(Families(), ", "))
	}
	return all[i].Options, nil
}
