package spr

import (
	"fmt"
	"io"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/jsonscan"
	"github.com/sprsearch/sprsearch/spr/internal/names"
)

// ReadSolution reads the "matching" of a result in JSON, and its "allocation" if
// it has one; if not, the Solution's Allocation is nil. Other keys are ignored.
// Whatever the result leaves out is [Nowhere], with a warning. Only the names are
// checked: the Solution need not be feasible.
func (in *Instance) ReadSolution(r io.Reader, file string) (sol Solution, warnings []string, err error) {
	d, err := readDocument(r, file)
	if err != nil {
		return Solution{}, nil, err
	}
	at, err := d.outline()
	if err != nil {
		return Solution{}, nil, err
	}
	if !d.holds(at["matching"], "matching") {
		d.fault(0, func() string { return `the result has no "matching"` + d.excuse(at) })
		return Solution{}, nil, d.err()
	}
	sol.Matching, warnings = in.readPlaces(d, StudentTable, in.students, "unmatched")
	if d.holds(at["allocation"], "allocation") {
		var more []string
		sol.Allocation, more = in.readPlaces(d, ResourceTable, in.resources, "unallocated")
		warnings = append(warnings, more...)
	}
	if err := d.err(); err != nil {
		return Solution{}, nil, err
	}
	return sol, warnings, nil
}

// ReadAllocation reads the "allocation" of a result in JSON, or a bare object
// from resources to projects, in the manner of [Instance.ReadSolution].
func (in *Instance) ReadAllocation(r io.Reader, file string) (a Allocation, warnings []string, err error) {
	d, err := readDocument(r, file)
	if err != nil {
		return nil, nil, err
	}
	start := d.Offset()
	at, err := d.outline()
	if err != nil {
		return nil, nil, err
	}
	isResult := false
	for key := range at {
		isResult = isResult || !slices.Contains(in.resources, key) || d.seek(at[key]) == jsonscan.Object
	}
	d.seek(start)
	if isResult && !d.holds(at["allocation"], "allocation") {
		d.fault(0, func() string { return `the result has no "allocation"` + d.excuse(at) })
		return nil, nil, d.err()
	}
	a, warnings = in.readPlaces(d, ResourceTable, in.resources, "unallocated")
	if err := d.err(); err != nil {
		return nil, nil, err
	}
	return a, warnings, nil
}

// outline checks the syntax of a result, and returns the offsets of the values
// of the keys that matter.
func (d *document) outline() (map[string]int, error) {
	at := map[string]int{}
	for key, offset := range d.Members() {
		switch key {
		case "matching", "allocation", "verdict", "solutions":
			if first, ok := at[key]; ok {
				d.twice(key, offset, first)
			}
			at[key] = d.Offset()
		}
		d.Skip()
	}
	d.End()
	return at, d.err()
}

// seek moves to the value at an offset, and returns its kind.
func (d *document) seek(offset int) jsonscan.Kind {
	d.Scanner = jsonscan.New(d.text, offset)
	return d.Next()
}

// holds moves to the value of a key, which is absent if its offset is 0, and
// reports whether it is an object. Anything else but null is a fault.
func (d *document) holds(offset int, key string) bool {
	return offset > 0 && d.seek(offset) != jsonscan.Null && d.is(jsonscan.Object, names.Quote(key))
}

// excuse says why a result may lack what is wanted of it.
func (d *document) excuse(at map[string]int) string {
	if at["solutions"] > 0 {
		return `; save one of its "solutions" as a file of its own`
	}
	if at["verdict"] > 0 && d.seek(at["verdict"]) == jsonscan.String {
		return "; its verdict is " + names.Quote(d.Text())
	}
	return ""
}

// readPlaces reads an object that gives a project, or null, to each of the rows
// of t. Those that it leaves out are described as absent.
func (in *Instance) readPlaces(d *document, t Table, rows []string, absent string) (places []int, warnings []string) {
	index, projects := names.IndexOf(rows...), names.IndexOf(in.projects...)
	places, seen := slices.Repeat([]int{Nowhere}, len(rows)), make([]int, len(rows))
	missing := len(rows)
	for name, at := range d.Members() {
		row, known := index.Find(name)
		switch {
		case !known:
			d.fault(at, func() string { return unknown(t, name, index) })
		case seen[row] > 0:
			d.twice(name, at, seen[row])
		default:
			seen[row] = at
			missing--
		}
		if d.Next() == jsonscan.Null {
			d.Skip()
		} else if at := d.Offset(); d.is(jsonscan.String, "a project's name") {
			project := d.Text()
			if p, ok := projects.Find(project); !ok {
				d.fault(at, func() string { return unknown(ProjectTable, project, projects) })
			} else if known {
				places[row] = p
			}
		}
	}
	if missing > 0 {
		warnings = []string{fmt.Sprintf("%s: leaves out %d of the %d %s, such as %s; they count as %s",
			d.file, missing, len(rows), t, names.Quote(rows[slices.Index(seen, 0)]), absent)}
	}
	return places, warnings
}

func unknown(t Table, name string, index *names.Index) string {
	return "unknown " + t.noun() + " " + names.Quote(name) + index.Hint(name)
}

// FindStudent returns the number of the student with a name, in time linear in
// the students. Its error wraps [ErrUnknownName], and suggests the nearest name.
func (in *Instance) FindStudent(name string) (int, error) {
	return find(StudentTable, in.students, name)
}

// FindProject is [Instance.FindStudent] for a project.
func (in *Instance) FindProject(name string) (int, error) {
	return find(ProjectTable, in.projects, name)
}

// FindResource is [Instance.FindStudent] for a resource.
func (in *Instance) FindResource(name string) (int, error) {
	return find(ResourceTable, in.resources, name)
}

func find(t Table, rows []string, name string) (int, error) {
	if row := slices.Index(rows, names.Normal(name)); row >= 0 {
		return row, nil
	}
	index := names.Index{Names: rows}
	return 0, fmt.Errorf("%w %s %s%s", ErrUnknownName, t.noun(), names.Quote(name), index.Hint(name))
}
