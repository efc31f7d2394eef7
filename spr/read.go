package spr

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/jsonscan"
	"github.com/sprsearch/sprsearch/spr/internal/names"
)

// ReadInstance reads an instance in JSON and checks it as [NewFrom] does. Its
// error lists every fault, one a line, each after file and a line number.
func ReadInstance(r io.Reader, file string) (in *Instance, warnings []string, err error) {
	d, err := readDocument(r, file)
	if err != nil {
		return nil, nil, err
	}
	sr := specReader{document: d}
	// Most objects are students. Making room for them at once saves copying.
	objects := min(strings.Count(d.text, "{"), MaxStudents)
	sr.spec.Students, sr.offsets[StudentTable] = make([]Student, 0, objects), make([]rowOffsets, 0, objects)
	whole := sr.tables()
	d.End()
	if d.stopped() || !whole {
		return nil, nil, d.err()
	}
	if over := sr.spec.oversize(); over != "" {
		return nil, nil, inputError(file, "the instance has "+over)
	}
	in, warnings, err = (&validator{where: sr.where, faults: &d.faults}).run(sr.spec)
	if err != nil {
		return nil, nil, err
	}
	return in, append(sr.silent.list(`students with no "prefers"`), warnings...), nil
}

// A specReader reads a Spec, and remembers where its values were.
type specReader struct {
	*document
	spec    Spec
	offsets [3][]rowOffsets // by Table
	// numberAt holds, by Table, the offsets of the numbers of each row in turn.
	numberAt [3][]int32
	entries  int
	silent   messages // students with no list
	scratch  []string
	room     []string // unused space for lists

	// The offsets of the entries of one list, found again when a message needs them.
	listAt  int32
	entryAt []int
}

type rowOffsets struct{ name, list int32 }

// A row holds what students, projects and resources have in common.
type row struct {
	name string
	list []string
	ties [][2]int
}

// tables reads the outer object, and reports whether it has all three tables.
func (r *specReader) tables() (whole bool) {
	start, found := r.Offset(), 0
	known := []string{StudentTable.String(), ProjectTable.String(), ResourceTable.String()}
	seen := make([]int, len(known))
	for key, at := range r.Members() {
		if !r.admit(key, at, known, seen) || !r.is(jsonscan.List, strconv.Quote(key)) {
			continue
		}
		for t := range known {
			if known[t] == key {
				r.table(Table(t))
				found++
			}
		}
	}
	for t, key := range known {
		if seen[t] == 0 {
			r.fault(start, func() string {
				return fmt.Sprintf("the instance has no %q; write an empty list if there are none", key)
			})
		}
	}
	return found == len(known)
}

func (r *specReader) table(t Table) {
	known, what := []string{"name", t.listKey()}, "each "+t.noun()
	for _, c := range columns[t] {
		known = append(known, c.Key)
	}
	if t == ProjectTable {
		known = append(known, "ties")
	}
	seen, numbers := make([]int, len(known)), make([]*int, len(columns[t]))
	for n := range r.Items() {
		if n == maxRows[t] {
			r.Stop("the instance has " + overLimit(t.String(), n))
		}
		if !r.is(jsonscan.Object, what) {
			continue
		}
		clear(seen)
		clear(numbers)
		switch row := r.row(t, known, seen, numbers); t {
		case StudentTable:
			r.spec.Students = append(r.spec.Students, Student{Name: row.name, Prefers: row.list})
		case ProjectTable:
			r.spec.Projects = append(r.spec.Projects, Project{Name: row.name, Prefers: row.list, Ties: row.ties})
		case ResourceTable:
			r.spec.Resources = append(r.spec.Resources, Resource{Name: row.name, Compatible: row.list})
		}
		for k, number := range numbers {
			if number != nil {
				columns[t][k].Set(&r.spec, len(r.offsets[t])-1, *number)
			}
		}
	}
}

