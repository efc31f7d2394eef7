package signup

import (
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

const oneLoadOnly = "counting a student against several supervisors' loads is more than spr can do"

func (r *reader) staff() *catalog {
	cat := newCatalog("supervisor", vocab.Supervisor, mapped(r.Supervisors, func(s *Supervisor) string { return s.Name }))
	cat.Add(r.staffCodes)
	return cat
}

// A link is a column of the projects whose cells name the rows of another table.
type link struct {
	from  *column
	to    *table
	key   *column
	share float64
}

// bestLink looks for a link into one of some tables. A column's heading must allow
// the sense, if it holds numbers.
func bestLink(projects *table, targets []*table, sense vocab.Sense) (best link) {
	for _, to := range front(targets, 8) {
		mayLink := func(c *column) bool {
			return c.filled > 0 && !c.isSize() && (!c.isNumberedChoice() || !c.isNumeric() && to.isOf(sense))
		}
		// A row may also be referred to by its web page, which is otherwise a remark.
		pages := to.where(func(c *column) bool { return c.Is(vocab.Remark) && to.isKey(c) })
		for _, key := range front(append(to.keyColumns(), pages...), keysTried) {
			cat := newCatalog("", sense, to.texts(key))
			for _, c := range front(projects.where(mayLink), 30) {
				part, _ := cat.share(c)
				part += 0.001 * float64(oneIf(c.Has(sense)))
				allowed := !c.isNumeric() || c.Has(sense) || !projects.headed && c.index > 1
				if allowed && part >= 0.5 && part > best.share {
					best = link{c, to, key, part}
				}
			}
		}
	}
	return best
}

// readSupervisorsOf gives each project of a table its supervisor. Their own table,
// if there is one, is that whose rows a column here names.
func (r *reader) readSupervisorsOf(t keyed) {
	if len(r.Supervisors) > 0 {
		return
	}
	candidates := filter(r.tables, func(other *table) bool {
		mayHaveLoads := other.hasSizes() || !other.headed || len(other.columns) == 2 && other.columns[1].isNumeric()
		listsStaff := other.isOf(vocab.Supervisor) && !other.name.Has(vocab.Choice|vocab.Rank)
		return !other.used && !other.isOf(vocab.Room|vocab.Student) && (mayHaveLoads || listsStaff)
	})
	if l := bestLink(t.table, candidates, vocab.Supervisor); l.from != nil && !l.from.Has(vocab.Room) {
		cat := r.addStaff(l.to, l.key)
		r.assign(t, l.from, cat)
		r.tellOtherStaff(t, l.from, cat)
		return
	}
	c := t.first(func(c *column) bool {
		return c.Is(vocab.Supervisor) && c.filled > 0 && !c.IsSize() && !c.Has(vocab.Choice|vocab.Rank|vocab.Remark)
	})
	if c == nil {
		return
	}
	for _, other := range candidates {
		// A table that is plainly of supervisors stays so, and the names that it lacks are faults.
		if keys := other.keyColumns(); other.isOf(vocab.Supervisor) && other.hasSizes() && len(keys) > 0 {
			r.assign(t, c, r.addStaff(other, keys[0]))
			return
		}
	}
	load := t.first(func(c *column) bool { return c.isSize() && c.Has(vocab.Supervisor) })
	use(c, load)
	byName := map[string]*Supervisor{}
	for i, name := range t.names(c, r.Log) {
		if t.owners[i] < 0 || isBlank(name) {
			continue
		}
		row, s := t.rows[i], byName[vocab.Key(name)]
		if s == nil {
			s = &Supervisor{Name: name, From: tables.Origin{Row: row, Name: c.index}}
			byName[vocab.Key(name)], r.Supervisors = s, append(r.Supervisors, s)
		}
		r.Projects[t.owners[i]].Supervisor = s
		if load == nil {
			continue
		}
		if n := r.size(row.Cell(load.index), "load"); n != nil && s.Load != nil && *n != *s.Load {
			r.Faultf(row.Cell(load.index), "%.80q has another load in an earlier row; make them agree", name)
		} else if n != nil {
			s.Load = n
		}
	}
	if load != nil {
		r.notef(t, "%s is the most students that the supervisor in %s takes across her projects", load, c)
	}
}

// tellOtherStaff warns of the columns that give a project a supervisor besides the one in main.
func (r *reader) tellOtherStaff(t keyed, main *column, staff *catalog) {
	for _, c := range t.where(func(c *column) bool { return c.filled > 0 }) {
		namesAnother := func(row sheet.Row) bool {
			own, _ := staff.Find(main.in(row))
			s, known := staff.Find(c.in(row))
			return known && s != own && r.Supervisors[s].Load != nil
		}
		if main.isNumberedChoice() && choiceStem(c) == choiceStem(main) {
			use(c)
			r.Warnf(c.at, "a choice of supervisors for a project is more than spr can do, so only %s counts", main)
		} else if c.Has(vocab.Supervisor) && !c.IsSize() && slices.ContainsFunc(t.sample(), namesAnother) {
			use(c)
			r.Warnf(c.at, oneLoadOnly+", so %s counts and %s does not", main, c)
		}
	}
}

// addStaff makes the supervisors of their table, and returns their catalog.
func (r *reader) addStaff(t *table, key *column) *catalog {
	t.used = true
	name := key
	if c := t.first(func(c *column) bool { return c.Is(vocab.Name) && t.isKey(c) }); c != nil && key.Has(vocab.ID|vocab.Remark) {
		name = c
	}
	use(key, name)
	load := t.first((*column).isSize, func(c *column) bool {
		countsStudents := c.Is(vocab.Student) && !c.isNumberedChoice() && !c.Has(vocab.ID)
		return c.isNumeric() && c.index > key.index && (c.Sense == 0 || countsStudents)
	})
	use(load)
	seen := map[string]bool{}
	for i, text := range t.names(name, r.Log) {
		s := &Supervisor{Name: text, From: tables.Origin{Row: t.rows[i], Name: name.index}}
		if seen[vocab.Key(text)] || text == "" {
			r.Faultf(t.rows[i].Cell(name.index), "each supervisor needs one row, with a name of her own")
		}
		seen[vocab.Key(text)] = true
		if load != nil {
			s.Load = r.size(t.rows[i].Cell(load.index), "load")
		}
		r.Supervisors = append(r.Supervisors, s)
	}
	r.staffCodes = t.names(key, r.Log)
	if load != nil {
		r.notef(t, "%s; %s is the most students that one takes across her projects", words.Plural(len(r.Supervisors), "supervisor"), load)
	}
	r.checkAbove(t, func(row sheet.Row) bool { return load != nil && key.in(row) != "" && isNumber(load.in(row)) })
	if !t.any(func(c *column) bool { return c.Is(vocab.Project) && !c.Has(vocab.Maximum|vocab.Count) && !c.used }) {
		r.readStudentLists(keyed{t, upTo(len(t.rows))}, r.staffRankings(), false)
	}
	return r.staff()
}

// assign gives the projects of a table the supervisors that a column names.
func (r *reader) assign(t keyed, c *column, staff *catalog) {
	use(c)
	var joint []string
	for i, row := range t.rows {
		cell := row.Cell(c.index)
		if !staff.has(cell.Text) {
			cell.Text = strings.NewReplacer(" and ", ";", " & ", ";").Replace(cell.Text)
		}
		named := mapped(r.things(staff, cell), func(s int) *Supervisor { return r.Supervisors[s] })
		if t.owners[i] < 0 || len(named) == 0 {
			continue
		}
		p, loaded := r.Projects[t.owners[i]], filter(named, func(s *Supervisor) bool { return s.Load != nil })
		p.Supervisor = append(loaded, named...)[0]
		if len(loaded) > 1 {
			joint = append(joint, p.Name)
		}
	}
	if len(joint) > 0 {
		r.Warnf(c.at, oneLoadOnly+", so only the first counts for %s", sheet.Some(joint))
	}
}

// readStaff reads a table of supervisors in which each lists her projects.
func (r *reader) readStaff(t *table) bool {
	keys := t.keyColumns()
	if !t.isOf(vocab.Supervisor) || t.name.Has(vocab.Room) || len(r.Supervisors) > 0 || len(keys) == 0 || !t.hasSizes() {
		return false
	}
	key := slices.MinFunc(keys, byIndex)
	use(key)
	lists := t.shape(r.projects, "projects").lists
	if len(lists) == 0 {
		r.Faultf(t, "no project names any of these supervisors, and they list no projects; give the projects a column \"supervisor\"")
		return true
	}
	use(lists...)
	r.addStaff(t, key)
	for i, row := range t.rows {
		for _, e := range r.entries(r.projects, row, lists, false) {
			if p := r.Projects[e.Index]; p.Supervisor != nil && p.Supervisor != r.Supervisors[i] {
				r.Warnf(row, oneLoadOnly+", so only the first counts for %.80q", p.Name)
			} else {
				p.Supervisor = r.Supervisors[i]
			}
		}
	}
	return true
}
