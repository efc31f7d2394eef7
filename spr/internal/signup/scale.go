package signup

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sprsearch/sprsearch/spr/internal/sheet"
	"github.com/sprsearch/sprsearch/spr/internal/vocab"
)

// A grade is what a cell of a grid says of one pair.
type grade struct {
	value float64
	kind  gradeKind
}

type gradeKind int

const (
	number gradeKind = iota // which may be a rank or a score
	place                   // such as "2nd choice"
	word                    // such as "yes", as a score
)

var labelled = regexp.MustCompile(`^(\d{1,3})(?:\.$|%$| *[-–=:(] *\pL| +(?i:stars?|points?|pts)$)`)

func parseGrade(text string) (grade, bool) {
	if x, ok := sheet.ParseNumber(text); ok {
		return grade{x, number}, true
	}
	if m := labelled.FindStringSubmatch(text); m != nil && len(text) < 60 && isOfScale(text) {
		return grade{float64(atoi(m[1])), number}, true
	}
	if score, ok := vocab.Liking(text); ok {
		return grade{float64(score), word}, true
	}
	n := vocab.Place(text)
	return grade{float64(n), place}, n > 0
}

func isGrade(text string) bool {
	_, ok := parseGrade(text)
	return ok
}

// isLevel reports whether a text is such as "high", "low" or "yes".
func isLevel(text string) bool {
	_, ok := vocab.Liking(text)
	return ok
}

// bestPlace reads the cell of a grid in which several places were ticked, as "2;3".
func bestPlace(text string) (best grade, ok bool) {
	for piece := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' || r == ',' }) {
		g, valid := parseGrade(sheet.Trim(piece))
		if !valid || g.kind == word {
			return grade{}, false
		}
		if !ok || g.value < best.value {
			best, ok = g, true
		}
	}
	return best, ok
}

// isOfScale tells "5 - love it" from "5 - Optics".
func isOfScale(text string) bool {
	label := strings.TrimLeft(text, "0123456789 -–=:(")
	return isLevel(label) || !vocab.HasLetter(text) || vocab.Parse(text).Has(vocab.Score|vocab.Choice) || vocab.Legend(text) != vocab.Unstated
}

// isGraded reports whether a column holds numbers, places or ticks.
func (c *column) isGraded() bool {
	sample := front(c.sample, 20)
	return c.isNumeric() || 2*count(sample, isGrade) > len(sample)
}

func (c *column) mayBeGraded() bool { return c.filled == 0 || c.isGraded() }

// A graded thing is a student or a project with the grade that someone gave it.
type graded struct {
	thing int
	grade
}

// A scale reads the grades of one question.
type scale struct {
	*reader
	table  *table
	things int // that could be graded
	comma  bool
	// What the headings and the cells say of it.
	legend        vocab.Direction
	ranked, rated bool
	rising        bool // lists are written from the low numbers to the high, as costs would be
	known         map[string]grade
}

func (r *reader) newScale(t *table, things int, columns ...*column) *scale {
	sc := &scale{reader: r, table: t, things: things, comma: t.UsesDecimalComma(), known: map[string]grade{}}
	texts, sense := []string{}, ^vocab.Sense(0)
	for _, row := range t.above {
		texts = append(texts, row.Cells...)
	}
	for _, c := range front(columns, 5) {
		if c != nil {
			texts, sense = append(append(texts, c.title), front(c.sample, 20)...), sense&c.Sense
		}
	}
	for _, text := range texts {
		sc.legend = cmp.Or(sc.legend, vocab.Legend(text))
	}
	if sense&(vocab.Rank|vocab.Score) == 0 {
		sense = t.name.Sense
	}
	sc.ranked, sc.rated = sense&vocab.Rank != 0, sense&vocab.Score != 0 && sense&vocab.Rank == 0
	return sc
}

