package signup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A compound is two columns that name a project together, as a college and a branch do.
type compound [2]*column

func (k compound) in(row sheet.Row) string {
	a, b := sheet.PlainID(k[0].in(row)), sheet.PlainID(k[1].in(row))
	if isBlank(a) && isBlank(b) {
		return ""
	}
	return a + " / " + b
}

// joinCompounds makes one column of each compound, in a table of projects and in the
// tables that refer to it.
func (r *reader) joinCompounds() {
	all := filter(mostLikely(r.tables, (*table).projectLikeness), func(t *table) bool { return t.headed })
	for _, t := range filter(all, func(t *table) bool { return t.projectLikeness() > 0 }) {
		others := filter(all, func(other *table) bool { return other != t })
		for _, key := range t.compoundKeys() {
			cat := projectCatalog(mapped(t.rows, key.in))
			refers := func(other *table) bool {
				return other.projectLikeness() < t.projectLikeness() && (other.any(cat.fills) || len(other.referencesTo(t, key, cat)) > 0)
			}
			if slices.ContainsFunc(others, refers) {
				for _, other := range others {
					other.joinReferences(other.referencesTo(t, key, cat))
				}
				t.joinKey(key)
				return
			}
		}
	}
}

// partWords head one part of a project's name, beside those for projects themselves.
var partWords = strings.Fields("college institute institution university branch department dept campus specialty speciality")

// joinDerived joins two columns that name the projects of a long table together, where no
// table lists them. The second differs within a student's rows, but not as the first does.
// It reports whether it joined any, and asks if only content speaks for it.
func (r *reader) joinDerived(p pair) bool {
	isHeadedSo := func(c *column) bool { return c.Has(vocab.Project) || slices.ContainsFunc(partWords, c.says) }
	t, lists := p.answers, p.derived.lists
	if t == nil && len(r.tables) == 1 {
		t, lists = r.tables[0], front(r.tables[0].where(isHeadedSo), 1)
	}
	if p.projects != nil || len(lists) != 1 || r.Choices != "" || len(t.columns) > headerCells {
		return false
	}
	own, who, varies := lists[0], t.studentIn(), t.variesWithinStudents()
	if hasRowEach := 3*t.variety(who) > 2*len(t.rows); hasRowEach || separatorIn(lists) != "" {
		return false
	}
	isPart := func(c *column) bool {
		isOther := c.Has(vocab.Remark|vocab.Why|vocab.Occasion|vocab.Response|vocab.Rank|vocab.Score) || c.isTime() || c.isSize()
		mayName := !c.isGraded() || isHeadedSo(c) && !c.Has(vocab.Choice|vocab.Priority)
		return c != own && t.isFull(c) && !isOther && mayName && varies(c) && t.variety(compound{own, c}.in) > t.variety(own.in)
	}
	other := t.first(func(c *column) bool { return isHeadedSo(c) && isPart(c) }, isPart)
	if other == nil {
		return false
	}
	key := compound{own, other}
	slices.SortFunc(key[:], byIndex)
	wishes := func(project func(sheet.Row) string) int {
		return t.variety(func(row sheet.Row) string { return who(row) + "\n" + project(row) })
	}
	tellsWishesApart := wishes(own.in) < len(t.rows) && wishes(key.in) == len(t.rows) && !other.isUnique()
	if !isHeadedSo(other) && !tellsWishesApart {
		if recurs := 2*other.distinct <= len(other.sample); recurs {
			r.askf(other.at, "%s and %s may name a project together. If so, add a table of the projects with both columns; if not, give --choices %s", key[0], key[1], flagValue(own))
		}
		return false
	}
	t.joinReferences([]compound{key})
	return true
}

// fills reports whether most cells of a column are just the name of a thing.
func (cat *catalog) fills(c *column) bool { return c.mostly(vocab.HasLetter) && c.mostly(cat.has) }

