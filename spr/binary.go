package spr

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// The first byte of an encoded instance is its version. In version 1 the rest
// is unsigned varints, each in its shortest form, and the bytes of names:
//
//	students, projects, resources
//	each student:  name, choices
//	each project:  name, priorities, limit + 1 (0 for none)
//	each resource: name, compatible projects, capacity
//
// A name is its length and its bytes. A list is its length + 1 and its entries,
// or 0 for a key left out, which a student's choices never are. A later version
// adds the columns that name it, each after the others of its row. An instance
// takes the lowest version that holds its numbers, so its bytes never change.
const firstVersion = 1

// latestVersion returns the highest version among the columns that count.
func latestVersion(counts func(Column) bool) (version byte) {
	version = firstVersion
	for _, c := range slices.Concat(columns[:]...) {
		if c.since > version && counts(c) {
			version = c.since
		}
	}
	return version
}

// least returns the value that the binary form writes as 0.
func (c Column) least() int {
	if c.Required {
		return 0
	}
	return absent
}

// MarshalBinary returns the instance in a compact form that later versions will
// read. Two instances have the same bytes exactly when they have the same Spec,
// but for [Project.Ties], which it leaves out since no search needs them.
func (in *Instance) MarshalBinary() ([]byte, error) {
	version := latestVersion(func(c Column) bool {
		return slices.ContainsFunc(*c.kept(&in.written), func(n int) bool { return n != absent })
	})
	b := []byte{version}
	number := func(n int) { b = binary.AppendUvarint(b, uint64(n)) }
	entry := func(name string, list []int, given bool) {
		number(len(name))
		b = append(b, name...)
		if !given {
			number(0)
			return
		}
		number(len(list) + 1)
		for _, x := range list {
			number(x)
		}
	}
	numbers := func(t Table, row int) {
		for _, c := range columns[t] {
			if c.since <= version {
				number((*c.kept(&in.written))[row] - c.least())
			}
		}
	}
	number(in.Students())
	number(in.Projects())
	number(in.Resources())
	for s, name := range in.students {
		entry(name, in.choices[s], true)
		numbers(StudentTable, s)
	}
	for p, name := range in.projects {
		entry(name, in.priorities[p], in.priorities[p] != nil)
		numbers(ProjectTable, p)
	}
	for r, name := range in.resources {
		entry(name, in.compatible[r], in.compatible[r] != nil)
		numbers(ResourceTable, r)
	}
	return b, nil
}

// UnmarshalBinary reads what [Instance.MarshalBinary] wrote into an Instance
// that is not yet in use. The data need not be trusted: it passes the checks of
// [New], and takes memory in proportion to its length.
func (in *Instance) UnmarshalBinary(data []byte) error {
	if len(data) == 0 {
		return errors.New("the encoded instance is empty")
	}
	if latest := latestVersion(func(Column) bool { return true }); data[0] < firstVersion || data[0] > latest {
		return fmt.Errorf("the instance is encoded in version %d and this program reads version %d; upgrade it", data[0], latest)
	}
	d := binaryDecoder{version: data[0], rest: data[1:]}
	w := d.instance()
	if len(d.rest) > 0 {
		d.fail("%d bytes follow its end", len(d.rest))
	}
	if d.err != nil {
		return fmt.Errorf("the encoded instance is damaged: %w", d.err)
	}
	*in = *w.compile()
	return nil
}

// A binaryDecoder keeps its first error, and reads zeros from then on.
type binaryDecoder struct {
	version byte
	rest    []byte
	err     error
	entries int   // of all lists so far
	lists   int   // read so far
	seen    []int // the last list that held each number
}

func (d *binaryDecoder) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
	}
	d.rest = nil
}

func (d *binaryDecoder) instance() written {
	// Every row takes two bytes or more, which bounds what is made here.
	students := d.number("the number of students", min(len(d.rest)/2, MaxStudents))
	projects := d.number("the number of projects", min(len(d.rest)/2, MaxProjects))
	resources := d.number("the number of resources", min(len(d.rest)/2, MaxResources))
	d.seen = make([]int, max(students, projects))
	w := written{
		students: make([]string, students), choices: make([][]int, students),
		projects: make([]string, projects), priorities: make([][]int, projects),
		resources: make([]string, resources), compatible: make([][]int, resources),
	}
	w.makeColumns()
	for s := range students {
		w.students[s], w.choices[s] = d.name(), d.list(projects)
		if w.choices[s] == nil {
			d.fail("a student has no list")
		}
		d.numbers(&w, StudentTable, s)
	}
	for p := range projects {
		w.projects[p], w.priorities[p] = d.name(), d.list(students)
		d.numbers(&w, ProjectTable, p)
	}
	for r := range resources {
		w.resources[r], w.compatible[r] = d.name(), d.list(projects)
		if w.compatible[r] == nil {
			d.count(projects)
		}
		d.numbers(&w, ResourceTable, r)
	}
	d.checkNames(StudentTable, w.students)
	d.checkNames(ProjectTable, w.projects)
	d.checkNames(ResourceTable, w.resources)
	return w
}

// numbers reads the numeric columns of a row.
func (d *binaryDecoder) numbers(w *written, t Table, row int) {
	for _, c := range columns[t] {
		if c.since <= d.version {
			(*c.kept(w))[row] = d.number("a "+c.Key, MaxCapacity-c.least()) + c.least()
		}
	}
}

// checkNames holds the names of a table to the rules of New.
func (d *binaryDecoder) checkNames(t Table, names []string) {
	if d.err != nil {
		return
	}
	v := validator{where: Place.String, faults: &faults{}}
	v.define(t, len(names), func(i int) string { return names[i] })
	d.err = v.faults.err()
	if !slices.Equal(names, v.index[t].Names) {
		d.fail("a name is not in its normal form")
	}
}

// count notes more list entries, and reports whether they are within the limit.
func (d *binaryDecoder) count(entries int) bool {
	d.entries += entries
	if d.entries > MaxEntries {
		d.fail("it has %s", overLimit("list entries", MaxEntries))
	}
	return d.err == nil
}

func (d *binaryDecoder) number(what string, most int) int {
	n, size := binary.Uvarint(d.rest)
	switch {
	case size <= 0 || size > 1 && d.rest[size-1] == 0:
		d.fail("%s is cut short or malformed", what)
	case most < 0 || n > uint64(most):
		d.fail("%s is %d, and can be %d at most", what, n, most)
	default:
		d.rest = d.rest[size:]
		return int(n)
	}
	return 0
}

func (d *binaryDecoder) name() string {
	n := d.number("the length of a name", MaxNameLength)
	if n > len(d.rest) {
		d.fail("a name is cut short")
		return ""
	}
	name := string(d.rest[:n])
	d.rest = d.rest[n:]
	return name
}

// list reads distinct numbers below n.
func (d *binaryDecoder) list(n int) []int {
	length := d.number("the length of a list", min(n+1, len(d.rest))) - 1
	if length < 0 || !d.count(length) {
		return nil
	}
	d.lists++
	list := make([]int, length)
	for i := range list {
		x := d.number("an entry of a list", n-1)
		if d.seen[x] == d.lists {
			d.fail("a list holds %d twice", x)
			break
		}
		list[i], d.seen[x] = x, d.lists
	}
	return list
}
