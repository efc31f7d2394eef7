package signup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A person is the rows that are about one student.
type person struct {
	rows  []int
	name  string
	keys  []string // in step with the identity's
	first sheet.Cell
}

// A roll sorts the rows of a table by whom they are about.
type roll struct {
	*table
	identity
	people []*person
	names  []string   // by row
	codes  [][]string // by key, then by row
}

func (r *reader) newRoll(t *table, id identity) *roll {
	ro := &roll{table: t, identity: id, names: make([]string, len(t.rows))}
	for _, c := range id.name {
		for i, part := range t.names(c, r.Log) {
			if part != "" && ro.names[i] != "" {
				part = " " + part
			}
			ro.names[i] += part
		}
	}
	for k, c := range id.keys {
		log := &sheet.Log{}
		if len(id.name) == 0 && k == 0 {
			log = r.Log
		}
		codes := t.names(c, log)
		for i, code := range codes {
			if vocab.IsFiller(code) && code != "0" || isAnonymous(code) && !isEmail(code) {
				codes[i] = ""
			}
		}
		ro.codes = append(ro.codes, codes)
	}
	return ro
}

func (ro *roll) codesIn(row int) []string {
	return mapped(ro.codes, func(codes []string) string { return codes[row] })
}

// group makes the people of ro, and returns it. Rows with a key in common are one person's, and so are
// rows with one name, unless a key tells them apart. Rows with no name and no key
// are skipped if they are blank in the given columns.
func (r *reader) group(ro *roll, answers []*column) *roll {
	byKey, byName := map[string]*person{}, map[string][]*person{}
	for i, row := range ro.rows {
		name, keys := ro.names[i], ro.codesIn(i)
		at := row.Cell(ro.identity.columns()[0].index)
		var p *person
		for k := range keys {
			p = cmp.Or(p, byKey[fmt.Sprint(k, " ", vocab.Key(keys[k]))])
		}
		if name == "" && strings.Join(keys, "") == "" {
			if anyIn(row, answers) {
				r.askf(at, "this row has choices but no student; fill it in, remove the row, or name another column with --student")
			}
			continue
		}
		if p != nil && !couldBeOneName(p.name, name) {
			r.askf(at, "%.80q here and %.80q at %s have the same %s: two people or one? Say what tells students apart with --student COLUMN",
				name, p.name, p.first, list(ro.keys))
		}
		typed := strings.TrimRight(vocab.Key(name), ".,")
		namesakes := byName[typed]
		if j := slices.IndexFunc(front(namesakes, 100), func(other *person) bool { return !toldApart(other.keys, keys) }); p == nil && name != "" && j >= 0 {
			p = namesakes[j]
		}
		if p == nil {
			p = &person{keys: keys, first: at}
			ro.people, byName[typed] = append(ro.people, p), append(namesakes, p)
		}
		p.rows, p.name = append(p.rows, i), cmp.Or(p.name, name)
		for k, key := range keys {
			if key != "" {
				byKey[fmt.Sprint(k, " ", vocab.Key(key))], p.keys[k] = p, cmp.Or(p.keys[k], key)
			}
		}
	}
	if len(ro.people) > spr.MaxStudents {
		r.Faultf(ro, "the table has more than %d students, which is the limit", spr.MaxStudents)
	}
	return ro
}

func toldApart(a, b []string) bool {
	for k := range a {
		if a[k] != "" && b[k] != "" && vocab.Key(a[k]) != vocab.Key(b[k]) {
			return true
		}
	}
	return false
}

// couldBeOneName reports whether two names differ by a slip, or by words left out.
func couldBeOneName(a, b string) bool {
	x, y := vocab.Words(a), vocab.Words(b)
	if len(x) > len(y) {
		x, y = y, x
	}
	isPart := every(front(x, 20), func(word string) bool { return slices.Contains(y, word) })
	return isPart || vocab.Join(x) == vocab.Join(y) || len(a) > 4 && sheet.Near(a, b)
}

