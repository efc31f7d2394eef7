package signup

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// placeWords holds the words for a priority that is a place in a queue, so that 1 is first.
var placeWords = strings.Fields("position lottery puesto posizione graduatoria helyezes rangplatz")

// readPriority gives the students their standing at projects that have no ranking.
func (r *reader) readPriority() {
	t, c := r.priorityColumn()
	if c == nil {
		return
	}
	if other := r.tableNamedBy(c); other != nil && r.Priority == "" && r.PriorityFirst == "" {
		r.askf(c.at, "%s holds the ids of %s, so it may be no order of the students; name the column that is with --priority COLUMN, or draw lots with --priority lottery", c, other)
		return
	}
	use(c)
	values, times, comma := slices.Repeat([]float64{math.NaN()}, len(r.Students)), []float64(nil), t.UsesDecimalComma()
	if c.isTime() {
		readings := t.times(c)
		times = readings[0]
		if !slices.Equal(order(times), order(readings[len(readings)-1])) {
			r.Faultf(c.at, "the order of these times depends on whether dates put the day or the month first; sort the rows by time, or write dates as 2026-03-04")
		}
	}
	for i, row := range t.rows {
		cell, s := row.Cell(c.index), t.owners[i]
		if s < 0 || isBlank(cell.Text) {
			continue
		}
		earlier := values[s]
		switch {
		case times != nil && times[i] < 0:
			r.Faultf(cell, "%.40q is not a date", cell.Text)
		case times != nil:
			values[s] = times[i]
		case !c.isNumeric() && isLevel(cell.Text):
			level, _ := vocab.Liking(cell.Text)
			values[s] = float64(level)
		default:
			if _, formatted := cell.Stored(); !formatted {
				cell.Text = strings.TrimSuffix(cell.Text, "%")
			}
			values[s], _ = r.Number(cell, "priority", comma)
		}
		if !math.IsNaN(earlier) && earlier != values[s] {
			r.Faultf(cell, "%.80q has another %s in an earlier row; keep one, or draw lots with --priority lottery", r.Students[s].Name, c)
		}
	}
	given := filter(values, func(x float64) bool { return !math.IsNaN(x) })
	slices.Sort(given)
	first := r.PriorityFirst
	switch {
	case first != "":
	case c.mostly(isLevel):
		first = "high"
	case times != nil, c.Has(vocab.Rank) && !c.Has(vocab.Score|vocab.Mark), slices.ContainsFunc(placeWords, c.says):
		first = "low"
	case c.Has(vocab.Mark | vocab.Score), c.Has(vocab.Grade) && len(given) > 0 && given[len(given)-1] > 6:
		first = "high"
	case c.Has(vocab.Priority) && RunsFromOne(given) && 2*len(slices.Compact(given)) > len(given):
		first = "low"
	case !r.Failed():
		r.askf(c.at, "%s could put a low number first, or a high one; say which with --priority-first low or high, or draw lots with --priority lottery", c)
	}
	var unmarked []string
	for s, x := range values {
		r.Students[s].Standing = x
		if math.IsNaN(x) {
			r.Students[s].Standing, unmarked = math.Inf(1), append(unmarked, r.Students[s].Name)
		} else if first == "high" {
			r.Students[s].Standing = -x
		}
	}
	if len(unmarked) > 0 {
		r.Warnf(c.at, "those with no %s come last: %s", c, sheet.Some(unmarked))
	}
	r.notef(t, "projects with no ranking take students by %s, %sest first (--priority and --priority-first change that)", c, first)
}

// tableNamedBy returns the table of supervisors whose ids fill a column, or nil. Small
// numbers would by chance.
func (r *reader) tableNamedBy(c *column) *table {
	for _, t := range filter(r.tables, func(t *table) bool { return t.isOf(vocab.Supervisor) }) {
		if t.any(func(ids *column) bool {
			return ids.Has(vocab.ID) && every(c.sample, func(text string) bool { return len(text) > 2 && slices.Contains(ids.sample, text) })
		}) {
			return t
		}
	}
	return nil
}

