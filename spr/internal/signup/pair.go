package signup

import (
	"cmp"
	"slices"

	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A pair is a guess at which table holds the students' answers, and which the
// projects that they name in its column key. With no table of projects, the answers
// alone name them.
type pair struct {
	answers, projects *table
	key               *column
	derived           derivation
	score             int
}

// keysTried bounds the columns of a table that are tried as the names of projects.
const keysTried = 6

// bestPair tries each table against each other. Students list projects, but
// projects list students too, and rooms list projects, so the tables' names and
// headings weigh in.
func (r *reader) bestPair() (best pair) {
	try := func(p pair, s shape, prior int) {
		p.score = prior + p.answers.answerLikeness() + s.strength()
		if s.strength() > 0 && (best.answers == nil || cmp.Or(p.score-best.score, len(p.answers.rows)-len(best.answers.rows)) > 0) {
			best = p
		}
	}
	likelyProjects, likelyAnswers := mostLikely(r.tables, (*table).projectLikeness), mostLikely(r.tables, (*table).answerLikeness)
	for _, projects := range likelyProjects {
		for _, key := range front(projects.keyColumns(), keysTried) {
			codes := projects.texts(key)
			plain, numbered := projectCatalog(codes), projectCatalog(codes)
			numbered.Add(bareNumbers(codes))
			for _, answers := range filter(likelyAnswers, func(t *table) bool { return t != projects }) {
				cat := plain
				if answers.mayUseBareNumbers() {
					cat = numbered
				}
				try(pair{answers: answers, projects: projects, key: key}, r.answerShape(answers, cat), projects.projectLikeness())
			}
		}
	}
	for _, answers := range likelyAnswers {
		if found := r.projectsIn(answers); len(found.titles) > oneIf(r.Choices == "") {
			try(pair{answers: answers, derived: found}, r.answerShape(answers, projectCatalog(found.titles)), -3)
		}
	}
	if best.projects == nil && best.answers != nil {
		// A table that is plainly of projects stays so, and the names that it lacks are faults.
		likely := likelyProjects[0]
		if keys := likely.keyColumns(); likely != best.answers && likely.projectLikeness() >= 5 && len(keys) > 0 {
			best.projects, best.key = likely, keys[0]
		}
	}
	return best
}

// mostLikely returns the few tables that score highest, best first.
func mostLikely(all []*table, score func(*table) int) []*table {
	scores := map[*table]int{}
	for _, t := range all {
		scores[t] = score(t)
	}
	return front(slices.SortedStableFunc(slices.Values(all), func(a, b *table) int { return scores[b] - scores[a] }), 8)
}

// kinds holds what the rows of a table may be.
const kinds = vocab.Student | vocab.Project | vocab.Supervisor | vocab.Room

// isOf reports whether a table's name, or else its first heading, says that its rows
// are of a sense. A column that is the same in all rows says only whose table it is.
func (t *table) isOf(sense vocab.Sense) bool {
	if t.name.Has(kinds) {
		return t.name.Has(sense)
	}
	for _, c := range front(t.columns, 3) {
		if c.Is(kinds) && !c.IsSize() && !t.isConstant(c) {
			return c.Has(sense)
		}
	}
	return false
}

func (t *table) projectLikeness() (score int) {
	score += 3 * oneIf(t.isOf(vocab.Project) && !t.name.Has(vocab.Student|vocab.Choice|vocab.Response|vocab.Rank))
	score += 2 * oneIf(t.hasSizes())
	score -= 2 * oneIf(t.isOf(vocab.Room|vocab.Supervisor) && !t.isOf(vocab.Project))
	score -= 4 * oneIf(t.isOf(vocab.Student) || t.name.Has(vocab.Response))
	score -= 4 * oneIf(roleOf(t.name) != wish && !t.name.Has(vocab.Project) || t.name.Has(vocab.Promised|vocab.Barred))
	score -= 2 * oneIf(t.any(func(c *column) bool { return c.Is(vocab.Given|vocab.Family) && !c.Has(vocab.Supervisor) }))
	return score
}

func (t *table) answerLikeness() (score int) {
	ofOthers := t.name.Has(vocab.Project|vocab.Supervisor|vocab.Room) && !t.name.Has(vocab.Student|vocab.Response)
	score += 2 * oneIf(t.name.Has(vocab.Student|vocab.Response))
	score += 2 * oneIf(t.name.Has(vocab.Choice|vocab.Rank|vocab.Score))
	score += oneIf(t.isOf(vocab.Student))
	score += 2 * oneIf(t.any(func(c *column) bool { return c.isTime() || c.mostly(isEmail) }))
	score += oneIf(t.any(func(c *column) bool { return c.Has(vocab.Choice) }))
	score -= 2 * oneIf(ofOthers)
	score -= 2 * oneIf(ofOthers && t.name.Has(vocab.Supervisor|vocab.Room))
	score -= 4 * oneIf(t.any(func(c *column) bool { return c.isSize() && c.Plain }))
	isResult := t.name.Is(vocab.Result) && !t.name.Has(vocab.Choice|vocab.Response) && len(t.columns) <= 5
	score -= 4 * oneIf(isResult || t.name.Has(vocab.Promised|vocab.Barred|vocab.Allowed))
	return score
}

// keyColumns returns the columns that could name the rows, the likeliest first.
func (t *table) keyColumns() []*column {
	keys := t.where(func(c *column) bool {
		isFact := c.isSize() || c.Is(vocab.Minimum|vocab.Remark|vocab.Active|vocab.Mark|vocab.Choice|vocab.Barred) || c.isTime() || c.isNumberedChoice()
		// Beside ids, other numbers are sizes or the like, or number the rows of a data frame.
		isOtherNumber := t.headed && c.Sense == 0 && c.isNumeric() && t.any(is(vocab.ID))
		tellsApart := 2*c.filled >= len(t.rows) && 2*c.distinct > len(c.sample)
		return tellsApart && !isFact && !isOtherNumber && (t.headed || c.index < 2)
	})
	slices.SortStableFunc(keys, func(a, b *column) int { return b.titleLikeness() - a.titleLikeness() })
	return keys
}

// titleLikeness says how likely a column is to hold the titles of projects.
func (c *column) titleLikeness() (score int) {
	score += 4 * oneIf(c.Has(vocab.Title))
	score += 3 * oneIf(c.Has(vocab.Project) && c.Plain)
	score += 2 * oneIf(c.Has(vocab.Name))
	score -= 4 * oneIf(c.Has(vocab.ID))
	score -= 2 * oneIf(c.isNumeric())
	score -= 8 * oneIf(c.Has(vocab.Supervisor|vocab.Student|vocab.Room|vocab.Email|vocab.Other|vocab.Given|vocab.Family) && !c.Has(vocab.Project))
	return score
}

// answerShape is the shape of a table of answers, with the columns that the
// options name.
func (r *reader) answerShape(t *table, cat *catalog) shape {
	student := t.named(r.Student)
	use(student...)
	s := t.shape(cat, r.Numbers)
	unuse(student...)
	if r.Choices == "" {
		return s
	}
	chosen := t.named(r.Choices)
	isChosen := among(chosen)
	var g grid
	for _, whole := range s.grids {
		for i, c := range whole.columns {
			if isChosen(c) {
				g.columns, g.things = append(g.columns, c), append(g.things, whole.things[i])
			}
		}
	}
	if len(g.columns) > 0 {
		return shape{lists: slices.DeleteFunc(s.lists, (*column).isWish), grids: []grid{g}}
	} else if chosen == nil {
		return s // reading it says what is wrong with the flag
	}
	return shape{lists: append(chosen, filter(s.lists, func(c *column) bool { return !c.isWish() && !isChosen(c) })...), several: s.several}
}
