package signup

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// sides returns t, or else its students and its projects if it has rows of both that
// list one another. A word such as "student" or "Hospital 3" tells them apart, or a size does.
func (t *table) sides() []*table {
	if len(t.columns) < 2 || len(t.rows) < 2 {
		return []*table{t}
	}
	label := t.first(func(c *column) bool {
		isKind := func(text string) bool { return vocab.Parse(text).Is(vocab.Student | vocab.Project | vocab.Supervisor) }
		return c.distinct <= 2 && t.isFull(c) && c.mostly(isKind)
	})
	name, size := t.columns[oneIf(label == t.columns[0])], t.first((*column).isSize)
	if !name.mostly(vocab.HasLetter) { // numbers may be on both sides by chance
		return []*table{t}
	}
	label = cmp.Or(label, name)
	hasSize := func(row sheet.Row) bool {
		_, suffix := splitSize(name.in(row))
		return suffix != "" || size != nil && isNumber(size.in(row))
	}
	tests := []func(sheet.Row) bool{
		func(row sheet.Row) bool { return !vocab.Parse(label.in(row)).Is(vocab.Student) },
		func(row sheet.Row) bool { return vocab.Parse(label.in(row)).Is(vocab.Project | vocab.Supervisor) },
		hasSize,
	}
	// A bare number after a name could be a student's mark, so it is a size only if the fewer have one.
	if hasNumber := func(row sheet.Row) bool { return isNumber(row.Cell(name.index + 1).Text) }; !t.headed && 2*count(t.rows, hasNumber) < len(t.rows) {
		tests = append(tests, hasNumber)
	}
	ends := slices.Concat(t.sample(), t.rows[len(t.rows)-1:])
	for _, isProject := range tests {
		if n := count(ends, isProject); n == 0 || n == len(ends) {
			continue
		}
		students, projects := slices.DeleteFunc(slices.Clone(t.rows), isProject), filter(t.rows, isProject)
		if listOnly(students, projects, name) && listOnly(projects, students, name) {
			t.Log.Warnf(t, "read as two tables: rows like that of %.80q are students, and rows like that of %.80q are projects", name.in(students[0]), name.in(projects[0]))
			a, b := t.side("students", students, name, label), t.side("projects", projects, name, label)
			a.Log, a.above = t.Log, t.above
			b.liftSizes(b.columns[0])
			return []*table{a, b}
		}
	}
	return []*table{t}
}

// listOnly reports whether most of some rows list some of the others, and none lists one of its own.
func listOnly(own, others []sheet.Row, name *column) bool {
	listing := func(listed []sheet.Row) int {
		cat := newCatalog("", 0, mapped(listed, func(row sheet.Row) string { title, _ := splitSize(name.in(row)); return title }))
		return count(front(own, sampleSize), func(row sheet.Row) bool {
			return slices.ContainsFunc(front(row.Slice(name.index+1, len(row.Cells)).Cells, headerCells), func(text string) bool {
				return slices.ContainsFunc(cat.mentions(text), isKnown)
			})
		})
	}
	return 2*listing(others) > min(len(own), sampleSize) && listing(own) == 0
}

// side returns a table of some rows of t, from their names on.
func (t *table) side(of string, rows []sheet.Row, name, label *column) *table {
	part := &table{Loose: tables.Loose{Sheet: t.Sheet, Log: &sheet.Log{}}, name: vocab.Parse(of), headed: t.headed}
	part.header = t.header.Slice(name.index, len(t.columns))
	part.rows = mapped(rows, func(row sheet.Row) sheet.Row { return row.Slice(name.index, len(row.Cells)) })
	part.describe(t.titles()[name.index:])
	part.clear(part.where(func(c *column) bool { return c.filled == 0 || c.index > 0 && c.index+name.index == label.index })...)
	part.describe(part.titles())
	return part
}

// liftSizes moves the sizes in names such as "Optics:4" to a column of their own, if all have one.
func (t *table) liftSizes(names *column) {
	sizes := mapped(t.rows, func(row sheet.Row) string { _, size := splitSize(names.in(row)); return size })
	if slices.Contains(sizes, "") {
		return
	}
	for i, row := range t.rows {
		title, _ := splitSize(names.in(row))
		t.rows[i].Set(names.index, title)
		t.rows[i].Set(len(t.columns), sizes[i])
	}
	t.describe(append(t.titles(), "size (after the name)"))
}