// isBareWeight reports whether only a word such as "weight" makes a heading a score. It may
// as well be a head count, or a figure to balance teams by.
func (c *column) isBareWeight() bool {
	return every(c.Words, func(word string) bool {
		return strings.HasPrefix(word, "weight") || !vocab.Parse(word).Has(vocab.Score)
	})
}

func order(values []float64) []int {
	return slices.SortedStableFunc(slices.Values(upTo(len(values))), func(a, b int) int { return cmp.Compare(values[a], values[b]) })
}

// priorityColumn returns the column that orders the students, or nil for the lottery.
func (r *reader) priorityColumn() (keyed, *column) {
	if r.Priority != "" {
		for _, t := range r.byStudent {
			if named := t.named(r.Priority); len(named) > 0 {
				return t, named[0]
			}
		}
		if r.Priority != "lottery" {
			r.noSuchColumn(r.byStudent[0].table, "--priority", r.Priority)
		}
		return keyed{}, nil
	}
	if every(r.Projects, func(p *Project) bool { return p.Ranking != nil || p.Supervisor != nil && p.Supervisor.Ranking != nil }) {
		for _, c := range r.passedOver() {
			r.Warnf(c.at, "every project has its own ranking, so %s counts for nothing; if it should, work it into those", c)
		}
		return keyed{}, nil
	}
	// A whole number up to 13 under "grade" is a school year.
	isYear := func(text string) bool { x, _ := sheet.ParseNumber(text); return x <= 13 && x == math.Trunc(x) }
	for _, isPriority := range []func(*column) bool{
		func(c *column) bool { return c.Has(vocab.Rank|vocab.Priority) && (c.Plain || len(c.Words) <= 3) },
		func(c *column) bool { return c.Has(vocab.Mark) && (c.Plain || len(c.Words) <= 6) },
		func(c *column) bool {
			isScore := c.Is(vocab.Score) && !c.Has(vocab.Response|vocab.Project) && !r.isQuiz() && !c.isBareWeight()
			mayBeYear := (c.Has(vocab.Other) || c.mostly(isYear)) && !c.says("note")
			return isScore || c.Is(vocab.Grade) && !mayBeYear
		},
	} {
		for _, t := range r.byStudent {
			found := t.where(func(c *column) bool {
				isMark := func(text string) bool { return isNumber(strings.TrimSuffix(text, "%")) }
				isGraded := c.mostly(isMark) || c.Is(vocab.Priority) && c.mostly(isLevel)
				isOther := c.isNumberedChoice() || c.says("credits") || c.says("id")
				return isPriority(c) && isGraded && c.distinct > 1 && !isOther
			})
			if len(found) > 1 {
				r.askf(t, "each of %s could order the students; say which with --priority COLUMN, or draw lots with --priority lottery", list(found))
				return t, nil
			} else if len(found) == 1 {
				return t, found[0]
			}
		}
	}
	if r.PriorityFirst != "" {
		r.Faultf(r.byStudent[0], "--priority-first has no column to go by; name one with --priority")
	}
	for _, c := range r.passedOver() {
		r.Warnf(c.at, "the lottery orders the students, not %s; to go by that, give --priority %s", c, flagValue(c))
	}
	return keyed{}, nil
}

// isQuiz reports whether the answers were marked as right or wrong, so that their score is no merit.
func (r *reader) isQuiz() bool {
	return r.byStudent[0].any(func(c *column) bool { return c.says("correct") })
}

// passedOver returns, of each table, the first column that might have been meant to order the students.
func (r *reader) passedOver() (columns []*column) {
	for _, t := range r.byStudent {
		if c := t.first(func(c *column) bool {
			mayOrder := c.Has(vocab.Score|vocab.Mark|vocab.Rank|vocab.Priority) && !c.Has(vocab.Response|vocab.Choice) && !isNumbered(c.Words)
			return mayOrder && c.isNumeric() && c.distinct > 1 && !r.isQuiz()
		}); c != nil {
			columns = append(columns, c)
		}
	}
	return columns
}
