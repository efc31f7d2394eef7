package spr

import "slices"

// A Column is a whole number, from 0 to [MaxCapacity], that the rows of a table
// hold beside their names and lists.
type Column struct {
	// Key is the column's key in JSON and YAML, and its heading in a table.
	Key string
	// Required says that every row must have the number.
	Required bool

	get  func(spec *Spec, row int) *int
	set  func(spec *Spec, row, n int)
	kept func(w *written) *[]int // by row; absent where a row has none
	// since is the first version of the binary form that holds the column.
	since byte
}

// absent stands for a number that was left out.
const absent = -1

// columns is the one list of the numeric columns. The validator and every reader
// and writer (JSON, YAML, CSV, workbooks and the binary form) go by it. A new one
// takes a field in the row's struct, a field in written, and an entry here whose
// since is one more than any other's.
var columns = [...][]Column{
	StudentTable: {},
	ProjectTable: {{
		Key: "limit", since: 1,
		get:  func(spec *Spec, p int) *int { return spec.Projects[p].Limit },
		set:  func(spec *Spec, p, n int) { spec.Projects[p].Limit = &n },
		kept: func(w *written) *[]int { return &w.limits },
	}},
	ResourceTable: {{
		Key: "capacity", Required: true, since: 1,
		get:  func(spec *Spec, r int) *int { return &spec.Resources[r].Capacity },
		set:  func(spec *Spec, r, n int) { spec.Resources[r].Capacity = n },
		kept: func(w *written) *[]int { return &w.capacities },
	}},
}

// Columns returns the numeric columns of a table, in the order of the files.
// Callers must not write to the slice.
func (t Table) Columns() []Column { return columns[t] }

// Get returns the number of a row of spec, if it has one.
func (c Column) Get(spec *Spec, row int) (n int, ok bool) {
	if number := c.get(spec, row); number != nil {
		return *number, true
	}
	return 0, false
}

// Set gives a row of spec its number.
func (c Column) Set(spec *Spec, row, n int) { c.set(spec, row, n) }

// makeColumns gives w its columns, with every number absent. Its names must be set.
func (w *written) makeColumns() {
	for t, rows := range [...]int{len(w.students), len(w.projects), len(w.resources)} {
		for _, c := range columns[t] {
			*c.kept(w) = slices.Repeat([]int{absent}, rows)
		}
	}
}
