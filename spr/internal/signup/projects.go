package signup

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/internal/words"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/tables"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// readProjects makes the projects and their catalog. The rest of their table is
// read once the students are known.
func (r *reader) readProjects(p pair) {
	t := p.projects
	if t == nil {
		r.deriveProjects(p.answers, p.derived)
		return
	}
	t.used = true
	keys := t.keyColumns()
	title := r.titleColumn(t, keys, p.key)
	t.rows = slices.DeleteFunc(t.rows, func(row sheet.Row) bool { return filledCells(row) == 1 && title.in(row) == "" && p.key.in(row) == "" })
	titles := t.names(title, r.Log)
	codes := titles
	if p.key != title {
		codes = t.names(p.key, r.Log)
	}
	uses := map[string]int{}
	for _, name := range titles {
		uses[name]++
	}
	r.projects = projectCatalog(slices.Clone(titles))
	r.projects.Index = vocab.NewIndex(codes)
	for _, c := range keys {
		if c == title || c != p.key && c.Is(vocab.ID|vocab.Title|vocab.Project) && c.titleLikeness() > -8 {
			r.projects.Add(t.texts(c))
			use(c)
		}
	}
	use(p.key)
	for i, row := range t.rows {
		name := cmp.Or(titles[i], codes[i])
		if uses[name] > 1 && title != p.key {
			name = fmt.Sprintf("%s (%s)", name, codes[i])
		} else if uses[name] > 1 {
			r.Faultf(row.Cell(title.index), "project %.80q is in more than one row; rename or remove one, or if two columns together name a project, join them", name)
		}
		r.projects.titles[i], r.projects.facts = name, append(r.projects.facts, row.Cells)
		r.Projects = append(r.Projects, &Project{Name: name, From: tables.Origin{Row: row, Name: title.index}})
	}
	if p.answers.mayUseBareNumbers() {
		r.projects.Add(bareNumbers(codes))
	}
	how := "named by " + title.String()
	if title != p.key {
		how += ", and chosen by " + p.key.String()
	}
	r.notef(t, "%s, %s", words.Plural(len(r.Projects), "project"), how)
	r.checkAbove(t, func(row sheet.Row) bool {
		return title.in(row) != "" && t.any(func(c *column) bool { return c.isSize() && isNumber(c.in(row)) })
	})
}

// titleColumn returns the column that names the projects, of those that could. The answers go by key.
func (r *reader) titleColumn(t *table, keys []*column, key *column) *column {
	best := keys[0]
	isHeadedSo := !best.isNumeric() && best.Has(vocab.Title|vocab.Name|vocab.Project) && best.titleLikeness() > key.titleLikeness()
	if isHeadedSo && key.titleLikeness() > -6-oneIf(key.isNumeric()) {
		return best
	}
	followsNumbers := key.isNumeric() && !best.isNumeric() && best.Sense == 0 && best.isUnique() && best.index == key.index+1
	if followsNumbers && (t.headed || !sameForm(best.sample[0], best.sample[1:])) {
		return best
	}
	if !t.headed || !key.holdsIDs() {
		return key
	}
	// Under a heading that says nothing, or no more than that of the codes, titles are words beside the codes that name nothing else.
	for _, c := range slices.Concat(t.columns[key.index+1:min(key.index+2, len(t.columns))], t.columns[max(key.index-1, 0):key.index]) {
		isLink := func() bool {
			others := filter(r.tables, func(other *table) bool { return !other.used && other.answerLikeness() <= 0 })
			return bestLink(t, others, vocab.Supervisor).from == c
		}
		if (c.Sense == 0 || c.Sense == key.Sense) && t.isKey(c) && c.mayHoldTitles() && !isLink() {
			return c
		}
	}
	return key
}

var (
	codeText   = regexp.MustCompile(`^(?:\pL{0,5}[-_.]?|\p{Lu}{1,5} )\d[-_./\pL\d]{0,10}$`)
	personText = regexp.MustCompile(`^(?i:dr|prof|professor|mr|mrs|ms|herr|frau)[. ]|^\p{Lu}\. ?\p{Lu}`)
	// detailWords head what differs from project to project, but is no title.
	detailWords = strings.Fields("guide owner host coach organiser organizer coordinator location building city type category keywords")
)

// holdsIDs reports whether a column holds codes such as 12, T3 or CS 101.
func (c *column) holdsIDs() bool { return c.Has(vocab.ID) || c.mostly(codeText.MatchString) }

// mayHoldTitles reports whether a column holds a few words that are no code, person or grade.
func (c *column) mayHoldTitles() bool {
	isTitle := func(text string) bool {
		return vocab.HasLetter(text) && len(text) <= 120 && !personText.MatchString(text) && !isEmail(text)
	}
	isOthers := c.Has(vocab.ID|vocab.Supervisor|vocab.Room|vocab.Remark|vocab.Occasion) || slices.ContainsFunc(detailWords, c.says)
	areCodes := !c.Has(vocab.Name|vocab.Title) && c.mostly(codeText.MatchString)
	return c.mostly(isTitle) && !isOthers && !areCodes && !c.isGraded() && !c.isTime()
}

// bareNumbers returns 3 for "Project 3" or "P3", if all codes are of that form.
func bareNumbers(codes []string) []string {
	if !every(codes, func(code string) bool { return sameForm(code, codes) }) {
		return nil
	}
	return mapped(codes, func(code string) string { return code[len(strings.TrimRight(code, "0123456789")):] })
}

// mayUseBareNumbers reports whether some answers are choices in numbered columns, or have no header.
func (t *table) mayUseBareNumbers() bool {
	return !t.headed || t.any(func(c *column) bool { return c.isNumberedChoice() && c.Has(vocab.Choice) })
}

// checkAbove tells of the titles above a header, and refuses a row there that is data.
func (r *reader) checkAbove(t *table, isData func(sheet.Row) bool) {
	var titles []string
	for _, row := range t.above {
		if isData(row) {
			r.Faultf(row, "this row looks like data, but is above the header; move it below, or remove it")
		}
		titles = append(titles, strings.TrimSpace(strings.Join(front(row.Cells, 5), " ")))
	}
	if len(titles) > 0 {
		r.Warnf(t, "skipped as a title: %s", sheet.Some(titles))
	}
	if !t.headed && len(t.rows) > 0 && t.rows[0].Number() == t.header.Number() {
		r.notef(t, "its first row is read as data, like the others")
	}
}

// readActive gives no seats to the projects that are marked as not running.
func (r *reader) readActive(t keyed) {
	c := t.first(func(c *column) bool {
		return c.Is(vocab.Active|vocab.Ticks) && c.isGraded() && c.distinct <= 2 && c.mostly(isYesOrNo)
	})
	if c == nil {
		return
	}
	use(c)
	var closed []string
	for i, row := range t.rows {
		if g, ok := parseGrade(c.in(row)); ok && g.value == 0 && t.owners[i] >= 0 {
			p := r.Projects[t.owners[i]]
			p.Size, closed = new(0), append(closed, p.Name)
		}
	}
	if len(closed) > 0 {
		r.notef(t, "by %s, these take nobody: %s", c, sheet.Some(closed))
	}
}

func isYesOrNo(text string) bool {
	g, ok := parseGrade(text)
	return ok && (g.kind == word || g.value == 0 || g.value == 1)
}