// add appends the grade in a cell, unless it is blank.
func (sc *scale) add(list []graded, thing int, c sheet.Cell) []graded {
	if c.Text == "" {
		return list
	}
	if _, formatted := c.Stored(); formatted || isNumber(c.Text) {
		x, _ := sc.Number(c, "rank or score", sc.comma)
		return append(list, graded{thing, grade{x, number}})
	}
	g, ok := sc.known[c.Text]
	if !ok {
		g, ok = parseGrade(c.Text)
	}
	if !ok {
		g, ok = bestPlace(c.Text)
	}
	if ok {
		sc.known[c.Text] = g
	} else if own, _ := sc.projects.find(c.Text); own.thing == thing {
		g, _ = parseGrade("yes")
	} else {
		if !vocab.IsFiller(c.Text) {
			sc.Faultf(c, "%.40q is no rank, score or tick; write a number, or leave the cell blank", c.Text)
		}
		return list
	}
	return append(list, graded{thing, g})
}

// A reading is what the grades of a scale are.
type reading int

const (
	undecidable reading = iota
	ranks
	scores
	ticks
)

func (how reading) String() string {
	return [...]string{"", "ranks, the lowest best", "scores, the highest best", "ticks, all equally good"}[how]
}

// A tally counts what the lists of grades are like. Only their positive numbers count.
type tally struct {
	lists      int // with two numbers or more
	fromOne    int // of those, lists that run up from 1, ties aside
	crowded    int // lists that have under half as many values as numbers
	strict     int // lists with no tie
	withOne    int
	withZero   int // lists that also have a 0
	kinds      [3]int
	values     map[float64]bool // up to a few
	most       float64
	fractional bool
	penalty    bool // a number such as -2 or -5, where -1, -9 and -99 only mark a blank
}

func tallyOf(lists [][]graded, below float64) (t tally) {
	t.values = map[float64]bool{}
	var values []float64
	for _, list := range lists {
		values = values[:0]
		zero := false
		for _, g := range list {
			zero = zero || g.value == 0 && g.kind == number
			t.penalty = t.penalty || -9 < g.value && g.value < -1
			if g.value <= 0 || g.value >= below {
				continue
			}
			t.kinds[g.kind]++
			values, t.most, t.fractional = append(values, g.value), max(t.most, g.value), t.fractional || g.value < 1
			if len(t.values) < 3 {
				t.values[g.value] = true
			}
		}
		if len(values) == 0 || len(values) == 1 && values[0] == 1 {
			continue
		}
		slices.Sort(values)
		n, fromOne := len(values), RunsFromOne(values)
		distinct := len(slices.Compact(values))
		t.lists, t.fromOne, t.withOne, t.withZero = t.lists+1, t.fromOne+oneIf(fromOne), t.withOne+oneIf(values[0] == 1), t.withZero+oneIf(zero)
		t.strict, t.crowded = t.strict+oneIf(distinct == n), t.crowded+oneIf(2*distinct < n && distinct > 1)
	}
	return t
}

func (t tally) areStrictRanks() bool { return inFourOfFive(min(t.fromOne, t.strict), t.lists) }

// RunsFromOne reports whether some ascending numbers are ranks from 1, with ties
// written as in 1 1 2, in 1 1 3, or in 1.5 1.5 3.
func RunsFromOne(values []float64) bool {
	previous := 0.0
	for start := 0; start < len(values); {
		end := start + 1
		for end < len(values) && values[end] == values[start] {
			end++
		}
		if x := values[start]; x != previous+1 && x != float64(start+1) && x != float64(start+1+end)/2 {
			return false
		}
		previous, start = values[start], end
	}
	return true
}