// row reads one object, whose keys are known: a name, a list, the table's columns
// and maybe ties. It leaves the keys' offsets in seen, and the columns in numbers.
func (r *specReader) row(t Table, known []string, seen []int, numbers []*int) (row row) {
	const firstColumn = 2 // among the known keys
	start, firstNumber := r.Offset(), len(r.numberAt[t])
	offsets := rowOffsets{name: int32(start)}
	r.numberAt[t] = append(r.numberAt[t], make([]int32, len(numbers))...)
	for key, at := range r.Members() {
		if !r.admit(key, at, known, seen) {
			continue
		}
		switch value := int32(r.Offset()); key {
		case "name":
			offsets.name, row.name = value, r.name(`"name"`)
		case known[1]:
			offsets.list, row.list = value, r.list(t, key)
		case "ties":
			row.ties = r.ties()
		default:
			k := slices.Index(known, key) - firstColumn
			r.numberAt[t][firstNumber+k], numbers[k] = value, r.number(key, columns[t][k].Required)
		}
	}
	if t == StudentTable && seen[1] == 0 {
		r.silent.add(maxWarnings, func() string {
			return fmt.Sprintf(`%s: student %s has no "prefers", and so accepts no project`, r.at(start), names.Quote(row.name))
		})
	}
	for k, c := range columns[t] {
		if c.Required && seen[firstColumn+k] == 0 {
			r.fault(start, func() string { return fmt.Sprintf("%s %s has no %q", t.noun(), names.Quote(row.name), c.Key) })
		}
	}
	r.offsets[t] = append(r.offsets[t], offsets)
	return row
}

// ties reads a list of pairs of places.
func (r *specReader) ties() (ties [][2]int) {
	if !r.is(jsonscan.List, `"ties"`) {
		return nil
	}
	for range r.Items() {
		r.entries++
		if r.entries > MaxEntries {
			r.Stop("the instance has " + overLimit("list entries", MaxEntries))
		}
		var tie [2]int
		at, places := r.Offset(), 0
		if !r.is(jsonscan.List, "each tie") {
			continue
		}
		for range r.Items() {
			if n := r.number("ties", true); n != nil && places < len(tie) {
				tie[places] = *n
			}
			places++
		}
		if places != len(tie) {
			r.fault(at, func() string { return "each tie must be two numbers, its first place and its last" })
		} else {
			ties = append(ties, tie)
		}
	}
	return ties
}

// name reads a name. A number in its place is a fault, but stands for the name,
// lest each use of it be a second fault.
func (r *specReader) name(what string) string {
	start := r.Offset()
	if r.is(jsonscan.String, what) {
		return r.Text()
	}
	if again := jsonscan.New(r.text, start); again.Next() == jsonscan.Number {
		return again.Number()
	}
	return ""
}

func (r *specReader) list(t Table, key string) []string {
	if r.Next() == jsonscan.Null {
		if t != StudentTable {
			r.fault(r.Offset(), func() string {
				return fmt.Sprintf("%q is null, which could mean all or none; leave the key out for all, or write [] for none", key)
			})
		}
		r.Skip()
		return nil
	}
	if r.Next() != jsonscan.List && !r.is(jsonscan.List, strconv.Quote(key)) {
		return nil
	}
	list := r.scratch[:0]
	for n := range r.Items() {
		r.entries++
		if r.entries > MaxEntries {
			r.Stop("the instance has " + overLimit("list entries", MaxEntries))
		} else if n == MaxStudents {
			r.Stop("this list has " + overLimit("entries", n))
		}
		if r.is(jsonscan.String, "each name in a list") {
			list = append(list, r.Text())
		}
	}
	r.scratch = list
	if r.room == nil || len(r.room) < len(list) {
		r.room = make([]string, max(len(list), 1024))
	}
	n := copy(r.room, list)
	list, r.room = r.room[:n:n], r.room[n:]
	return list
}

// number reads a whole number, or returns nil. One out of range stays out of range.
func (r *specReader) number(key string, required bool) *int {
	if !required && r.Next() == jsonscan.Null {
		r.Skip()
		return nil
	}
	if r.Next() != jsonscan.Number && !r.is(jsonscan.Number, strconv.Quote(key)) {
		return nil
	}
	at := r.Offset()
	text := r.Number()
	x, _ := strconv.ParseFloat(text, 64) // the syntax is checked, and overflow gives an infinity
	if x != math.Trunc(x) {
		r.fault(at, func() string { return fmt.Sprintf("%q must be a whole number, not %.40s", key, text) })
		return nil
	}
	return new(int(max(-1, min(x, MaxCapacity+1))))
}

// where returns the file and line of a place.
func (r *specReader) where(p Place) string {
	offsets := r.offsets[p.Table][p.Row]
	switch {
	case p.Field == NameField:
		return r.at(int(offsets.name))
	case p.Field <= NumberField:
		return r.at(int(r.numberAt[p.Table][p.Row*len(columns[p.Table])+NumberField-p.Field]))
	}
	if r.listAt != offsets.list {
		r.listAt, r.entryAt = offsets.list, r.entryAt[:0]
		s := jsonscan.New(r.text, int(offsets.list))
		for range s.Items() {
			if s.Next() == jsonscan.String {
				r.entryAt = append(r.entryAt, s.Offset())
			}
			s.Skip()
		}
	}
	return r.at(r.entryAt[p.Field])
}
