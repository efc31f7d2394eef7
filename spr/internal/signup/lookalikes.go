package signup

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// explainNoAnswers says what was found instead, or else what was looked for.
func (r *reader) explainNoAnswers() {
	if len(r.tables) == 0 {
		r.Faultf(r.source, "there is no table here; give .csv, .tsv, .txt, .xlsx or .ods files, or their folder")
		return
	}
	t := mostLikely(r.tables, (*table).answerLikeness)[0]
	r.Add(t.Log)
	r.checkRota(t)
	r.checkNumberLists(t, t.where(func(c *column) bool { return c.mostly(numberList.MatchString) }))
	switch {
	case r.Failed():
	case len(r.tables) == 1 && (t.projectLikeness() > 0 || t.hasSizes()):
		r.refuseOffers(t)
	default:
		r.Faultf(t, "found no students' choices: no column holds projects, and no heading names one. The columns are %s. "+
			"Add a table of the projects, or name the columns of choices with --choices", list(t.columns))
	}
}

// checkOffers refuses a form in which supervisors offer projects: no project is in two
// of its cells, and its headings ask for their titles or their details, not for choices.
func (r *reader) checkOffers(t *table, lists []*column) {
	var texts []string
	for _, c := range lists {
		if c.Has(vocab.Choice|vocab.Rank|vocab.Priority|vocab.Ticks) || !c.Has(vocab.Project|vocab.Title) || c.isNumeric() {
			return
		}
		texts = append(texts, c.sample...)
	}
	describes := func(c *column) bool {
		return c.Has(vocab.Title|vocab.Supervisor) || c.isSize() || c.Has(vocab.Remark) && c.Has(vocab.Project) && !c.Has(vocab.Why)
	}
	if r.Choices == "" && len(texts) > 1 && !repeats(texts) && t.any(describes) {
		r.refuseOffers(t)
	}
}

func (r *reader) refuseOffers(t *table) {
	r.askf(t, "found no students' choices: this table seems to offer projects, as a supervisors' form does. "+
		"Give the students' answers with it, or if it does hold them, name their columns with --choices. The columns are %s", list(t.columns))
}

// checkRota refuses a form that asks which shifts are wanted and which avoided on each day.
func (r *reader) checkRota(t *table) {
	saysAvoid := func(text string) bool { return vocab.Parse(text).Is(vocab.Unwanted) }
	days := t.where(func(c *column) bool {
		return c.Has(vocab.Occasion) && !c.isGraded() && (c.IsVeto() || slices.ContainsFunc(c.sample, saysAvoid))
	})
	day := func(c *column) string { return strings.TrimRight(occasionOf(c), "0123456789") } // "Session 2" may be a second veto
	if len(distinct(mapped(days, day))) > 1 && r.Choices == "" {
		r.askf(t, "%s say what to avoid on each day or shift, as for a rota. That asks for several places for a student, which spr cannot do. "+
			"For one place each, name one day's columns of choices with --choices, or write a score for each shift", list(days))
	}
}

// numberList matches a cell such as "1,3" or "(2, 1)".
var numberList = regexp.MustCompile(`^[(\[]?(\d+)((?: ?[,;] ?\d+)+)[)\]]?$`)

// checkNumberLists refuses a grid whose cells such as "1,3" are no decimals: each has a
// student's rank and a project's, or some have three numbers.
func (r *reader) checkNumberLists(t *table, columns []*column) {
	rows, paired := t.sample(), 0
	var decimal, triple sheet.Cell
	for _, row := range rows {
		var firsts []float64
		for _, c := range columns {
			m := numberList.FindStringSubmatch(c.in(row))
			switch {
			case m == nil:
			case strings.Count(m[2], ",") > 1:
				triple = row.Cell(c.index)
			default:
				firsts = append(firsts, float64(atoi(m[1])))
				if isNumber(m[0]) {
					decimal = row.Cell(c.index)
				}
			}
		}
		isFull := len(firsts) > 1 && len(firsts) == len(textsIn(row, columns))
		paired += oneIf(isFull && !repeats(firsts) && RunsFromOne(distinct(firsts)))
	}
	const advice = "spr takes one rank or score in a cell, and the projects' own ranks as a second grid with \"supervisor\" in its name"
	switch arePairs := inFourOfFive(paired, len(rows)); {
	case decimal.Text != "" && triple.Text != "":
		r.Faultf(triple, "%.40q is several numbers, and so may be %.40q; write one rank or score in each cell", triple.Text, decimal.Text)
	case arePairs && decimal.Text == "":
		r.Faultf(t, "each cell under %s holds two numbers, as if a student's rank and a project's; %s", list(columns), advice)
	case arePairs && r.Numbers == "":
		r.askf(decimal, "%.40q could be two numbers, a student's rank and a project's; %s. If the cells are decimals, give --numbers ranks or --numbers scores", decimal.Text, advice)
	}
}

// tellGroups warns of rows that each name several people, though each gets one seat.
func (r *reader) tellGroups(t *table, id identity) {
	isGroup := func(text string) bool {
		people := filter(strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '&' }), vocab.HasLetter)
		areFullNames := every(people, func(name string) bool { return len(strings.Fields(name)) > 1 })
		return len(people) > 2 || len(people) == 2 && areFullNames // "Reed; Ada" is one person
	}
	for _, c := range slices.Concat(id.name, t.where(func(c *column) bool { return c.Is(vocab.Name) && c.Unsupported() == "" })) {
		if groups := filter(mapped(t.rows, c.in), isGroup); len(groups) > 0 {
			r.Warnf(c.at, "several names in a cell ask for teams, which spr cannot do: each of these rows is one student, and takes one seat: %s", sheet.Some(groups))
			return
		}
	}
}

// checkTwoSides refuses a table whose rows choose one another, as those of room-mates
// do, or of both sides in one list. Numbers and letters may name both by chance.
func (r *reader) checkTwoSides(t *table) {
	chosen := filter(r.students.titles, func(name string) bool {
		_, isProject := r.projects.find(name)
		return isProject && len(name) > 1 && vocab.HasLetter(name)
	})
	if r.derived && len(chosen) > 0 && 10*len(chosen) >= len(r.Students) {
		r.Faultf(t, "some who choose are also chosen: %s. If some rows are projects, put them in a table of their own, "+
			"or add a column that says \"student\" or \"project\"; spr cannot pair students with each other", sheet.Some(chosen))
	}
}