// read decides what the grades are. The option numbers, if given, overrides it.
func (sc *scale) read(lists [][]graded, numbers string) reading {
	t := tallyOf(lists, math.Inf(1))
	looksRanked := inFourOfFive(t.fromOne, t.lists)
	switch {
	case t.kinds[word] > 0 && t.kinds[place]+t.kinds[number] > 0 && (t.kinds[place] > 0 || len(t.values) > 2):
		sc.Faultf(sc.table, "the grid mixes words such as \"yes\" with ranks or numbers; use one kind")
		return undecidable
	case len(t.values) <= 1, t.kinds[word] > 0 && t.kinds[number] > 0:
		return ticks
	case t.kinds[place] > 0:
		return ranks
	case t.kinds[word] > 0, numbers == "scores":
		return scores
	case numbers == "ranks", sc.legend == vocab.LowIsBetter:
		return ranks
	case sc.legend == vocab.HighIsBetter, t.penalty && !sc.ranked:
		return scores
	case sc.ranked && !t.fractional && t.most <= float64(2*sc.things):
		return ranks
	case looksRanked:
		// Points may run up from 0, and a scale of five has all five in a long row.
		mayBePoints := 2*t.withZero > t.lists && (countsFromZero(lists) || t.strict < t.lists)
		if sc.rated || mayBePoints || 2*t.crowded > t.lists {
			return undecidable
		}
		return ranks
	case sc.rated:
		return scores
	}
	// Ranks may have gaps where projects were withdrawn, or a large number for the unranked.
	haveGaps := 2*t.withOne > t.lists && t.strict == t.lists && t.most <= float64(2*sc.things) && t.withZero == 0
	mayBeRanks := !t.fractional && (haveGaps || tallyOf(lists, t.most).areStrictRanks())
	looksScored := t.fractional || t.most > float64(sc.things) || t.withZero > 0 && 2*t.fromOne <= t.lists
	if looksScored && !mayBeRanks && !sc.rising {
		return scores
	}
	return undecidable
}

// standings returns the things that a list accepts. A 0 is no answer, unless zeroCounts.
func standings(list []graded, how reading, zeroCounts bool) (entries []Entry) {
	for _, g := range list {
		if g.value < 0 || g.value == 0 && !zeroCounts {
			continue
		}
		standing := -g.value
		switch how {
		case ranks:
			standing = g.value
		case ticks:
			standing = -min(g.value, 1)
		}
		entries = append(entries, Entry{g.thing, standing})
	}
	return entries
}

// countsFromZero reports whether each list has one 0, as ranks from 0 do.
func countsFromZero(lists [][]graded) bool {
	return every(lists, func(list []graded) bool {
		return len(list) == 0 || count(list, func(g graded) bool { return g.value == 0 && g.kind == number }) == 1
	})
}

// unrankedMark returns the number, such as 99, that stands among ranks for a project
// that was left out.
func (sc *scale) unrankedMark(lists [][]graded) (mark float64, ok bool) {
	mark = tallyOf(lists, math.Inf(1)).most
	isFar := mark >= 99 && mark > float64(2*sc.things)
	return mark, isFar && sc.Numbers != "scores" && tallyOf(lists, mark).areStrictRanks()
}

// setWishes gives each student her list, and says how it was read.
func (r *reader) setWishes(sc *scale, lists [][]graded) string {
	if r.Failed() {
		return ""
	}
	unwanted := "a blank, a 0 or a no"
	if mark, ok := sc.unrankedMark(lists); ok {
		unwanted = fmt.Sprintf("a blank, a 0 or a %v", mark)
		for s := range lists {
			lists[s] = slices.DeleteFunc(lists[s], func(g graded) bool { return g.value == mark })
		}
	}
	how := sc.read(lists, r.Numbers)
	if how == undecidable && !r.Failed() {
		r.askf(sc.table, "the numbers could be ranks, where 1 is best, or scores, where the highest is; say which with --numbers ranks or --numbers scores")
	}
	// In a short, full row the one 0 is rather the project that was left out.
	const shortRow = 5
	isFull := every(lists, func(list []graded) bool { return len(list) == 0 || len(list) >= sc.things })
	fromZero := how == ranks && countsFromZero(lists) && (!isFull || sc.things > shortRow)
	for s, list := range lists {
		r.Students[s].Wishes = standings(list, how, fromZero)
	}
	if fromZero {
		return "ranks from 0, the lowest best"
	}
	return how.String() + "; " + unwanted + " is not wanted"
}
