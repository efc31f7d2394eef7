package spr

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sprsearch/sprsearch/spr/internal/names"
)

// NewFrom is [New] for a Spec that was read from somewhere: each message starts
// with what where says of its place, such as a file and a line. If where is nil,
// it starts with the place's path. The warnings tell of repeated list entries
// and of pairs in which only one side lists the other.
func NewFrom(spec Spec, where func(Place) string) (in *Instance, warnings []string, err error) {
	if over := spec.oversize(); over != "" {
		return nil, nil, inputError("", "the instance has "+over)
	}
	if where == nil {
		where = Place.String
	}
	return (&validator{where: where, faults: &faults{}}).run(spec)
}

// A validator turns the names of a Spec into numbers, and notes what is wrong.
type validator struct {
	where   func(Place) string
	faults  *faults
	repeats messages
	index   [3]*names.Index // by Table
	seen    []int32         // the last list, counted from 1, that held each number
	lists   int32
	room    []int // unused space for lists
}

// run validates a Spec that is within the limits on size.
func (v *validator) run(spec Spec) (*Instance, []string, error) {
	ns, np, nr := len(spec.Students), len(spec.Projects), len(spec.Resources)
	v.define(StudentTable, ns, func(i int) string { return spec.Students[i].Name })
	v.define(ProjectTable, np, func(i int) string { return spec.Projects[i].Name })
	v.define(ResourceTable, nr, func(i int) string { return spec.Resources[i].Name })
	v.seen = make([]int32, max(ns, np))
	w := written{
		students: v.index[StudentTable].Names, choices: make([][]int, ns),
		projects: v.index[ProjectTable].Names, priorities: make([][]int, np), ties: map[int][][2]int{},
		resources: v.index[ResourceTable].Names, compatible: make([][]int, nr),
	}
	w.makeColumns()
	for i, s := range spec.Students {
		v.numbers(&spec, &w, StudentTable, i)
		w.choices[i] = v.list(StudentTable, i, s.Prefers, ProjectTable)
	}
	for i, p := range spec.Projects {
		v.numbers(&spec, &w, ProjectTable, i)
		if cause := badTie(p.Ties); cause != "" {
			v.fault(Place{ProjectTable, i, NameField}, func() string { return v.subject(ProjectTable, i) + " " + cause })
		} else if len(p.Ties) > 0 {
			w.ties[i] = slices.Clone(p.Ties)
		}
		w.priorities[i] = v.list(ProjectTable, i, p.Prefers, StudentTable)
	}
	for i, r := range spec.Resources {
		v.numbers(&spec, &w, ResourceTable, i)
		w.compatible[i] = v.list(ResourceTable, i, r.Compatible, ProjectTable)
	}
	if err := v.faults.err(); err != nil {
		return nil, nil, err
	}
	in := w.compile()
	return in, append(v.repeats.list("names listed twice"), in.oneSided()...), nil
}

func (v *validator) fault(at Place, word func() string) {
	v.faults.add(func() (string, string) { return v.where(at), word() })
}

// subject names a row in a message.
func (v *validator) subject(t Table, row int) string {
	return t.noun() + " " + names.Quote(v.index[t].Names[row])
}

// define numbers the rows of a table by their names.
func (v *validator) define(t Table, rows int, nameOf func(int) string) {
	v.index[t] = names.NewIndex(rows)
	for row := range rows {
		name, at := nameOf(row), Place{t, row, NameField}
		first := v.index[t].Add(name)
		switch {
		case strings.TrimSpace(name) == "":
			v.fault(at, func() string { return fmt.Sprintf("%s number %d has no name", t.noun(), row+1) })
		case len(v.index[t].Names[row]) > MaxNameLength:
			v.fault(at, func() string { return v.subject(t, row) + " has a name of " + overLimit("bytes", MaxNameLength) })
		case !utf8.ValidString(name):
			v.fault(at, func() string { return v.subject(t, row) + " has a name that is not UTF-8 text" })
		case first != row:
			v.fault(at, func() string {
				return fmt.Sprintf("%s is defined twice (first at %s); rename or remove one", v.subject(t, row), v.where(Place{t, first, NameField}))
			})
		}
	}
}

// numbers checks the numeric columns of a row, and puts them in w.
func (v *validator) numbers(spec *Spec, w *written, t Table, row int) {
	for k, c := range columns[t] {
		n, ok := c.Get(spec, row)
		switch at := (Place{t, row, NumberField - k}); {
		case !ok:
		case n < 0:
			v.fault(at, func() string {
				return fmt.Sprintf("%s has a negative %s; it must be 0 or more", v.subject(t, row), c.Key)
			})
		case n > MaxCapacity:
			v.fault(at, func() string {
				return fmt.Sprintf("%s has a %s of %s", v.subject(t, row), c.Key, overLimit("seats", MaxCapacity))
			})
		default:
			(*c.kept(w))[row] = n
		}
	}
}

// list numbers the list of a row of t, whose entries name rows of target.
func (v *validator) list(t Table, row int, entries []string, target Table) []int {
	if entries == nil {
		return nil
	}
	if v.room == nil || len(v.room) < len(entries) {
		v.room = make([]int, max(len(entries), 1024))
	}
	v.lists++
	list, index := v.room[:0], v.index[target]
	for i, name := range entries {
		n, known := index.Find(name)
		switch {
		case !known:
			v.fault(Place{t, row, i}, func() string {
				return fmt.Sprintf("%s lists unknown %s %s%s", v.subject(t, row), target.noun(), names.Quote(name), index.Hint(name))
			})
		case v.seen[n] == v.lists:
			v.repeats.add(maxWarnings, func() string {
				return fmt.Sprintf("%s: %s lists %s twice; it keeps its first place", v.where(Place{t, row, i}), v.subject(t, row), names.Quote(name))
			})
		default:
			v.seen[n] = v.lists
			list = append(list, n)
		}
	}
	v.room = v.room[len(list):]
	return list[:len(list):len(list)]
}

// oneSided returns a line that counts the pairs in which only one side lists
// the other, if there are any.
func (in *Instance) oneSided() []string {
	byStudents, byProjects := 0, 0
	for s, list := range in.choices {
		byStudents += len(list) - len(in.wants[s])
	}
	for p, list := range in.priorities {
		if list != nil {
			byProjects += len(list) - len(in.ranking[p])
		}
	}
	pairs := "pairs"
	switch byStudents + byProjects {
	case 0:
		return nil
	case 1:
		pairs = "pair"
	}
	return []string{fmt.Sprintf("dropped %d one-sided %s (%d listed only by the student, %d only by the project)",
		byStudents+byProjects, pairs, byStudents, byProjects)}
}