// compoundKeys returns the pairs of columns that tell the rows apart, where neither does alone.
func (t *table) compoundKeys() (keys []compound) {
	parts := front(t.where(func(c *column) bool {
		isFact := c.isSize() || c.Is(vocab.Minimum|vocab.Student|vocab.Choice|vocab.Rank|vocab.Score) || c.isNumberedChoice()
		return t.isFull(c) && c.distinct > 1 && !isFact && t.variety(c.in) < len(t.rows)
	}), keysTried)
	for i, a := range parts {
		for _, b := range parts[i+1:] {
			if key := (compound{a, b}); t.variety(key.in) == len(t.rows) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// variety counts the different texts that the rows give.
func (t *table) variety(text func(sheet.Row) string) int { return len(distinct(mapped(t.rows, text))) }

// referencesTo returns the compounds of t that name the projects of a catalog, which has
// them by a key of their table. Any small numbers would pass, so those must be headed like the key.
func (t *table) referencesTo(projects *table, key compound, cat *catalog) (found []compound) {
	var parts [2][]*column
	for i, part := range key {
		values := newCatalog("", 0, distinct(mapped(projects.rows, part.in)))
		parts[i] = t.where(func(c *column) bool {
			return c.mostly(values.has) && (!part.isNumeric() || strings.Contains(vocab.Loose(c.title), vocab.Loose(part.title)))
		})
	}
	if len(parts[0]) != len(parts[1]) || slices.ContainsFunc(parts[0], among(parts[1])) {
		return nil
	}
	var texts []string
	for i, c := range parts[0] {
		found = append(found, compound{c, parts[1][i]})
		texts = append(texts, filter(mapped(t.sample(), found[i].in), isFilled)...)
	}
	// Of several pairs with no number, one may be where a student is now.
	places := placesOf(parts[0])
	isUnclear := count(parts[0], (*column).isWish) > 1 && slices.Max(places) < 0
	if isUnclear || !slices.Equal(places, placesOf(parts[1])) || !inFourOfFive(count(texts, cat.has), len(texts)) {
		return nil
	}
	return found
}

// joinReferences joins the compounds of a table that refers to projects.
func (t *table) joinReferences(references []compound) {
	places := placesOf(mapped(references, func(k compound) *column { return k[0] }))
	for i, k := range references {
		what := "project"
		if places[i] >= 0 && k[0].role() == wish {
			what = fmt.Sprint("choice ", places[i])
		}
		t.join(k, what)
	}
	if len(references) > 0 {
		t.describe(t.titles())
	}
}

func isCapitals(text string) bool { return text == strings.ToUpper(text) }

// joinKey joins the key of a table of projects. If its parts are codes, it also joins
// the titles that go with them.
func (t *table) joinKey(key compound) {
	var title compound
	for i, part := range key {
		title[i] = cmp.Or(t.first(func(c *column) bool {
			inStep := func() bool {
				return t.variety(c.in) == t.variety(part.in) && t.variety(c.in) == t.variety(compound{c, part}.in)
			}
			isTaken := slices.Contains(key[:], c) || c == title[0]
			return !isTaken && c.mayHoldTitles() && (part.holdsIDs() || part.mostly(isCapitals)) && inStep()
		}), part)
	}
	if title == key {
		t.join(key, "project")
	} else {
		codes, heading := mapped(t.rows, key.in), key.heading("project code")
		spare := cmp.Or(filter(slices.Concat(key[:], title[:]), func(c *column) bool { return c != title[0] })...)
		t.clear(filter(key[:], func(c *column) bool { return !slices.Contains(title[:], c) })...)
		t.join(title, "project title")
		for i := range t.rows {
			t.rows[i].Set(spare.index, codes[i])
		}
		spare.title = heading
	}
	t.describe(t.titles())
}

func (k compound) heading(what string) string {
	return fmt.Sprintf("%s (%s + %s)", what, k[0].title, k[1].title)
}

// join puts a compound in its first column, under a heading that says what it is.
func (t *table) join(k compound, what string) {
	for i, row := range t.rows {
		t.rows[i].Set(k[0].index, k.in(row))
	}
	k[0].title = k.heading(what)
	t.clear(k[1])
}

// clear empties some columns.
func (t *table) clear(columns ...*column) {
	for _, c := range columns {
		c.title = ""
		for i := range t.rows {
			t.rows[i].Set(c.index, "")
		}
	}
}
