package signup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// An identity is the columns that say who a row is about.
type identity struct {
	name []*column // joined by spaces
	keys []*column // each is one person's alone, as an e-mail address is
}

// identity finds the unused columns that name students.
func (t *table) identity() (id identity) {
	const others = vocab.Relative | vocab.Team | vocab.Supervisor | vocab.Project | vocab.Room | vocab.Other
	own := func(test func(*column) bool) func(*column) bool {
		return func(c *column) bool {
			isOwn := !c.Has(others) || c.Has(vocab.Student) && !c.Has(vocab.Relative|vocab.Team|vocab.Supervisor)
			isShared := c.distinct == 1 && c.filled > 12 // as the name of a term is
			return 2*c.filled >= len(t.rows) && isOwn && !isShared && !c.isTime() && test(c)
		}
	}
	isName := func(c *column) bool { return !c.isGraded() && !c.mostly(isEmail) && !c.mostly(isAnonymous) }
	given := t.first(own(func(c *column) bool { return c.Has(vocab.Given) && !c.Has(vocab.Family) && isName(c) }))
	family := t.first(own(func(c *column) bool { return c.Has(vocab.Family) && !c.Has(vocab.Given) && isName(c) }))
	isWhole := func(c *column) bool {
		return c.Has(vocab.Name) && !c.Has(vocab.ID) && isName(c) && c != given && c != family
	}
	whole := t.first(
		own(func(c *column) bool { return isWhole(c) && c.Plain }),
		own(isWhole),
		own(func(c *column) bool { return c.Has(vocab.Given) && c.Has(vocab.Family) && isName(c) }),
		own(func(c *column) bool {
			return c.Is(vocab.Student) && !c.Has(vocab.ID|vocab.Email|vocab.Rank|vocab.Choice|vocab.Response) && isName(c)
		}),
	)
	switch {
	case given != nil && family != nil:
		id.name = []*column{given, family}
	case whole != nil && given != nil && !whole.mostly(func(text string) bool { return strings.Contains(text, " ") }):
		id.name = []*column{given, whole} // as "Name" is the surname beside "Vorname"
	case whole != nil && family != nil:
		id.name = []*column{whole, family}
	case cmp.Or(whole, given, family) != nil:
		id.name = []*column{cmp.Or(whole, given, family)}
	}
	id.keys = front(t.where(own(func(c *column) bool { return c.mostly(isEmail) })), 2)
	// A form numbers its answers, and a bare ID beside a time is such a number.
	isSerial := func(c *column) bool {
		isSmall := c.isNumeric() && len(c.sample[0]) < 4 || c.title == "#"
		countsNames := len(id.name) > 0 && countsUp(c.sample)
		return c.Has(vocab.Response) || isSmall && !c.Has(vocab.Student) && (countsNames || t.timeColumn() != nil)
	}
	isCode := func(c *column) bool {
		isOther := c.mostly(isEmail) || slices.Contains(id.name, c) || c.mostly(isYesOrNo)
		return !isSerial(c) && (!isOther || len(t.rows) < 3 && c.isNumeric())
	}
	if c := t.first(
		own(func(c *column) bool { return c.Has(vocab.ID) && c.Has(vocab.Student) && !c.IsSize() && isCode(c) }),
		own(func(c *column) bool {
			isID := c.Is(vocab.ID) || c.Sense == vocab.ID && c.isLongNumber()
			return isID && !c.Has(vocab.Priority|vocab.Choice|vocab.Count) && isCode(c)
		}),
		own(func(c *column) bool { // numbers under a bare "student", beside a name
			return len(id.name) > 0 && len(c.Words) == 1 && c.Sense == vocab.Student && c.isNumeric() && !countsUp(c.sample)
		}),
	); c != nil {
		id.keys = append(id.keys, c)
	}
	return id
}

func isAnonymous(text string) bool { return strings.HasPrefix(strings.ToLower(text), "anonym") }

func (id identity) columns() []*column { return slices.Concat(id.name, id.keys) }

// ownIdentity is that of the table of answers, which must have one. If it may be
// long, a student may have many rows.
func (r *reader) ownIdentity(t *table, mayBeLong bool) identity {
	if r.Student != "" {
		named := t.named(r.Student)
		if named == nil {
			r.noSuchColumn(t, "--student", r.Student)
		}
		return identity{name: named}
	}
	id := t.identity()
	if len(id.columns()) > 0 {
		return id
	}
	// With no heading to go by, a name is text that most rows do not share.
	texts := t.where(func(c *column) bool {
		isText := !c.isTime() && !c.isGraded() && !c.mostly(isEmail)
		isOther := c.Is(vocab.Response | vocab.Remark | vocab.Other | vocab.Team | vocab.Relative | vocab.Supervisor)
		return 10*c.filled >= 9*len(t.rows) && isText && !isOther
	})
	unique := filter(texts, func(c *column) bool { return 2*c.distinct > len(c.sample) })
	code := t.first(func(c *column) bool {
		return c.Has(vocab.ID) && !c.Has(vocab.Response) && t.isKey(c) && !countsUp(c.sample)
	})
	mayName := func(c *column) bool {
		isCategory := !mayBeLong && c.Has(vocab.Other|vocab.Grade) && 2*c.distinct <= len(c.sample)
		return c.filled > 0 && !c.isTime() && !c.Has(vocab.Remark) && !isCategory
	}
	switch {
	case code != nil && code.index == 0 && t.timeColumn() == nil:
		id.name = []*column{code} // such as a team's number
	case len(unique) > 0:
		id.name = unique[:1]
		if len(unique) > 1 && unique[1].index == unique[0].index+1 && !unique[0].isUnique() {
			id.name = unique[:2] // a name in two parts
		}
	default:
		if c := t.first(
			is(vocab.Student|vocab.Name),
			func(c *column) bool { return c.index == 0 && t.isFull(c) && !c.isTime() && c.Sense == 0 },
			func(c *column) bool { return c.Has(vocab.ID) && t.isFull(c) },
			func(c *column) bool { return c.isLongNumber() && t.isFull(c) && !c.isTime() },
		); c != nil {
			id.name = []*column{c}
		} else if t.first(mayName) == nil {
			r.Warnf(t, "no column names the students, so they are numbered in order, and a second answer counts as a second student")
			id.name = []*column{t.numberRows()}
		} else {
			r.askf(t, "found no column that names the students; say which with --student COLUMN. The columns are %s", list(t.columns))
		}
	}
	return id
}

// numberRows adds a column with a name for each row.
func (t *table) numberRows() *column {
	c := &column{index: len(t.columns), title: "position", at: t.header.Cell(len(t.columns)), filled: len(t.rows)}
	for i := range t.rows {
		t.rows[i].Set(c.index, fmt.Sprint("student ", i+1))
	}
	t.columns = append(t.columns, c)
	return c
}