// latest returns the row of each person that counts: the last that she sent with
// any answer in it.
func (r *reader) latest(ro *roll, answers []*column) (rows []int) {
	when := ro.timeColumn()
	readings := [][]float64{make([]float64, len(ro.rows))}
	if when != nil && slices.ContainsFunc(ro.people, func(p *person) bool { return len(p.rows) > 1 }) {
		readings = ro.times(when)
		use(when)
	}
	if c := ro.occasion(); c != nil && r.Student == "" {
		r.askf(c.at, "students have a row for each %s, as if for several places for a student, which spr cannot do. Import the rows of one at a time, or give --student %s to keep each student's last row",
			c, flagValue(ro.identity.columns()[0]))
	}
	if r.Student == "" && len(ro.rows) > 5 && !r.Failed() && slices.ContainsFunc(ro.people, func(p *person) bool { return 2*len(p.rows) > len(ro.rows) }) {
		r.askf(ro, "by %s, most rows are one student's; say what tells students apart with --student COLUMN", list(ro.identity.columns()))
	}
	var resent []string
	for _, p := range ro.people {
		sent := filter(p.rows, func(i int) bool { return anyIn(ro.rows[i], answers) })
		if len(sent) == 0 {
			sent = p.rows[:1]
		}
		last := func(times []float64) int {
			if slices.ContainsFunc(sent, func(i int) bool { return times[i] < 0 }) {
				return sent[len(sent)-1]
			}
			return slices.MaxFunc(sent, func(a, b int) int { return cmp.Or(cmp.Compare(times[a], times[b]), a-b) })
		}
		row := last(readings[0])
		rows = append(rows, row)
		if len(p.rows) == 1 {
			continue
		}
		name, at := cmp.Or(p.name, cmp.Or(p.keys...)), ro.rows[p.rows[1]].Cell(ro.identity.columns()[0].index)
		resent = append(resent, name)
		differs := func(c *column) bool {
			return slices.ContainsFunc(p.rows, func(i int) bool {
				return vocab.Key(c.in(ro.rows[i])) != vocab.Key(c.in(ro.rows[row])) && c.in(ro.rows[i]) != ""
			})
		}
		byNameAlone := r.Student == "" && strings.Join(p.keys, "") == ""
		if c := ro.first(func(c *column) bool {
			return c.Is(vocab.Other|vocab.Grade|vocab.ID) && !c.Has(vocab.Response) && len(c.Words) < 3 && c.Sense != vocab.ID && differs(c)
		}); byNameAlone && c != nil {
			r.askf(at, "%.80q is also at %s, with another %s: two people or one? Give --student %s for one, or add the column that tells them apart, as in --student %s",
				name, p.first, c, flagValue(ro.identity.name...), flagValue(append(slices.Clone(ro.identity.name), c)...))
		} else if byNameAlone && when == nil && slices.ContainsFunc(answers, differs) {
			r.askf(at, "%.80q is also at %s, with other choices: two people or one? Give --student %s to keep the later row, or rename one",
				name, p.first, flagValue(ro.identity.name...))
		} else if last(readings[len(readings)-1]) != row {
			r.Faultf(ro.rows[row].Cell(when.index), "which answer of %.80q is the latest depends on whether dates put the day or the month first; sort the rows by time, or write dates as 2026-03-04", name)
		}
	}
	if by := "in the table"; len(resent) > 0 {
		if when != nil {
			by = "by " + when.String()
		}
		r.Warnf(ro, "%s answered more than once, and the latest answer %s counts: %s", words.Plural(len(resent), "student"), by, sheet.Some(resent))
	}
	return rows
}

// occasion returns the column, such as "day", whose few values tell apart the rows of
// each student, where most have several. It returns nil if there is none.
func (ro *roll) occasion() *column {
	repeaters := filter(ro.people, func(p *person) bool { return len(p.rows) > 1 })
	if len(repeaters) < 2 || 2*len(repeaters) <= len(ro.people) {
		return nil
	}
	return ro.first(func(c *column) bool {
		if c.filled == 0 || 2*c.distinct > len(c.sample) || slices.Contains(ro.identity.columns(), c) {
			return false
		}
		return every(front(repeaters, sampleSize), func(p *person) bool { return c.in(ro.rows[p.rows[0]]) != c.in(ro.rows[p.rows[1]]) })
	})
}

// flagValue writes some columns as a flag takes them.
func flagValue(columns ...*column) string {
	var names []string
	for _, c := range columns {
		if c.title == "" || len(c.title) > 40 {
			names = append(names, c.at.Letters())
		} else {
			names = append(names, c.title)
		}
	}
	return fmt.Sprintf("%q", strings.Join(names, ","))
}

// addStudents makes a student of each person, from her row that counts, and makes
// their catalog. Where namesakes are told apart by a key, all go by it.
func (r *reader) addStudents(ro *roll, rows []int) {
	uses, names := map[string]int{}, make([]string, len(ro.people))
	var shared []string
	for s, p := range ro.people {
		names[s] = cmp.Or(p.name, cmp.Or(p.keys...))
		uses[vocab.Key(names[s])]++
		if uses[vocab.Key(names[s])] == 2 {
			shared = append(shared, names[s])
		}
	}
	plain, by := slices.Clone(names), ro.identity.name
	if len(by) == 0 {
		by = ro.keys[:1]
	}
	for k, c := range ro.keys {
		if len(shared) > 0 && every(ro.people, func(p *person) bool { return p.keys[k] != "" }) {
			for s, p := range ro.people {
				names[s], by = p.keys[k], []*column{c}
			}
			clear(uses)
			break
		}
	}
	if len(shared) > 0 {
		r.Warnf(ro, "different people have the same name, going by %s: %s. If they are one, give --student %s", list(ro.keys), sheet.Some(shared), flagValue(ro.identity.name...))
	}
	for s, p := range ro.people {
		if uses[vocab.Key(names[s])] > 1 {
			names[s] = fmt.Sprintf("%s (%s)", names[s], cmp.Or(p.keys...))
		}
		r.Students = append(r.Students, &Student{Name: names[s], From: tables.Origin{Row: ro.rows[rows[s]], Name: by[0].index}})
	}
	r.students = newCatalog("student", vocab.Student, names)
	r.students.Add(plain)
	for _, c := range front(slices.Concat(ro.keys, ro.table.identity().columns()), 6) {
		if !c.Has(vocab.Given | vocab.Family) {
			all := ro.texts(c)
			r.students.Add(mapped(rows, func(row int) string { return all[row] }))
		}
	}
	use(ro.identity.columns()...)
	r.notef(ro, "%s, named by %s", words.Plural(len(names), "student"), list(by))
}
